"""Where on the Earth the shadow of an occultation falls."""

from collections.abc import Sequence
from typing import NamedTuple

import erfa
import numpy as np

from .._time._scales import time_from_days
from .._units import Floats
from ..dynamics._model import Model
from ..dynamics._sampling import sample
from ..dynamics._trajectory import Trajectory
from ..frames._attitude import Attitude
from ..frames._orientation import ut1_from_tdb
from ..orbits._orbit import Orbit
from ..planets._kernel import open_kernel
from ._deflection import deflect
from ._vectors import direction
from ._viewpoint import Viewpoint

_EQUATOR, _FLATTENING = erfa.eform(erfa.WGS84)
_AXES = _EQUATOR / erfa.DAU * np.array([1, 1, 1 - _FLATTENING])  # of the Earth, in au
_TIMES = 2001  # along a path: some 15 km apart
_LONGEST = 0.5  # days either side of the event; a slower shadow is drawn in part


class Shadow(NamedTuple):
    """Lines on the ground, in radians. They are NaN while they miss the Earth."""

    days: Floats  # (m,)
    longitude: Floats  # (lines, m), east
    latitude: Floats  # (lines, m), geodetic


def shadow_lines(
    body: Orbit | Trajectory, star: Floats, day: float, offsets: Sequence[float], model: Model
) -> Shadow:
    """The tracks of points that lie `offsets` (au) to one side of the centre of a body's shadow.

    `star` is an astrometric direction, and `day` the time of the occultation at some place on the
    Earth. The tracks are at sea level, and good to a kilometre across the shadow's motion.
    """
    (axis,), (velocity,) = _shadow_axis(body, star, np.array([day]), model)
    reach = np.linalg.norm(axis) + 1.1 * _AXES[0]
    days = day + min(reach / np.linalg.norm(velocity), _LONGEST) * np.linspace(-1, 1, _TIMES)
    if isinstance(body, Trajectory):
        days = days.clip(*body._span)
    axis, velocity = _shadow_axis(body, star, days, model)
    sideways, attitude = direction(np.cross(star, velocity)), Attitude(ut1_from_tdb(days)).matrix
    points = axis + np.reshape(offsets, (-1, 1, 1)) * sideways
    ground = _on_the_ground(erfa.rxp(attitude, points), erfa.rxp(attitude, star))
    longitude, latitude, _ = erfa.gc2gd(erfa.WGS84, np.nan_to_num(ground) * erfa.DAU)
    missed = np.isnan(ground[..., 0])
    return Shadow(days, np.where(missed, np.nan, longitude), np.where(missed, np.nan, latitude))


def under_the_sun(day: float, model: Model) -> tuple[float, float]:
    """The longitude and the latitude at which the Sun is overhead."""
    view = Viewpoint("earth", time_from_days([day]), open_kernel(model.kernel))
    return erfa.c2s(erfa.rxp(Attitude(ut1_from_tdb(view.days)).matrix, view.apparent_sun)[0])


def _shadow_axis(
    body: Orbit | Trajectory, star: Floats, days: Floats, model: Model
) -> tuple[Floats, Floats]:
    """The point of the shadow's axis nearest to the Earth's centre, and its velocity."""
    view = Viewpoint("earth", time_from_days(days), kernel := open_kernel(model.kernel))
    if isinstance(body, Trajectory):
        seen = body._sample(days, kernel, view.position)
    else:
        seen = sample(body._states(), days, model, observer=view.position)
    (state,) = seen.barycentric
    offset = deflect(state[:, :3] - view.position, -view.to_sun, against_stars=True)
    position, velocity = (
        v - (v @ star)[:, None] * star for v in (offset, state[:, 3:] - view.velocity)
    )
    return position, velocity


def _on_the_ground(point: Floats, toward: Floats) -> Floats:
    """Where lines through ITRS points leave the ellipsoid, on the side that they point `toward`."""
    p, t = point / _AXES, toward / _AXES  # on these scales the Earth is the unit sphere
    a, b, c = np.vecdot(t, t), np.vecdot(p, t), np.vecdot(p, p) - 1
    with np.errstate(invalid="ignore"):
        return point + ((np.sqrt(b * b - a * c) - b) / a)[..., None] * toward
