"""The columns of an ephemeris, group by group, in au, days and radians."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np

from .._errors import InputTypeError, unknown_name
from .._units import GAUSS_GM, Floats
from ..orbits._covariance import transform_covariance
from ..orbits._elements import ECLIPTIC_TO_ICRF
from ._magnitudes import magnitude, nuclear
from ._rows._sightlines import Sightlines
from ._vectors import direction, dot, norm, polar_angle, spherical

Values = dict[str, Floats]

_JUPITER = 5.2026  # au: its mean semi-major axis


def _standard(rows: Sightlines) -> Values:
    return {
        "ra": rows.ra,
        "dec": rows.dec,
        "ra_rate": rows.ra_rate,
        "dec_rate": rows.dec_rate,
        "delta": rows.delta,
        "delta_rate": rows.radial_velocity,
        "r": rows.r,
        "elongation": rows.elongation,
        "phase_angle": rows.phase,
        "mag": magnitude(rows.photometry, rows.r, rows.delta, rows.phase) + rows.dimming,
    }


def _apparent(rows: Sightlines) -> Values:
    ra, dec = spherical(erfa.rxp(rows.each(rows.view.true_equator), rows.apparent))
    return {"ra_apparent": ra, "dec_apparent": dec}


def _horizon(rows: Sightlines) -> Values:
    east, dec = erfa.c2s(erfa.rxp(rows.each(rows.view.meridian), rows.apparent))
    azimuth, altitude = erfa.hd2ae(-east, dec, rows.each(rows.view.latitude))
    return {
        "altitude": altitude,
        "azimuth": azimuth,
        "airmass": _airmass(altitude),
        "hour_angle": -east,
        "sun_altitude": rows.each(rows.view.sun_altitude),
    }


def _moon(rows: Sightlines) -> Values:
    return {
        "moon_separation": rows.separation(rows.view.apparent_moon),
        "moon_illumination": rows.each(rows.view.moon_illumination),
    }


def _geometry(rows: Sightlines) -> Values:
    position, velocity = rows.heliocentric[:, :3], rows.heliocentric[:, 3:]
    ecliptic = spherical(erfa.trxp(ECLIPTIC_TO_ICRF, rows.offset))
    galactic = erfa.icrs2g(rows.ra, rows.dec)
    heliocentric = spherical(erfa.trxp(ECLIPTIC_TO_ICRF, position))
    bisector = spherical(erfa.trxp(ECLIPTIC_TO_ICRF, rows.astrometric + direction(rows.from_sun)))
    return {
        "ecliptic_lon": ecliptic[0],
        "ecliptic_lat": ecliptic[1],
        "galactic_lon": galactic[0],
        "galactic_lat": galactic[1],
        "helio_lon": heliocentric[0],
        "helio_lat": heliocentric[1],
        "r_rate": dot(position, velocity) / norm(position),
        "true_anomaly": _true_anomaly(position, velocity),
        "motion_pa": polar_angle(rows.ra_rate, rows.dec_rate),
        "antisun_pa": polar_angle(*rows.on_sky(position)),
        "antivelocity_pa": polar_angle(*rows.on_sky(-velocity)),
        "rate": np.hypot(rows.ra_rate, rows.dec_rate),
        "pab_lon": bisector[0],
        "pab_lat": bisector[1],
        "tisserand": _tisserand(position, velocity),
        "shadow": rows.shadow,
    }


def _comet(rows: Sightlines) -> Values:
    return {"mag_nuclear": nuclear(rows.photometry, rows.r, rows.delta, rows.phase) + rows.dimming}


def _coord(rows: Sightlines) -> Values:
    return {"coord": rows.seen * rows.delta[:, None]}


def _uncertainty(rows: Sightlines) -> Values:
    assert rows.covariance is not None
    east, north = np.stack([rows.on_sky(axis) for axis in np.eye(3)], axis=-1)
    axes = np.stack([east, north, rows.offset], axis=1) / rows.delta[:, None, None]
    covariance = transform_covariance(axes, rows.covariance)
    ee, nn, rr = np.maximum(np.diagonal(covariance, axis1=1, axis2=2).T, 0)
    en = covariance[:, 0, 1]
    mean, spread = (nn + ee) / 2, np.hypot((nn - ee) / 2, en)
    return {
        "ra_sigma": np.sqrt(ee),
        "dec_sigma": np.sqrt(nn),
        "delta_sigma": np.sqrt(rr),
        "ellipse_major": np.sqrt(mean + spread),
        "ellipse_minor": np.sqrt(np.maximum(mean - spread, 0)),
        "ellipse_pa": polar_angle(2 * en, nn - ee) / 2,
    }


def _airmass(altitude: Floats) -> Floats:
    """Young's (1994) formula, which takes the altitude without refraction; NaN below zero."""
    c = np.where(altitude >= 0, np.sin(altitude), np.nan)
    return (1.002432 * c**2 + 0.148386 * c + 0.0096467) / (
        c**3 + 0.149864 * c**2 + 0.0102963 * c + 0.000303978
    )


def _true_anomaly(position: Floats, velocity: Floats) -> Floats:
    r, h = norm(position), norm(np.cross(position, velocity))
    return polar_angle(h * dot(position, velocity), h * h - GAUSS_GM * r)


