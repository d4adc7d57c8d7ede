"""A place on the ground as people type it: ``48.1N,11.6E,520m`` or ``11.6,48.1,520``."""

import re

import astropy.units as u
from astropy.coordinates import EarthLocation

from .._errors import InputError
from .._tables._measures import degrees, number_and_word

_FORMS = "48.1N,11.6E or LON,LAT (degrees east, degrees north), with an optional height in metres"
_ANGLE = r"""[-+−]?[\d.][\d.:°'′"″ ]*?"""
_PART = rf"(?:[NSEW] ?{_ANGLE}|{_ANGLE} ?[NSEW]?)"
_PLACE = re.compile(
    rf"({_PART})(?: ?[,;] ?|(?<=[NSEW]) )({_PART})(?:(?: ?[,;] ?|(?<=[NSEW]) )([-+−\d.]+ ?m?))?",
    re.IGNORECASE,
)
_HEIGHTS = (-1_000, 100_000)  # metres: from below the Dead Sea to the edge of space


def parse_site(text: str) -> EarthLocation | None:
    """The place, on WGS 84, or None for what can only be a code or a name.

    An error's message goes on from the text.
    """
    plain = " ".join(text.split())
    if not (match := _PLACE.fullmatch(plain)):
        if re.fullmatch(r"[-+−\dNSEWnsew.:°'′\"″m ]*\d[-+−\dNSEWnsew.:°'′\"″m ]*,.*\d.*", plain):
            raise InputError(f"is not a place: write it as {_FORMS}")
        return None
    first, second = map(_signed, match.groups()[:2])
    by_axis = {first[0] or "lon": first[1], second[0] or "lat": second[1]}
    if bool(first[0]) != bool(second[0]) or len(by_axis) < 2:
        raise InputError(f"needs one of N and S, and one of E and W: write it as {_FORMS}")
    if not (abs(by_axis["lat"]) <= 90 and abs(by_axis["lon"]) <= 360):
        raise InputError(
            "has a latitude beyond 90 degrees, or a longitude beyond 360: without N, S, E or W "
            "the order is LON,LAT,HEIGHT"
        )
    height, _ = number_and_word(match[3] or "0")
    if not _HEIGHTS[0] <= height <= _HEIGHTS[1]:
        raise InputError("has a height that is not near the ground: it counts in metres")
    return EarthLocation.from_geodetic(by_axis["lon"] * u.deg, by_axis["lat"] * u.deg, height * u.m)


def as_site(observer: str) -> EarthLocation | str:
    """The argument `observer` as a place, if it is written as one."""
    try:
        site = parse_site(observer)
    except InputError as error:
        raise InputError(f"the observer {observer!r:.60} {error}") from None
    return observer if site is None else site


def _signed(part: str) -> tuple[str, float]:
    """Which axis a part's letter names, if it has one, and its degrees north or east."""
    letter = "".join(re.findall("[NSEW]", part.upper()))
    angle = degrees(part.upper().strip("NSEW "), 1, _FORMS)
    if letter and part.upper().strip("NSEW ")[0] in "-−":
        raise InputError(f"has both a minus sign and {letter}: keep one")
    axis = letter and ("lat" if letter in "NS" else "lon")
    return axis, -angle if letter in ("S", "W") else angle
