"""Observations in any table, under the column names of ADES or of our own table."""

import re
from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError, InputError
from ..._tables._cells import Cells
from ..._tables._delimited import find_header
from ..._tables._headings import Heading
from ..._tables._measures import degrees
from ..._tables._numbers import BLANKS, as_number
from ..._tables._problems import Problems
from ..._tables._read import Batch, delimited_batches, json_batches, table_batches
from ..._tables._source import Source
from ..._tables._statements import key_of
from ..._tables._time_notes import SCALE_KEYS, count_of
from ..._time._scales import in_scale, iso_text
from . import _astroquery, _column_names, _radar
from ._ades import _fields as _ades
from ._ades._bulk import read_block
from ._column_names import FIELD_UNITS, STATEMENTS
from ._observation import NOWHERE, Block, Observation
from ._others import Others, TableRow
from ._statements import check_frame, check_statements, question

_Read = Iterator[Observation | Block]

_NUMBERS = (
    *(f"precision_{name}" for name in ("ra", "dec", "time")),
    *(f"{a}_{b}" for a in ("bias", "residual") for b in ("ra", "dec", "delay", "doppler")),
)
_VECTORS, _FLAGS = ("observer_position", "observer_location"), ("weighted", "selected")
_OWN_FIELDS = {name.replace("_", "") for name in (*_NUMBERS, *_VECTORS, *_FLAGS, "bounce")}
_LETTERED, _SEXAGESIMAL = (
    re.compile(r"\d[hd°] ?\d+[m'′]"),
    re.compile(r"\d(?:[: ]|[hd°] ?\d+[m'′])"),
)
_HAS_CLOCK = re.compile(r"\d[:.,]\d|^(M?JD *)?\d{5,7}\b(?![-/])", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether one of the first lines names the columns of observations."""
    return find_header(source, _is_header) is not None


def has_delimiters(source: Source) -> bool:
    """Whether that line is parted by more than spaces, as headings above fixed columns are not."""
    return (header := find_header(source, _is_header)) is not None and header.delimiter != " "


def states_more_than_ades(source: Source) -> bool:
    """Whether that line has a column for the frame or the time scale, which in ADES are fixed."""
    labels = header.names if (header := find_header(source, _is_header)) else []
    return any(_column_names.field_of(x) in STATEMENTS or key_of(x) in SCALE_KEYS for x in labels)


def read_text(source: Source, problems: Problems) -> _Read:
    """The observations in text with cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := find_header(source, _is_header)) is None:
        raise FormatError(f"{source.label} has no header such as provID,obsTime,ra,dec,stn")
    if not _radar.are_fields(header.names):
        _identify(header.names, source.label)  # a fault of the header shows even with no rows
    for batch in delimited_batches(source, header, problems):
        yield from _observations(batch, problems, is_text=True)


def read_typed(source: Source, problems: Problems) -> _Read:
    """The observations in a file whose columns have types: ECSV, FITS, VOTable or Parquet."""
    for batch in table_batches(source, _is_header, problems):
        yield from _observations(batch, problems)


def read_table(table: Table, problems: Problems) -> _Read:
    """The observations in a table that is in memory."""
    return _observations(Batch(table, range(1, len(table) + 1), "row"), problems)


def read_json(document: Any, problems: Problems) -> _Read:
    """The observations in JSON that lists rows."""
    for batch in json_batches(document, problems):
        yield from _observations(batch, problems)


def _observations(batch: Batch, problems: Problems, is_text: bool = False) -> _Read:
    if _astroquery.holds_records(batch.table):
        yield from _astroquery.read_records(batch, problems)
        return
    if _radar.are_fields(batch.table.colnames):
        yield from _radar.read_batch(batch, problems)
        return
    table = _with_angles(batch.table)
    headings = _identify(table.colnames, problems.label)
    cells = Cells(table.columns, headings, table.meta, problems.note)
    passed_on = _column_names.passed_on(table.columns, headings)
    try:
        check_statements(cells)
        columns = {field: _texts(field, cells) for field in headings}
    except InputError as error:
        raise FormatError(f"{problems.label}: {error}") from None
    question(cells, {label: table[label] for label in passed_on})
    columns |= _in_ades_units(columns, cells, problems.label)
    if headings.keys().isdisjoint(_ades.NAMES):
        columns["trksub"] = ["unnamed"] * len(table)
    block = read_block(columns, _others(table, passed_on, is_text), _observation, cells.rejected)
    problems.add_rows(dict(sorted(cells.rejected.items())), batch.numbers, batch.place)
    yield block


def _observation(fields: _ades.Fields) -> Observation:
    for field in fields.keys() & STATEMENTS:
        check_frame(field, fields[field])
    own = {} if _OWN_FIELDS.isdisjoint(fields) else _own_columns(fields)
    return _ades.observation(_astroquery.as_ades(fields), **own)


def _is_header(labels: list[str]) -> bool:
    return _column_names.is_header(labels) or _radar.are_fields(labels)


def _identify(labels: list[str], source: str) -> dict[str, Heading]:
    try:
        return _column_names.identify(labels)
    except FormatError as error:
        raise FormatError(f"{source}: {error}") from None