def _tisserand(position: Floats, velocity: Floats) -> Floats:
    """a_J / a + 2 cos i √(p / a_J), for every conic, with i from the ecliptic."""
    inverse_a = 2 / norm(position) - dot(velocity, velocity) / GAUSS_GM
    momentum = dot(np.cross(position, velocity), ECLIPTIC_TO_ICRF.T[2:])
    return _JUPITER * inverse_a + 2 * momentum / np.sqrt(GAUSS_GM * _JUPITER)


class Group(NamedTuple):
    """Columns that are computed together, with the unit, printed decimals and meaning of each."""

    compute: Callable[[Sightlines], Values]
    columns: dict[str, tuple[u.UnitBase, int, str]]


STANDARD = Group(
    _standard,
    {
        "ra": (u.deg, 6, "astrometric right ascension, ICRF"),
        "dec": (u.deg, 6, "astrometric declination, ICRF"),
        "ra_rate": (u.arcsec / u.hour, 3, "rate of ra, times cos dec"),
        "dec_rate": (u.arcsec / u.hour, 3, "rate of dec"),
        "delta": (u.au, 8, "distance from the observer"),
        "delta_rate": (u.km / u.s, 4, "radial velocity, positive away from the observer"),
        "r": (u.au, 8, "distance from the Sun"),
        "elongation": (u.deg, 3, "angle from the Sun"),
        "phase_angle": (u.deg, 3, "angle at the body between the Sun and the observer"),
        "mag": (u.mag, 2, "V magnitude; total for a comet"),
    },
)

GROUPS = {
    "apparent": Group(
        _apparent,
        {
            "ra_apparent": (u.deg, 6, "apparent right ascension, true equator and equinox of date"),
            "dec_apparent": (u.deg, 6, "apparent declination, true equator of date"),
        },
    ),
    "horizon": Group(
        _horizon,
        {
            "altitude": (u.deg, 3, "altitude, without refraction"),
            "azimuth": (u.deg, 3, "azimuth, from north through east"),
            "airmass": (u.one, 3, "airmass, relative to the zenith"),
            "hour_angle": (u.deg, 3, "hour angle, negative before transit"),
            "sun_altitude": (u.deg, 2, "altitude of the Sun, without refraction"),
        },
    ),
    "moon": Group(
        _moon,
        {
            "moon_separation": (u.deg, 2, "angle from the centre of the Moon"),
            "moon_illumination": (u.one, 3, "lit fraction of the disc of the Moon"),
        },
    ),
    "geometry": Group(
        _geometry,
        {
            "ecliptic_lon": (u.deg, 5, "astrometric longitude, ecliptic of J2000"),
            "ecliptic_lat": (u.deg, 5, "astrometric latitude, ecliptic of J2000"),
            "galactic_lon": (u.deg, 5, "astrometric galactic longitude"),
            "galactic_lat": (u.deg, 5, "astrometric galactic latitude"),
            "helio_lon": (u.deg, 4, "heliocentric longitude, ecliptic of J2000"),
            "helio_lat": (u.deg, 4, "heliocentric latitude, ecliptic of J2000"),
            "r_rate": (u.km / u.s, 4, "heliocentric radial velocity"),
            "true_anomaly": (u.deg, 3, "osculating true anomaly"),
            "motion_pa": (u.deg, 2, "position angle of the motion on the sky"),
            "antisun_pa": (u.deg, 2, "position angle of the direction away from the Sun"),
            "antivelocity_pa": (u.deg, 2, "position angle opposite to the heliocentric velocity"),
            "rate": (u.arcsec / u.hour, 3, "speed on the sky, toward motion_pa"),
            "pab_lon": (u.deg, 3, "longitude of the phase-angle bisector, ecliptic of J2000"),
            "pab_lat": (u.deg, 3, "latitude of the phase-angle bisector, ecliptic of J2000"),
            "tisserand": (u.one, 3, "Tisserand parameter with respect to Jupiter, osculating"),
            "shadow": (u.one, 3, "share of the Sun that the Earth or the Moon hides; 1 in umbra"),
        },
    ),
    "comet": Group(_comet, {"mag_nuclear": (u.mag, 2, "magnitude of the nucleus")}),
    "coord": Group(_coord, {}),  # a SkyCoord, which the table makes of these vectors
    "uncertainty": Group(
        _uncertainty,
        {
            "ra_sigma": (u.arcsec, 3, "standard deviation of ra, times cos dec"),
            "dec_sigma": (u.arcsec, 3, "standard deviation of dec"),
            "delta_sigma": (u.km, 1, "standard deviation of delta"),
            "ellipse_major": (u.arcsec, 3, "semi-major axis of the 1-sigma error ellipse"),
            "ellipse_minor": (u.arcsec, 3, "semi-minor axis of the 1-sigma error ellipse"),
            "ellipse_pa": (u.deg, 1, "position angle of the major axis"),
        },
    ),
}

DECIMALS = {
    name: decimals
    for group in (STANDARD, *GROUPS.values())
    for name, (_, decimals, _) in group.columns.items()
}


def group_names(extra: Any, needed: tuple[str, ...] = ()) -> tuple[str, ...]:
    """The ``extra`` argument, checked and without repeats, and then the `needed` groups."""
    names = [extra] if isinstance(extra, str) else extra
    if not np.iterable(names):
        raise InputTypeError(f"extra must name groups of columns, from {', '.join(GROUPS)}")
    names = tuple(dict.fromkeys([*map(str, names), *needed]))
    for name in names:
        if name not in GROUPS:
            raise unknown_name("group of columns", name, GROUPS)
    return names
