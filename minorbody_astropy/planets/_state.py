"""Where a planet is, as astropy quantities."""

import astropy.units as u
from astropy.time import Time

from .._time._scales import as_time, tdb_days
from .._units import AU_PER_DAY, KM_PER_AU
from ._bodies import BARYCENTER, NAIF_PAIR, body_name
from ._kernel import KernelName, open_kernel


def state(
    body: str, time: Time, *, kernel: KernelName = "de200", origin: str = "barycenter"
) -> tuple[u.Quantity, u.Quantity]:
    """Geometric position and velocity of the Sun, a planet or the Moon, in ICRF axes.

    Parameters
    ----------
    body : str
        "sun", "mercury", "venus", "earth", "moon", "mars", "jupiter", "saturn", "uranus",
        "neptune", "pluto" or "earth-moon-barycenter". From Mars outward, a name means the
        barycentre of the planet and its moons.
    time : `~astropy.time.Time`
        Of any shape and in any scale.
    kernel : str or path-like
        "de200", "de440", or the path of a planetary SPK file.
    origin : str
        "barycenter", for that of the solar system, or any `body`.

    Returns
    -------
    position, velocity : `~astropy.units.Quantity`
        In au and au/day, of shape ``time.shape + (3,)``. The au is the IAU's, so that in km
        these are the kernel's own figures.

    Examples
    --------
    >>> from astropy.time import Time
    >>> from minorbody_astropy import planets
    >>> position, velocity = planets.state("jupiter", Time("2000-01-07", scale="tdb"))
    >>> print(position.round(5))
    [3.96879 2.76615 1.08902] AU
    """
    ephemeris, days = open_kernel(kernel), tdb_days(as_time(time))
    vectors = ephemeris.state(body_name(body), days)
    origin = body_name(origin, (BARYCENTER, *NAIF_PAIR))
    if origin != BARYCENTER:
        vectors -= ephemeris.state(origin, days)
    vectors *= ephemeris.constants["AU"] / KM_PER_AU
    return vectors[..., :3] * u.au, vectors[..., 3:] * AU_PER_DAY
