"""The one parser of dates: calendar dates, Julian dates, modified Julian dates and packed dates.

Its errors go on from the text, as in ``f"{text!r} {error}"``, so that each caller can say where
the text stood.

A date before 1582 October 15 is in the Julian calendar, as at JPL and the Minor Planet Center.
The exception is the form of ISO 8601, which that standard and astropy define as always Gregorian.
"""

import datetime
import math
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import erfa
import numpy as np

from .._errors import InputError
from .._units import J2000, SECONDS_PER_DAY, Floats
from ._calendar import MONTHS, ORDINAL_ZERO, REFORM, calendar_days
from ._packed import unpack_date

Clock: TypeAlias = tuple[int, int, int, int, int, float]  # from the year to the second

SCALES = {name: name for name in ("utc", "ut1", "tai", "tt", "tdb", "tcg", "tcb")}
SCALES |= {"ut": "utc", "gmt": "utc", "tdt": "tt"}
# A number that nothing calls a JD or an MJD is told by its size. As an MJD this one is in the year
# 3227, and as a JD in 3345 BC.
LARGEST_MJD = 500_000

_YEAR, _DAY, _MONTH = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<month>\d\d?|[a-z]{3,9})"
_WORD, _FRACTION = r"(?P<month>[a-z]{3,9})", r"(?P<fraction>[.,]\d*)?"
_SCALE = rf" ?\(?(?P<scale>z|{'|'.join(SCALES)})?\)?"
_CLOCK = (
    r"[ t](?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d*)?))?"
    r"(?: ?(?P<half>am|pm))?(?: ?(?P<zone>[+-](?:0\d|1[0-4])(?::?[0-5]\d)?))?"
)
_LAYOUTS = [
    re.compile(f"{layout}(?:{_CLOCK})?{_SCALE}", re.ASCII)
    for layout in (
        rf"(?P<iso>){_YEAR}-(?P<month>\d\d?)-{_DAY}",
        rf"(?P<iso>){_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<era>a\.d\. |b\.c\. |-)?{_YEAR}[-/. ]{_MONTH}\.?[-/. ]{_DAY}{_FRACTION}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d){_FRACTION}",
        rf"{_DAY}\.{_MONTH}\.{_YEAR}",
        rf"{_DAY}[-/ ]{_WORD}\.?[-/ ]{_YEAR}",
        rf"{_WORD}\.? {_DAY},? {_YEAR}",
        rf"(?P<either>\d\d?[-/]\d\d?)[-/]{_YEAR}",
    )
]
_NOT_THOUSANDS = r"(?!\d{1,3},\d{3}\b)"  # 60,000 may be either of two numbers
_DAY_NUMBER = re.compile(
    rf"(?P<count>m?jd)?[ =:]*{_NOT_THOUSANDS}(?P<whole>\d{{1,7}}){_FRACTION}{_SCALE}", re.ASCII
)
_ISO_LINE = re.compile(
    r"^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d(?:\.\d*)?))?)?$", re.ASCII | re.MULTILINE
)
_PACKED = re.compile(r"[I-L]\d\d[1-9A-C][1-9A-V]\d*")


class Date(NamedTuple):
    """What a text says: a day, a time of day by the clock or as a fraction, and perhaps a scale."""

    start: float  # the Julian date at which the day starts
    fraction: float = 0.0
    minute: int = 0  # of the day
    second: float = 0.0  # 60 or more in a leap second
    scale: str = ""
    # "day" has no time of day. "number" is an MJD only in that nothing says what else it is.
    form: Literal["day", "time", "number"] = "time"

    @property
    def has_clock(self) -> bool:
        """Whether the text gives a time of day."""
        return self.form != "day"

    @property
    def days(self) -> float:
        """Days of 86400 seconds from J2000.0, in the date's own scale."""
        part = self.fraction + (60 * self.minute + self.second) / SECONDS_PER_DAY
        return self.start - J2000 + part

    def clock(self) -> Clock:
        """The Gregorian date and the time of day. A fraction of a day is rounded to 1 µs."""
        try:
            moment = datetime.datetime.min + datetime.timedelta(
                self.start - ORDINAL_ZERO - 1, minutes=self.minute
            )
            moment += datetime.timedelta(self.fraction)
        except OverflowError:
            raise InputError("is not in the calendar") from None
        return *moment.timetuple()[:5], self.second + moment.second + moment.microsecond / 1e6


