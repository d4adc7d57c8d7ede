"""Whether a table's numbers can mean what they are taken to mean, where it does not say."""

from collections.abc import Mapping

import astropy.units as u
import numpy as np

from ..._errors import InputError
from ..._tables._cells import Cells
from ..._units import GAUSS_GM, Booleans, Floats
from ...planets._bodies import BARYCENTER
from .._column_names import ANGLES, VECTORS
from .._elements import ECLIPTIC_TO_ICRF, mean_motion, rotate_state
from .._frames import GM_ABOUT
from ._axes import Axes

_FARTHEST = 3e5  # au: the nearest star is at 2.7e5, and the Sun's surface is at 7e5 km
_FASTEST = 0.5  # au/day: a comet that grazes the Sun reaches 0.36, and Eris moves at 2.3 km/s
# Two things that a table gives twice over may differ by this share: what three digits leave.
_ROUNDED = 0.02
# The whole solar system has 1.3e-3 more mass than the Sun. Numbers that are rounded too far to show
# that come this close to it by chance less than once in a thousand.
_SAME_MASS = 3e-7
# The poles of real orbits crowd about the ecliptic's. If those of several different orbits crowd
# within a third of the obliquity of where the equator would put it, that is hardly chance.
_FEWEST_POLES, _POLE_SPREAD, _POLE_OFFSET = 5, np.radians(2), np.radians(8)


def question_units(
    cells: Cells, numbers: Mapping[str, Floats], stated: Mapping[str, u.UnitBase]
) -> None:
    """Values that are absurd in au, days and degrees, in columns that have no unit."""
    bare = [f for f in numbers if f not in ("epoch", "tp", "e", *stated) and not cells.unit(f)]
    nearest = {f: np.abs(numbers[f]) for f in ("q", *VECTORS[:3]) if f in bare}
    if "a" in bare:
        nearest["a"] = np.abs(numbers["a"] * (1 - numbers["e"]))
    for field, distance in nearest.items():
        rows = np.flatnonzero((distance > _FARTHEST) & np.isfinite(distance))
        cells.reject(
            field, rows, "is beyond the stars in au: if it is km, write [km] in the heading"
        )
    if any(np.any(np.abs(numbers[field]) > _FASTEST) for field in VECTORS[3:] if field in bare):
        cells.note("the velocities are too great for au/day: if they are km/s, write vx [km/s]")

    angles = np.degrees([numbers[field] for field in ANGLES if field in bare])
    angles = np.abs(angles[np.isfinite(angles)])
    # Whole and half degrees are what people make up, and an orbit's own have more digits.
    have_digits = np.count_nonzero(_has_digits(angles, 1)) >= 3
    beside_radians = angles.any() and any(cells.unit(f) == u.rad for f in ANGLES if f in numbers)
    if (have_digits or beside_radians) and angles.max() <= 2 * np.pi + 1e-3:
        cells.note(
            "angles without a unit are read as degrees, and these may be radians: write [deg] or "
            "[rad] in each heading"
        )
    if "n" in numbers and not _has_digits(np.degrees(numbers["n"]), 0).any() and "n" in bare:
        cells.note("n is read as the mean motion, though it holds whole numbers: give a or q")


def question_rounding(cells: Cells, numbers: Mapping[str, Floats], is_sure: bool) -> None:
    """JPL rounds its queries' angles to two decimals unless it is asked not to.

    Unless the table `is_sure` to be JPL's, only a second decimal tells it from one made up.
    """
    angles = np.degrees([numbers[field] for field in ANGLES[1:3] if field in numbers])
    inexact = _has_digits(angles, 0 if is_sure else 1).any()
    inexact |= is_sure and _has_digits(numbers.get("e", angles), 2).any()
    if inexact and not _has_digits(angles, 2).any():
        cells.note(
            "the elements are rounded to a few digits, which can cost arcminutes: request them "
            "with full-prec=true"
        )


