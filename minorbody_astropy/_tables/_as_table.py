"""Whatever a user passes as a table, as an astropy table.

pandas, polars and pyarrow are never imported here: their tables are known by what they can do.
"""

import contextlib
import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Row, Table, vstack
from astropy.time import Time

from .._errors import FormatError, InputTypeError
from .._time._scales import as_time
from ._strings import MAX_NAME, compact


def is_table(value: Any) -> bool:
    """Whether `as_table` takes this."""
    if isinstance(value, list | tuple):
        return all(isinstance(row, Mapping) for row in value)
    if isinstance(value, np.ndarray):
        return bool(value.dtype.names)
    return isinstance(value, Table | Row | Mapping) or _frame_columns(value) is not None


def as_table(value: Any, name: str = "table") -> Table:
    """The argument `name` as a table. An astropy one is returned as it is.

    Nulls become masked cells. Datetimes stay so, since they have no time scale, unless they have
    a time zone: then they are UTC. A nested column becomes several, as in ``time.days``.
    """
    if isinstance(value, Table):
        return value
    if not is_table(value):
        raise InputTypeError(
            f"{name} must be a table (astropy, pandas, polars, Arrow, or a dict of columns), "
            f"not {type(value).__name__}"
        )
    if isinstance(value, Row):
        return value.table[value.index : value.index + 1 or None]
    if isinstance(value, np.ndarray):
        return Table(np.atleast_1d(value))
    if isinstance(value, list | tuple):
        keys = dict.fromkeys(key for row in value for key in row)
        value = {key: [row.get(key) for row in value] for key in keys}
    given = value.items() if isinstance(value, Mapping) else _frame_columns(value) or []
    pairs = [pair for label, cells in given for pair in _unnested(str(label), as_column(cells))]
    columns, names = (
        _same_length([pair[1] for pair in pairs]),
        distinct([pair[0] for pair in pairs]),
    )
    return Table(columns, names=names, meta=_frame_meta(value), copy=False)


def as_column(cells: Any) -> Any:
    """A series, a list or a single value as a column, with the unit or time scale of its cells."""
    if isinstance(cells, np.ndarray | Time) or hasattr(cells, "transform_to"):
        return cells if cells.ndim else cells.reshape(1)
    if hasattr(cells, "to_numpy"):
        return _from_series(cells)
    if isinstance(cells, str | bytes | Mapping) or not np.iterable(cells):
        cells = [cells]
    return _from_objects(list(cells))


def stack(tables: list[Table]) -> Table:
    """Batches of rows as one table, in which one long text does not widen all the others."""
    columns = [column for table in tables for column in table.itercols()]
    wide = {c.name for c in columns if isinstance(c, Column) and _may_hold_long_text(c)}
    for table, name in itertools.product(tables, wide):
        table[name] = table[name].astype(object)
    whole = vstack(tables, metadata_conflicts="silent")
    whole.meta = tables[0].meta
    return whole


def _may_hold_long_text(column: Column) -> bool:
    return column.dtype.kind == "O" or (column.dtype.kind == "U" and column.itemsize > 4 * MAX_NAME)


def distinct(labels: list[str]) -> list[str]:
    """A space keeps a repeated label distinct, so that it is reported rather than dropped."""
    used: dict[str, None] = {}
    for label in labels:
        while not label or label in used:
            label += " "
        used[label] = None
    return list(used)


