"""The centre of each exposure, from the columns of a table."""

import contextlib
import re

import astropy.units as u
import numpy as np
from astropy.coordinates import angular_separation, frame_transform_graph
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError, MinorBodyError, warn
from ..._tables._cells import Cells
from ..._tables._headings import Heading
from ..._tables._positions import sky_positions
from ..._units import Floats
from ._times import Candidates

SPELLINGS = {
    "ra": "ra right_ascension field_ra ra_center center_ra s_ra ra_j2000 ra_deg ra_hms ra_h ra_hr "
    "ra_hours",
    "dec": "dec declination field_dec dec_center center_dec s_dec dec_j2000 de_j2000 dec_deg "
    "de_deg dec_dms",
    "system": "radesys radecsys coordsys equinox",
    "frame": "frame",
    "epoch": "epoch",
}
_ANGULAR_UNITS = {"hourangle": r"h|hrs?|hours?|h+\W?m+\W?s+\S*", "deg": r"deg|d+\W?m+\W?s+\S*"}
ICRF_NAMES = re.compile(r"(?>\W*(icr[sf]|fk5|eq_fk5|equatorial|j?2000(\.0*)?))*\W*", re.IGNORECASE)
_OTHER_FRAMES = re.compile(
    r"\b(B19\d\d|J(?!2000)20\d\d(?!\d)|FK4|JNow|apparent(?! ?mag)|of date)\b", re.I
)

_SAME_CENTER = 15 * u.arcsec  # an RA in whole seconds of time is no nearer
_ENOUGH_ROWS = 8  # to tell radians or hours from a patch of sky that happens to lie near 0h


def with_angular_unit(heading: Heading) -> Heading:
    """The h of ``ra [h]`` or ``ra_hms`` is an angle, and ``dec (d:m:s)`` is in degrees."""
    if heading.field not in ("ra", "dec"):
        return heading
    said = (heading.unit or heading.stem).casefold()
    for unit, spellings in _ANGULAR_UNITS.items():
        if re.fullmatch(f"((ra|dec?)[ _]?)?({spellings})", said):
            return heading._replace(unit=unit)
    return heading


def centers(table: Table, cells: Cells, candidates: Candidates) -> tuple[Floats, Floats]:
    """Right ascensions and declinations in degrees, after a look at all that bears on them."""
    _check_frame(table, cells, candidates)
    _check_units(cells)
    ra, dec = sky_positions(cells)
    _compare_centers(table, cells, candidates, ra, dec)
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


def _compare_centers(
    table: Table, cells: Cells, candidates: Candidates, ra: Floats, dec: Floats
) -> None:
    """Warn of a second pair of columns, such as fieldRA beside ra, that points elsewhere."""
    second = {field: with_angular_unit(candidates[field][-1]) for field in ("ra", "dec")}
    if all(second[field] == cells.headings[field] for field in second):
        return
    with contextlib.suppress(MinorBodyError):
        other = sky_positions(Cells(table.columns, second))
        if (angular_separation(*([ra, dec, *other] * u.deg)) > _SAME_CENTER).any():
            used, unused = (
                ", ".join(h[field].label for field in second) for h in (cells.headings, second)
            )
            warn(f"the centres are taken from the columns {used}, and not from {unused}")


def _check_frame(table: Table, cells: Cells, candidates: Candidates) -> None:
    """Refuse centres that are said to be in anything but the ICRF."""
    said = [one.value for one in cells.statements if one.key in SPELLINGS["system"].split()]
    notes = [one.text for one in cells.statements if not one.key]
    for field in ("ra", "dec"):
        notes += [cells.headings[field].unit, cells.column(field).info.description or ""]
    said += [match[0] for note in notes for match in _OTHER_FRAMES.finditer(note)]
    for heading in candidates.get("system", []):
        said += set(Cells(table.columns, {"system": heading}).text("system").tolist())
    # A frame is more often the number or the name of an image, and an epoch a date or a count.
    if "frame" in cells:
        frames = frame_transform_graph.get_names()
        texts = set(cells.text("frame").tolist())
        said += [text for text in texts if text.lower() in frames or _OTHER_FRAMES.fullmatch(text)]
    if "epoch" in cells and not isinstance(cells.column("epoch"), Time):
        epochs = set(cells.text("epoch").tolist())
        said += [text for text in epochs if re.fullmatch(r"[BJ]\d{4}(\.\d*)?|1950(\.0*)?", text)]
    if other := sorted(text for text in said if not ICRF_NAMES.fullmatch(text)):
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
