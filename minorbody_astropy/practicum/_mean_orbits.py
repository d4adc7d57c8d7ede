"""The planets on circles in the ecliptic, in km and seconds from J2000.0."""

import math
from typing import NamedTuple

import erfa
import numpy as np

from .._units import KM_PER_AU, SECONDS_PER_DAY, Floats
from ..planets._bodies import RADIUS_KM, body_name
from ..planets._constants import DE440, masses

#: The mean longitude at J2000.0 in degrees, and its rate in arcseconds per Julian millennium.
#: From Simon et al. (1994); Pluto's are from JPL's approximate Keplerian elements.
MEAN_LONGITUDE = {
    "mercury": (252.25090552, 5381016286.88982),
    "venus": (181.97980085, 2106641364.33548),
    "earth": (100.46645683, 1295977422.83429),
    "mars": (355.43299958, 689050774.93988),
    "jupiter": (34.35151874, 109256603.77991),
    "saturn": (50.07744430, 43996098.55732),
    "uranus": (314.05500511, 15424811.93933),
    "neptune": (304.34866548, 7865503.20744),
    "pluto": (238.92903833, 5227480.9854),
}

_GM = {body: gm * KM_PER_AU**3 / SECONDS_PER_DAY**2 for body, gm in masses(DE440).items()}
SUN_GM = _GM["sun"]


class Planet(NamedTuple):
    """A planet and its circle."""

    name: str
    gm: float
    radius: float
    longitude_2000: float
    n: float

    @property
    def a(self) -> float:
        """The radius of the circle, by Kepler's third law."""
        return math.cbrt((SUN_GM + self.gm) / self.n**2)

    @property
    def sphere_of_influence(self) -> float:
        """Laplace's radius, within which the planet makes a better centre than the Sun."""
        return self.a * (self.gm / SUN_GM) ** 0.4

    def longitude(self, t: float) -> float:
        """The heliocentric ecliptic longitude."""
        return self.longitude_2000 + self.n * t

    def state(self, t: float) -> Floats:
        """Heliocentric position and velocity."""
        return tangent_state(self.a, self.a * self.n, self.longitude(t))


def planet(name: str) -> Planet:
    """The planet of this name, with its mass from DE440 and its equatorial radius."""
    name = body_name(name, tuple(MEAN_LONGITUDE))
    longitude, rate = MEAN_LONGITUDE[name]
    n = rate * erfa.DAS2R / (erfa.DJM * SECONDS_PER_DAY)
    return Planet(name, _GM[name], RADIUS_KM[name], math.radians(longitude), n)


def tangent_state(r: float, speed: float, longitude: float) -> Floats:
    """Position and velocity, (2, 2), of prograde motion at right angles to the radius."""
    cos, sin = math.cos(longitude), math.sin(longitude)
    return np.array([[r * cos, r * sin], [-speed * sin, speed * cos]])
