"""A table of exposures, or its file: a row for each, with a centre, a time and perhaps more."""

import os
import re
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord, frame_transform_graph
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError, InputError, warn
from ..._tables import _measures
from ..._tables._as_table import as_table, is_table
from ..._tables._cells import Cells
from ..._tables._headings import Heading, Vocabulary
from ..._tables._positions import angles, sky_positions
from ..._tables._problems import Problems
from ..._tables._read import read_table, typed
from ..._tables._source import load
from ..._units import Floats, strip
from .._images._chips import is_image_file
from . import _sites, _times

_SYSTEM_KEYS = "radesys radecsys coordsys equinox"
_COLUMNS = Vocabulary(
    {
        "ra": "ra right_ascension field_ra ra_center center_ra s_ra ra_j2000 ra_deg "
        "ra_hms ra_h ra_hr ra_hours",
        "dec": "dec declination field_dec dec_center center_dec s_dec dec_j2000 de_j2000 "
        "dec_deg de_deg dec_dms",
        "radius": "radius field_radius fov_radius search_radius",
        "diameter": "diameter s_fov",
        "system": _SYSTEM_KEYS,
        "frame": "frame",
        "epoch": "epoch",
        **_times.SPELLINGS,
        **_sites.SPELLINGS,
    }
)
_NEEDS = "needs the columns ra, dec and time"
_ANGULAR_UNITS = {"hourangle": r"h|hrs?|hours?|h+\W?m+\W?s+\S*", "deg": r"deg|d+\W?m+\W?s+\S*"}
_ICRF = re.compile(r"(\W*(icr[sf]|fk5|eq_fk5|equatorial|j?2000(\.0*)?))*\W*", re.IGNORECASE)
_OTHER_FRAMES = re.compile(r"\b(B19\d\d|J(?!2000)20\d\d(?!\d)|FK4|JNow|apparent|of date)\b", re.I)

_WIDEST_FIELD = 10.0  # degrees: five times the radius of Rubin's field, twice that of ZTF's
_ENOUGH_ROWS = 8  # to tell radians or hours from a patch of sky that happens to lie near 0h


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
        numbers, place = range(1, len(table) + 1), "row"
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
    headings = {field: _with_angular_unit(found[0]) for field, found in candidates.items()}
    places = [name for name in table.colnames if isinstance(table[name], SkyCoord)]
    has_center = {"ra", "dec"} <= set(headings)
    if not (has_center or len(places) == 1) or not {"time", "start", "end", "date"} & set(headings):
        raise FormatError(f"it {_NEEDS}")
    cells = Cells(table.columns, headings, table.meta)
    center = _centers(table, cells) if has_center else table[places[0]]
    radii, time = _radii(cells, len(table)), _times.middles(table, candidates, rejected)
    observer = _sites.observers(cells, observer)
    rejected |= cells.rejected
    used = {headings[field].label for field in ("ra", "dec", "radius", "time") if field in cells}
    return center, radii, time, observer, used if has_center else used | {places[0]}


def _with_angular_unit(heading: Heading) -> Heading:
    """The h of ``ra [h]`` or ``ra_hms`` is an angle, and ``dec (d:m:s)`` is in degrees."""
    if heading.field not in ("ra", "dec"):
        return heading
    said = (heading.unit or heading.stem).casefold()
    for unit, spellings in _ANGULAR_UNITS.items():
        if re.fullmatch(f"((ra|dec?)[ _]?)?({spellings})", said):
            return heading._replace(unit=unit)
    return heading


def _centers(table: Table, cells: Cells) -> tuple[Floats, Floats]:
    _check_frame(table, cells)
    _check_units(cells)
    ra, dec = sky_positions(cells)
    is_bare = cells.unit("ra") is None and cells.unit("dec") is None
    if is_bare and len(set(ra[: 100 * _ENOUGH_ROWS].tolist())) >= _ENOUGH_ROWS:
        # Fields that were spread over the sky, and were then read in the wrong unit.
        in_radians = ra.max() <= 2 * np.pi and abs(dec).max() <= np.pi / 2 and np.ptp(ra) > 2
        in_hours = ra.max() <= 24 and np.ptp(ra) > 4 and np.ptp(dec) > 2 * np.ptp(ra)
        if (in_radians or in_hours) and not _is_lettered(cells, "ra"):
            unit = "rad" if in_radians else "h"
            warn(
                f"every ra is under {ra.max():.1f}, and is taken as degrees: head the column "
                f"'ra [{unit}]' or 'ra [deg]' to say which it is"
            )
    return ra, dec


def _check_frame(table: Table, cells: Cells) -> None:
    """Refuse centres that are said to be in anything but the ICRF."""
    said = [one.value for one in cells.statements if one.key in _SYSTEM_KEYS.split()]
    notes = [one.text for one in cells.statements if not one.key]
    for field in ("ra", "dec"):
        notes += [cells.headings[field].unit, cells.column(field).info.description or ""]
    said += [match[0] for note in notes for match in _OTHER_FRAMES.finditer(note)]
    for heading in _COLUMNS.candidates(table.colnames).get("system", []):
        said += set(Cells(table.columns, {"system": heading}).text("system").tolist())
    # A frame is more often the number or the name of an image, and an epoch a date or a count.
    if "frame" in cells:
        frames = frame_transform_graph.get_names()
        texts = set(cells.text("frame").tolist())
        said += [text for text in texts if text.lower() in frames or _OTHER_FRAMES.fullmatch(text)]
    if "epoch" in cells and not isinstance(cells.column("epoch"), Time):
        said += set(cells.text("epoch").tolist()) & {"1950", "1950.0", "B1950", "B1950.0"}
    if other := sorted(text for text in said if not _ICRF.fullmatch(text)):
        raise FormatError(
            f"it gives the frame or equinox {other[0]!r}, and ra and dec must be ICRF (J2000): "
            "convert them, or give the centres as a column of SkyCoord"
        )


def _check_units(cells: Cells) -> None:
    """Refuse a comment such as "RA in hours" where the heading does not say the same."""
    for field in ("ra", "dec", "radius"):
        pattern = (
            rf"\b({field}|angles|units)\b[^.;,]{{0,20}}\b(rad(ians?)?|hours?|arc(min|sec)\w*)\b"
        )
        said = [one.text for one in cells.statements if re.search(pattern, one.text, re.IGNORECASE)]
        if said and field in cells and cells.unit(field) is None and not _is_lettered(cells, field):
            raise FormatError(f"it says {said[0]!r}: put the unit in the heading, as in 'ra [rad]'")


def _is_lettered(cells: Cells, field: str) -> bool:
    """Whether a column's cells show their own unit, as 19:44:00 and 30arcmin do."""
    return any(re.search(r"[^-+−\d.e]", text) for text in cells.text(field)[:1].tolist())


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
