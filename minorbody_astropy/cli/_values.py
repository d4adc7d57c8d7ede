"""Distances, numbers and observers as people type them.

Each parser raises a `ValueError` whose message goes on from the text: "'5 ly' is not ...".
"""

import math
import re

import astropy.units as u
from astropy.coordinates import EarthLocation

from .._errors import InputError
from .._tables._measures import measure, number_and_word, radius
from ..sky._sites import parse_site

LUNAR_DISTANCE = u.def_unit("LD", 384_400 * u.km)

_LENGTHS = {"au": u.au, "km": u.km, "ld": LUNAR_DISTANCE}


def distance(text: str) -> u.Quantity:
    """A length in au, km or lunar distances."""
    return measure(text, _LENGTHS, "0.05au, 400000km or 10LD")


def field_of_view(text: str) -> u.Quantity:
    """A diameter, or a width and a height such as ``2x1.5deg``."""
    sides = re.split("[x×]", text.casefold(), maxsplit=1)
    unit = number_and_word(sides[-1])[1]
    return u.Quantity([radius(side + unit * (not number_and_word(side)[1])) for side in sides])


def number(text: str) -> float:
    """A finite number."""
    value, word = number_and_word(text)
    if word or not math.isfinite(value):
        raise InputError("is not a number")
    return value


def count(text: str) -> int:
    """A whole number from 1 up."""
    if not re.fullmatch(r"0*[1-9]\d{0,8}", text.strip()):
        raise InputError("is not a whole number from 1 up")
    return int(text)


def words(text: str) -> list[str]:
    """The items of a list with commas."""
    return text.replace(",", " ").split()


def observer(text: str) -> str | EarthLocation:
    """A place on the ground. A code or a name is left for the library to look up."""
    site = parse_site(text)
    return text if site is None else site
