"""Closed curves on the sky, as right ascensions and declinations in degrees."""

from typing import TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import offset_by
from astropy.table import QTable

from .._errors import InputError
from .._units import Floats, strip

Outline: TypeAlias = tuple[Floats, Floats]

SIGMAS = 3  # of an error ellipse, which then holds the body 99 times in 100
_AROUND = np.linspace(0, 2 * np.pi, 121)
_ELLIPSE = ("ellipse_major", "ellipse_minor", "ellipse_pa")


def field_of_view(ra: float, dec: float, fov: u.Quantity) -> Outline:
    """A circle of one diameter, or a rectangle of a width and a height with north up."""
    half = strip(fov, u.rad, "fov").ravel() / 2
    if half.size not in (1, 2) or not np.all((half > 0) & (half < np.pi / 2)):
        raise InputError(f"fov must be a diameter, or a width and a height, under 180°: not {fov}")
    if half.size == 1:
        return _offset(ra, dec, half * np.sin(_AROUND), half * np.cos(_AROUND))
    along = np.linspace(0, 4, len(_AROUND))
    east, north = (np.interp(along, range(5), c) for c in ([1, 1, -1, -1, 1], [1, -1, -1, 1, 1]))
    return _offset(ra, dec, half[0] * east, half[1] * north)


def error_ellipses(rows: QTable) -> list[Outline]:
    """One for each row of an ephemeris that has the "uncertainty" columns."""
    if not set(_ELLIPSE) <= set(rows.colnames):
        return []
    places = (strip(rows[name], u.deg, name) for name in ("ra", "dec"))
    shapes = (strip(rows[name], u.rad, name) for name in _ELLIPSE)
    outlines = []
    for ra, dec, major, minor, angle in zip(*places, *shapes, strict=True):
        if np.isfinite(major):
            along = min(SIGMAS * major, np.pi) * np.cos(_AROUND)
            across = min(SIGMAS * minor, np.pi) * np.sin(_AROUND)
            east = along * np.sin(angle) + across * np.cos(angle)
            outlines.append(_offset(ra, dec, east, along * np.cos(angle) - across * np.sin(angle)))
    return outlines


def _offset(ra: float, dec: float, east: Floats, north: Floats) -> Outline:
    """The places so many radians from a centre, along great circles."""
    turn, angle = np.arctan2(east, north) * u.rad, np.hypot(east, north) * u.rad
    lon, lat = offset_by(ra * u.deg, dec * u.deg, turn, angle)
    return lon.to_value(u.deg), lat.to_value(u.deg)
