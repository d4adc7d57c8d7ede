"""The table of exposures that ``minorbody field`` reads."""

import io
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

from .._errors import FormatError
from .._tables._astropy import parse_table
from .._tables._delimited import find_header, read_rows
from .._tables._ecsv import is_ecsv
from .._tables._problems import Problems
from .._tables._source import Source, load
from .._time._scales import quiet_erfa, utc_jd
from . import _dates, _values

_SPELLINGS = {
    **{name: name for name in ("ra", "dec", "radius")},
    **dict.fromkeys(("time", "jd", "mjd"), "time"),
    **dict.fromkeys(("observer", "obscode", "stn"), "observer"),
}
_PARSERS: dict[str, Callable[[str], Any]] = {
    "ra": _values.right_ascension,
    "dec": _values.latitude,
    "radius": lambda text: _values.radius(text + "deg" * text[-1:].isdigit()).to_value(u.deg),
    "time": _dates.date,
    "observer": str,
}
_NEEDED = ("ra", "dec", "time")


class Cone(NamedTuple):
    """One exposure, with angles in degrees. What it lacks comes from the options."""

    ra: float
    dec: float
    time: _dates.Date
    radius: float | None = None
    observer: str | None = None


def read_exposures(path: str) -> list[Cone]:
    """The rows of CSV, ECSV or FITS. A bad one raises: to skip it would shift ``field``."""
    source = load(path)
    problems = Problems(source.label, strict=True)
    names, rows, place = _text_rows(source, problems)
    fields = [_SPELLINGS.get(name.casefold()) for name in names]
    columns = {field: fields.index(field) for field in _PARSERS if field in fields}
    if not set(_NEEDED) <= set(columns):
        raise FormatError(
            f"{source.label} needs the columns ra, dec and time, in CSV, ECSV or FITS"
        )
    cones = []
    for number, cells in rows:
        values = {}
        for field, column in columns.items():
            try:
                if cells[column] or field in _NEEDED:
                    values[field] = _PARSERS[field](cells[column])
            except ValueError as error:
                problems.add(number, f"{names[column]} {cells[column]!r:.40} {error}", place)
        cones.append(Cone(**values))
    problems.report(len(cones), "exposure")
    return cones


def _text_rows(source: Source, problems: Problems) -> tuple[list[str], Iterator[Any], str]:
    """The headings, the numbered rows of text, and what the numbers count."""
    if source.is_fits:
        table = parse_table(io.BytesIO(source.data), "fits", source.label, astropy_native=True)
    elif is_ecsv(source):
        table = parse_table([line for _, line in source.lines()], "ascii.ecsv", source.label)
    elif header := find_header(source, lambda names: {"ra", "dec"} <= set(map(str.lower, names))):
        return header.names, read_rows(source, header, problems), "line"
    else:
        table = Table()
    names = [name for name in table.colnames if name.casefold() in _SPELLINGS]
    return names, enumerate(zip(*(_as_text(table[name]) for name in names), strict=True), 1), "row"


def _as_text(column: Any) -> list[str]:
    """Cells as a person would type them, whatever their unit or time scale."""
    values = getattr(column, "unmasked", column)
    if isinstance(values, Time):
        with quiet_erfa():
            values = Time(*utc_jd(values), format="jd", scale="utc", precision=5).iso
    elif getattr(values, "unit", None) and values.unit.is_equivalent(u.deg):
        values = values.unit.to(u.deg, np.asarray(values))
    texts = np.char.strip(np.asarray(values).astype(str))
    return np.where(getattr(column, "mask", False), "", texts).tolist()
