"""A table of exposures, or its file: a row for each, with a centre, a time and perhaps more."""

import functools
import os
from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from ..._errors import FormatError, InputError
from ..._tables import _measures
from ..._tables._as_table import as_table, is_table
from ..._tables._cells import Cells
from ..._tables._headings import Vocabulary
from ..._tables._problems import Problems
from ..._tables._read import read_table
from ..._tables._source import load
from ..._units import Floats, strip
from ._images import is_image_file

_COLUMNS = Vocabulary(
    {
        "ra": "ra",
        "dec": "dec",
        "time": "time jd mjd",
        "radius": "radius",
        "observer": "observer obscode stn",
    }
)
_NEEDS = "needs the columns ra, dec and time"


def is_exposure_table(value: Any) -> bool:
    """Whether the argument `center` is a table, or the path of a file that is no image."""
    from astropy.io.fits import Header

    if isinstance(value, str | os.PathLike):
        return not is_image_file(value)
    # A header is a mapping, as a table or one of its rows may be.
    items = value if isinstance(value, list | tuple) else [value]
    return is_table(value) and not all(isinstance(item, Header) for item in items)


def read_exposures(given: Any, radius: Any, observer: Any) -> tuple[SkyCoord, Any, Time, Any]:
    """The centres, radii, times and observers. The arguments fill in what a row leaves blank.

    A row that cannot be read raises, since to skip it would shift ``field`` in the result.
    """
    if is_table(given):
        table, problems = as_table(given), Problems("the table of exposures", strict=True)
        numbers, place = range(1, len(table) + 1), "row"
    else:
        source = load(given)
        problems = Problems(source.label, strict=True)
        table, numbers, place = read_table(source, _is_header, problems)
        if not len(table):
            raise FormatError(f"{source.label} has no readable exposure: it {_NEEDS}")
    headings = _COLUMNS.identify(table.colnames)
    if not {"ra", "dec", "time"} <= set(headings):
        raise FormatError(f"{problems.label} {_NEEDS}")
    cells = Cells(table.columns, headings)
    center, time = _centers(cells), cells.times("time", "utc")
    cells.reject("time", np.flatnonzero(time.mask), "is blank")
    radii = _radii(cells) if "radius" in cells else np.full(len(table), np.nan)
    problems.add_rows(dict(sorted(cells.rejected.items())), numbers, place)
    if np.isnan(radii).any():
        if radius is None:
            raise InputError(
                "a field has no radius: give one, as in radius=30 * u.arcmin or --radius 30arcmin"
            )
        radii = np.where(np.isnan(radii), strip(radius, u.deg, "radius"), radii)
    return SkyCoord(*center, unit=u.deg), radii * u.deg, time, _observers(cells, observer)


def _is_header(labels: list[str]) -> bool:
    return {"ra", "dec"} <= _COLUMNS.fields(labels)


def _centers(cells: Cells) -> tuple[Floats, Floats]:
    sexagesimal_unit = 1 if cells.unit("ra") == u.deg else 15
    parse_ra = functools.partial(_measures.right_ascension, sexagesimal_unit=sexagesimal_unit)
    ra, dec = _degrees(cells, "ra", parse_ra), _degrees(cells, "dec", _measures.latitude)
    cells.reject("ra", np.flatnonzero(~((ra >= 0) & (ra <= 360))), "is not from 0 to 360 degrees")
    cells.reject("dec", np.flatnonzero(~(abs(dec) <= 90)), "is not from -90 to 90 degrees")
    return ra, dec


def _radii(cells: Cells) -> Floats:
    radii = _degrees(cells, "radius", lambda text: _measures.radius(text).to_value(u.deg))
    cells.reject("radius", np.flatnonzero(radii <= 0), "must be more than zero")
    return radii


def _degrees(cells: Cells, field: str, parse: Callable[[str], float]) -> Floats:
    """A column of angles. Those cells that are not plain numbers go to `parse`."""
    earlier, cells.rejected = cells.rejected, {}
    angles = cells.numbers(field, u.deg, u.deg)
    unread, cells.rejected = list(cells.rejected), earlier
    for row, text in zip(unread, cells.text(field)[unread] if unread else [], strict=True):
        try:
            angles[row] = parse(text)
        except InputError as error:
            cells.reject(field, [row], str(error))
    return angles


def _observers(cells: Cells, default: Any) -> Any:
    sites = cells.text("observer").tolist() if "observer" in cells else []
    if not any(sites):
        return default
    default = "500" if default is None else default
    if not all(sites) and not isinstance(default, str):
        raise InputError("beside a column of observers, the observer must be a code or a name")
    sites = [site or default for site in sites]
    return sites[0] if len(set(sites)) == 1 else np.array(sites)
