"""Between astropy's `Time` and plain TDB days from J2000.0.

These conversions call the same ERFA routines as astropy, and differ from it in four ways: no year
is dubious, nothing is downloaded, civil time before 1960 is UT, and TDB is always geocentric.
"""

import contextlib
import re
from typing import Any, TypeAlias

import erfa
import numpy as np
from astropy.time import Time
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, InputTypeError
from .._units import J2000, SECONDS_PER_DAY, Floats
from ._delta_t import delta_t
from ._grid import on_grid
from ._texts import as_texts, format_of, read_texts

JulianDate: TypeAlias = tuple[Floats, Floats]  # in two parts, the first a whole or half day

_UTC_START = 2436934.5  # 1960 January 1
_UTC_START_IN_TT = _UTC_START - J2000 + (erfa.TTMTAI + 0.943482) / SECONDS_PER_DAY
_CALENDAR = (-31738.5, 1e9)  # the Julian dates that ERFA can turn into UTC: from the year −4799
_MANY = 200  # times: a round figure, near which a shared calendar starts to pay
_ASTROPYS_OWN = re.compile(r"[JB]\d|\d{4}:\d|[+-]\d{5}-")  # J2000.0, 2029:103:21:46


def as_time(value: Any, name: str = "time") -> Time:
    """The argument `name` as a `Time`. Strings and datetimes are read as UTC."""
    time = value if isinstance(value, Time) else _parse(value, name)
    if time.masked:
        if np.any(time.mask):
            raise InputError(f"{name} has masked values: leave those out")
        time = time.unmasked
    if np.count_nonzero(~np.isfinite(time.jd1 + time.jd2)):
        raise InputError(f"{name} must be finite")
    if time.scale == "local":
        raise InputError(f"{name} is in the scale 'local': give it in UTC, TT or TDB")
    return time


def one_time(value: Any, name: str = "time") -> Time:
    """The argument `name` as a scalar `Time`. An array that holds a single time will do."""
    time = as_time(value, name)
    if time.size != 1:
        raise InputError(f"{name} must be one time, not {time.size:,}")
    return time.reshape(())


def one_day(value: Any, name: str = "time") -> float:
    """`one_time` in TDB days."""
    return float(tdb_days(one_time(value, name)))


def interval(start: Any, stop: Any) -> tuple[float, float]:
    """The arguments `start` and `stop` in TDB days, after a check of their order."""
    first, last = one_day(start, "start"), one_day(stop, "stop")
    if last < first:
        raise InputError("stop is before start")
    return first, last


def _parse(value: Any, name: str) -> Time:
    if _mixes_scales(value):
        jd1, jd2 = np.stack([tdb_jd(as_time(item, name)) for item in value], axis=1)
        return time_from_jd((jd1, jd2), "tdb")
    if isinstance(value, list | tuple) and value and isinstance(value[0], Time):
        items = np.array([])  # numpy would take each Time apart, slowly
    else:
        items = np.asarray(value, dtype=None if hasattr(value, "__array__") else object)
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values: leave those out")
    texts = as_texts(items, name)
    if texts and not _ASTROPYS_OWN.match(texts[0]):
        time = time_in_scales(*read_texts(texts, name)).reshape(items.shape)
        time.format = format_of(items.flat[0])
        return time
    with contextlib.suppress(TypeError, ValueError):
        return Time(np.reshape(texts, items.shape) if texts else value)
    if texts:
        return time_in_scales(*read_texts(texts, name)).reshape(items.shape)
    shown = f"{value!r:.60}"
    raise InputTypeError(
        f"{name} must be an astropy Time or dates such as '2029-04-13 21:46:00', not {shown}; "
        "for a Julian date, use Time(jd, format='jd', scale='tdb')"
    )


def _mixes_scales(value: Any) -> bool:
    return (
        isinstance(value, list | tuple)
        and all(isinstance(item, Time) for item in value)
        and len({item.scale for item in value}) > 1
    )


