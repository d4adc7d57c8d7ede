"""Saturn's rings as seen from the centre of the Earth."""

import math

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import angular_separation, position_angle
from astropy.time import Time
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._errors import InputError
from .._time._scales import as_time, one_day, tdb_days, time_from_days
from .._units import LIGHT_SPEED, Floats
from ..planets._kernel import Kernel, KernelName, open_kernel


def ring_orientation(time: Time, *, kernel: KernelName = "de200") -> tuple[u.Quantity, u.Quantity]:
    """The position angle and the opening of Saturn's rings.

    Saturn's place is geocentric and astrometric. Its pole is the IAU's, which precesses slowly
    (Archinal et al. 2011).

    Parameters
    ----------
    time : `~astropy.time.Time`
        When the light reaches the Earth. Of any shape and in any scale.
    kernel : str or path-like, optional
        The planetary ephemeris: "de200", "de440" or the path of an SPK file.

    Returns
    -------
    position_angle : `~astropy.units.Quantity`
        Of the rings' north pole, from ICRF north towards east, between -180° and 180°.
    opening : `~astropy.units.Quantity`
        The Earth's latitude as seen from Saturn: positive when the rings show their north face.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy.practicum import ring_orientation
    >>> position_angle, opening = ring_orientation(Time("2008-01-01"))
    >>> print(f"{position_angle:.2f}, {opening:.2f}")
    -5.63 deg, -6.74 deg
    """
    days = tdb_days(as_time(time))
    saturn, pole = _saturn(days, open_kernel(kernel)), _pole(days)
    angle = erfa.anpm(position_angle(*saturn, *pole).radian)
    return np.degrees(angle) * u.deg, np.degrees(_opening(saturn, pole)) * u.deg


def ring_plane_crossings(start: Time, stop: Time, *, kernel: KernelName = "de200") -> Time:
    """The times at which the Earth sees Saturn's rings edge on.

    The opening is sampled daily, so two crossings less than a day apart can be missed.

    Parameters
    ----------
    start, stop : `~astropy.time.Time`
        The interval to search.
    kernel : str or path-like, optional
        The planetary ephemeris: "de200", "de440" or the path of an SPK file.

    Returns
    -------
    `~astropy.time.Time`
        One-dimensional, in TDB, and empty if there is no crossing.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy.practicum import ring_plane_crossings
    >>> crossings = ring_plane_crossings(Time("2000-01-01"), Time("2026-01-01"))
    >>> print(crossings.to_value("iso", "date"))
    ['2009-09-04' '2025-03-23']
    """
    first, last, planets = one_day(start, "start"), one_day(stop, "stop"), open_kernel(kernel)
    if last < first:
        raise InputError("stop is before start: swap them")
    planets.check_span([first, last])

    def opening(days: ArrayLike) -> Floats:
        return _opening(_saturn(days, planets), _pole(days))

    grid = np.linspace(first, last, math.ceil(last - first) + 1)
    (changes,) = np.nonzero(np.diff(opening(grid) > 0))
    crossings = [brentq(opening, grid[k], grid[k + 1], xtol=1e-8) for k in changes]
    return time_from_days(crossings)


def _saturn(days: ArrayLike, planets: Kernel) -> tuple[Floats, Floats]:
    """Right ascension and declination. Each pass gains four digits in the light time."""
    earth, light_time = planets.state("earth", days)[..., :3], 0.0
    for _ in range(3):
        offset = planets.state("saturn", np.subtract(days, light_time))[..., :3] - earth
        light_time = np.linalg.norm(offset, axis=-1) / LIGHT_SPEED
    return erfa.c2s(offset)


def _pole(days: ArrayLike) -> tuple[Floats, Floats]:
    T = np.divide(days, erfa.DJC)
    return np.radians(40.589 - 0.036 * T), np.radians(83.537 - 0.004 * T)


def _opening(saturn: tuple[Floats, Floats], pole: tuple[Floats, Floats]) -> Floats:
    return angular_separation(*saturn, *pole) - np.pi / 2
