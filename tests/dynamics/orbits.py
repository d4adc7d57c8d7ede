"""Orbits that several test modules use."""

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb

EPOCH = Time("2025-01-01", scale="tdb")
KM_PER_S = u.km / u.s


def population(size, a=(2.1, 3.3), e=(0.0, 0.3), epoch=EPOCH, seed=1):
    rng = np.random.default_rng(seed)
    node, argp, M = rng.uniform(0, 360, (3, size)) * u.deg
    return mb.Orbit.from_elements(
        epoch=epoch,
        a=rng.uniform(*a, size) * u.au,
        e=rng.uniform(*e, size),
        inc=rng.uniform(0, 25, size) * u.deg,
        node=node,
        argp=argp,
        M=M,
        name=[f"body {i}" for i in range(size)],
    )


def near_earth(size, **options):
    return population(size, a=(0.8, 2.2), e=(0.2, 0.75), **options)


def comet(q, e, days_to_perihelion, **options):
    angles = {"inc": 140 * u.deg, "node": 20 * u.deg, "argp": 80 * u.deg}
    tp = EPOCH + days_to_perihelion * u.day
    return mb.Orbit.from_elements(epoch=EPOCH, q=q * u.au, e=e, tp=tp, **angles, **options)


def beside(body, offset, velocity, epoch=EPOCH, kernel="de200", **options):
    """An orbit given by its position in km and its velocity in km/s about a planet."""
    position, motion = mb.planets.state(body, epoch, origin="sun", kernel=kernel)
    position *= 149597870.7 / 149597870.66 if kernel == "de200" else 1  # into the kernel's own au
    return mb.Orbit.from_vectors(
        position + offset * u.km, motion + velocity * KM_PER_S, epoch, **options
    )


def joined(*orbits):
    """One array of scalar orbits."""
    return mb.Orbit.from_vectors(
        u.Quantity([orbit.position for orbit in orbits]),
        u.Quantity([orbit.velocity for orbit in orbits]),
        Time([orbit.epoch for orbit in orbits]),
        name=[orbit.name for orbit in orbits],
    )


def with_covariance(orbit, position_km, velocity_km_s):
    sigmas = [(position_km * u.km).to_value(u.au), (velocity_km_s * KM_PER_S).to_value("au/d")]
    return orbit.replace(covariance=np.diag(np.repeat(sigmas, 3) ** 2))


def apart(one, other):
    return np.linalg.norm(one.position - other.position, axis=-1).to(u.m)
