"""Dates and steps as people type them."""

import datetime
import math
import re
import time
import zoneinfo
from collections.abc import Sequence
from typing import Any, NamedTuple

import erfa
import numpy as np
from astropy.time import Time
from numpy.typing import ArrayLike

from .._errors import InputError, LimitError
from .._time._dates import parse_date
from .._time._scales import as_time, iso_text, tdb_days, time_from_days, to_days, utc_jd
from .._units import J2000, J2000_MJD, SECONDS_PER_DAY
from ..sky._night import SUNSET_ALTITUDE, Site, dark_hours
from ._values import measure

MAX_TIMES = 5_000_000
TONIGHT = "tonight"
DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}

_J2000_CLOCK = datetime.datetime(2000, 1, 1, 12)
_J2000_UNIX = 946728000
_CALENDAR = (1721425.5 - J2000, 5373484.5 - J2000)  # the years 1 to 9999
_SLACK = 1e-4 / SECONDS_PER_DAY  # more than the rounding of a typed JD
_DAYS_IN = {
    "s sec second": 1 / SECONDS_PER_DAY,
    "m min minute": 1 / 1440,
    "h hr hour": 1 / 24,
    "d day": 1.0,
    "w week": 7.0,
    "y yr year": 365.25,
}


class Date(NamedTuple):
    """A reading of the calendar and the clock, as days of 86400 seconds from 2000-01-01 12:00."""

    days: float
    scale: str

    def to_time(self, later: ArrayLike = 0.0) -> Time:
        """The date, or so many days later. Whole steps stay whole across a leap second."""
        days = self.days + np.asarray(later)
        if np.any((days < _CALENDAR[0]) | (days >= _CALENDAR[1])):
            raise InputError("dates must lie between the years 1 and 9999")
        *day, clock = erfa.d2dtf("TT", 5, J2000, days)
        seconds = clock["s"] + clock["f"] / 1e5
        jd = erfa.ufunc.dtf2d(self.scale.upper(), *day, clock["h"], clock["m"], seconds)[:2]
        moment = Time(*jd, format="jd", scale=self.scale)
        moment.format = "iso"
        return moment

    def after(self, days: float) -> "Date":
        """The date so many days later."""
        return Date(self.days + days, self.scale)

    def days_until(self, stop: "Date | float") -> float:
        """The span, on this date's clock, to another date or to the end of a duration."""
        if not isinstance(stop, Date):
            return stop
        offset = tdb_days(stop.to_time()) - tdb_days(Date(stop.days, self.scale).to_time())
        span = stop.days + float(offset) - self.days
        if span < 0:
            raise InputError(f"--stop {stop} is before --start {self}")
        return span

    def __str__(self) -> str:
        text = str(iso_text(self.to_time())).removesuffix(".000").removesuffix(":00")
        return f"{text.removesuffix(' 00:00')} {self.scale.upper()}"


def date(text: str) -> Date:
    """A calendar date, a JD, an MJD, a word such as "now", or a distance from now such as +2h.

    It is UTC unless it ends in a time scale or a time zone.
    """
    plain = " ".join(text.casefold().split())
    if plain == "now":
        return _from_unix(_now() // 60 * 60)
    if plain in DAYS_FROM_TODAY:
        return _from_unix((_now() // SECONDS_PER_DAY + DAYS_FROM_TODAY[plain]) * SECONDS_PER_DAY)
    if plain == TONIGHT:
        raise InputError("is a span of time: use it as --start")
    if re.fullmatch(r"[+-][\d.]+ ?[a-z]+", plain):
        return Date(date("now").days + float(f"{plain[0]}1") * duration(plain[1:]), "utc")
    clock, _, zone = text.strip().rpartition(" ")
    if clock and re.fullmatch(r"[A-Za-z]+/[\w/+-]+", zone):
        return _in_zone(clock, time_zone(zone))
    typed = parse_date(text)
    if typed.form == "number" and typed.days + J2000_MJD < 10_000:
        raise InputError("may be a year or an MJD: write YYYY-MM-DD, or MJD before the number")
    if not _CALENDAR[0] <= typed.days < _CALENDAR[1]:
        raise InputError("is not between the years 1 and 9999")
    if typed.second >= 60:
        raise InputError("is in a leap second: give it in TT")
    return Date(typed.days, typed.scale or "utc")


def start(text: str) -> Date | str:
    """A date, or `TONIGHT`, which has to wait until the observer is known."""
    return TONIGHT if text.strip().casefold() == TONIGHT else date(text)


def sunset_tonight(observer: Any) -> Date:
    """The minute in which the Sun sets this evening; or set, if the night has begun."""
    site = Site.of(observer)
    night = dark_hours(site, site.current_night(date("now").days), SUNSET_ALTITUDE)
    if night is None:
        raise InputError(f"the Sun does not set tonight at {site.label}: give a time")
    sunset = utc_jd(time_from_days(night[0]))
    return Date(math.floor(to_days(sunset) * 1440) / 1440, "utc")


def time_zone(text: str) -> datetime.tzinfo:
    """A zone by its name, such as Europe/Berlin in any letter case, or by its offset from UTC."""
    offset = re.fullmatch(r"(?:utc|gmt)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", text.casefold())
    if offset and text:
        sign, hours, minutes = offset.groups("0")
        size = datetime.timedelta(hours=int(hours), minutes=int(minutes))
        return datetime.timezone(-size if sign == "-" else size)
    names = {name.casefold(): name for name in zoneinfo.available_timezones()}
    if text.casefold() not in names:
        raise InputError("has no known time zone: write one as Europe/Berlin, or as +01:00")
    return zoneinfo.ZoneInfo(names[text.casefold()])


def _in_zone(text: str, zone: datetime.tzinfo) -> Date:
    """The UTC at which the clocks of a zone show a date."""
    reading = date(text)
    if parse_date(text).scale:
        raise InputError("cannot have a time zone")
    clock = _J2000_CLOCK + datetime.timedelta(reading.days)
    first, second = (zone.utcoffset(clock.replace(fold=fold)) for fold in (0, 1))
    if first != second or first is None:
        raise InputError("is skipped or repeated as the clocks change: write its offset, as +01:00")
    return Date(reading.days - first / datetime.timedelta(1), "utc")


def _now() -> float:
    return time.time()


def _from_unix(seconds: float) -> Date:
    return Date((seconds - _J2000_UNIX) / SECONDS_PER_DAY, "utc")


def duration(text: str) -> float:
    """A positive length of time, such as ``10m``, in days."""
    days = measure(text, _DAYS_IN, "30s, 10m, 2h, 1d or 1y")
    if days * SECONDS_PER_DAY < 0.000999:
        raise InputError("is less than a millisecond, to which times are written")
    return days


def date_or_duration(text: str) -> Date | float:
    """A date, or a length of time such as ``+30d``."""
    return duration(text) if text.strip().startswith("+") else date(text)


def to_times(dates: Sequence[Date]) -> Time:
    """Dates as one array: in their own scale if they share it, and else in TDB."""
    if len({date.scale for date in dates}) > 1:
        return as_time([date.to_time() for date in dates])
    return Date(0.0, dates[0].scale).to_time([date.days for date in dates])


def grid(start: Date, span: float, step: float) -> Time:
    """Times from `start` at every `step`, up to and including the end of `span`."""
    count = (span + _SLACK) / step
    if not count < MAX_TIMES:
        raise LimitError(
            f"that is {count + 1:,.0f} times, and the limit is {MAX_TIMES:,}: "
            "take a longer --step, or split the span between several runs"
        )
    return start.to_time(step * np.arange(math.floor(count) + 1))
