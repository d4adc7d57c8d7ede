"""The Minor Planet Center's packed designations and dates."""

import datetime
import re
import string
from collections.abc import Callable
from typing import TypeAlias

from .._errors import InputError

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_ORDER_LETTERS = string.ascii_uppercase.replace("I", "")
_FIRST_TILDE_NUMBER = 620_000
_FIRST_EXTENDED_CYCLE = 620
_PLANETS = {"J": "Jupiter", "S": "Saturn", "U": "Uranus", "N": "Neptune"}

_B62, _HALF, _ORDER, _TYPE = "[0-9A-Za-z]", "([A-HJ-Y])", "([A-HJ-Z])", "([ACDIPX])"
_YEAR, _COUNT = r"([0-9A-L]\d\d)", rf"({_B62}\d)"

_Rules: TypeAlias = dict[str, Callable[..., str]]


def unpack(packed: str) -> str:
    """The readable form of a packed number or designation: ``K07Tf8A`` is ``2007 TA418``."""
    return _translate(packed, _UNPACKING, "is not a packed designation")


def pack(name: str) -> str:
    """The packed form of a bare number or designation: the inverse of `unpack`."""
    return _translate(name, _PACKING, "has no packed form")


def unpack_date(packed: str) -> float:
    """The Julian date of a packed date, in that date's own scale: ``K161D`` is 2016-01-13."""
    match = re.fullmatch(rf"{_YEAR}([1-9A-C])([1-9A-V])(\d*)", packed.strip(), re.ASCII)
    try:
        year, month, day, fraction = match.groups() if match else ()
        date = datetime.date(_expand(year), _decode(month), _decode(day))
    except ValueError:
        raise InputError(f"{packed!r} is not a packed date") from None
    return date.toordinal() + 1721424.5 + float(f"0.{fraction}")


def pack_date(jd: float) -> str:
    """The five-character packed form of the day in which a Julian date falls."""
    if not 1721425.5 <= jd < 2524593.5:
        raise InputError(f"JD {jd} has no packed form: it must lie in the years 1 to 2199")
    date = datetime.date.fromordinal(int(jd - 1721424.5))
    return _shorten(date.year, 3) + _DIGITS[date.month] + _DIGITS[date.day]


def _translate(text: str, rules: _Rules, complaint: str) -> str:
    for pattern, rule in rules.items():
        if match := re.fullmatch(pattern, text.strip(), re.ASCII):
            try:
                return rule(*match.groups(""))
            except (IndexError, InputError):  # a count too large for its field
                break
    raise InputError(f"{text!r} {complaint}")


def _decode(digits: str) -> int:
    return sum(_DIGITS.index(digit) * 62**k for k, digit in enumerate(reversed(digits)))


def _encode(value: int) -> str:
    """Four digits in base 62."""
    return _DIGITS[value // 62**3] + "".join(_DIGITS[value // 62**k % 62] for k in (2, 1, 0))


def _expand(field: str) -> int:
    """The value of a decimal field whose first digit is in base 62: ``A3`` is 103."""
    return int(f"{_decode(field[0])}{field[1:]}")


def _shorten(value: int, width: int) -> str:
    lead, rest = divmod(value, 10 ** (width - 1))
    return f"{_DIGITS[lead]}{rest:0{width - 1}}"


def _pack_number(digits: str) -> str:
    beyond = int(digits) - _FIRST_TILDE_NUMBER
    return _shorten(int(digits), 5) if beyond < 0 else "~" + _encode(beyond)


def _unpack_provisional(year: str, half_month: str, cycle: str, letter: str) -> str:
    number = _expand(year)
    shown = f"A{number % 1000}" if 1800 <= number < 1925 else number
    return f"{shown} {half_month}{letter}{_expand(cycle) or ''}"


def _unpack_extended(year: str, half_month: str, order: str) -> str:
    cycle, letter = divmod(_decode(order), 25)
    cycle += _FIRST_EXTENDED_CYCLE
    return f"{2000 + _decode(year)} {half_month}{_ORDER_LETTERS[letter]}{cycle}"


def _pack_provisional(year: str, half_month: str, letter: str, count: str) -> str:
    number, cycle = int(year.replace("A", "1")), int(count or 0)
    if cycle < _FIRST_EXTENDED_CYCLE:
        return _shorten(number, 3) + half_month + _shorten(cycle, 2) + letter
    if not 2010 <= number <= 2035:
        raise InputError("the extended form covers 2010 to 2035")
    order = 25 * (cycle - _FIRST_EXTENDED_CYCLE) + _ORDER_LETTERS.index(letter)
    return f"_{_DIGITS[number - 2000]}{half_month}{_encode(order)}"


def _fragment(letters: str) -> str:
    return f"-{letters.upper()}" if letters.strip("0") else ""


_UNPACKING: _Rules = {
    rf"(?!00000)({_B62}\d{{4}})": lambda number: str(_expand(number)),
    rf"~({_B62}{{4}})": lambda number: str(_FIRST_TILDE_NUMBER + _decode(number)),
    _YEAR + _HALF + _COUNT + _ORDER: _unpack_provisional,
    rf"_([A-Z]){_HALF}({_B62}{{4}})": _unpack_extended,
    r"(PL|T[123])S(\d{4})": lambda survey, number: f"{number} {survey[0]}-{survey[1]}",
    r"(\d{4})([PDI]) *([a-z]{0,2})": lambda n, kind, part: f"{int(n)}{kind}{_fragment(part)}",
    _YEAR + _HALF + _COUNT + "([0a-z])": lambda year, half_month, order, part: (
        f"{_expand(year)} {half_month}{_expand(order)}{_fragment(part)}"
    ),
    _TYPE + r"(\S{7})": lambda kind, rest: f"{kind}/{unpack(rest)}",
    r"([JSUN])(\d{3})S": lambda planet, number: f"{_PLANETS[planet]} {int(number)}",
    rf"S{_YEAR}([JSUN]){_COUNT}0": lambda year, planet, order: (
        f"S/{_expand(year)} {planet} {_expand(order)}"
    ),
    # Twelve columns that hold both a number and a provisional designation: the number is the name.
    r"(\S{5})\S{7}": unpack,
}

_PACKING: _Rules = {
    r"([1-9]\d{0,7})": _pack_number,
    rf"([A1]\d{{3}}|2[01]\d\d) {_HALF}{_ORDER}([1-9]\d{{0,5}})?": _pack_provisional,
    r"(\d{4}) (P-L|T-[123])": lambda number, survey: f"{survey[0]}{survey[2]}S{number}",
    r"([1-9]\d{0,3})([PDI])(?:-([A-Z]{1,2}))?": lambda n, kind, part: (
        f"{int(n):04}{kind}{part.lower():>7}".rstrip()
    ),
    rf"(1?\d{{1,3}}|2[01]\d\d) {_HALF}([1-9]\d{{0,2}})(?:-([A-Z]))?": lambda year, half, n, part: (
        _shorten(int(year), 3) + half + _shorten(int(n), 2) + (part.lower() or "0")
    ),
    _TYPE + r"/(\w+ \S+)": lambda kind, rest: kind + pack(rest),
    r"(Jupiter|Saturn|Uranus|Neptune) (\d{1,3})": lambda planet, n: f"{planet[0]}{int(n):03}S",
    r"S/(\d{4}) ([JSUN]) (\d{1,3})": lambda year, planet, order: (
        f"S{_shorten(int(year), 3)}{planet}{_shorten(int(order), 2)}0"
    ),
}