def tdb_jd(time: Time) -> JulianDate:
    """The two-part Julian date in TDB."""
    if time.scale == "tdb":
        return _parts(time)
    if time.scale == "tcb":
        return erfa.tcbtdb(*_parts(time))
    tt = tt_jd(time)
    return _add(tt, tdb_minus_tt(to_days(tt)))


def tt_jd(time: Time) -> JulianDate:
    """The two-part Julian date in TT."""
    jd = _parts(time)
    match time.scale:
        case "tt":
            return jd
        case "tai":
            return _add(jd, erfa.TTMTAI)
        case "tcg":
            return erfa.tcgtt(*jd)
        case "utc":
            return _utc_to_tt(jd)
        case "ut1" if (ut1_minus_utc := given_ut1_minus_utc(time)) is not None:
            return _utc_to_tt(erfa.ufunc.ut1utc(*jd, ut1_minus_utc)[:2])
        case "ut1":
            return _ut_to_tt(jd)
    return _tdb_to_tt(tdb_jd(time))


def utc_jd(time: Time) -> JulianDate:
    """The two-part Julian date in UTC, with ERFA's longer day at a leap second."""
    return _parts(time) if time.scale == "utc" else _tt_to_utc(tt_jd(time))


def tdb_days(time: Time) -> Floats:
    """TDB days from J2000.0, in the shape of `time`."""
    return to_days(tdb_jd(time))


def tt_days(time: Time) -> Floats:
    """TT days from J2000.0, in the shape of `time`."""
    return to_days(tt_jd(time))


def to_days(jd: JulianDate) -> Floats:
    """Days from J2000.0 in the scale of `jd`."""
    return np.asarray((jd[0] - J2000) + jd[1])


def result_scale(given: Time) -> str:
    """The scale for the times of a result: that of the request if it is UTC or TT, else TDB."""
    return given.scale if given.scale in ("utc", "tt") else "tdb"


def time_from_days(days: ArrayLike, scale: str = "tdb") -> Time:
    """The `Time` in `scale` ("tdb", "tt" or "utc") of TDB days. NaN becomes a masked time."""
    missing = np.isnan(days)
    known = np.where(missing, 0.0, days).astype(float)
    whole = np.round(known)
    jd = (J2000 + whole, known - whole)
    if scale != "tdb":
        jd = _tdb_to_tt(jd)
    jd1, jd2 = _tt_to_utc(jd) if scale == "utc" else jd
    return time_from_jd((jd1, np.where(missing, np.nan, jd2)), scale)


def time_from_jd(jd: JulianDate, scale: str) -> Time:
    """The `Time` of a two-part Julian date in `scale`. What is not finite is masked."""
    missing = ~np.isfinite(jd[1])
    time = Time(jd[0], np.where(missing, 0.0, jd[1]), format="jd", scale=str(scale))
    time.format = "iso"
    if missing.any():
        time[missing] = np.ma.masked
    return time


def time_in_scales(jd: JulianDate, scales: NDArray[np.str_]) -> Time:
    """The same for dates (n,) that each have a scale. It is in TDB unless they share one."""
    jd1, jd2 = map(np.array, jd)
    known = np.isfinite(jd2)
    names = np.unique(scales[known] if known.any() else scales).tolist()
    for scale in names if len(names) > 1 else ():
        rows = known & (scales == scale)
        jd1[rows], jd2[rows] = tdb_jd(time_from_jd((jd1[rows], jd2[rows]), scale))
    return time_from_jd((jd1, jd2), names[0] if len(names) == 1 else "tdb")


def in_scale(time: Time, scale: str) -> Time:
    """The same instants in "tdb", "tt" or "utc", as `time.tdb` and its like would give them."""
    return time_from_jd({"tdb": tdb_jd, "tt": tt_jd, "utc": utc_jd}[scale](time), scale)


def iso_text(time: Time, precision: int = 3, sep: str = " ") -> NDArray[np.str_]:
    """What `time.iso` gives, or with ``sep="T"`` `time.isot`, and no year is dubious."""
    *date, clock, status = erfa.ufunc.d2dtf(time.scale.upper(), precision, *_parts(time))
    if np.any(status < 0):
        raise InputError("a time lies outside the calendar, and can only be written as a JD")
    layout = f"%04d-%02d-%02d{sep}%02d:%02d:%02d" + (f".%0{precision}d" if precision else "%.0s")
    parts = (np.ravel(part).tolist() for part in (*date, *(clock[name] for name in "hmsf")))
    texts = [layout % numbers for numbers in zip(*parts, strict=True)]
    return np.array(texts, dtype=str).reshape(time.shape)


