"""Invented impactors, and the plain Monte Carlo that their probabilities are held against."""

import warnings

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb

IMPACT = Time("2031-03-01", scale="tdb")
RADIUS = {"earth": 6378.137, "moon": 1737.4, "mars": 3396.19, "venus": 6051.8}  # km
ESCAPE = {"earth": 11.18, "moon": 2.38, "mars": 5.02, "venus": 10.36}  # km/s


def doomed(rng, body="earth", years=1.0, v_inf=10.0):
    """An orbit, so many years before `IMPACT`, that falls on a body from a random direction."""
    down = rng.standard_normal(3)
    path = down / np.linalg.norm(down) + 0.3 * rng.uniform(-1, 1, 3)
    position, velocity = mb.planets.state(body, IMPACT, origin="sun")
    position = position - 1.01 * RADIUS[body] * down / np.linalg.norm(down) * u.km
    velocity = velocity + np.hypot(v_inf, ESCAPE[body]) * path / np.linalg.norm(path) * u.km / u.s
    orbit = mb.Orbit.from_vectors(position, velocity, IMPACT, name="invented", H=22.0)
    return mb.propagate(orbit, IMPACT - years * u.yr)


def blurred(orbit, rng, size, thinness=100.0, offset=1.0):
    """The orbit as a fit might give it: off by `offset` sigmas or so, with `size` km of doubt.

    The axes of the covariance are random, and its longest is `thinness` times its shortest.
    """
    axes, _ = np.linalg.qr(rng.standard_normal((6, 6)))
    scale = (size * u.km).to_value(u.au) * np.repeat([1, 1 / 58], 3)
    root = scale[:, np.newaxis] * axes * np.geomspace(1, 1 / thinness, 6)
    shift = offset * root @ rng.standard_normal(6)
    position, velocity = orbit.position + shift[:3] * u.au, orbit.velocity + shift[3:] * u.au / u.d
    return mb.Orbit.from_vectors(
        position, velocity, orbit.epoch, name=orbit.name, H=orbit.H, covariance=root @ root.T
    )


def population(count, seed, longest=3.0):
    """Orbits and the bodies that they may hit: slow and fast, near and far, thin and round."""
    rng = np.random.default_rng(seed)
    for k in range(count):
        body = ("earth", "earth", "moon", "earth", "mars")[k % 5]
        years, v_inf, radii, thinness = np.exp(
            rng.uniform(*np.log([[0.05, 2, 0.5, 2], [longest, 20, 20, 3000]]))
        )
        size = radii * RADIUS[body] / (1 + 10 * years)
        yield blurred(doomed(rng, body, years, v_inf), rng, size, thinness), body


def monte_carlo(orbit, stop, count, body="earth", seed=0, **options):
    """The impacts among clones, by `close_approaches` alone."""
    clones = mb.sample_orbits(orbit, count, seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*could not be followed")
        table = mb.close_approaches(
            clones, orbit.epoch, stop, body=body, within=1 * u.km, workers=1, **options
        )
    return table[table["impact"]]