def parse_date(text: str, count: str = "") -> Date:
    """The date in a text. `count` is "jd" or "mjd" if a heading says what a bare number is."""
    if _PACKED.fullmatch(text := text.strip()):
        return Date(unpack_date(text[:5]), float(f"0.{text[5:]}"), scale="tt", form="day")
    plain = " ".join(text.casefold().split())
    if match := _DAY_NUMBER.fullmatch(plain):
        return _counted(match.groupdict(""), count)
    for layout in _LAYOUTS:
        if match := layout.fullmatch(plain):
            return _dated(match.groupdict(""))
    raise InputError("is not a JD, an MJD or a date such as 2025-04-03")


def julian_dates(dates: Sequence[Date], scale: str) -> tuple[Floats, Floats]:
    """Two-part Julian dates, for `Time`. A date that names no scale is in `scale`."""
    start, fraction, minute, second = np.array([date[:4] for date in dates]).reshape(-1, 4).T
    scales = np.array([(date.scale or scale).upper() for date in dates], "S3")
    *day, _, _ = erfa.ufunc.jd2cal(start, 0.0)
    # ERFA knows that a day of UTC which ends in a leap second is longer.
    _, part, _ = erfa.ufunc.dtf2d(scales, *day, *np.divmod(minute.astype("i4"), 60), second)
    return start, fraction + part


def iso_julian_dates(texts: list[str], scale: str) -> tuple[Floats, Floats] | None:
    """What `parse_date` and `julian_dates` give, sooner, if every text is a plain ISO date."""
    lines = "\n".join(texts)
    if scale == "utc":
        lines = lines.replace("Z\n", "\n").removesuffix("Z")
    if not len(found := _ISO_LINE.findall(lines)) == len(texts) == lines.count("\n") + 1:
        return None
    *fields, second = ([part or "0" for part in column] for column in zip(*found, strict=True))
    whole = np.array([list(map(int, field)) for field in fields], "i4")
    jd1, jd2, status = erfa.ufunc.dtf2d(scale.upper(), *whole, list(map(float, second)))
    return (jd1, jd2) if np.isin(status, (0, 1)).all() else None  # 1 only calls the year dubious


def _counted(part: dict[str, str], count: str) -> Date:
    whole, count = int(part["whole"]), part["count"] or count
    is_mjd = count == "mjd" or (not count and whole < LARGEST_MJD)
    return Date(
        whole + (erfa.DJM0 if is_mjd else 0.0),
        _decimal(part["fraction"]),
        scale=_scale(part),
        form="number" if is_mjd and not count else "time",
    )


def _dated(part: dict[str, str]) -> Date:
    hour, minute = int(part["hour"] or 0), int(part["minute"] or 0)
    second = _decimal(part["second"])
    start = _midnight(part)
    if (
        math.isnan(start)
        or minute > 59
        or hour not in (range(1, 13) if part["half"] else range(24))
    ):
        raise InputError("is not in the calendar")
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"] == "pm")
    later, minute = divmod(60 * hour + minute - _zone_minutes(part["zone"]), 1440)
    fraction = part.get("fraction", "")
    form: Literal["day", "time"] = "time" if part["hour"] or fraction[1:] else "day"
    date = Date(start + later, _decimal(fraction), minute, second, _scale(part), form)
    if second >= 60 and erfa.ufunc.dtf2d((date.scale or "utc").upper(), *date.clock())[2] > 1:
        raise InputError(f"is not in the calendar: that minute has no second {second:g}")
    return date


def _midnight(part: dict[str, str]) -> float:
    """The Julian date at which the day starts. NaN if there is no such day."""
    name, day = _order(part["either"]) if "either" in part else (part["month"], part["day"])
    year = int(part["year"])
    year = {"b.c. ": 1 - year, "-": -year}.get(part.get("era", ""), year)
    try:
        date = year, int(name) if name.isdigit() else MONTHS.index(name[:3]) + 1, int(day)
        if date < REFORM and "iso" not in part and int(day):
            return J2000 + float(calendar_days(*np.array(date, float)))
        return datetime.date(*date).toordinal() + ORDINAL_ZERO
    except ValueError:
        return math.nan


def _order(pair: str) -> tuple[str, str]:
    """The month and the day of ``13/04`` or ``04/13``."""
    month, day = sorted(re.split("[-/]", pair), key=int)
    if int(month) < int(day) <= 12:
        raise InputError("is ambiguous, as the day or the month may come first: write YYYY-MM-DD")
    return month, day


def _scale(part: dict[str, str]) -> str:
    scale = "utc" if part["scale"] == "z" else SCALES.get(part["scale"], "")
    if not part.get("zone"):
        return scale
    if scale not in ("", "utc"):
        raise InputError(f"has a time zone, which {scale.upper()} does not know")
    return "utc"


def _zone_minutes(zone: str) -> int:
    """How far ``+05:30`` is ahead of UTC."""
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if zone.startswith("-") else 1)


def _decimal(digits: str) -> float:
    return float("0" + digits.replace(",", "."))