def _frame_columns(frame: Any) -> list[tuple[Any, Any]] | None:
    """The labels and the series of a data frame, or None if this is none."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        # A named index, as `set_index("name")` makes, is data.
        levels = [n for n in frame.index.names if n is not None and n not in frame.columns]
        return [*((n, frame.index.get_level_values(n)) for n in levels), *frame.items()]
    if hasattr(frame, "iloc") and len(frame) > 1 and frame.index.inferred_type == "string":
        return [(label, [cell]) for label, cell in frame.items()]  # one row of a pandas frame
    if hasattr(frame, "get_columns"):
        return [(series.name, series) for series in frame.get_columns()]
    if hasattr(frame, "column_names") and hasattr(frame, "schema"):
        return list(zip(frame.column_names, frame.columns, strict=True))
    return None


def _frame_meta(frame: Any) -> dict[str, Any]:
    """The ``attrs`` of a pandas frame, or the metadata of an Arrow table."""
    keywords = getattr(getattr(frame, "schema", None), "metadata", None)
    if not isinstance(keywords, Mapping):
        return dict(frame.attrs) if hasattr(frame, "iloc") else {}
    meta = {k.decode(errors="replace"): v.decode(errors="replace") for k, v in keywords.items()}
    with contextlib.suppress(KeyError, TypeError, ValueError):
        meta |= json.loads(meta.pop("PANDAS_ATTRS"))
    return meta


def _unnested(label: str, column: Any) -> Iterator[tuple[str, Any]]:
    cells = column.tolist() if getattr(column, "dtype", None) == "O" else []
    records = [cell for cell in cells if cell is not None]
    if not records or not all(isinstance(record, Mapping) for record in records):
        yield label, column
        return
    for key in dict.fromkeys(key for record in records for key in record):
        yield from _unnested(f"{label}.{key}", as_column([(c or {}).get(key) for c in cells]))


def _from_series(series: Any) -> Any:
    kind = series.dtype if hasattr(series, "dtype") else series.type
    zoned = getattr(kind, "tz", None) or getattr(kind, "time_zone", None)
    # Whole numbers with gaps would come as floats, and lose digits.
    if re.match("(?i)u?int|float|double|timestamp|date", str(kind)) and not zoned:
        values = np.asarray(series)
        if values.dtype.kind in "iuM" or (
            values.dtype.kind == "f" and "int" not in str(kind).lower()
        ):
            return _masked(values, np.isnan(values))
    if hasattr(series, "isna"):
        cells = [None if gap else cell for cell, gap in zip(series, series.isna(), strict=True)]
    else:
        cells = series.to_pylist() if hasattr(series, "to_pylist") else series.to_list()
    return _from_objects(cells)


def _from_objects(cells: list[Any]) -> Any:
    """The cells in the one type that they share, apart from those that are absent."""
    absent = np.array([cell is None or cell is np.ma.masked for cell in cells], bool)
    present = [cell for cell, gap in zip(cells, absent, strict=True) if not gap]
    if not present:
        return _masked(np.full(len(cells), np.nan), absent)
    filled = [present[0] if gap else cell for cell, gap in zip(cells, absent, strict=True)]
    if all(isinstance(cell, Time) or getattr(cell, "tzinfo", None) for cell in present):
        time = as_time(filled)
        if absent.any():
            time[absent] = np.ma.masked
        return time
    try:
        if any(isinstance(cell, u.Quantity) for cell in present):
            quantity = u.Quantity(filled)
            return _masked(quantity.value, absent, quantity.unit)
        if all(isinstance(cell, str) for cell in present):
            return _masked(compact(filled), absent)
        if not any(isinstance(cell, str | bytes | Mapping) for cell in present):
            return _masked(np.array(filled), absent)
    except (TypeError, ValueError):
        pass  # the cells will be reported, should the column be needed
    return _masked(np.fromiter(filled, dtype=object, count=len(cells)), absent)


def _masked(values: Any, absent: Any, unit: u.UnitBase | None = None) -> Column:
    if not absent.any():
        return Column(values, unit=unit, copy=False)
    mask = np.broadcast_to(absent.reshape(-1, *[1] * (values.ndim - 1)), values.shape)
    return MaskedColumn(values, mask=mask.copy(), unit=unit, copy=False)


def _same_length(columns: list[Any]) -> list[Any]:
    """Repeat single values down the table."""
    lengths = {len(column) for column in columns} - {1}
    if len(lengths) > 1:
        raise FormatError(f"the columns differ in length: {sorted(lengths)}")
    first = np.zeros(max(lengths, default=1), int)
    return [column[first] if len(column) == 1 else column for column in columns]
