"""The words in which tables name their frame, centre, equinox and units. No others are accepted."""

import functools
import re
import unicodedata
from typing import TypeAlias

import astropy.units as u

# What a text says of "plane", "origin", "equinox" and "kind". A "system" is a frame whose plane is
# the equator unless something else names the ecliptic, as Horizons' headers do on another line.
Meaning: TypeAlias = dict[str, str]

_ORIGINS = {
    "sun heliocentric heliocenter heliocentre helio": {"origin": "sun"},
    "ssb barycentric barycenter barycentre bary": {"origin": "barycenter"},
}
_EQUINOXES = {
    "j2000 2000": {"equinox": "J2000"},
    "b1950 1950 fk4": {"equinox": "B1950"},
}
_WORDS: dict[str, dict[str, Meaning]] = {
    "frame": {
        "ecliptic eclip eclm ecl ec": {"plane": "ecliptic"},
        "equatorial equator equm equ eq earth frame": {"plane": "equatorial"},
        "icrf2 icrf3 icrf icrs fk5 eme2000": {"system": "icrf"},
        "mean and of equinox reference epoch plane iau7680 iau76": {},
        **_EQUINOXES,
        **_ORIGINS,
    },
    "origin": {
        "10": {"origin": "sun"},
        "0": {"origin": "barycenter"},
        "the solarsystem body center centre": {},
        **_ORIGINS,
    },
    "equinox": {
        **_EQUINOXES,
        "icrf icrs fk5 2451545": {"equinox": "J2000"},
        "ecliptic": {"plane": "ecliptic"},
        "mean and equinox of": {},
    },
}
# The FORMAT of DES, with those that Sorcha and layup add. A leading B makes one barycentric.
_FORMATS = {
    "COM": {"kind": "cometary", "plane": "ecliptic"},
    "KEP": {"kind": "keplerian", "plane": "ecliptic"},
    **{name: {"kind": "cartesian", "plane": "ecliptic"} for name in ("CAR", "CART")},
    **{name: {"kind": "cartesian", "plane": "equatorial"} for name in ("CAREQ", "CARTEQ")},
}
ACCEPTED = {
    "frame": "is neither equatorial nor ecliptic, of J2000",
    "origin": "is neither the Sun nor the barycentre of the solar system",
    "equinox": "is neither J2000 nor B1950",
    "format": "is not supported: it must be COM, KEP, CAR, CART or CART_EQ, or begin one with B",
}
# What a column "format" may say of the file that a row came from, and not of its numbers
FILE_FORMATS = {"csv", "ecsv", "fits", "json", "text", "txt", "mpc", "mpcorb", "jpl", "sbdb"}
# Who made an orbit, under a heading such as "origin" or "center"
INSTITUTES = {
    "mpc",
    "minorplanetcenter",
    "jpl",
    "esa",
    "neocc",
    "neodys",
    "astdys",
    "lowell",
    "imcce",
}
# What looks like another centre, where a word such as origin may also mean something else
BODY = re.compile(
    r"@|^[-\d.]+$|earth|(geo|topo)(cen|\b)|moon|lunar|\bemb\b|mercury|venus|mars\b|jup|jovi|saturn"
    r"|uran|nept|plut"
)
_LENGTHS = {"au": u.au, "km": u.km, "m": u.m}
_TIMES = {"d": u.day, "day": u.day, "s": u.s, "sec": u.s, "yr": u.yr}


@functools.lru_cache(maxsize=256)
def meaning(subject: str, text: str) -> Meaning | None:
    """What a text says of a "frame", "origin", "equinox" or "format". None if it is not known."""
    # Horizons writes "500@10", and "Sun (10) {source: DE441}".
    plain = re.sub(r"^500@|\{.*\}|\.0+\b|[\W_]", "", unicodedata.normalize("NFKC", text).casefold())
    if subject == "format":
        name = plain.upper().removeprefix("B")
        origin = {"origin": "barycenter" if plain.startswith("b") else "sun"}
        return _FORMATS[name] | origin if name in _FORMATS else None
    known = {word: said for words, said in _WORDS[subject].items() for word in words.split()}
    words = re.findall("|".join(sorted(known, key=len, reverse=True)), plain)
    pairs = {pair for word in words for pair in known[word].items()}
    found = dict(pairs)
    return found if found and len(found) == len(pairs) and "".join(words) == plain else None


def units(text: str) -> dict[str, u.UnitBase] | None:
    """The "length", "speed" and "angle" in ``KM-S`` or ``au, au/day, deg``. None if unclear."""
    text, length = text.casefold(), rf"\b({'|'.join(_LENGTHS)})\b"
    rate = rf"{length}([-/])({'|'.join(_TIMES)})\b"
    rates = re.findall(rate, text)
    lengths = re.findall(length, re.sub(rate, "", text)) or [length for length, _, _ in rates]
    found = {
        "length": {_LENGTHS[word] for word in lengths},
        "speed": {_LENGTHS[length] / _TIMES[time] for length, _, time in rates},
        "angle": {u.Unit(word) for word in re.findall(r"\b(deg|rad)(?:rees?|ians?)?\b", text)},
    }
    if not any(found.values()) or any(len(choices) > 1 for choices in found.values()):
        return None
    return {kind: choices.pop() for kind, choices in found.items() if choices}
