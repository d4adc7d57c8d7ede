"""Angles, and other numbers with a unit, as people type them in a cell or after an option.

Each parser raises an `InputError` whose message goes on from the text: "'5 ly' is not ...".
"""

import math
import re
from typing import Any

import astropy.units as u

from .._errors import InputError

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_MEASURE = re.compile(rf"([-+]?{_NUMBER}) ?(.*)")
_SIXTIETHS = r"(\d\d?(?:\.\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+]?)(\d+)(?:([hd°]) ?|[: ]){_SIXTIETHS}(?:(?:[m'′] ?|[: ]){_SIXTIETHS})?[ms'′\"″]?"
)
_DEGREES = "d deg degree °"
_SIZES = {_DEGREES: u.deg, "m arcmin ' ′": u.arcmin, 's arcsec " ″': u.arcsec}


def number_and_word(text: str) -> tuple[float, str]:
    """The number that a text begins with, or NaN, and the rest in lower case."""
    match = _MEASURE.fullmatch(_plain(text))
    return (float(match[1]), match[2]) if match else (math.nan, "")


def measure(text: str, units: dict[str, Any], examples: str) -> Any:
    """A positive number times one of `units`, whose keys list their spellings."""
    number, word = number_and_word(text)
    for spellings, unit in units.items():
        if not {word, word.removesuffix("s") if len(word) > 2 else word}.isdisjoint(
            spellings.split()
        ):
            if not 0 < number < math.inf:
                raise InputError("must be more than zero")
            return number * unit
    fault = "needs a unit" if not word and math.isfinite(number) else "cannot be read"
    raise InputError(f"{fault}: write it as {examples}")


def radius(text: str) -> u.Quantity:
    """An angle on the sky, with its unit."""
    return measure(text, _SIZES, "0.5deg, 30arcmin or 10arcsec")


def degrees(text: str, sexagesimal_unit: float, examples: str) -> float:
    """A decimal or sexagesimal angle. ``10:30`` counts in units of `sexagesimal_unit` degrees."""
    value, word = number_and_word(text)
    if math.isfinite(value) and word in ("", "h", *_DEGREES.split()):
        return value * (15 if word == "h" else 1)
    match = _SEXAGESIMAL.fullmatch(_plain(text))
    if not match or max(float(match[4]), float(match[5] or 0)) >= 60:
        raise InputError(f"cannot be read: write it as {examples}")
    sign, whole, letter, minutes, seconds = match.groups("")
    unit = {"h": 15, "": sexagesimal_unit}.get(letter, 1)
    size = unit * (float(whole) + float(minutes) / 60 + float(seconds or 0) / 3600)
    return -size if sign == "-" else size


def right_ascension(text: str, sexagesimal_unit: float = 15) -> float:
    """In degrees, from decimal degrees or from hours, minutes and seconds."""
    angle = degrees(text, sexagesimal_unit, "150.25, 10:01:00 or 10h01m")
    if not 0 <= angle <= 360:
        raise InputError("is not from 0 to 360 degrees, or 0 to 24 hours")
    return angle


def latitude(text: str) -> float:
    """A declination or an altitude, in degrees."""
    angle = degrees(text, 1, "-12.5, -12:30:00 or -12d30m")
    if not abs(angle) <= 90:
        raise InputError("is not from -90 to 90 degrees")
    return angle


def _plain(text: str) -> str:
    return " ".join(text.casefold().replace("−", "-").split())
