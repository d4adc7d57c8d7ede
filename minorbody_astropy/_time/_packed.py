"""The Minor Planet Center's packed dates, and the base-62 fields that its designations share."""

import datetime
import re
import string

from .._errors import InputError
from ._calendar import ORDINAL_ZERO

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase


def unpack_date(packed: str) -> float:
    """The Julian date of a packed date, in that date's own scale: ``K161D`` is 2016-01-13."""
    match = re.fullmatch(r"([0-9A-L]\d\d)([1-9A-C])([1-9A-V])(\d*)", packed.strip(), re.ASCII)
    try:
        year, month, day, fraction = match.groups() if match else ()
        date = datetime.date(expand_field(year), from_base62(month), from_base62(day))
    except ValueError:
        raise InputError(f"{packed!r} is not a packed date") from None
    return date.toordinal() + ORDINAL_ZERO + float(f"0.{fraction}")


def pack_date(jd: float) -> str:
    """The five-character packed form of the day in which a Julian date falls."""
    if not 1721425.5 <= jd < 2524593.5:
        raise InputError(f"JD {jd} has no packed form: it must lie in the years 1 to 2199")
    date = datetime.date.fromordinal(int(jd - ORDINAL_ZERO))
    return shorten_field(date.year, 3) + BASE62[date.month] + BASE62[date.day]


def from_base62(digits: str) -> int:
    return sum(BASE62.index(digit) * 62**k for k, digit in enumerate(reversed(digits)))


def expand_field(field: str) -> int:
    """The value of a decimal field whose first digit is in base 62: ``A3`` is 103."""
    return int(f"{from_base62(field[0])}{field[1:]}")


def shorten_field(value: int, width: int) -> str:
    lead, rest = divmod(value, 10 ** (width - 1))
    return f"{BASE62[lead]}{rest:0{width - 1}}"
