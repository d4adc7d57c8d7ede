"""A minor planet's ephemeris as it was worked by hand: two fixed ellipses and the light time."""

from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.time import Time

from .._errors import InputError
from .._shapes import broadcast
from .._time._scales import as_time, tdb_days
from .._units import LIGHT_SPEED, Floats
from ..frames._rotations import rotation_x, rotation_z
from ..integrators._problem import finite
from ..orbits._elements import ECLIPTIC_TO_ICRF, since_perihelion, to_state
from ..orbits._kepler import kepler
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import Status
from ._arguments import angles
from ._mean_orbits import MEAN_LONGITUDE


class Place(NamedTuple):
    """Where `keplerian_place` finds a minor planet."""

    #: The geocentric right ascension.
    ra: u.Quantity
    #: The geocentric declination.
    dec: u.Quantity
    #: The distance from the Earth.
    delta: u.Quantity
    #: The heliocentric equatorial position when the light left, of shape ``(..., 3)``.
    position: u.Quantity


def vector_elements(inc: u.Quantity, node: u.Quantity, argp: u.Quantity) -> tuple[Floats, Floats]:
    """The unit vectors P, towards perihelion, and Q, a quarter of a turn ahead of it.

    With them the equatorial position on an ellipse is a (cos E − e) P + a √(1 − e²) sin E Q.

    Parameters
    ----------
    inc, node, argp : `~astropy.units.Quantity`
        The inclination, the longitude of the ascending node and the argument of perihelion, on
        the ecliptic of J2000. They broadcast.

    Returns
    -------
    P, Q : `~numpy.ndarray`
        In ICRF axes, of shape ``(..., 3)``.

    Examples
    --------
    >>> import astropy.units as u
    >>> from minorbody_astropy.practicum import vector_elements
    >>> P, Q = vector_elements(0 * u.deg, 0 * u.deg, 0 * u.deg)
    >>> print(P, Q.round(4))
    [1. 0. 0.] [0.     0.9175 0.3978]
    """
    i, Omega, omega = broadcast(**angles(inc=inc, node=node, argp=argp))
    axes = ECLIPTIC_TO_ICRF @ rotation_z(-Omega) @ rotation_x(-i) @ rotation_z(-omega)
    return axes[..., 0], axes[..., 1]


def mean_earth(time: Time) -> u.Quantity:
    """The Earth's heliocentric position, from the mean elements of Simon et al. (1994).

    The angles change uniformly, and the size and shape of the ellipse are fixed. The Moon and the
    planets keep the real Earth within 30,000 km of this place from 1960 to 2060.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Of any shape and in any scale.

    Returns
    -------
    `~astropy.units.Quantity`
        In au and ICRF axes, of shape ``time.shape + (3,)``.
    """
    millennia = tdb_days(as_time(time)) / erfa.DJM

    def angle(degrees: float, arcsec_per_millennium: float) -> Floats:
        return np.radians(degrees + arcsec_per_millennium / 3600 * millennia)

    longitude = angle(*MEAN_LONGITUDE["earth"])
    perihelion = angle(102.93734808, 11612.35290)
    node = angle(174.87317577, -8679.27034)
    inc = angle(0.0, 469.97289)
    a, e = 1.0000010178, 0.0167086342
    since = since_perihelion(longitude - perihelion, a)
    return to_state(a * (1 - e), e, inc, node, perihelion - node, since)[..., :3] * u.au


def keplerian_place(
    orbit: Orbit, time: Time, *, sun: u.Quantity | None = None, light_time: bool = True
) -> Place:
    """The geocentric place of a minor planet on a fixed ellipse, with no planetary ephemeris.

    This repeats a calculation by hand. To point a telescope, use `~minorbody_astropy.ephemeris`.

    Parameters
    ----------
    orbit : `~minorbody_astropy.Orbit`
        One orbit. If it was given both ``a`` and ``n``, each is used as it stands.
    time : `~astropy.time.Time`
        When the light reaches the Earth. Of any shape and in any scale.
    sun : `~astropy.units.Quantity`, optional
        The Sun's geocentric equatorial position, as an almanac prints it, of shape
        ``time.shape + (3,)``. By default it is opposite to `mean_earth`.
    light_time : bool, optional
        Whether to take the planet where it was when the light left it.

    Returns
    -------
    Place
        In ICRF axes, with the shape of `time`.
    """
    states = as_orbit(orbit)._states()
    if len(states.epoch) != 1 or states.status[0] != Status.OK:
        raise InputError('orbit must be a single orbit whose status is "ok": select one')
    elapsed = tdb_days(as_time(time)) - states.epoch[0]
    pace = 1.0 if states.n_ratio is None else states.n_ratio[0]
    to_sun = -mean_earth(time).value if sun is None else finite(sun, u.au, "sun")
    if to_sun.shape != (*elapsed.shape, 3):
        raise InputError(f"sun must have shape {(*elapsed.shape, 3)}, not {to_sun.shape}")

    delta = 0.0
    for _ in range(4 if light_time else 1):  # each pass gains four digits in the light time
        position = kepler(states.state[0], pace * (elapsed - delta / LIGHT_SPEED))[..., :3]
        ra, dec, delta = erfa.p2s(position + to_sun)
    return Place(
        np.degrees(erfa.anp(ra)) * u.deg, np.degrees(dec) * u.deg, delta * u.au, position * u.au
    )
