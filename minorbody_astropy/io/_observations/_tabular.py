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
from ..._time._dates import SCALES, Date, julian_dates, parse_date
from ..._time._scales import in_scale, iso_text, time_from_jd
from . import _ades, _astroquery, _column_names
from ._column_names import FIELD_UNITS, IDENTIFIERS, STATEMENTS
from ._others import Others, TableRow
from ._table import NOWHERE, Observation, checked

_NUMBERS = (
    *(f"precision_{name}" for name in ("ra", "dec", "time")),
    *(f"{a}_{b}" for a in ("bias", "residual") for b in ("ra", "dec", "delay", "doppler")),
)
_J2000 = re.compile(r"icr[sf]\d?|fk5|j?2000(\.0*)?|astrometric|equatorial", re.IGNORECASE)
# A column "frame" more often numbers the images, so only these words count in it.
_OTHER_FRAME = re.compile(
    r"fk4.*|b?1950(\.0*)?|.*ecliptic.*|galactic|apparent|.*of.?date|tete|cirs|gcrs", re.IGNORECASE
)
_STATES_A_SCALE = re.compile(r"(tai|tt|td[bt]|tc[bg]|ut1)\)?$", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether one of the first lines names the columns of observations."""
    return find_header(source, _column_names.is_header) is not None


def read_text(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in text with cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := find_header(source, _column_names.is_header)) is None:
        raise FormatError(f"{source.label} has no header such as provID,obsTime,ra,dec,stn")
    _identify(header.names, source.label)  # a fault of the header shows even with no rows
    for batch in delimited_batches(source, header, problems):
        yield from _observations(batch, problems, is_text=True)


def read_typed(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in a file whose columns have types: ECSV, FITS, VOTable or Parquet."""
    for batch in table_batches(source, _column_names.is_header, problems):
        yield from _observations(batch, problems)


def read_table(table: Table, problems: Problems, place: str = "row") -> Iterator[Observation]:
    """The observations in a table that is in memory."""
    return _observations(Batch(table, range(1, len(table) + 1), place), problems)


def _observations(batch: Batch, problems: Problems, is_text: bool = False) -> Iterator[Observation]:
    if _astroquery.holds_records(batch.table):
        yield from _astroquery.read_records(batch, problems)
        return
    table = _with_angles(batch.table)
    headings = _identify(table.colnames, problems.label)
    try:
        columns = _field_texts(table, headings)
    except InputError as error:
        raise FormatError(f"{problems.label}: {error}") from None
    scales = _unit_scales(table, headings, problems.label)
    others = _others(table, _column_names.passed_on(table.colnames, headings), is_text)
    for number, other, *cells in zip(batch.numbers, others, *columns.values(), strict=False):
        fields = {f: x for f, x in zip(columns, cells, strict=True) if x.casefold() not in BLANKS}
        try:
            _check_statements(fields)
            for field in scales.keys() & fields.keys():
                values = _numbers(fields[field], headings[field].label)
                fields[field] = ",".join(str(scales[field] * value) for value in values)
            if IDENTIFIERS.isdisjoint(headings):
                fields["trksub"] = "unnamed"
            row = _ades.observation(_astroquery.as_ades(fields))
            yield checked(row._replace(others=other, **_own_columns(fields)))
        except FormatError as error:
            problems.add(number, str(error), batch.place)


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


def _field_texts(table: Table, headings: dict[str, Heading]) -> dict[str, list[str]]:
    """The cells of each field as ADES has them: text, with times in UTC."""
    cells, texts = Cells(table.columns, headings), {}
    for field, heading in headings.items():
        column = table[heading.label]
        if isinstance(column, Time):
            known = np.asarray(iso_text(in_scale(column.unmasked, "utc"), 6, "T"))
            texts[field] = np.where(column.mask, "", known).tolist()
        elif field.startswith("observer") and column.ndim == 2:
            values = np.asarray(getattr(column, "unmasked", column))
            texts[field] = list(map(str, np.ma.array(values, mask=_mask(column)).tolist()))
        else:
            texts[field] = cells.text(field).tolist()
    for key, value in table.meta.items():  # where FITS keeps TIMESYS and RADESYS
        if str(key).lower() in STATEMENTS:
            texts.setdefault(str(key).lower(), [str(value)] * len(table))
    if isinstance(table[(time := headings["obstime"]).label], Time):
        texts.pop("timesys", None)
    else:
        texts["obstime"] = _in_utc(texts["obstime"], texts.get("timesys"), time, cells)
    return texts


def _mask(column: Any) -> Any:
    return getattr(column, "mask", False)


def _in_utc(texts: list[str], systems: list[str] | None, time: Heading, cells: Cells) -> list[str]:
    """A cell's own scale counts first, then its heading's, then that of a column "timesys"."""
    if time.unit.casefold() != "iso" and cells.unit("obstime") not in (None, u.day):
        raise InputError(f"cannot understand the time scale or unit of the column {time.label!r}")
    if time.count == "mjd":
        texts = [f"MJD {text}" if text[:1].isdigit() else text for text in texts]
    foreign: dict[str, dict[int, Date]] = {}
    for row, text in enumerate(texts):
        scale = time.scale or SCALES.get(systems[row].lower() if systems else "", "utc")
        if scale != "utc" or _STATES_A_SCALE.search(text):
            try:
                if (date := parse_date(text)).form == "time":
                    foreign.setdefault(date.scale or scale, {})[row] = date
            except InputError:
                pass  # it will be reported with its row
    for scale, dates in foreign.items():
        utc = in_scale(time_from_jd(julian_dates(list(dates.values()), scale), scale), "utc")
        for row, text in zip(dates, iso_text(utc, 6, "T").tolist(), strict=True):
            texts[row] = text
    return texts


def _check_statements(fields: _ades.Fields) -> None:
    for name in fields.keys() & STATEMENTS:
        text = fields[name]
        if name == "timesys" and text.lower() not in SCALES:
            raise FormatError(f"timesys is {text!r}, not a time scale such as UTC or TAI")
        is_other = _OTHER_FRAME.fullmatch(text) if name == "frame" else not _J2000.fullmatch(text)
        if name != "timesys" and is_other:
            raise FormatError(f"{name} is {text!r}: places must be astrometric, in ICRS or J2000")


def _unit_scales(table: Table, headings: dict[str, Heading], source: str) -> dict[str, float]:
    """What the numbers of a column are multiplied by, to be in the unit that ADES has for them."""
    cells, scales = Cells(table.columns, headings), {}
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
    for name in ("observer_position", "observer_location"):
        if text := fields.get(name.replace("_", "")):
            found[name] = tuple(_numbers(text, name)) or NOWHERE
            if len(found[name]) != 3:
                raise FormatError(f"{name} must hold three numbers, not {text!r}")
    if bounce := fields.get("bounce", "").lower():
        if bounce not in ("com", "surface"):
            raise FormatError(f"bounce is {bounce!r}, not com or surface")
        found["bounce"] = bounce
    flags = fields.keys() & {"weighted", "selected"}
    return found | {name: _ades.flag(fields, name) for name in flags}


def _numbers(cell: str, name: str) -> list[float]:
    """The one number in a cell, or those of a list such as ``[1.5, 2, null]``."""
    items = map(str.strip, cell.strip("[]").split(","))
    return [as_number(item, name) for item in items if item.casefold() not in BLANKS]
