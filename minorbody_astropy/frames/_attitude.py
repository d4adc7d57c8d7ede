"""The attitude of the Earth, fast enough for many times and good to a decimetre on the ground.

This is the IAU 2000 rotation (IERS Conventions 2010, chapter 5), applied to a vector one turn after
another, which costs a fraction of what its matrix does.
"""

from functools import cached_property

import erfa
import numpy as np
from astropy.time import Time

from .._time._grid import on_grid
from .._units import J2000, Floats
from ._orientation import pole, ut1_days

# The Earth rotation angle, in turns: its value at J2000.0, and its daily gain on one whole turn.
_ANGLE, _GAIN = 0.7790572732640, 0.00273781191135448
SPIN = 2 * np.pi * (1 + _GAIN)  # rad/day
_GRID = 2.0  # days; a cubic on this grid follows the fortnightly nutation to 3 mas


class Attitude:
    """The Earth at some UT1 days from J2000.0, of any shape."""

    def __init__(self, ut1: Floats) -> None:
        # UT1 stands in for TT too: either pole moves by under 0.1 mas in a minute.
        x, y, s = on_grid(_celestial_pole, ut1, _GRID)
        angle = 2 * np.pi * (ut1 - np.floor(ut1) + _ANGLE + _GAIN * ut1) - s
        self._axis = x, y, np.sqrt(1 - x * x - y * y)
        self._cos, self._sin, self._wobble = np.cos(angle), np.sin(angle), pole(ut1)

    def state(self, site: Floats) -> Floats:
        """Geocentric states (..., 6) in ICRF axes, of points (..., 3) fixed in the ITRS."""
        x, y, z = self._to_icrf(site[..., 0], site[..., 1], site[..., 2])
        i, j, k = (SPIN * component for component in self._axis)
        state = np.array([x, y, z, j * z - k * y, k * x - i * z, i * y - j * x])
        return state.transpose(*range(1, state.ndim), 0)

    @cached_property
    def matrix(self) -> Floats:
        """The rotation (..., 3, 3) from ICRF to ITRS axes."""
        return np.stack([np.stack(self._to_icrf(*axis), axis=-1) for axis in np.eye(3)], axis=-2)

    def _to_icrf(self, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        xp, yp = self._wobble  # their squares come to 0.01 mm
        x, y, z = x - xp * z, y + yp * z, z + xp * x - yp * y
        x, y = self._cos * x - self._sin * y, self._sin * x + self._cos * y
        X, Y, Z = self._axis
        tilt = X * x + Y * y
        lift = z - tilt / (1 + Z)
        return x + X * lift, y + Y * lift, Z * z - tilt


def earth_attitude(time: Time) -> Floats:
    """The matrices from ICRF to ITRS axes."""
    return Attitude(ut1_days(time)).matrix


def _celestial_pole(days: Floats) -> Floats:
    return erfa.ufunc.xys00b(J2000, days)
