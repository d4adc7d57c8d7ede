"""The columns of a file that are none of ours, carried through to the table of observations."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from astropy.table import MaskedColumn, QTable, Table, vstack

from ..._errors import LimitError
from ..._tables._delimited import MAX_COLUMNS
from ..._tables._read import typed
from ..._tables._strings import compact

_MOST_CELLS = 200_000_000  # some 3 GB while they are text


class TableRow(NamedTuple):
    """A row of a table whose columns have types, and perhaps units, to keep."""

    table: Table
    row: int


Others: TypeAlias = Mapping[str, str] | TableRow | None  # a mapping holds cells of text


def other_columns(others: Iterable[Others]) -> dict[str, Any]:
    """The columns, masked in the rows that have none."""
    parts = list(_parts(others))
    names = list(dict.fromkeys(name for part in parts for name in part.colnames[1:]))
    return {name: _joined(name, parts) for name in names}


def _parts(others: Iterable[Others]) -> Iterator[Table]:
    """A table for each run of rows of one origin. Its first column only gives it its length."""
    runs = groupby(others, lambda other: id(other.table) if isinstance(other, TableRow) else None)
    for origin, run in runs:
        rows: list[Any] = list(run)
        if origin is None:
            columns = _from_texts([row or {} for row in rows])
        else:
            index = [row.row for row in rows]
            columns = {name: column[index] for name, column in rows[0].table.columns.items()}
        yield QTable({"\0": np.zeros(len(rows), bool), **columns}, copy=False)


def _from_texts(rows: list[Mapping[str, str]]) -> dict[str, Any]:
    names = list(dict.fromkeys(name for row in rows for name in row))
    if len(names) > MAX_COLUMNS or len(names) * len(rows) > _MOST_CELLS:
        raise LimitError(
            f"the observations have {len(names):,} further columns, and the limit is "
            f"{min(MAX_COLUMNS, _MOST_CELLS // len(rows)):,}: remove those that are not needed"
        )
    columns = {}
    for name in names:
        texts = [row.get(name, "") for row in rows]
        column = typed(_text_column(texts))
        columns[name] = column if np.ma.is_masked(column) else np.asarray(column)
    return columns


def _joined(name: str, parts: list[Table]) -> Any:
    if len(parts) == 1:
        return parts[0][name]
    pieces = [part[[key for key in ("\0", name) if key in part.colnames]] for part in parts]
    try:
        return vstack(pieces, metadata_conflicts="silent")[name]
    except (TypeError, ValueError, NotImplementedError):  # the files disagree on its type
        return _text_column([text for piece in pieces for text in _as_texts(piece, name)])


def _text_column(texts: list[str]) -> MaskedColumn:
    cells = compact(texts)
    return MaskedColumn(cells, mask=cells == "", copy=False)


def _as_texts(table: Table, name: str) -> list[str]:
    if name not in table.colnames:
        return [""] * len(table)
    return ["" if np.any(getattr(cell, "mask", False)) else str(cell) for cell in table[name]]
