"""The calendar of JPL and the Minor Planet Center: Julian, and Gregorian from 1582 October 15."""

import numpy as np

from .._units import J2000, Floats

REFORM = (1582, 10, 15)
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
ORDINAL_ZERO = 1721424.5  # the Julian date of the day before `datetime.date.min`
_REFORM_JD = 2299160.5


def calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days from J2000.0; NaN if there is no such date.

    The year before 1 is 0. A day may have a fraction, and old catalogues have a day 0.
    """
    days = _count(year, month, day)
    in_month = (day >= 0) & (days < _count(year, month + 1, np.ones_like(day)))
    return np.where(in_month & (year % 1 == 0) & np.isin(month, range(1, 13)), days, np.nan)


def calendar_dates(days: Floats, decimals: int) -> list[tuple[int, int, float]]:
    """The reverse: the year, the month and the rounded day (Meeus, chapter 7)."""
    whole, fraction = np.divmod(np.round(days + 0.5, decimals), 1)
    z = whole + J2000
    centuries = (z - 1867216.25) // 36524.25
    b = z + 1524 + np.where(z > _REFORM_JD, 1 + centuries - centuries // 4, 0)
    c = (b - 122.1) // 365.25
    in_year = b - np.floor(365.25 * c)
    e = in_year // 30.6001
    month = np.where(e < 14, e - 1, e - 13).astype(int)
    year = (c - np.where(month > 2, 4716, 4715)).astype(int)
    day = in_year - np.floor(30.6001 * e) + fraction
    return list(zip(year.tolist(), month.tolist(), day.tolist(), strict=True))


def _count(year: Floats, month: Floats, day: Floats) -> Floats:
    """Meeus, Astronomical Algorithms, chapter 7."""
    y, m = np.where(month > 2, year, year - 1), np.where(month > 2, month, month + 12)
    eve = np.floor(365.25 * (y + 4716)) + np.floor(30.6001 * (m + 1)) - 1524.5
    eve += np.where(eve + day >= _REFORM_JD + 10, 2 - y // 100 + y // 400, 0)
    return eve - J2000 + day
