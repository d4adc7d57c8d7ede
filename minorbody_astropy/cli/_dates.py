"""Dates and steps as people type them."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import erfa
import numpy as np
from astropy.time import Time
from numpy.typing import ArrayLike

from .._errors import InputError, LimitError
from .._time._dates import parse_date
from .._time._scales import as_time, quiet_erfa, tdb_days
from .._units import J2000, J2000_MJD, SECONDS_PER_DAY
from ._values import measure

MAX_TIMES = 5_000_000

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
        with quiet_erfa():
            jd = erfa.dtf2d(self.scale.upper(), *day, clock["h"], clock["m"], seconds)
        moment = Time(*jd, format="jd", scale=self.scale)
        moment.format = "iso"
        return moment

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
        with quiet_erfa():
            text = self.to_time().iso.removesuffix(".000").removesuffix(":00")
        return f"{text.removesuffix(' 00:00')} {self.scale.upper()}"


def date(text: str) -> Date:
    """A calendar date, a JD, an MJD, "now" or "today". It is UTC unless it ends in TT or TDB."""
    plain = " ".join(text.casefold().split())
    if plain in ("now", "today"):
        unit = 60 if plain == "now" else SECONDS_PER_DAY
        return Date((time.time() // unit * unit - _J2000_UNIX) / SECONDS_PER_DAY, "utc")
    typed = parse_date(text)
    if typed.form == "number" and typed.days + J2000_MJD < 10_000:
        raise InputError("may be a year or an MJD: write YYYY-MM-DD, or MJD before the number")
    if not _CALENDAR[0] <= typed.days < _CALENDAR[1]:
        raise InputError("is not between the years 1 and 9999")
    if typed.second >= 60:
        raise InputError("is in a leap second: give it in TT")
    return Date(typed.days, typed.scale or "utc")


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
