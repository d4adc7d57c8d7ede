"""Where an image was taken, from its header.

No standard says whether SITELONG and its like count east or west, and files do both. The sign is
taken from the header's own view of the sky, from a comment, or from the program that wrote it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import erfa
import numpy as np

from ..._errors import InputError
from ..._tables._measures import degrees
from ..._units import J2000, KM_PER_AU, Floats
from .._observers._observatories import terrestrial_positions
from ._cards import Cards
from ._surveys import survey_of

_CODES = ("MPCCODE", "MPC_CODE", "OBSCODE")
_GEODETIC = (  # the keywords of a longitude, its latitude, and its height
    ("SITELONG", "SITELAT", "SITEELEV", "SITEALT"),
    ("LONG-OBS", "LAT-OBS", "ALT-OBS"),
    ("LONGITUD", "LATITUDE", "HEIGHT", "ELEVATIO"),
    ("OBS-LONG", "OBS-LAT", "OBS-ELEV", "OBS-ALT"),
    ("OBSLON", "OBSLAT", "OBSALT"),
    ("OBSLONG", "OBSLAT", "OBSALT", "OBSELEV"),
    ("GEOLON", "GEOLAT", "GEOELEV"),
    ("ESO TEL GEOLON", "ESO TEL GEOLAT", "ESO TEL GEOELEV"),
)
_SIDES = re.compile(
    r"(?P<e>\b((?i:east\w*)|E)\b)|(?P<w>\b((?i:west\w*)|W)\b)"
    r"|(?P<p>\b(?i:pos(itive)?)\b|\+(?!/))|(?P<n>\b(?i:neg(ative)?)\b|(?<![\w/])-(?=ve|[EW])|< ?0)"
)
_PROGRAM_KEYS = "SWCREATE CREATOR PROGRAM SOFTWARE"
_EAST_PROGRAMS = r"N\.?I\.?N\.?A\b|MaxIm|SharpCap|Sequence Generator|ZWO|ASIAIR|Seestar|KStars"

_SAME_SITE = 30e3  # m; the oldest MPC codes are given to several km
_SAME_ROUGHLY = 100e3  # m; observers round their own coordinates to a degree, for privacy
_GROUND = 6.35e6, 6.40e6  # m from the geocentre
_LOW_ORBIT = 20_000 / KM_PER_AU  # three times WISE's distance from the geocentre
# A header's sky may be for another chip, or for the start of an hour's exposure.
_SAME_SKY = np.radians(10)


class Telescope(NamedTuple):
    """A telescope on the ground, or else in space."""

    place: Floats | None = None  # ITRS, in metres
    state: Floats | None = None  # heliocentric, in au and au/day


class _Geodetic(NamedTuple):
    key: str
    longitude: float  # degrees, as written
    latitude: float
    height: float
    sign: int  # 1 if the header says that it counts east, -1 if west, and else 0

    def place(self, sign: int) -> Floats:
        lon, lat = np.radians([sign * self.longitude, self.latitude])
        return erfa.gd2gc(erfa.WGS84, lon, lat, self.height)


def site(cards: Cards, day: float, pointing: Floats) -> Telescope:
    """The telescope that looked toward the unit vector `pointing` on a TDB `day`."""
    if "SUN2SCX" in cards:
        return Telescope(state=_wise(cards, day))
    places, geodetic = dict(_standard_places(cards)), []
    if not places and (code := survey_of(cards).code):
        places[f"the observatory {code}"] = terrestrial_positions(code) * erfa.DAU
    try:
        geodetic = list(_geodetic(cards))
    except InputError:
        if not places:  # else they would only have been a check
            raise
    if not places and geodetic:
        best = max(geodetic, key=lambda one: abs(one.sign))
        places[best.key] = best.place(_sign(cards, best, day, pointing))
    if not places:
        raise InputError("its header has no site: OBSGEO-X/Y/Z, MPCCODE, or SITELONG and SITELAT")
    first, place = next(iter(places.items()))
    for key, other in places.items():
        geocentre = key in _CODES and not other.any()
        if not (geocentre or _GROUND[0] < np.linalg.norm(other) < _GROUND[1]):
            raise InputError(f"{key} is not a place on the ground")
        if (distance := np.linalg.norm(other - place)) > _SAME_SITE:
            raise InputError(f"{first} and {key} are {distance / 1e3:,.0f} km apart")
    for one in geodetic if place.any() else ():
        distance = min(np.linalg.norm(one.place(sign) - place) for sign in (1, -1))
        if distance > _SAME_ROUGHLY:
            raise InputError(f"{first} and {one.key} are {distance / 1e3:,.0f} km apart")
    return Telescope(place)


def _wise(cards: Cards, day: float) -> Floats:
    keys = [f"{name}{axis}" for name in ("SUN2SC", "SCVEL") for axis in "XYZ"]
    state = np.array([cards.number(key) for key in keys], dtype=float)
    earth = erfa.ufunc.epv00(J2000, day)[0]["p"]
    if not np.linalg.norm(state[:3] - earth) < _LOW_ORBIT:
        raise InputError("SUN2SCX/Y/Z is not beside the Earth at that time, in au and ICRF axes")
    return state


def _standard_places(cards: Cards) -> Iterator[tuple[str, Floats]]:
    x, y, z, lon, lat, height = (cards.number(f"OBSGEO-{axis}") for axis in "XYZLBH")
    if x is not None and y is not None and z is not None:
        yield "OBSGEO-X/Y/Z", np.array([x, y, z]) * _metres(cards.comment("OBSGEO-X"))
    if lon is not None and lat is not None:
        sign = _stated_sign(cards.comment("OBSGEO-L")) or 1
        metres = (height or 0.0) * _metres(cards.comment("OBSGEO-H"))
        yield "OBSGEO-L/B/H", _Geodetic("OBSGEO-L", lon, lat, metres, sign).place(sign)
    for key in _CODES:
        if code := cards.text(key):
            yield key, terrestrial_positions(code.zfill(3)) * erfa.DAU


def _geodetic(cards: Cards) -> Iterator[_Geodetic]:
    for lon_key, lat_key, *height_keys in _GEODETIC:
        if lon_key not in cards or lat_key not in cards:
            continue
        lon, letter = _lettered(cards, lon_key, "EW")
        lat, side = _lettered(cards, lat_key, "NS")
        if abs(lat) > 90:
            raise InputError(f"{lat_key} is {lat:g}, which is no latitude")
        if lon or lat:  # a program that was never told its site writes zeros
            key = next((key for key in height_keys if key in cards), "")
            height = (cards.number(key) or 0.0) * _metres(cards.comment(key)) if key else 0.0
            sign = letter or _stated_sign(cards.comment(lon_key))
            yield _Geodetic(lon_key, lon, lat * (side or 1), height, sign)


def _lettered(cards: Cards, key: str, letters: str) -> tuple[float, int]:
    """An angle in degrees; and 1 or -1 if the first or second of the letters stands by it, or 0."""
    text = re.sub(r"(M *[\d.]+)S", r"\1", cards.text(key).upper())  # seconds, not south
    sign = sum(side for side, x in zip((1, -1), letters, strict=True) if x in text[0] + text[-1])
    hours = re.search(r"\b(hours?|hrs?)\b|\[h\]", cards.comment(key), re.IGNORECASE)
    try:
        angle = degrees(text.strip(letters + " ").replace(",", "."), 1, "-70.8047 or -70 48 17")
    except InputError as error:
        raise InputError(f"{key} is {text!r}, which {error}") from None
    return (abs(angle) if sign else angle) * (15 if hours else 1), sign


def _metres(comment: str) -> float:
    """The unit of length that a comment names."""
    units = {r"km|kilomet\w+": 1000.0, "ft|feet": 0.3048}
    return next((m for words, m in units.items() if re.search(rf"\b({words})\b", comment)), 1.0)


def _stated_sign(comment: str) -> int:
    """1 for "[deg East]", "+E" or "negative west"; -1 for their opposites; 0 for anything else."""
    # Cut the comment down to its sides and signs, and read the first pair of them.
    tokens = "".join(match.lastgroup or "" for match in _SIDES.finditer(comment))
    if len(tokens) == 1:
        return {"e": 1, "w": -1}.get(tokens, 0)
    return (tokens[:2] in ("ep", "pe", "wn", "nw")) - (tokens[:2] in ("wp", "pw", "en", "ne"))


def _sign(cards: Cards, geodetic: _Geodetic, day: float, pointing: Floats) -> int:
    """1 if the longitude counts east, and -1 if west."""
    if np.linalg.norm(geodetic.place(1) - geodetic.place(-1)) < 1e3:  # on the prime meridian
        return 1
    verdicts = {}
    for key, (east, west) in _sky_misses(cards, geodetic, day, pointing):
        if min(east, west) < _SAME_SKY < abs(east - west):
            verdicts[1 if east < west else -1] = key
    if geodetic.sign and set(verdicts) == {-geodetic.sign}:
        side = "east" if geodetic.sign > 0 else "west"
        key = verdicts[-geodetic.sign]
        raise InputError(f"{geodetic.key} says that it counts {side}, but {key} says otherwise")
    if geodetic.sign or len(verdicts) == 1:
        return geodetic.sign or next(iter(verdicts))
    if not verdicts and cards.matches(_PROGRAM_KEYS, _EAST_PROGRAMS):
        return 1
    raise InputError(f"nothing says whether {geodetic.key} counts east or west")


def _sky_misses(
    cards: Cards, geodetic: _Geodetic, day: float, pointing: Floats
) -> Iterator[tuple[str, Floats]]:
    """By what angle each of the header's clues is missed, counting east and counting west."""
    ra, dec = erfa.c2s(pointing)
    sidereal = erfa.gmst82(J2000, day) + np.radians(geodetic.longitude) * np.array([1, -1])
    altitude = erfa.hd2ae(sidereal - ra, dec, np.radians(geodetic.latitude))[1]
    for key, angle in _clues(cards, "LST ST OBSLST LSTHDR SIDTIME", 15):
        yield key, abs(erfa.anpm(sidereal - angle))
    for key, angle in _clues(cards, "HA OBJCTHA OBSHA", 15):
        yield key, abs(erfa.anpm(sidereal - ra - angle))
    for key, angle in _clues(cards, "CENTALT OBJCTALT TELALT ALTITUDE", 1):
        if not re.search(r"\[m\]|\(m\)|met(er|re)|\bsea\b|\bsite\b", cards.comment(key), re.I):
            yield key, abs(altitude - angle)
    for key, angle in _clues(cards, "ZD OBSZD", 1):
        yield key, abs(np.pi / 2 - altitude - angle)
    for key, angle in _clues(cards, "AIRMASS SECZ", 1):
        if (airmass := np.degrees(angle)) > 1.0001:  # exactly 1 is a placeholder
            yield key, abs(altitude - np.arcsin(1 / airmass))


def _clues(cards: Cards, keys: str, unit: float) -> Iterator[tuple[str, float]]:
    """Radians, from values in units of so many degrees. Zeros and misprints say nothing."""
    for key in keys.split():
        try:
            angle = degrees(cards.text(key), 1, "")
        except InputError:
            continue
        if angle:
            yield key, np.radians(angle * (1 if "deg" in cards.comment(key).lower() else unit))
