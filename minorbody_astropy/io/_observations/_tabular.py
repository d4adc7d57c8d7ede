"""Observations in any table, under the column names of ADES or of our own table."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError, InputError
from ..._tables._cells import BLANKS, Cells
from ..._tables._delimited import find_header
from ..._tables._headings import Heading
from ..._tables._json import as_number
from ..._tables._problems import Problems
from ..._tables._read import Batch, delimited_batches, table_batches
from ..._tables._source import Source
from ..._tables._time_notes import count_of
from ..._time._scales import in_scale, iso_text
from . import _astroquery, _column_names, _radar
from ._ades import _fields as _ades
from ._column_names import FIELD_UNITS, IDENTIFIERS, STATEMENTS
from ._others import Others, TableRow
from ._table import NOWHERE, Observation

_NUMBERS = (
    *(f"precision_{name}" for name in ("ra", "dec", "time")),
    *(f"{a}_{b}" for a in ("bias", "residual") for b in ("ra", "dec", "delay", "doppler")),
)
_VECTORS, _FLAGS = ("observer_position", "observer_location"), ("weighted", "selected")
_OWN_FIELDS = {name.replace("_", "") for name in (*_NUMBERS, *_VECTORS, *_FLAGS, "bounce")}
_J2000 = re.compile(
    r"(\W*(icr[sf]\d?|fk5|j?2000(\.0*)?|astrometric|equatorial)){1,3}\W*", re.IGNORECASE
)
# A column "frame" more often numbers the images, so only these words count in it.
_OTHER_FRAME = re.compile(
    r"fk4.*|b?1950(\.0*)?|.*ecliptic.*|galactic|apparent|.*of.?date|tete|cirs|gcrs", re.IGNORECASE
)
_HAS_CLOCK = re.compile(r"\d[:.,]\d|^(M?JD *)?\d{5,7}\b(?![-/])", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether one of the first lines names the columns of observations."""
    return find_header(source, _is_header) is not None


def has_delimiters(source: Source) -> bool:
    """Whether that line is parted by more than spaces, as headings above fixed columns are not."""
    return (header := find_header(source, _is_header)) is not None and header.delimiter != " "


def read_text(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in text with cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := find_header(source, _is_header)) is None:
        raise FormatError(f"{source.label} has no header such as provID,obsTime,ra,dec,stn")
    if not _radar.are_fields(header.names):
        _identify(header.names, source.label)  # a fault of the header shows even with no rows
    for batch in delimited_batches(source, header, problems):
        yield from _observations(batch, problems, is_text=True)


def read_typed(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in a file whose columns have types: ECSV, FITS, VOTable or Parquet."""
    for batch in table_batches(source, _is_header, problems):
        yield from _observations(batch, problems)


def read_table(table: Table, problems: Problems, place: str = "row") -> Iterator[Observation]:
    """The observations in a table that is in memory."""
    return _observations(Batch(table, range(1, len(table) + 1), place), problems)


def _observations(batch: Batch, problems: Problems, is_text: bool = False) -> Iterator[Observation]:
    if _astroquery.holds_records(batch.table):
        yield from _astroquery.read_records(batch, problems)
        return
    if _radar.are_fields(batch.table.colnames):
        yield from _radar.read_batch(batch, problems)
        return
    table = _with_angles(batch.table)
    headings = _identify(table.colnames, problems.label)
    cells = Cells(table.columns, headings, table.meta, problems.note)
    try:
        for statement in cells.statements:
            _check_frame(_column_names.field_of(statement.key), statement.value)
        columns = {field: _texts(field, cells) for field in headings}
    except InputError as error:
        raise FormatError(f"{problems.label}: {error}") from None
    scales = _unit_scales(cells, problems.label)
    others = _others(table, _column_names.passed_on(table.columns, headings), is_text)
    has_own_columns = not _OWN_FIELDS.isdisjoint(headings)
    rows = zip(batch.numbers, others, *columns.values(), strict=False)
    for index, (number, other, *texts) in enumerate(rows):
        fields = {f: x for f, x in zip(columns, texts, strict=True) if x.casefold() not in BLANKS}
        try:
            if index in cells.rejected:
                raise FormatError(cells.rejected[index])
            for field in fields.keys() & STATEMENTS:
                _check_frame(field, fields[field])
            for field in scales.keys() & fields.keys():
                values = _numbers(fields[field], headings[field].label)
                fields[field] = ",".join(str(scales[field] * value) for value in values)
            if IDENTIFIERS.isdisjoint(headings):
                fields["trksub"] = "unnamed"
            own = _own_columns(fields) if has_own_columns else {}
            yield _ades.observation(_astroquery.as_ades(fields), others=other, **own)
        except FormatError as error:
            problems.add(number, str(error), batch.place)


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
    """The cells of a field as ADES has them: text, with times in UTC."""
    if field == "obstime":
        return _utc_texts(cells)
    column = cells.column(field)
    if field.startswith("observer") and column.ndim == 2:
        values = np.asarray(getattr(column, "unmasked", column))
        return list(map(str, np.ma.array(values, mask=getattr(column, "mask", False)).tolist()))
    return cells.text(field).tolist()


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


def _check_frame(field: str, text: str) -> None:
    is_other = _OTHER_FRAME.fullmatch(text) if field == "frame" else not _J2000.fullmatch(text)
    if field in STATEMENTS and is_other:
        raise FormatError(f"{field} is {text!r}: places must be astrometric, in ICRS or J2000")


def _unit_scales(cells: Cells, source: str) -> dict[str, float]:
    """What the numbers of a column are multiplied by, to be in the unit that ADES has for them."""
    headings, scales = cells.headings, {}
    for field in headings.keys() & FIELD_UNITS.keys():
        heading, wanted = headings[field], FIELD_UNITS[field]
        unit = None if heading.unit.casefold() in ("hms", "dms") else cells.unit(field)
        unit = u.hourangle if field == "ra" and unit == u.hour else unit or wanted
        if not unit.is_equivalent(wanted):
            raise FormatError(f"{source} has the column {heading.label!r}: expected {wanted}")
        if unit != wanted:
            scales[field] = float(unit.to(wanted))
    return scales


def _others(table: Table, labels: list[str], is_text: bool) -> Iterable[Others]:
    if not labels:
        return [None] * len(table)
    if not is_text:
        kept = table[labels]
        return (TableRow(kept, row) for row in range(len(table)))
    names = [label.strip() for label in labels]
    rows = zip(*(table[label].tolist() for label in labels), strict=True)
    return (dict(zip(names, row, strict=True)) for row in rows)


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
