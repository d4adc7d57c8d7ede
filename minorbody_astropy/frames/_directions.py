"""Directions in any of astropy's frames, as unit vectors in the ICRS."""

from typing import Any

import astropy.units as u
import erfa
from astropy.coordinates import ICRS, AltAz, ConvertError, HADec, UnitSphericalRepresentation

from .._errors import InputError
from .._time._scales import as_time, to_days, utc_jd
from .._units import SECONDS_PER_DAY, Floats, strip
from ._orientation import time_orientation
from ._transforms import in_tdb


def icrs_directions(coordinates: Any) -> Floats:
    """Unit vectors (..., 3). A distance is dropped, or it would move the view to the barycentre."""
    frame = getattr(coordinates, "frame", coordinates)
    try:
        unit = frame.data.without_differentials().represent_as(UnitSphericalRepresentation)
        if isinstance(frame, AltAz | HADec):
            return _from_the_ground(frame, unit.lon.rad, unit.lat.rad)
        icrs = in_tdb(frame.realize_frame(unit)).transform_to(ICRS())
    except (ValueError, TypeError, AttributeError, u.UnitsError, ConvertError) as error:
        raise InputError(f"cannot turn center into a direction in ICRS: {error}") from None
    return strip(icrs.cartesian.get_xyz(xyz_axis=-1), u.one, "center")


def _from_the_ground(frame: AltAz | HADec, lon: Floats, lat: Floats) -> Floats:
    """What astropy would give, but with the installed IERS table: it may download a new one."""
    if frame.obstime is None or frame.location is None:
        raise InputError("it needs an obstime and a location")
    time, site = as_time(frame.obstime, "obstime"), frame.location.geodetic
    utc, (ut1, xp, yp) = utc_jd(time), time_orientation(time)
    observed = ("A", lon, erfa.DPI / 2 - lat) if isinstance(frame, AltAz) else ("H", lon, lat)
    clock = *utc, (ut1 - to_days(utc)) * SECONDS_PER_DAY
    place = site.lon.rad, site.lat.rad, site.height.to_value(u.m), xp, yp
    air = frame.pressure, frame.temperature, frame.relative_humidity, frame.obswl
    ra, dec, _ = erfa.ufunc.atoc13(*observed, *clock, *place, *(x.value for x in air))
    return erfa.s2c(ra, dec)
