"""Stations, angles and times as observers write them, in any format."""

import functools
import re

from ..._errors import FormatError, InputError
from ..._time._dates import Clock, parse_date

# JPL numbers radar stations in its own way. These are the ones that have an MPC code too.
JPL_STATIONS = {
    "-1": "251", "-2": "254", "-9": "256", "-13": "252", "-14": "253", "-25": "257", "-34": "272",
    "-35": "263", "-36": "264", "-38": "255", "-43": "265", "-47": "271", "-73": "259",
    "-74": "287",
}  # fmt: skip

_PRESCRIBED_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):([0-5]\d(?:\.\d*)?)Z?", re.ASCII
)
_SEXAGESIMAL = re.compile(r"([+-]?) *(\d\d?)[ :]+(\d\d?)(?:[ :]+(\d\d?))?(?:[.,](\d{0,12}))?")


@functools.lru_cache(maxsize=1024)
def station_code(code: str) -> str:
    """The MPC's code, from one that a spreadsheet took for a number, or from JPL's number."""
    code = whole(code.strip())
    return code.zfill(3) if code.isdigit() else JPL_STATIONS.get(code, code.upper())


def whole(text: str) -> str:
    """A column of numbers that has gaps comes back from a data frame as 433.0."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text) if "." in text else text


def sexagesimal(text: str, name: str) -> tuple[float, float]:
    """Hours or degrees from ``-05 58 33.1`` or ``-05 58.5``, and the last digit in seconds."""
    match = _SEXAGESIMAL.fullmatch(text.strip())
    if not match:
        raise FormatError(f"cannot read the {name} {text.strip()!r}")
    sign, units, minutes, seconds, decimals = match.groups("")
    last_place = 1 if seconds else 60
    in_seconds = int(seconds or 0) + float(f"0.{decimals}") * last_place
    if in_seconds > 60 or 60 * int(minutes) + in_seconds > 3600:  # 60.00 comes of rounding
        raise FormatError(f"the {name} {text.strip()!r} has over 60 minutes or seconds")
    value = int(units) + int(minutes) / 60 + in_seconds / 3600
    return -value if sign == "-" else value, last_place / 10 ** len(decimals)


def clock(text: str) -> Clock:
    """The UTC date and time of day, from the form that ADES prescribes or any other usual one."""
    if match := _PRESCRIBED_TIME.fullmatch(text):  # nearly all are, and this is four times quicker
        year, month, day, hour, minute = map(int, match.groups()[:5])
        return year, month, day, hour, minute, float(match[6])
    try:
        date = parse_date(text)
        if date.form == "number":
            raise InputError("is no JD: if it is an MJD, call the column mjd")
        if date.scale not in ("", "utc"):
            raise InputError("must be UTC")
        if not date.has_clock:
            raise InputError("has no time of day")
        return date.clock()
    except InputError as error:
        raise FormatError(f"the time {text!r} {error}") from None
