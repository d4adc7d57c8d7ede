"""The bodies of a planetary ephemeris: their names, NAIF codes and sizes."""

from .._errors import unknown_name

BARYCENTER = "barycenter"
EARTH_MOON = "earth-moon-barycenter"

#: NAIF (centre, target) of the series that gives each body. From Mars outward this is the
#: barycentre of the planet and its moons.
NAIF_PAIR = {
    "sun": (0, 10),
    "mercury": (0, 1),
    "venus": (0, 2),
    "earth": (3, 399),
    "moon": (3, 301),
    "mars": (0, 4),
    "jupiter": (0, 5),
    "saturn": (0, 6),
    "uranus": (0, 7),
    "neptune": (0, 8),
    "pluto": (0, 9),
    EARTH_MOON: (0, 3),
}

#: Equatorial radii of the IAU working group on cartographic coordinates (2015); WGS 84 for the
#: Earth.
RADIUS_KM = {
    "sun": 695700.0,
    "mercury": 2440.53,
    "venus": 6051.8,
    "earth": 6378.137,
    "moon": 1737.4,
    "mars": 3396.19,
    "jupiter": 71492.0,
    "saturn": 60268.0,
    "uranus": 25559.0,
    "neptune": 24764.0,
    "pluto": 1188.3,
}

#: The Sun, the planets, the Moon and Pluto: the bodies that have a mass and a surface.
MAJOR_BODIES = tuple(RADIUS_KM)

_SYNONYMS = {"ssb": BARYCENTER, "solar-system-barycenter": BARYCENTER, "emb": EARTH_MOON}


def body_name(text: str, among: tuple[str, ...] = tuple(NAIF_PAIR)) -> str:
    """The name, one of `among`, that `text` spells in any letter case."""
    name = "-".join(str(text).casefold().replace("centre", "center").replace("_", " ").split())
    name = _SYNONYMS.get(name, name)
    if name not in among:
        raise unknown_name("body", text, among)
    return name
