"""The links of the classical chain as public functions: times in, angles and matrices out."""

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, Longitude
from astropy.time import Time

from .._time._scales import as_time, tdb_days
from .._units import Floats
from ._chain import to_crust
from ._nutation import delaunay_arguments, nutation_angles, nutation_turns
from ._orientation import ut1_days
from ._precession import equatorial_angles, obliquity, precession_turns
from ._sidereal import apparent_sidereal_angle, mean_sidereal_angle
from ._turns import matrix


def precession_angles(time: Time, *, start: Time | None = None) -> tuple[Angle, Angle, Angle]:
    """The IAU 1976 equatorial precession angles.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Epoch to precess to. The polynomials are in TDB, and hold for a few centuries around 2000.
    start : `~astropy.time.Time`, optional
        Epoch to precess from, broadcast against `time`. The default is J2000.0.

    Returns
    -------
    zeta, z, theta : `~astropy.coordinates.Angle`
        ζ, z and θ of Lieske et al. (1977), in arcseconds.
    """
    zeta, z, theta = equatorial_angles(_days(time), _start(start))
    return _angle(zeta), _angle(z), _angle(theta)


def precession_matrix(time: Time, *, start: Time | None = None) -> Floats:
    """The IAU 1976 precession matrix, P = R₃(−z) R₂(θ) R₃(−ζ).

    Parameters
    ----------
    time : `~astropy.time.Time`
        Epoch to precess to.
    start : `~astropy.time.Time`, optional
        Epoch to precess from, broadcast against `time`. The default is J2000.0.

    Returns
    -------
    ndarray, shape (..., 3, 3)
        ``P @ r`` takes a vector from the mean equator and equinox of `start` to those of `time`.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy import frames
    >>> frames.precession_matrix(Time("2020-10-30", scale="tdb"))[0]
    array([ 0.9999871 , -0.00465782, -0.00202381])
    """
    return matrix(precession_turns(_days(time), _start(start)))


def mean_obliquity(time: Time) -> Angle:
    """The IAU 1976 obliquity of the ecliptic.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.

    Returns
    -------
    `~astropy.coordinates.Angle`
        ε, between the ecliptic and the mean equator of date, in degrees.
    """
    return _angle(obliquity(_days(time))).to(u.deg)


def fundamental_arguments(time: Time) -> tuple[Angle, ...]:
    """The five arguments of the IAU 1980 nutation series.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.

    Returns
    -------
    l, l_sun, F, D, Omega : `~astropy.coordinates.Angle`
        The mean anomalies of the Moon and of the Sun, and the Moon's mean argument of latitude,
        elongation from the Sun and longitude of the node, from 0 to 360 degrees.
    """
    return tuple(Angle(_wrapped(angle), u.deg) for angle in delaunay_arguments(_days(time)))


def nutation(time: Time) -> tuple[Angle, Angle]:
    """The IAU 1980 nutation, from all 106 terms of Wahr's series.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.

    Returns
    -------
    dpsi, deps : `~astropy.coordinates.Angle`
        Nutation in longitude and in obliquity, in arcseconds.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy import frames
    >>> dpsi, deps = frames.nutation(Time("1999-12-07 02:45"))
    >>> print(f"{dpsi:.3f}")
    -14.939 arcsec
    """
    dpsi, deps = nutation_angles(_days(time))
    return _angle(dpsi), _angle(deps)


def nutation_matrix(time: Time) -> Floats:
    """The IAU 1980 nutation matrix, N = R₁(−ε − Δε) R₃(−Δψ) R₁(ε).

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale.

    Returns
    -------
    ndarray, shape (..., 3, 3)
        ``N @ r`` takes a vector from the mean to the true equator and equinox of date.
    """
    days = _days(time)
    return matrix(nutation_turns(obliquity(days), *nutation_angles(days)))


def gmst(time: Time) -> Longitude:
    """Greenwich mean sidereal time, by the IAU 1982 formula.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale. UT1 comes from ``time.delta_ut1_utc`` if that has been set,
        and otherwise from the installed IERS table, as for `PseudoEarthFixed`.

    Returns
    -------
    `~astropy.coordinates.Longitude`
        The hour angle of the mean equinox at Greenwich, in hours.
    """
    return Longitude(_wrapped(mean_sidereal_angle(ut1_days(as_time(time)))), u.hourangle)


def gast(time: Time) -> Longitude:
    """Greenwich apparent sidereal time, GMST + Δψ cos ε.

    Astropy's ``"IAU1994"`` model adds two terms to this, which together stay under 3 mas.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale. UT1 is found as in `gmst`.

    Returns
    -------
    `~astropy.coordinates.Longitude`
        The hour angle of the true equinox at Greenwich, in hours.
    """
    time = as_time(time)
    days = tdb_days(time)
    dpsi, _ = nutation_angles(days)
    angle = apparent_sidereal_angle(ut1_days(time), obliquity(days), dpsi)
    return Longitude(_wrapped(angle), u.hourangle)


def celestial_to_terrestrial_matrix(
    time: Time, *, xp: u.Quantity | None = None, yp: u.Quantity | None = None
) -> Floats:
    """The whole classical chain, R₂(−xp) R₁(−yp) R₃(GAST) N P.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale. UT1 is found as in `gmst`.
    xp, yp : `~astropy.units.Quantity`, optional
        Coordinates of the pole, as angles. The default is the installed IERS table. With both
        zero, the matrix leads to `PseudoEarthFixed`.

    Returns
    -------
    ndarray, shape (..., 3, 3)
        ``M @ r`` takes a vector from the axes of J2000.0 to those of `EarthFixed`.
    """
    return matrix(to_crust(as_time(time), xp, yp))


def _days(time: Time) -> Floats:
    return tdb_days(as_time(time))


def _start(start: Time | None) -> Floats | float:
    return 0.0 if start is None else tdb_days(as_time(start, "start"))


def _angle(moving: Floats) -> Angle:
    return Angle(moving[..., 0] * u.rad, u.arcsec)


def _wrapped(moving: Floats) -> u.Quantity:
    return moving[..., 0] % (2 * np.pi) * u.rad
