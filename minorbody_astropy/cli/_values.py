"""Distances, angles and observers as people type them.

Each parser raises a `ValueError` whose message goes on from the text: "'5 ly' is not ...".
"""

import math
import re
from typing import Any

import astropy.units as u
from astropy.coordinates import EarthLocation

from .._errors import InputError

LUNAR_DISTANCE = u.def_unit("LD", 384_400 * u.km)

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_MEASURE = re.compile(rf"([-+]?{_NUMBER}) ?(.*)")
_SIXTIETHS = r"(\d\d?(?:\.\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+]?)(\d+)(?:([hd°]) ?|[: ]){_SIXTIETHS}(?:(?:[m'′] ?|[: ]){_SIXTIETHS})?[ms'′\"″]?"
)
_LENGTHS = {"au": u.au, "km": u.km, "ld": LUNAR_DISTANCE}
_DEGREES = "d deg degree °"
_SIZES = {_DEGREES: u.deg, "m arcmin ' ′": u.arcmin, 's arcsec " ″': u.arcsec}


def measure(text: str, units: dict[str, Any], examples: str) -> Any:
    """A positive number times one of `units`, whose keys list their spellings."""
    number, word = _number_and_word(text)
    for spellings, unit in units.items():
        if not {word, word.removesuffix("s") if len(word) > 2 else word}.isdisjoint(
            spellings.split()
        ):
            if not 0 < number < math.inf:
                raise InputError("must be more than zero")
            return number * unit
    fault = "needs a unit" if not word and math.isfinite(number) else "cannot be read"
    raise InputError(f"{fault}: write it as {examples}")


def distance(text: str) -> u.Quantity:
    """A length in au, km or lunar distances."""
    return measure(text, _LENGTHS, "0.05au, 400000km or 10LD")


def radius(text: str) -> u.Quantity:
    """An angle on the sky, with its unit."""
    return measure(text, _SIZES, "0.5deg, 30arcmin or 10arcsec")


def right_ascension(text: str) -> float:
    """In degrees, from decimal degrees or from hours, minutes and seconds."""
    degrees = _degrees(text, 15, "150.25, 10:01:00 or 10h01m")
    if not 0 <= degrees <= 360:
        raise InputError("is not from 0 to 360 degrees, or 0 to 24 hours")
    return degrees


def latitude(text: str) -> float:
    """A declination or an altitude, in degrees."""
    degrees = _degrees(text, 1, "-12.5, -12:30:00 or -12d30m")
    if not abs(degrees) <= 90:
        raise InputError("is not from -90 to 90 degrees")
    return degrees


def number(text: str) -> float:
    """A finite number."""
    value, word = _number_and_word(text)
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
    """A place given as ``lon,lat,height``. A code or a name is left for the library to look up."""
    if not re.fullmatch(r"[-+−\d.: ]+(,[-+−\d.: ]+){1,2}m?", text):
        return text
    lon, lat, height, *_ = [*text.removesuffix("m").split(","), "0"]
    east, north = (_degrees(angle, 1, "-16.51,28.30,2390") for angle in (lon, lat))
    if not abs(north) <= 90:
        raise InputError("has a latitude beyond 90 degrees: the order is LON,LAT,HEIGHT")
    return EarthLocation.from_geodetic(east * u.deg, north * u.deg, number(height) * u.m)


def _plain(text: str) -> str:
    return " ".join(text.casefold().replace("−", "-").split())


def _number_and_word(text: str) -> tuple[float, str]:
    match = _MEASURE.fullmatch(_plain(text))
    return (float(match[1]), match[2]) if match else (math.nan, "")


def _degrees(text: str, sexagesimal_unit: float, examples: str) -> float:
    value, word = _number_and_word(text)
    if math.isfinite(value) and word in ("", "h", *_DEGREES.split()):
        return value * (15 if word == "h" else 1)
    match = _SEXAGESIMAL.fullmatch(_plain(text))
    if not match or max(float(match[4]), float(match[5] or 0)) >= 60:
        raise InputError(f"cannot be read: write it as {examples}")
    sign, whole, letter, minutes, seconds = match.groups("")
    unit = {"h": 15, "": sexagesimal_unit}.get(letter, 1)
    size = unit * (float(whole) + float(minutes) / 60 + float(seconds or 0) / 3600)
    return -size if sign == "-" else size
