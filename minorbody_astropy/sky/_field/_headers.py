"""When and where an image was taken, from its header (FITS standard 4.0, sections 8 and 9).

Nothing is guessed: a minute, or the wrong side of the Earth, moves a near-Earth object by many
pixels.
"""

import re
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.time import Time

from ..._errors import InputError
from ..._time._scales import quiet_erfa, tdb_days, time_from_days
from ..._units import SECONDS_PER_DAY, Floats
from .._observers._observatories import terrestrial_positions

_SCALES = {"UTC": "utc", "UT": "utc", "GMT": "utc", "TAI": "tai", "TT": "tt", "TDB": "tdb"}
_DURATIONS = ("TELAPSE", "XPOSURE", "EXPTIME", "EXPOSURE")
_SAME_TIME = 1.5 / SECONDS_PER_DAY  # one keyword may be cut to seconds, and another to 1e-5 day
_NOT_THE_START = re.compile(r"(?!.*\b(start|beg)).*\b(mid|middle|midpoint|end)\b", re.IGNORECASE)

_CODES = ("MPCCODE", "MPC_CODE", "OBSCODE")
_LONGITUDES = ("SITELONG", "LONG-OBS", "LONGITUD", "OBS-LONG")  # east in some files, west in others
_SAME_SITE = 30e3  # m; the oldest MPC codes are given to several km
_GROUND = 6.35e6, 6.40e6  # m from the geocentre


def mid_exposure(header: Any) -> Time:
    """The middle of the exposure, in UTC."""
    if header is None:
        raise InputError("a WCS needs the time of mid-exposure: pass time=")
    try:
        return time_from_days(_middle(header), "utc")
    except InputError as error:
        raise InputError(f"{error}; give the time of mid-exposure yourself") from None


def site(header: Any) -> Floats:
    """The ITRS position of the telescope, in metres."""
    try:
        return _site(header)
    except InputError as error:
        raise InputError(f'{error}; give the observer yourself ("500" is the geocentre)') from None


def _middle(header: Any) -> float:
    if not str(header.get("TREFPOS", "TOP")).upper().startswith(("TOP", "GEO")):
        raise InputError(f"its times are not the telescope's: TREFPOS is {header['TREFPOS']!r}")
    if (middle := _instant(header, "AVG")) is not None:
        return middle
    if (start := _instant(header, "BEG")) is None:
        start = _instant(header, "OBS")
        for key in ("DATE-OBS", "MJD-OBS"):
            if key in header and _NOT_THE_START.match(comment := header.comments[key]):
                raise InputError(f"{key} may not be the start: its comment is {comment!r}")
    if start is None:
        raise InputError("its header has no date with a time of day, such as DATE-OBS or MJD-OBS")
    end = _instant(header, "END")
    duration = _duration(header) if end is None else end - start
    if duration < 0:
        raise InputError("its exposure ends before it starts")
    return start + duration / 2


def _instant(header: Any, suffix: str) -> float | None:
    """The TDB days of ``DATE-suffix`` or ``MJD-suffix``, which must agree if both are there."""
    system = str(header.get("TIMESYS", "UTC")).strip().upper()
    if system not in _SCALES:
        raise InputError(f"TIMESYS is {system!r}, not one of {', '.join(_SCALES)}")
    date, mjd = str(header.get(f"DATE-{suffix}") or "").strip(), _number(header, f"MJD-{suffix}")
    if date and ":" not in date:
        clock = header.get(f"TIME-{suffix}")
        date = f"{date}T{str(clock).strip()}" if clock else ""
        if not clock and mjd is not None and mjd % 1 == 0:
            mjd = None  # astropy writes this midnight beside a date that has no time
    days = []
    with quiet_erfa():
        try:
            if date:
                text = date.replace(" ", "T").removesuffix("Z")
                days.append(tdb_days(Time(text, format="isot", scale=_SCALES[system])))
        except ValueError:
            raise InputError(f"DATE-{suffix} is {date!r}, not like 2029-04-13T21:46:00") from None
        if mjd is not None:
            days.append(tdb_days(Time(mjd, format="mjd", scale=_SCALES[system])))
    if days and np.ptp(days) > _SAME_TIME:
        seconds = np.ptp(days) * SECONDS_PER_DAY
        raise InputError(f"DATE-{suffix} and MJD-{suffix} differ by {seconds:,.1f} s")
    return float(days[0]) if days else None


def _duration(header: Any) -> float:
    for key in _DURATIONS:
        if (value := _number(header, key)) is not None:
            unit = header.get("TIMEUNIT", "s") if key in ("TELAPSE", "XPOSURE") else "s"
            return u.Unit(unit).to(u.day, value)
    raise InputError("its header gives a start, but neither EXPTIME nor an end")


def _site(header: Any) -> Floats:
    places = {}
    x, y, z, lon, lat, height = (_number(header, f"OBSGEO-{axis}") for axis in "XYZLBH")
    if None not in (x, y, z):
        places["OBSGEO-X/Y/Z"] = np.array([x, y, z])
    if None not in (lon, lat):
        location = EarthLocation.from_geodetic(lon, lat, height or 0.0)
        places["OBSGEO-L/B/H"] = u.Quantity(location.geocentric).to_value(u.m)
    for key in _CODES:
        if code := str(header.get(key, "")).strip():
            places[key] = terrestrial_positions(code.zfill(3)) * erfa.DAU
    if not places:
        if unsigned := [key for key in _LONGITUDES if key in header]:
            raise InputError(f"no standard says whether {unsigned[0]} counts east or west")
        raise InputError("its header has no site: OBSGEO-X/Y/Z, OBSGEO-L/B/H or MPCCODE")
    first, best = next(iter(places.items()))
    for key, place in places.items():
        geocentre = key in _CODES and not place.any()
        if not (geocentre or _GROUND[0] < np.linalg.norm(place) < _GROUND[1]):
            raise InputError(f"{key} is not a place on the ground")
        if (distance := np.linalg.norm(place - best)) > _SAME_SITE:
            raise InputError(f"{first} and {key} are {distance / 1e3:,.0f} km apart")
    return best


def _number(header: Any, key: str) -> float | None:
    if (value := header.get(key)) in (None, ""):
        return None
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"{key} is {value!r}, not a number") from None
