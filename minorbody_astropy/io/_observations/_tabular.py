"""Observations in any table, under the column names of ADES or of our own table."""

from collections.abc import Iterator
from typing import Any

from astropy.coordinates import SkyCoord
from astropy.table import Table

from ..._errors import FormatError, InputError
from ..._tables._cells import Cells
from ..._tables._delimited import find_header
from ..._tables._headings import Heading
from ..._tables._numbers import as_number
from ..._tables._problems import Problems
from ..._tables._read import Batch, delimited_batches, json_batches, table_batches
from ..._tables._source import Source
from ..._tables._statements import key_of
from ..._tables._time_notes import SCALE_KEYS
from . import _astroquery, _column_names, _radar
from ._ades import _fields as _ades
from ._ades._bulk import read_block
from ._as_text import field_texts, in_ades_units, listed_numbers
from ._column_names import STATEMENTS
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
        columns = {field: field_texts(field, cells) for field in headings}
    except InputError as error:
        raise FormatError(f"{problems.label}: {error}") from None
    question(cells, {label: table[label] for label in passed_on})
    columns |= in_ades_units(columns, cells, problems.label)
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
            found[name] = tuple(listed_numbers(text, name)) or NOWHERE
            if len(found[name]) != 3:
                raise FormatError(f"{name} must hold three numbers, not {text!r}")
    if bounce := fields.get("bounce", "").lower():
        if bounce not in ("com", "surface"):
            raise FormatError(f"bounce is {bounce!r}, not com or surface")
        found["bounce"] = bounce
    return found | {name: _ades.flag(fields, name) for name in _FLAGS if name in fields}
