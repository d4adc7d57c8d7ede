"""What an ephemeris needs to know about each time, whichever body is observed."""

from functools import cached_property
from typing import Any

import erfa
import numpy as np
from astropy.time import Time

from .._errors import InputError, unknown_name
from .._time._grid import on_grid
from .._time._scales import time_from_days, tt_days
from .._units import J2000, KM_PER_AU, LIGHT_SPEED, Floats, Integers
from ..frames._chain import to_true_equator
from ..frames._turns import matrix
from ..planets._kernel import Kernel
from ._observer import Observer, resolve_observer
from ._vectors import aberrate, direction, dot, norm

_NUTATION_GRID = 0.5  # days; a cubic on this grid follows IAU 2000A to 0.05 mas
# From the Earth's centre. What is deeper than this is the geocentre, or has its units wrong.
_DEEPEST = 6000 / KM_PER_AU


def _nutation(days: Floats) -> Floats:
    return erfa.nut06a(J2000, days)


def _iau2006_equator(time: Time) -> Floats:
    tt = tt_days(time)
    dpsi, deps = on_grid(_nutation, tt, _NUTATION_GRID)
    return erfa.pn06(J2000, tt, dpsi, deps)[-1]


def _classical_equator(time: Time) -> Floats:
    return matrix(to_true_equator(time))


_TRUE_EQUATOR = {"iau2006": _iau2006_equator, "classical": _classical_equator}


class Viewpoint:
    """An observer at ``m`` times, flattened. Each array is ``(m, ...)`` and is computed once.

    An `Observer` has its times already, and needs a `time` only for what astropy must be given.
    """

    def __init__(
        self, observer: Any, time: Time | None, kernel: Kernel, precession: str = "iau2006"
    ) -> None:
        if precession not in tuple(_TRUE_EQUATOR):
            raise unknown_name("precession", precession, _TRUE_EQUATOR)
        located = (
            observer if isinstance(observer, Observer) else resolve_observer(observer, time, kernel)
        )
        self.label = located.label
        self.kernel, self._time = kernel, time
        self.days = located.days.ravel()
        self.state = np.require(located.state.reshape(-1, 6), float, ("C", "W"))
        self.position, self.velocity = self.state[:, :3], self.state[:, 3:]
        self._ground, self._precession = located.ground, precession

    @cached_property
    def time(self) -> Time:
        """The times, in one dimension."""
        return time_from_days(self.days) if self._time is None else self._time.ravel()

    def time_at(self, instant: Integers) -> Time:
        """A copy of the times with these indices."""
        return (self.time if self._time is None else self._time).take(instant)

    @cached_property
    def sun(self) -> Floats:
        """The barycentric state of the Sun."""
        return self.kernel.state("sun", self.days)

    @cached_property
    def to_sun(self) -> Floats:
        """The vector to where the Sun was when its light left it."""
        return self._line_to(self.sun)

    @cached_property
    def to_moon(self) -> Floats:
        """The same for the Moon."""
        return self._line_to(self.kernel.state("moon", self.days))

    def _line_to(self, state: Floats) -> Floats:
        offset = state[:, :3] - self.position
        return offset - state[:, 3:] * norm(offset)[:, None] / LIGHT_SPEED

    @cached_property
    def known_velocity(self) -> Floats:
        """Zero where `velocity` is NaN: an elongation without aberration is better than none."""
        return np.nan_to_num(self.velocity)

    @cached_property
    def apparent_sun(self) -> Floats:
        """The direction of the Sun, with aberration."""
        return aberrate(direction(self.to_sun), self.known_velocity)

    @cached_property
    def apparent_moon(self) -> Floats:
        """The same for the Moon."""
        return aberrate(direction(self.to_moon), self.known_velocity)

    @cached_property
    def moon_illumination(self) -> Floats:
        """The lit fraction of the Moon's disc."""
        velocity = self.kernel.state("moon", self.days)[:, 3:]
        sun = aberrate(direction(self.to_sun - self.to_moon), velocity)
        return (1 - dot(sun, direction(self.to_moon))) / 2

    @cached_property
    def true_equator(self) -> Floats:
        """The rotation from ICRF axes to the true equator and equinox of date."""
        return _TRUE_EQUATOR[self._precession](self.time)

    def ground(self) -> Floats:
        """The site, in the ITRS. An observer who has no horizon is refused."""
        if self._ground is None or (erfa.pm(self._ground.site) < _DEEPEST).any():
            raise InputError(
                f'the "horizon" columns need a site on the ground, not {self.label}: give an '
                "observatory's code or an EarthLocation as the observer"
            )
        return self._ground.site.reshape(-1, 3)

    @cached_property
    def meridian(self) -> Floats:
        """The rotation from ICRF axes to the terrestrial equator and the site's meridian."""
        x, y, _ = self.ground().T
        assert self._ground is not None
        return erfa.rz(np.arctan2(y, x), self._ground.attitude.reshape(-1, 3, 3))

    @cached_property
    def latitude(self) -> Floats:
        """The geodetic latitude of the site."""
        return erfa.gc2gd(erfa.WGS84, self.ground() * erfa.DAU)[1]

    @cached_property
    def sun_altitude(self) -> Floats:
        """The altitude of the Sun's centre, without refraction."""
        east, dec = erfa.c2s(erfa.rxp(self.meridian, self.apparent_sun))
        return erfa.hd2ae(-east, dec, self.latitude)[1]
