"""Observers given by their positions, as astropy coordinates."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from ..._errors import InputError
from ..._time._scales import iso_date, tdb_days
from ..._units import AU_PER_DAY, Floats, strip

# These frames share the ICRF axes, so astropy's transformations, which would apply aberration
# and use another ephemeris, are not needed.
_ORIGINS = {"gcrs": "earth", "hcrs": "sun", "icrs": None}
_SAME_TIME = 1e-10  # days: the rounding of a change of time scale
_SHARPEST_TURN = np.radians(30)  # between samples; a spline then strays by 0.1% of the radius


def spacecraft_state(coordinates: Any, days: Floats) -> tuple[str | None, Floats]:
    """The body at the origin (None for the barycentre), and the states relative to it.

    Coordinates tabulated at times of their own are interpolated to `days`. Others are returned
    as they are, with NaN for a velocity that they lack.
    """
    frame = getattr(coordinates, "frame", coordinates)
    off_centre = frame.name == "gcrs" and frame.obsgeoloc.xyz.value.any()
    if frame.name not in _ORIGINS or off_centre:
        raise InputError(
            "a spacecraft's positions must be geocentric (GCRS with no obsgeoloc), heliocentric "
            f"(HCRS) or barycentric (ICRS); these are in {type(frame).__name__}"
        )
    state = _cartesian(frame)
    if is_tabulated(coordinates, days):
        state = _interpolate(tdb_days(coordinates.obstime), state, days)
    return _ORIGINS[frame.name], state


def is_tabulated(coordinates: Any, days: Floats) -> bool:
    """Whether the coordinates stand at times of their own, other than `days`."""
    if (obstime := _given_obstime(coordinates)) is None:
        return False
    nodes = tdb_days(obstime)
    paired = nodes.size == 1 or nodes.shape == days.shape
    return not (paired and np.all(abs(nodes - days) <= _SAME_TIME))


def _given_obstime(coordinates: Any) -> Time | None:
    """The time of the positions, unless it is only astropy's default of J2000."""
    if getattr(coordinates, "frame", coordinates).is_frame_attr_default("obstime"):
        return None
    return getattr(coordinates, "obstime", None)


def _cartesian(frame: Any) -> Floats:
    if not frame.has_data or not frame.cartesian.x.unit.is_equivalent(u.au):
        raise InputError("a spacecraft's coordinates need a distance as well as a direction")
    state = np.full((*frame.shape, 6), np.nan)
    state[..., :3] = strip(frame.cartesian.get_xyz(xyz_axis=-1), u.au, "observer")
    if not np.isfinite(state[..., :3]).all():
        raise InputError("a spacecraft's positions must be finite and not masked")
    if "s" in frame.data.differentials:
        state[..., 3:] = strip(frame.velocity.get_d_xyz(xyz_axis=-1), AU_PER_DAY, "observer")
    return state


def _interpolate(nodes: Floats, state: Floats, days: Floats) -> Floats:
    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    nodes, first = np.unique(np.broadcast_to(nodes, state.shape[:-1]), return_index=True)
    position, velocity = np.hsplit(state.reshape(-1, 6)[first], 2)
    if len(nodes) < 3:
        raise InputError(
            "a spacecraft's obstime must be the times of observation, or else three or more "
            "times to interpolate between"
        )
    _check_coverage(nodes, position, days)
    if np.isfinite(velocity).all():
        path = CubicHermiteSpline(nodes, position, velocity)
    else:
        path = CubicSpline(nodes, position)
    return np.concatenate([path(days), path(days, 1)], axis=-1)


def _check_coverage(nodes: Floats, position: Floats, days: Floats) -> None:
    """Refuse times outside the table, and times where it is too coarse to show the path."""
    outside = (days < nodes[0] - _SAME_TIME) | (days > nodes[-1] + _SAME_TIME)
    if outside.any():
        raise InputError(
            f"the spacecraft's positions run from {iso_date(nodes[0])} to {iso_date(nodes[-1])}, "
            f"which leaves out {iso_date(days[outside][0])}"
        )
    chords = np.diff(position, axis=0)
    turn = np.pad(erfa.sepp(chords[:-1], chords[1:]), 1)
    after = np.searchsorted(nodes, days).clip(1, len(nodes) - 1)
    coarse = np.maximum(turn[after - 1], turn[after]) > _SHARPEST_TURN
    if coarse.any():
        raise InputError(
            f"the spacecraft's positions near {iso_date(days[coarse][0])} are too far apart to "
            "interpolate: give more of them, or one for each time"
        )
