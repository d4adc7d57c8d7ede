"""The minimum orbit intersection distance."""

import astropy.units as u
import numpy as np

from .._errors import InputError, first_few, warn
from .._time._scales import iso_date
from .._units import Booleans, Floats
from ..frames._rotations import rotation_x, rotation_z
from ..planets._bodies import body_name
from ..planets._kernel import Kernel, KernelName, open_kernel
from ._distance import MOST_CELLS, least_distances
from ._elements import Elements, to_elements
from ._orbit import Orbit, as_orbit

_CHUNK = 16384  # orbits: bounds the memory, and the wait after Ctrl-C


def moid(orbit: Orbit, body: str = "earth", *, kernel: KernelName = "de200") -> u.Quantity:
    """The minimum orbit intersection distance: how near two orbits come, wherever the bodies are.

    Both orbits are heliocentric and osculate at the epoch of `orbit`, which may be any conic. As
    in JPL's catalogue, the planet's orbit is that of a massless body, and "earth" is the Earth
    itself; "earth-moon-barycenter" is free of its monthly wobble, which moves the result by up to
    0.002 au. The search finds the global minimum, to 1e-10 au.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many.
    body : str, optional
        A planet, "pluto" or "earth-moon-barycenter".
    kernel : str or path-like, optional
        The planetary ephemeris: "de200" (1960 to 2060), "de440" or the path of an SPK file.

    Returns
    -------
    `~astropy.units.Quantity`
        In au, of the shape of `orbit`. It is NaN, with a warning, for an orbit whose epoch is
        outside the ephemeris or whose status is not "ok".

    Examples
    --------
    >>> from minorbody_astropy import moid, read_orbits
    >>> orbit = read_orbits("example:1994GK.csv")
    >>> moid(orbit["1994 GK"]).round(4)
    <Quantity 0.0032 AU>
    """
    orbit, body = as_orbit(orbit), body_name(body)
    if body in ("sun", "moon"):
        raise InputError(f"the {body.title()} has no orbit of its own about the Sun: name a planet")
    planets, states = open_kernel(kernel), orbit._states()
    covered = planets.covers(states.epoch)

    distance = np.full(orbit.size, np.nan)
    rows = np.flatnonzero(covered & np.isfinite(states.state[:, 0]))
    for start in range(0, len(rows), _CHUNK):
        chunk = rows[start : start + _CHUNK]
        days, which = np.unique(states.epoch[chunk], return_inverse=True)
        planet = to_elements(planets.state(body, days) - planets.state("sun", days))
        planet = Elements(*(element[which] for element in planet))
        distance[chunk] = between(to_elements(states.state[chunk]), planet)

    if np.isnan(distance).any():
        _warn_missing(orbit, np.isnan(distance), covered, planets)
    return distance.reshape(orbit.shape) << u.au


def _warn_missing(orbit: Orbit, missing: Booleans, covered: Booleans, planets: Kernel) -> None:
    span = f"{iso_date(planets.start)} to {iso_date(planets.stop)}"
    causes = {
        f"an epoch outside {planets.name} ({span}); pass a longer kernel=": ~covered,
        "no valid state": missing & covered,
    }
    details = [
        f"{first_few(orbit._names(np.flatnonzero(rows)[:5]), rows.sum())}: {cause}"
        for cause, rows in causes.items()
        if rows.any()
    ]
    warn(f"no MOID for {missing.sum():,} of {orbit.size:,} orbits. " + ". ".join(details))


def between(conic: Elements, ellipse: Elements) -> Floats:
    """The least distances of n pairs of orbits."""
    axes = _axes(conic)[:, :2] @ _axes(ellipse).mT
    # Beyond this reach, every point of the conic is farther from the ellipse than its perihelion.
    aphelion = ellipse.a * (1 + ellipse.e)
    reach = aphelion + np.hypot(conic.q, aphelion)
    limit = anomaly_at(reach, conic)
    pairs = np.column_stack(
        [ellipse.a, ellipse.e, conic.q, conic.e, 1 / conic.a, limit, reach, axes.reshape(-1, 6)]
    )
    distances = np.empty(len(pairs))
    least_distances(np.ascontiguousarray(pairs), np.empty((2, MOST_CELLS)), distances)
    return distances


def _axes(orbit: Elements) -> Floats:
    """Rows P (to perihelion), Q and the pole."""
    return rotation_z(orbit.argp) @ rotation_x(orbit.inc) @ rotation_z(orbit.node)


@np.errstate(all="ignore")
def anomaly_at(r: Floats, conic: Elements) -> Floats:
    """The universal anomaly at the distance `r`, or at aphelion if that is nearer."""
    parabolic = np.sqrt(2 * (r - conic.q) / conic.e)
    scale = 2 * np.sqrt(np.abs(conic.a))
    elliptic = scale * np.arcsin(np.minimum(parabolic / scale, 1))
    hyperbolic = scale * np.arcsinh(parabolic / scale)
    return np.select([np.isinf(scale), conic.a > 0], [parabolic, elliptic], hyperbolic)
