"""Satellites that keep pace with the Earth's rotation."""

import math
from typing import Any

import astropy.units as u
import erfa
import numpy as np

from .._errors import InputError
from .._shapes import broadcast
from .._units import SECONDS_PER_DAY
from ..integrators._problem import finite
from ..orbits._kepler import kepler
from ._arguments import angles

EARTH_GM = 398601.3  # km³/s²
EARTH_RADIUS = 6378.0  # km
EARTH_SPIN = 1.002737811906325 * 2 * math.pi / SECONDS_PER_DAY  # rad/s
GEOSTATIONARY_RADIUS = math.cbrt(EARTH_GM / EARTH_SPIN**2)  # km, by Kepler's third law


def geostationary_look_angles(
    lat: u.Quantity, lon: u.Quantity, satellite_lon: u.Quantity
) -> tuple[u.Quantity, u.Quantity]:
    """Where to point an antenna at a geostationary satellite.

    The Earth is a sphere of radius 6378 km, with GM = 398601.3 km³/s² and no air. The arguments
    broadcast.

    Parameters
    ----------
    lat, lon : `~astropy.units.Quantity`
        The latitude and east longitude of the antenna.
    satellite_lon : `~astropy.units.Quantity`
        The east longitude of the point below the satellite.

    Returns
    -------
    azimuth, altitude : `~astropy.units.Quantity`
        In degrees. The azimuth runs from north through east, as in `~astropy.coordinates.AltAz`.
        A negative altitude means that the satellite is below the horizon.

    Examples
    --------
    >>> import astropy.units as u
    >>> from minorbody_astropy.practicum import geostationary_look_angles
    >>> azimuth, altitude = geostationary_look_angles(55 * u.deg, 37 * u.deg, 15 * u.deg)
    >>> print(f"{azimuth:.3f}, {altitude:.3f}")
    206.254 deg, 24.197 deg
    """
    phi, site, satellite = broadcast(**angles(lat=lat, lon=lon, satellite_lon=satellite_lon))
    if (abs(phi) > np.pi / 2).any():
        raise InputError(f"lat must be between -90 and 90 degrees: got {lat}")
    in_meridian = GEOSTATIONARY_RADIUS * np.cos(satellite - site)
    east = GEOSTATIONARY_RADIUS * np.sin(satellite - site)
    north = -in_meridian * np.sin(phi)
    up = in_meridian * np.cos(phi) - EARTH_RADIUS
    azimuth, altitude = erfa.c2s(np.stack([north, east, up], axis=-1))
    return np.degrees(erfa.anp(azimuth)) * u.deg, np.degrees(altitude) * u.deg


def ground_track(e: Any, inc: u.Quantity, argp: u.Quantity) -> tuple[u.Quantity, u.Quantity]:
    """The figure that the point below a geosynchronous satellite draws in one sidereal day.

    The orbit is a fixed ellipse. The track starts and ends at its ascending node, at longitude 0.
    The arguments broadcast.

    Parameters
    ----------
    e : float or array-like
        The eccentricity.
    inc, argp : `~astropy.units.Quantity`
        The inclination to the equator, and the argument of perigee.

    Returns
    -------
    lon, lat : `~astropy.units.Quantity`
        East longitude, from -180° to 180°, and geocentric latitude. The last axis has 361 points,
        one for each degree that the Earth turns.

    Examples
    --------
    >>> import astropy.units as u
    >>> from minorbody_astropy.practicum import ground_track
    >>> lon, lat = ground_track(0.0, 20 * u.deg, 0 * u.deg)
    >>> print(f"{lon.max():.2f}, {lat.max():.2f}")
    1.78 deg, 20.00 deg
    """
    e, i, omega = broadcast(e=finite(e, u.one, "e"), **angles(inc=inc, argp=argp))
    if ((e < 0) | (e >= 1)).any():
        raise InputError("e must be at least 0 and below 1: the orbit is an ellipse")
    # With a = GM = 1, time is the angle through which the Earth has turned.
    turned = np.radians(np.arange(361.0))
    p = 1 - e**2
    r = p / (1 + e * np.cos(omega))  # at the node the true anomaly is −ω
    radial, transverse = -e * np.sin(omega) / np.sqrt(p), np.sqrt(p) / r
    at_node = [r, 0 * r, 0 * r, radial, transverse * np.cos(i), transverse * np.sin(i)]
    states = kepler(np.stack(at_node, axis=-1)[..., None, :], turned, gm=1.0)
    ra, dec = erfa.c2s(states[..., :3])
    return np.degrees(erfa.anpm(ra - turned)) * u.deg, np.degrees(dec) * u.deg
