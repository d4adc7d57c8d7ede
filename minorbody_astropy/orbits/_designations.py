"""The Minor Planet Center's packed designations."""

import re
import string
from collections.abc import Callable
from typing import TypeAlias

from .._errors import InputError
from .._time._packed import BASE62, expand_field, from_base62, shorten_field

_ORDER_LETTERS = string.ascii_uppercase.replace("I", "")
_FIRST_TILDE_NUMBER = 620_000
_FIRST_EXTENDED_CYCLE = 620
_PLANETS = {"J": "Jupiter", "S": "Saturn", "U": "Uranus", "N": "Neptune"}

_B62, _HALF, _ORDER, _TYPE = "[0-9A-Za-z]", "([A-HJ-Y])", "([A-HJ-Z])", "([ACDIPX])"
_YEAR, _COUNT = r"([0-9A-L]\d\d)", rf"({_B62}\d)"

_Rules: TypeAlias = list[tuple[re.Pattern[str], Callable[..., str]]]


def unpack(packed: str) -> str:
    """The readable form of a packed number or designation: ``K07Tf8A`` is ``2007 TA418``."""
    if not (name := unpacked(packed)):
        raise InputError(f"{packed!r} is not a packed designation")
    return name


def pack(name: str) -> str:
    """The packed form of a bare number or designation: the inverse of `unpack`."""
    if not (text := packed_form(name)):
        raise InputError(f"{name!r} has no packed form")
    return text


def unpacked(text: str) -> str:
    """What `unpack` gives, or an empty string if the text is no packed designation."""
    return _translate(text, _UNPACKING)


def packed_form(name: str) -> str:
    """What `pack` gives, or an empty string if the name is in none of the MPC's forms."""
    return _translate(name, _PACKING)


def _translate(text: str, rules: _Rules) -> str:
    text = text.strip()
    for pattern, rule in rules if text else ():
        if match := pattern.fullmatch(text):
            try:
                return rule(*match.groups(""))
            except (IndexError, InputError):  # a count too large for its field
                break
    return ""


def _compiled(rules: dict[str, Callable[..., str]]) -> _Rules:
    return [(re.compile(pattern, re.ASCII), rule) for pattern, rule in rules.items()]


def _encode(value: int) -> str:
    """Four digits in base 62."""
    return BASE62[value // 62**3] + "".join(BASE62[value // 62**k % 62] for k in (2, 1, 0))


def _pack_number(digits: str) -> str:
    beyond = int(digits) - _FIRST_TILDE_NUMBER
    return shorten_field(int(digits), 5) if beyond < 0 else "~" + _encode(beyond)


def _unpack_provisional(year: str, half_month: str, cycle: str, letter: str) -> str:
    number = expand_field(year)
    shown = f"A{number % 1000}" if 1800 <= number < 1925 else number
    return f"{shown} {half_month}{letter}{expand_field(cycle) or ''}"


def _unpack_extended(year: str, half_month: str, order: str) -> str:
    cycle, letter = divmod(from_base62(order), 25)
    cycle += _FIRST_EXTENDED_CYCLE
    return f"{2000 + from_base62(year)} {half_month}{_ORDER_LETTERS[letter]}{cycle}"


def _pack_provisional(year: str, half_month: str, letter: str, count: str) -> str:
    number, cycle = int(year.replace("A", "1")), int(count or 0)
    if cycle < _FIRST_EXTENDED_CYCLE:
        return shorten_field(number, 3) + half_month + shorten_field(cycle, 2) + letter
    if not 2010 <= number <= 2035:
        raise InputError("the extended form covers 2010 to 2035")
    order = 25 * (cycle - _FIRST_EXTENDED_CYCLE) + _ORDER_LETTERS.index(letter)
    return f"_{BASE62[number - 2000]}{half_month}{_encode(order)}"


def _fragment(letters: str) -> str:
    return f"-{letters.upper()}" if letters.strip("0") else ""


_UNPACKING = _compiled({
    rf"(?!00000)({_B62}\d{{4}})": lambda number: str(expand_field(number)),
    rf"~({_B62}{{4}})": lambda number: str(_FIRST_TILDE_NUMBER + from_base62(number)),
    _YEAR + _HALF + _COUNT + _ORDER: _unpack_provisional,
    rf"_([A-Z]){_HALF}({_B62}{{4}})": _unpack_extended,
    r"(PL|T[123])S(\d{4})": lambda survey, number: f"{number} {survey[0]}-{survey[1]}",
    r"(\d{4})([PDI]) *([a-z]{0,2})": lambda n, kind, part: f"{int(n)}{kind}{_fragment(part)}",
    _YEAR + _HALF + _COUNT + "([0a-z])": lambda year, half_month, order, part: (
        f"{expand_field(year)} {half_month}{expand_field(order)}{_fragment(part)}"
    ),
    _TYPE + r"(\S{7})": lambda kind, rest: f"{kind}/{unpack(rest)}",
    r"([JSUN])(\d{3})S": lambda planet, number: f"{_PLANETS[planet]} {int(number)}",
    rf"S{_YEAR}([JSUN]){_COUNT}0": lambda year, planet, order: (
        f"S/{expand_field(year)} {planet} {expand_field(order)}"
    ),
    # Twelve columns that hold both a number and a provisional designation: the number is the name.
    r"(\S{5})\S{7}": unpack,
})  # fmt: skip

_PACKING = _compiled({
    r"([1-9]\d{0,7})": _pack_number,
    rf"([A1]\d{{3}}|2[01]\d\d) {_HALF}{_ORDER}([1-9]\d{{0,5}})?": _pack_provisional,
    r"(\d{4}) (P-L|T-[123])": lambda number, survey: f"{survey[0]}{survey[2]}S{number}",
    r"([1-9]\d{0,3})([PDI])(?:-([A-Z]{1,2}))?": lambda n, kind, part: (
        f"{int(n):04}{kind}{part.lower():>7}".rstrip()
    ),
    rf"(1?\d{{1,3}}|2[01]\d\d) {_HALF}([1-9]\d{{0,2}})(?:-([A-Z]))?": lambda year, half, n, part: (
        shorten_field(int(year), 3) + half + shorten_field(int(n), 2) + (part.lower() or "0")
    ),
    _TYPE + r"/(\w+ \S+)": lambda kind, rest: kind + pack(rest),
    r"(Jupiter|Saturn|Uranus|Neptune) (\d{1,3})": lambda planet, n: f"{planet[0]}{int(n):03}S",
    r"S/(\d{4}) ([JSUN]) (\d{1,3})": lambda year, planet, order: (
        f"S{shorten_field(int(year), 3)}{planet}{shorten_field(int(order), 2)}0"
    ),
})  # fmt: skip