@np.errstate(all="ignore")
def compare_twins(
    cells: Cells, numbers: Mapping[str, Floats], axes: Axes, stated: Mapping[str, u.UnitBase]
) -> None:
    """What a table says twice over must agree, and shows the mass that its elements go round."""
    if "e" not in numbers:
        return
    e = numbers["e"]
    q = numbers["q"] if "q" in numbers else numbers.get("a", np.nan) * (1 - e)
    a = numbers.get("a", q / (1 - e))
    masses = {"n": _given_motion(cells, stated) ** 2 * np.abs(a) ** 3}
    if "x" in numbers:
        vectors = np.column_stack([numbers[field] for field in VECTORS])
        momentum = np.cross(vectors[:, :3], vectors[:, 3:])
        masses["the vectors"] = np.vecdot(momentum, momentum) / (q * (1 + e))
    for name, gm in masses.items():
        if (gm := gm[np.isfinite(gm)]).size:
            if np.median(np.abs(gm / GM_ABOUT[BARYCENTER] - 1)) < _SAME_MASS:
                if np.any(axes["origin"] == "sun"):
                    cells.note(f"by {name}, the elements are barycentric, and not as is stated")
                axes.assume("origin", BARYCENTER)
            elif np.median(np.abs(gm / GAUSS_GM - 1)) > 3 * _ROUNDED and "n_ratio" not in cells:
                cells.note(
                    f"the size of the orbits does not fit {name}: check the units, and that they "
                    "go round the Sun"
                )

    if {"M", "tp", "epoch", "a"} <= numbers.keys():
        swept = mean_motion(a) * numbers.get("n_ratio", 1.0) * (numbers["epoch"] - numbers["tp"])
        slip = np.abs((numbers["M"] - swept + np.pi) % (2 * np.pi) - np.pi)
        # A tp that equals the epoch is a placeholder.
        if (wrong := (slip > _ROUNDED * (1 + np.abs(swept))) & (swept != 0)).any():
            cells.note(
                "the mean anomaly and the time of perihelion disagree (such as by "
                f"{np.degrees(slip[wrong][0]):.1f}°): check the epoch, or remove one of the two"
            )


@np.errstate(all="ignore")
def question_plane(cells: Cells, numbers: Mapping[str, Floats], state: Floats) -> None:
    """States that were taken as ecliptic, since nothing said which they are."""
    ecliptic = rotate_state(ECLIPTIC_TO_ICRF.T, state)
    if "x" in numbers and "e" in numbers:  # the vectors were not used, for want of their frame
        given = np.column_stack([numbers[field] for field in VECTORS[:3]])
        error = np.fmin(*(np.linalg.norm(x[:, :3] - given, axis=1) for x in (state, ecliptic)))
        if np.any(error > _ROUNDED * np.linalg.norm(given, axis=1)):
            cells.note("the elements are used, and the vectors differ from them: remove one set")
    poles = np.cross(ecliptic[:, :3], ecliptic[:, 3:])
    poles /= np.linalg.norm(poles, axis=1)[:, None]
    poles = poles[poles[:, 2] > 0]
    if len(poles) >= _FEWEST_POLES:
        middle = np.median(poles, axis=0)
        is_spread = np.median(np.linalg.norm(poles - middle, axis=1)) > _POLE_SPREAD
        offset = np.linalg.norm(middle / np.linalg.norm(middle) - ECLIPTIC_TO_ICRF[:, 2])
        if is_spread and offset < _POLE_OFFSET:
            cells.note(
                "the orbits are read as ecliptic, but their planes look equatorial: add a column "
                "'frame' that says which, or use Orbit.from_table(table, frame=...)"
            )


def _given_motion(cells: Cells, stated: Mapping[str, u.UnitBase]) -> Floats:
    """A column n beside a or q, in radians a day. NaN if it holds something else, as a count."""
    try:
        n = cells.apart().numbers("n", stated.get("n", u.deg / u.day), u.deg / u.day)
    except (KeyError, InputError, u.UnitsError):
        return np.array([np.nan])
    return np.radians(n) if _has_digits(n, 0).any() else np.array([np.nan])


@np.errstate(all="ignore")
def _has_digits(values: Floats, decimals: int) -> Booleans:
    """Which values have digits beyond so many decimals, other than rounding noise."""
    return np.abs(values - np.round(values, decimals)) > 1e-11 * np.abs(values)
