"""Epochs as tables hold them: Julian dates, modified Julian dates and calendar dates."""

import datetime
import re

from .._errors import InputError
from .._units import J2000, SECONDS_PER_DAY
from ._packed import unpack_date

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_YEAR, _DAY, _MONTH = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<month>\d\d?|[a-z]{3,9})"
_WORD = r"(?P<month>[a-z]{3,9})"
_CLOCK = r"(?:[ t](?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d*)?)?))? ?(?P<scale>z|utc|tt|tdb)?"
_LAYOUTS = (
    rf"(?:a\.d\. )?{_YEAR}[-/. ]{_MONTH}\.?[-/. ]{_DAY}(?P<fraction>\.\d*)?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<fraction>\.\d*)?",
    rf"{_DAY}\.{_MONTH}\.{_YEAR}",
    rf"{_DAY}[-/ ]{_WORD}\.?[-/ ]{_YEAR}",
    rf"{_WORD}\.? {_DAY},? {_YEAR}",
    rf"(?P<either>\d\d?[-/]\d\d?)[-/]{_YEAR}",
)


def parse_date(text: str) -> tuple[float, str | None]:
    """A calendar date as days from J2000.0, and its time scale if the text names one."""
    if re.fullmatch(r"[I-L]\d\d[1-9A-C][1-9A-V]\d*", text):
        return unpack_date(text) - J2000, "tt"
    plain = " ".join(text.casefold().split())
    match = next(filter(None, (re.fullmatch(form + _CLOCK, plain) for form in _LAYOUTS)), None)
    if match is None:
        raise InputError("is not a JD, an MJD or a date such as 2025-04-03")
    part = match.groupdict("")
    month, day = _order(part["either"]) if "either" in part else (part["month"], part["day"])
    hours, minutes, seconds = map(float, f"{part['clock'] or 0}:0:0".split(":")[:3])
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        date = datetime.datetime(int(part["year"]), number, int(day), int(hours), int(minutes))
        date.replace(second=int(seconds))
    except ValueError:
        raise InputError("is not in the calendar") from None
    days = (date - datetime.datetime(2000, 1, 1, 12)) / datetime.timedelta(days=1)
    days += seconds / SECONDS_PER_DAY + float("0" + part.get("fraction", ""))
    return days, part["scale"].replace("z", "utc") or None


def _order(pair: str) -> tuple[str, str]:
    """The month and the day of ``13/04`` or ``04/13``."""
    month, day = sorted(re.split("[-/]", pair), key=int)
    if int(month) < int(day) <= 12:
        raise InputError("is ambiguous, as the day or the month may come first: write YYYY-MM-DD")
    return month, day
