"""A table of exposures, or its file: a row for each, with a centre, a time and perhaps more."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError, InputError, warn
from ..._tables import _measures
from ..._tables._as_table import as_table, is_table
from ..._tables._cells import Cells
from ..._tables._headings import Vocabulary
from ..._tables._positions import angles
from ..._tables._problems import Problems
from ..._tables._read import read_table, typed
from ..._tables._source import load
from ..._units import Floats, strip
from .._images._chips import is_image_file
from . import _centers, _sites, _times

_COLUMNS = Vocabulary(
    {
        "radius": "radius field_radius fov_radius search_radius",
        "diameter": "diameter s_fov",
        **_centers.SPELLINGS,
        **_times.SPELLINGS,
        **_sites.SPELLINGS,
    }
)
_NEEDS = "needs the columns ra, dec and time"
_WIDEST_FIELD = 10.0  # degrees: five times the radius of Rubin's field, twice that of ZTF's


class ExposureTable(NamedTuple):
    """The arguments of `objects_in_field` that a table stands for, and the rest of its columns."""

    center: SkyCoord
    radius: u.Quantity
    time: Time
    observer: Any
    columns: Table


def is_exposure_table(value: Any) -> bool:
    """Whether the argument `center` is a table, or a file that is no image."""
    from astropy.io.fits import Header

    if isinstance(value, str | os.PathLike):
        return not is_image_file(value)
    # A header is a mapping, as a table or one of its rows may be.
    items = value if isinstance(value, list | tuple) else [value]
    return is_table(value) and not all(isinstance(item, Header) for item in items)


def read_exposures(given: Any, radius: Any, observer: Any) -> ExposureTable:
    """The exposures of a table or a file. The arguments fill in what a row leaves blank.

    A row that cannot be read raises, since to skip it would shift ``field`` in the result.
    """
    if is_table(given):
        table, problems = as_table(given), Problems("the table of exposures", strict=True)
        numbers: Sequence[int] = range(1, len(table) + 1)
        place = "row"
    else:
        source = load(given)
        problems = Problems(source.label, strict=True)
        table, numbers, place = read_table(source, _is_header, problems)
        if not len(table):
            raise FormatError(f"{source.label} has no readable exposure: it {_NEEDS}")
    rejected: dict[int, str] = {}
    try:
        center, radii, time, observer, used = _read(table, observer, rejected)
    except InputError as error:
        raise type(error)(f"{problems.label}: {error}") from None
    problems.add_rows(dict(sorted(rejected.items())), numbers, place)
    if np.isnan(radii).any():
        if radius is None:
            raise InputError(
                "a field has no radius: give one, as in radius=30 * u.arcmin or --radius 30arcmin"
            )
        radii = np.where(np.isnan(radii), _fallback(radius, len(table)), radii)
    convert = (lambda column: column) if is_table(given) else typed
    rest = {name.strip(): convert(table[name]) for name in table.colnames if name not in used}
    if not isinstance(center, SkyCoord):
        center = SkyCoord(*center, unit=u.deg)
    return ExposureTable(center, radii * u.deg, time, observer, Table(rest, copy=False))


def _is_header(labels: list[str]) -> bool:
    return {"ra", "dec"} <= _COLUMNS.fields(labels)


def _read(table: Table, observer: Any, rejected: dict[int, str]) -> tuple[Any, ...]:
    """The centres, radii, times and observers, and the labels of the columns that those replace."""
    _COLUMNS.identify(table.colnames)  # refuses a heading that stands twice
    candidates = _times.by_moment(table, _COLUMNS.candidates(table.colnames))
    headings = {field: _centers.with_angular_unit(found[0]) for field, found in candidates.items()}
    places = [name for name in table.colnames if isinstance(table[name], SkyCoord)]
    has_center = {"ra", "dec"} <= set(headings)
    if not (has_center or len(places) == 1) or not {"time", "start", "end", "date"} & set(headings):
        raise FormatError(f"it {_NEEDS}")
    cells = Cells(table.columns, headings, table.meta)
    center = _centers.centers(table, cells, candidates) if has_center else table[places[0]]
    radii, time = _radii(cells, len(table)), _times.middles(table, candidates, rejected)
    observer = _sites.observers(cells, observer)
    rejected |= cells.rejected
    used = {headings[field].label for field in ("ra", "dec", "radius", "time") if field in cells}
    return center, radii, time, observer, used if has_center else used | {places[0]}


def _radii(cells: Cells, count: int) -> Floats:
    """In degrees, and NaN where the table gives none."""
    if (field := next((name for name in ("radius", "diameter") if name in cells), None)) is None:
        return np.full(count, np.nan)
    sizes = angles(cells, field, lambda text: _measures.radius(text).to_value(u.deg))
    cells.reject(field, np.flatnonzero((sizes <= 0) | np.isinf(sizes)), "must be more than zero")
    radii = sizes / (2 if field == "diameter" else 1)
    wide = np.flatnonzero(radii > _WIDEST_FIELD)
    if wide.size and cells.unit(field) is None and cells.text(field)[wide[0]][-1].isdigit():
        warn(
            f"a {field} of {sizes[wide[0]]:g} is taken as degrees: head the column "
            f"'{field} [arcmin]' or '{field} [deg]' to say which it is"
        )
    return radii


def _fallback(radius: Any, count: int) -> Floats:
    degrees = strip(radius, u.deg, "radius")
    if degrees.shape not in ((), (1,), (count,)):
        raise InputError(f"give one radius, or one for each of the {count:,} exposures")
    return degrees