def iso_date(days: float) -> str:
    """The TDB calendar date, for a message."""
    year, month, day, _, status = erfa.ufunc.jd2cal(J2000, days)
    if status or not np.isfinite(days):
        return f"JD {J2000 + days:.1f}"
    return f"{year:04d}-{month:02d}-{day:02d}"


def given_ut1_minus_utc(time: Time) -> Floats | None:
    """The `delta_ut1_utc` set on `time`, if any. Reading that property could start a download."""
    return getattr(time, "_delta_ut1_utc", None)


def tdb_minus_tt(days: Floats) -> Floats:
    """TDB − TT at the geocentre, in seconds, within 10 ns of ERFA's series of 800 terms."""
    # The Moon's term, 1.5 µs in a month, sets the step: a cubic over 3 days follows it to 10 ns.
    return on_grid(_tdb_series, days, step=3.0)


def _tdb_series(days: Floats) -> Floats:
    return erfa.ufunc.dtdb(J2000, days, 0.0, 0.0, 0.0, 0.0)


def _parts(time: Time) -> JulianDate:
    if time.masked or time.scale == "local":
        time = as_time(time)
    return np.asarray(time.jd1), np.asarray(time.jd2)


def _add(jd: JulianDate, seconds: Floats | float) -> JulianDate:
    return jd[0], jd[1] + seconds / SECONDS_PER_DAY


def _tdb_to_tt(tdb: JulianDate) -> JulianDate:
    return _add(tdb, -tdb_minus_tt(to_days(tdb)))


def _ut_to_tt(ut: JulianDate) -> JulianDate:
    rough = _add(ut, delta_t(to_days(ut)))
    return _add(ut, delta_t(to_days(rough)))


def _utc_to_tt(utc: JulianDate) -> JulianDate:
    _check_calendar(utc)
    # Before 1960 ERFA takes TAI − UTC as zero, so that what it returns is UT.
    jd1, jd2 = _utc_to_tai(*utc)
    tt1, tt2 = _add((jd1, jd2), erfa.TTMTAI)
    early = (utc[0] - _UTC_START) + utc[1] < 0
    if np.count_nonzero(early):
        tt2 = np.array(tt2)
        tt2[early] = _ut_to_tt((jd1[early], jd2[early]))[1]
    return tt1, tt2


def _utc_to_tai(jd1: Floats, jd2: Floats) -> JulianDate:
    """ERFA's conversion, to the bit. Times with no leap second among them share its calendar."""
    if jd2.size > _MANY and (jd1 == np.floor(jd1)).all():
        midnight = np.floor(jd2 + 0.5) - 0.5
        days = jd1 + midnight
        *dates, _, _ = erfa.ufunc.jd2cal([days.min(), days.max() + 1], 0.0)
        (first, last), _ = erfa.ufunc.dat(*dates, 0.0)
        if first == last >= 10:  # whole seconds began in 1972, at 10
            return jd1, midnight + ((jd2 - midnight) + first / SECONDS_PER_DAY)
    return erfa.ufunc.utctai(jd1, jd2)[:2]


def _tt_to_utc(tt: JulianDate) -> JulianDate:
    _check_calendar(tt)
    days = to_days(tt)
    offset = np.piecewise(days, [days < _UTC_START_IN_TT], [delta_t, erfa.TTMTAI])
    return erfa.ufunc.taiutc(*_add(tt, -offset))[:2]


def _check_calendar(jd: JulianDate) -> None:
    first, last = _CALENDAR
    total = jd[0] + jd[1]
    if np.count_nonzero((total < first + 2) | (total > last - 2)):
        raise InputError(
            f"UTC exists only between the Julian dates {first} and {last:.0f}: use TT or TDB"
        )
