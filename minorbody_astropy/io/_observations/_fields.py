"""Designations, angles and times as observers write them, in any format."""

import functools
import re
import unicodedata

from ..._errors import FormatError, InputError
from ..._time._dates import Clock, parse_date
from ...orbits._designations import pack, unpack

# Narrower than what `unpack` takes, because a survey's temporary name such as A11Bc3Z would
# otherwise pass for a designation of the year 1011.
_PACKED_PROVISIONAL = re.compile(r"[IJK]\d\d[A-Z]\w\d[A-Z]|_\w{6}|(PL|T[123])S\d{4}|[ACDIPSX]\S{7}")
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
    try:
        pack(official)
    except InputError:
        return name
    return official


def sexagesimal(text: str, name: str) -> tuple[float, float]:
    """Hours or degrees from ``-05 58 33.1`` or ``-05 58.5``, and the last digit in seconds."""
    match = _SEXAGESIMAL.fullmatch(text.strip())
    if not match:
        raise FormatError(f"cannot read the {name} {text.strip()!r}")
    sign, whole, minutes, seconds, decimals = match.groups("")
    last_place = 1 if seconds else 60
    in_seconds = int(seconds or 0) + float(f"0.{decimals}") * last_place
    if in_seconds > 60 or 60 * int(minutes) + in_seconds > 3600:  # 60.00 comes of rounding
        raise FormatError(f"the {name} {text.strip()!r} has over 60 minutes or seconds")
    value = int(whole) + int(minutes) / 60 + in_seconds / 3600
    return -value if sign == "-" else value, last_place / 10 ** len(decimals)


def clock(text: str) -> Clock:
    """The UTC date and time of day, from the form that ADES prescribes or any other usual one."""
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
