"""Designations, angles and times as observers write them, in any format."""

import functools
import re
import unicodedata

from ..._errors import FormatError, InputError
from ..._time._dates import Clock, parse_date
from ...orbits._designations import pack, unpack
from ...orbits._lookup import name_parts

# JPL numbers radar stations in its own way. These are the ones that have an MPC code too.
JPL_STATIONS = {
    "-1": "251", "-2": "254", "-9": "256", "-13": "252", "-14": "253", "-25": "257", "-34": "272",
    "-35": "263", "-36": "264", "-38": "255", "-43": "265", "-47": "271", "-73": "259",
    "-74": "287",
}  # fmt: skip

# Narrower than what `unpack` takes, because a survey's temporary name such as A11Bc3Z would
# otherwise pass for a designation of the year 1011.
_PACKED_PROVISIONAL = re.compile(r"[IJK]\d\d[A-Z]\w\d[A-Z]|_\w{6}|(PL|T[123])S\d{4}|[ACDIPSX]\S{7}")
_NUMBER = re.compile(r"\d+([PDI](-[A-Z]{1,2})?)?", re.IGNORECASE)
_JPL_FRAGMENT = re.compile(r"(\d+[PD])/.*(-[A-Z]{1,2})")
_PRESCRIBED_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):([0-5]\d(?:\.\d*)?)Z?", re.ASCII
)
_SEXAGESIMAL = re.compile(r"([+-]?) *(\d\d?)[ :]+(\d\d?)(?:[ :]+(\d\d?))?(?:[.,](\d{0,12}))?")


def unpacked(text: str) -> str:
    """The readable form of a packed designation, or an empty string if it is none."""
    try:
        return unpack(text)
    except InputError:
        return ""


@functools.lru_cache(maxsize=1024)
def unpacked_provisional(text: str) -> str:
    """Like `unpacked`, for a field that may hold an observer's own name for the object."""
    return unpacked(text) if _PACKED_PROVISIONAL.fullmatch(text) else ""


def respelt(name: str) -> str:
    """A designation in its official case and spacing: ``2024xa1`` is ``2024 XA1``."""
    name = " ".join(unicodedata.normalize("NFC", name).split())
    official = re.sub(r"^((?:[A-Z]/)?\d{4})(?=[A-Z]{2}\d*$|[A-Z]\d)", r"\1 ", name.upper())
    return official if has_packed_form(official) else name


@functools.lru_cache(maxsize=1024)
def names_in(text: str) -> tuple[str, str, str]:
    """The number, designation and other name in ``101955 Bennu (1999 RQ36)`` or ``2015RN35``."""
    text = respelt(text.strip("' "))
    if fragment := _JPL_FRAGMENT.fullmatch(text):
        return fragment[1] + fragment[2], "", ""
    number = designation = ""
    for part in name_parts(text):
        if _NUMBER.fullmatch(part):
            number = number or part.upper()
        elif has_packed_form(part := respelt(part)):
            designation = designation or part
    return number, designation, "" if number or designation else text


@functools.lru_cache(maxsize=1024)
def station_code(code: str) -> str:
    """The MPC's code, from one that a spreadsheet took for a number, or from JPL's number."""
    code = whole(code.strip())
    return code.zfill(3) if code.isdigit() else JPL_STATIONS.get(code, code.upper())


def whole(text: str) -> str:
    """A column of numbers that has gaps comes back from a data frame as 433.0."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text) if "." in text else text


def has_packed_form(name: str) -> bool:
    """Whether this is a number or a designation in one of the MPC's forms."""
    try:
        return bool(pack(name))
    except InputError:
        return False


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
