"""The turns that lead from the celestial axes of J2000.0 to each classical frame."""

from typing import Any

import astropy.units as u
from astropy.time import Time

from .._time._scales import tdb_days
from .._units import strip
from ._nutation import nutation_angles, nutation_turns
from ._orientation import pole, ut1_days
from ._precession import obliquity, precession_turns
from ._sidereal import apparent_sidereal_angle
from ._turns import Turn, X, Y, Z, moving


def to_mean_equator(time: Time) -> list[Turn]:
    """P."""
    return precession_turns(tdb_days(time))


def to_ecliptic(time: Time) -> list[Turn]:
    """R₁(ε) P."""
    days = tdb_days(time)
    return [Turn(X, obliquity(days)), *precession_turns(days)]


def to_true_equator(time: Time) -> list[Turn]:
    """N P."""
    days = tdb_days(time)
    return [*nutation_turns(obliquity(days), *nutation_angles(days)), *precession_turns(days)]


def to_greenwich(time: Time) -> list[Turn]:
    """R₃(GAST) N P."""
    days = tdb_days(time)
    eps, (dpsi, deps) = obliquity(days), nutation_angles(days)
    gast = apparent_sidereal_angle(ut1_days(time), eps, dpsi)
    return [Turn(Z, gast), *nutation_turns(eps, dpsi, deps), *precession_turns(days)]


def to_crust(time: Time, xp: Any = None, yp: Any = None) -> list[Turn]:
    """R₂(−xp) R₁(−yp) R₃(GAST) N P. A coordinate of the pole that is None is the IERS's."""
    x, y = pole(tdb_days(time))
    x = x if xp is None else strip(xp, u.rad, "xp")
    y = y if yp is None else strip(yp, u.rad, "yp")
    return [Turn(Y, moving(-x)), Turn(X, moving(-y)), *to_greenwich(time)]
