"""Eclipses of the Sun on Mars.

Sizes, the pole and the spin are from Archinal et al. (2011), the moons' orbits from Jacobson
(2010), and the orbit of Mars from Simon et al. (1994).
"""

import math
from dataclasses import dataclass

import astropy.units as u
import erfa
import numpy as np

from .._errors import InputError
from .._units import KM_PER_AU, SECONDS_PER_DAY
from ..orbits._elements import ECLIPTIC_TO_ICRF
from ..planets._bodies import RADIUS_KM, body_name
from ._arguments import positive

_SUN_RADIUS = 696000.0  # km
_SUN_DISTANCE = 1.5236793419 * KM_PER_AU
_MARS_RADIUS = RADIUS_KM["mars"]
_MARS_SPIN = 350.89198226  # deg/day
_MOONS = {  # radius and semi-major axis in km, mean motion in deg/day
    "phobos": (11.08, 9375.0, 1128.844409),
    "deimos": (6.2, 23458.0, 285.161886),
}


@dataclass(frozen=True)
class MoonShadow:
    """The circumstances of a moon's eclipses, as `moon_shadow` gives them.

    Sizes, the speed and the duration are those at noon on the equator, at an equinox.

    Attributes
    ----------
    obliquity : `~astropy.units.Quantity`
        Of Mars at J2000.0, and so the greatest latitude that the Sun reaches there.
    limiting_latitude : `~astropy.units.Quantity`
        The latitude of the Sun beyond which the axis of the shadow misses Mars.
    every_orbit : bool
        Whether there is an eclipse on every orbit, all through the Martian year.
    height : `~astropy.units.Quantity`
        Of the moon above the surface.
    umbra_length : `~astropy.units.Quantity`
        From the moon to the tip of its cone of full shadow.
    umbra_radius, penumbra_radius : `~astropy.units.Quantity`
        On the surface. The first is zero if the umbra falls short of it.
    speed : `~astropy.units.Quantity`
        Of the shadow over the ground, eastward.
    duration : `~astropy.units.Quantity`
        The time that the penumbra takes to pass over one place.
    """

    obliquity: u.Quantity
    limiting_latitude: u.Quantity
    every_orbit: bool
    height: u.Quantity
    umbra_length: u.Quantity
    umbra_radius: u.Quantity
    penumbra_radius: u.Quantity
    speed: u.Quantity
    duration: u.Quantity


def moon_shadow(
    moon: str, *, radius: u.Quantity | None = None, a: u.Quantity | None = None
) -> MoonShadow:
    """The shadow that Phobos or Deimos casts on Mars.

    The bodies are spheres, the orbits are circles, and the moon's lies in the equator.

    Parameters
    ----------
    moon : {"phobos", "deimos"}
        Which moon.
    radius, a : `~astropy.units.Quantity`, optional
        Another radius for the moon, or for its orbit. Its period follows by Kepler's third law.

    Returns
    -------
    MoonShadow

    Examples
    --------
    >>> from minorbody_astropy.practicum import moon_shadow
    >>> shadow = moon_shadow("phobos")
    >>> print(f"{shadow.umbra_length:.3f}, {shadow.duration:.1f}, {shadow.every_orbit}")
    3628.596 km, 30.9 s, False
    """
    real_size, real_orbit, real_motion = _MOONS[body_name(moon, tuple(_MOONS))]
    size = real_size if radius is None else positive(radius, u.km, "radius")
    orbit = real_orbit if a is None else positive(a, u.km, "a")
    height, to_sun = orbit - _MARS_RADIUS, _SUN_DISTANCE - orbit
    if not size < min(height, _SUN_RADIUS, to_sun - _SUN_RADIUS):
        raise InputError("the moon must fit between Mars and the Sun: change a or radius")

    obliquity, limit = _mars_obliquity(), math.asin(_MARS_RADIUS / orbit)
    umbra_length = size * to_sun / (_SUN_RADIUS - size)
    penumbra = (size + height * (_SUN_RADIUS + size) / to_sun) * u.km
    n = real_motion * (real_orbit / orbit) ** 1.5
    speed = math.radians(n * orbit - _MARS_SPIN * _MARS_RADIUS) / SECONDS_PER_DAY * u.km / u.s
    return MoonShadow(
        obliquity=math.degrees(obliquity) * u.deg,
        limiting_latitude=math.degrees(limit) * u.deg,
        every_orbit=obliquity < limit,
        height=height * u.km,
        umbra_length=umbra_length * u.km,
        umbra_radius=max(size * (1 - height / umbra_length), 0.0) * u.km,
        penumbra_radius=penumbra,
        speed=speed,
        duration=2 * penumbra / abs(speed),
    )


def _mars_obliquity() -> float:
    """The angle between the poles of the equator and of the orbit."""
    equator = erfa.s2c(*np.radians([317.68143, 52.88650]))
    node, inc = 49.55809321, 1.84972648
    orbit = ECLIPTIC_TO_ICRF @ erfa.s2c(*np.radians([node - 90, 90 - inc]))
    return float(erfa.sepp(equator, orbit))