def _with_angles(table: Table) -> Table:
    """The table with `ra` and `dec`, if a `SkyCoord` is all that it has for them."""
    places = [name for name, column in table.columns.items() if isinstance(column, SkyCoord)]
    if len(places) != 1 or _column_names.has_place(table.colnames):
        return table
    place = table[places[0]]
    if place.frame.name not in ("icrs", "fk5", "fk4", "galactic"):
        raise FormatError(
            f"column {places[0]!r} is in the frame {place.frame.name}: observations are "
            "astrometric places, so give them in ICRS"
        )
    table, icrs = table.copy(copy_data=False), place.icrs.spherical
    table["ra"], table["dec"] = icrs.lon.deg, icrs.lat.deg
    return table


def _texts(field: str, cells: Cells) -> list[str]:
    """The cells of a field as ADES has them: text, empty where absent, with times in UTC."""
    column = cells.column(field)
    if field == "obstime":
        texts = _utc_texts(cells)
    elif field.startswith("observer") and column.ndim == 2:
        values = np.asarray(getattr(column, "unmasked", column))
        texts = list(map(str, np.ma.array(values, mask=getattr(column, "mask", False)).tolist()))
    else:
        texts = cells.text(field).tolist()
    blanks = {text for text in set(texts) if text.casefold() in BLANKS}
    return ["" if text in blanks else text for text in texts] if blanks else texts


def _utc_texts(cells: Cells) -> list[str]:
    """Text in UTC stays as it is, since it also shows how precisely the time was given."""
    time, column = cells.times("obstime", "utc"), cells.column("obstime")
    if not isinstance(column, Time):
        texts = cells.text("obstime").tolist()
        if count_of(cells.headings["obstime"], column) == "mjd":
            texts = [f"MJD {text}" if text[:1].isdigit() else text for text in texts]
        if time.scale == "utc":
            return texts
        days = [row for row, text in enumerate(texts) if text and not _HAS_CLOCK.search(text)]
        cells.reject("obstime", days, "has no time of day")
    return np.where(time.mask, "", iso_text(in_scale(time.unmasked, "utc"), 6, "T")).tolist()


def _in_ades_units(
    columns: dict[str, list[str]], cells: Cells, source: str
) -> dict[str, list[str]]:
    """The columns that are in another unit than ADES has for them, or are written as 4h30m."""
    converted = {}
    for field in columns.keys() & FIELD_UNITS.keys():
        heading, wanted = cells.headings[field], FIELD_UNITS[field]
        unit = None if heading.unit.casefold() in ("hms", "dms") else cells.unit(field)
        unit = u.hourangle if field == "ra" and unit == u.hour else unit
        if unit is not None and not unit.is_equivalent(wanted):
            raise FormatError(f"{source} has the column {heading.label!r}: expected {wanted}")
        scale = 1.0 if unit is None else float(unit.to(wanted))
        # Without a unit, 04:30:15 is in hours if it is a right ascension, as ADES's reader knows.
        marks = _LETTERED if unit is None else _SEXAGESIMAL
        is_place, texts = field in ("ra", "dec"), list(columns[field])
        if scale == 1 and not (is_place and marks.search(",".join(texts))):
            continue
        for row, text in enumerate(texts):
            try:
                if is_place and marks.search(text):
                    whole_unit = 15 if unit is None and field == "ra" else scale
                    texts[row] = str(degrees(text, whole_unit, "12.5, 12:30:00 or 12h30m"))
                elif scale != 1:
                    texts[row] = ",".join(str(scale * x) for x in _numbers(text, heading.label))
            except FormatError as error:
                cells.rejected.setdefault(row, str(error))
            except InputError as error:
                cells.reject(field, [row], str(error))
        converted[field] = texts
    return converted


def _others(table: Table, labels: list[str], is_text: bool) -> list[Others]:
    if not labels:
        return [None] * len(table)
    if not is_text:
        kept = table[labels]
        return [TableRow(kept, row) for row in range(len(table))]
    names = [label.strip() for label in labels]
    rows = zip(*(table[label].tolist() for label in labels), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _own_columns(fields: _ades.Fields) -> dict[str, Any]:
    """What our own table holds in a form that ADES does not have."""
    found: dict[str, Any] = {}
    for name in _NUMBERS:
        if text := fields.get(name.replace("_", "")):
            found[name] = as_number(text, name)
    for name in _VECTORS:
        if text := fields.get(name.replace("_", "")):
            found[name] = tuple(_numbers(text, name)) or NOWHERE
            if len(found[name]) != 3:
                raise FormatError(f"{name} must hold three numbers, not {text!r}")
    if bounce := fields.get("bounce", "").lower():
        if bounce not in ("com", "surface"):
            raise FormatError(f"bounce is {bounce!r}, not com or surface")
        found["bounce"] = bounce
    return found | {name: _ades.flag(fields, name) for name in _FLAGS if name in fields}


def _numbers(cell: str, name: str) -> list[float]:
    """The one number in a cell, or those of a list such as ``[1.5, 2, null]``."""
    items = map(str.strip, cell.strip("[]").split(","))
    return [as_number(item, name) for item in items if item.casefold() not in BLANKS]
