"""Made-up orbits for the field search, all at one epoch unless they say otherwise."""

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.planets._bodies import RADIUS_KM

EPOCH = Time("2026-01-01", scale="tdb")


def _orbits(rng, q, e, inc, epoch=EPOCH, days=1000, **more):
    node, argp = rng.uniform(0, 360, (2, len(q))) * u.deg
    tp = EPOCH + rng.uniform(-days, days, len(q)) * u.day
    names = [f"body {i}" for i in range(len(q))]
    return mb.Orbit.from_elements(
        epoch=epoch,
        q=q * u.au,
        e=e,
        inc=inc * u.deg,
        node=node,
        argp=argp,
        tp=tp,
        name=names,
        **more,
    )


def main_belt(size):
    rng = np.random.default_rng(1)
    return _orbits(rng, *rng.uniform([1.9, 0, 0], [2.7, 0.15, 20], (size, 3)).T, H=15 * u.mag)


def near_earth(size):
    rng = np.random.default_rng(2)
    return _orbits(rng, *rng.uniform([0.2, 0, 0], [1.3, 0.7, 30], (size, 3)).T)


def comets(size):
    """With force terms up to a thousand times any real one, and a delay on every fifth."""
    rng = np.random.default_rng(3)
    terms = rng.normal(size=(3, size)) * 10 ** rng.uniform(-9, -5, size) * u.au / u.day**2
    forces = mb.NonGrav.comet(*terms, dt=np.where(np.arange(size) % 5, 0, 60) * u.day)
    return _orbits(rng, *rng.uniform([0.3, 0.3, 0], [4, 1.1, 180], (size, 3)).T, nongrav=forces)


def wild(size):
    """Every conic from inside the Sun to beyond Pluto, each at an epoch of its own."""
    rng = np.random.default_rng(4)
    e = rng.choice([0, 0.1, 0.6, 0.97, 1, 1.001, 3, 50], size)
    q, epoch = 10 ** rng.uniform(-2.5, 2, size), EPOCH + rng.uniform(-100, 100, size) * u.day
    return _orbits(rng, np.where(e < 0.9, q + 0.3, q), e, rng.uniform(0, 180, size), epoch, 300)


def flybys(body, size, widest=3e6, lead=0.0):
    """Orbits that pass a body `lead` days after their epoch, from two radii to `widest` km away."""
    rng = np.random.default_rng(5)
    time = EPOCH + lead * u.day
    position, velocity = mb.planets.state(body, time, origin="sun")
    out, along = rng.normal(size=(2, size, 3))
    along = np.cross(out, along)
    out, along = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (out, along))
    distance = np.geomspace(2 * RADIUS_KM[body], widest, size)[:, None] * u.km
    speed = rng.uniform(3, 40, (size, 1)) * u.km / u.s
    names = [f"body {i}" for i in range(size)]
    orbits = mb.Orbit.from_vectors(
        position + distance * out, velocity + speed * along, time, name=names
    )
    return mb.propagate(orbits, EPOCH) if lead else orbits
