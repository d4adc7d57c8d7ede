"""Observations in delimited text or ECSV, under the column names of ADES or of our own table."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._errors import FormatError
from ..._tables._cells import BLANKS
from ..._tables._delimited import find_header, read_rows
from ..._tables._ecsv import ecsv_batches
from ..._tables._headings import Heading, Vocabulary, parse_unit
from ..._tables._json import as_number
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._time._scales import in_scale, iso_text
from . import _ades
from ._table import NOWHERE, UNITS, Observation

# Each field's spellings. The earliest present is taken.
_SPELLINGS = (
    "permid number",
    "provid name designation desig object target",
    "trksub tracklet",
    "obstime datetime time_utc utc dateobs jd mjd time date epoch",
    "ra rightascension",
    "dec declination",
    "stn obscode station observatory observer site",
    "mag magnitude",
    "band filter",
    "astcat catalog",
    "frq frequency",
    "trx transmitter",
)
_OTHER_FIELDS = """
    artsat mode deprecated kind rmsra rmsdec rmscorr rmstime precra precdec prectime
    sys ctr pos1 pos2 pos3 rcv delay rmsdelay doppler rmsdoppler
    rastar decstar deltara deltadec dist pa obscenter
    precisionra precisiondec precisiontime observerposition observerlocation
"""
_VOCABULARY = Vocabulary(
    {names.split()[0]: names for names in (*_SPELLINGS, *_OTHER_FIELDS.split())}
)
_UNITS = {
    **{name.replace("_", ""): unit for name, unit in UNITS.items()},
    **dict.fromkeys(("rastar", "decstar", "pa"), u.deg),
    **dict.fromkeys(("deltara", "deltadec", "dist"), u.arcsec),
    "frq": UNITS["frequency"],
}
_REQUIRED = {
    "obsTime": {"obstime"},
    "stn": {"stn", "rcv"},
    "ra": {"ra", "rastar", "obscenter", "rcv"},
    "dec": {"dec", "decstar", "obscenter", "rcv"},
}
_IDENTIFIERS = {"permid", "provid", "trksub", "artsat"}


def recognises(source: Source) -> bool:
    """Whether one of the first lines names the columns of observations."""
    return find_header(source, _is_header) is not None


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in text with cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := find_header(source, _is_header)) is None:
        raise FormatError(f"{source.label} has no header such as provID,obsTime,ra,dec,stn")
    return _observations(header.names, read_rows(source, header, problems), problems)


def read_ecsv(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations in ECSV, which may give a column any unit or time scale."""
    for table, numbers in ecsv_batches(source, problems):
        names = [name for name in table.colnames if _VOCABULARY.read(name)]
        units = (getattr(table[name], "unit", None) for name in names)
        labels = [f"{n} [{unit}]" if unit else n for n, unit in zip(names, units, strict=True)]
        rows = zip(*(_as_text(table[name]) for name in names), strict=True)
        yield from _observations(labels, zip(numbers, rows, strict=False), problems)


def _as_text(column: Any) -> list[str]:
    values = getattr(column, "unmasked", column)
    if isinstance(column, Time):
        values = iso_text(in_scale(values, "utc"), 6, "T")
    cells = np.ma.array(np.asarray(values), mask=getattr(column, "mask", False))
    return [str(cell).strip() for cell in cells.tolist()]


def _is_header(labels: list[str]) -> bool:
    """One of the required columns may be lacking, so that the message can name it."""
    fields = _VOCABULARY.fields(labels)
    return len(fields) >= 3 and sum(bool(fields & any_of) for any_of in _REQUIRED.values()) >= 3


def _identify(labels: Sequence[str], source: str) -> dict[str, Heading]:
    """The heading for each field that the table has."""
    try:
        found = _VOCABULARY.identify(labels)
    except FormatError as error:
        raise FormatError(f"{source}: {error}") from None
    if missing := [name for name, any_of in _REQUIRED.items() if any_of.isdisjoint(found)]:
        raise FormatError(f"{source} has no column {' or '.join(missing)}")
    time = found["obstime"]
    if time.scale not in ("", "utc") or time.unit.casefold() not in ("", "iso", "d"):
        raise FormatError(f"{source} has the column {time.label!r}: times must be UTC")
    return found


def _scale(field: str, column: Heading, source: str) -> float:
    """What a column's numbers are multiplied by to be in the unit that ADES has for them."""
    if field not in _UNITS or column.unit.casefold() in ("hms", "dms"):
        return 1.0
    unit = parse_unit(column.unit) or _UNITS[field]
    if unit.is_equivalent(_UNITS[field]):
        return float(unit.to(_UNITS[field]))
    raise FormatError(f"{source} has the column {column.label!r}: expected {_UNITS[field]}")


def _observations(
    labels: Sequence[str], rows: Iterable[tuple[int, Sequence[str]]], problems: Problems
) -> Iterator[Observation]:
    columns = _identify(labels, problems.label)
    scales = {field: _scale(field, column, problems.label) for field, column in columns.items()}
    scales = {field: scale for field, scale in scales.items() if scale != 1}
    places = {field: labels.index(column.label) for field, column in columns.items()}
    is_mjd = columns["obstime"].count == "mjd"
    for number, row in rows:
        cells = ((field, row[place]) for field, place in places.items())
        fields = {field: cell for field, cell in cells if cell.casefold() not in BLANKS}
        if _IDENTIFIERS.isdisjoint(columns):
            fields["trksub"] = "unnamed"
        if is_mjd and "obstime" in fields:
            fields["obstime"] = f"MJD {fields['obstime']}"
        try:
            for field in scales.keys() & fields.keys():
                values = _numbers(fields[field], columns[field].label)
                fields[field] = ",".join(str(scales[field] * value) for value in values)
            yield _with_own_columns(_ades.observation(fields), fields)
        except FormatError as error:
            problems.add(number, str(error))


def _with_own_columns(row: Observation, fields: _ades.Fields) -> Observation:
    """Add what our own table holds in a form that ADES does not have."""
    changes: dict[str, Any] = {}
    for name in ("precision_ra", "precision_dec", "precision_time"):
        if text := fields.get(name.replace("_", "")):
            changes[name] = as_number(text, name)
    for name in ("observer_position", "observer_location"):
        if text := fields.get(name.replace("_", "")):
            changes[name] = tuple(_numbers(text, name)) or NOWHERE
            if len(changes[name]) != 3:
                raise FormatError(f"{name} must hold three numbers, not {text!r}")
    return row._replace(**changes) if changes else row


def _numbers(cell: str, name: str) -> list[float]:
    """The one number in a cell, or those of a list such as ``[1.5, 2, null]``."""
    items = map(str.strip, cell.strip("[]").split(","))
    return [as_number(item, name) for item in items if item.casefold() not in BLANKS]
