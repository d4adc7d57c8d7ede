"""The prior of ranging: how many small bodies there are on each orbit, and how bright.

Each family has independent distributions of a, e and inc, cut to a range of q, and is spread evenly
over the three angles. The figures are round ones for the known populations, and are meant to be
right to a factor of about three.
"""

import functools
import math
from typing import NamedTuple

import erfa
import numpy as np

from ..._units import GAUSS_GM, KM_PER_AU, SECONDS_PER_DAY, Floats
from ...orbits._elements import ECLIPTIC_TO_ICRF

KM_S = SECONDS_PER_DAY / KM_PER_AU  # in au/day

# The number of bodies brighter than each H. That of comets is per au³, at 1 au from the Sun.
_COUNTS = {
    "near-Earth": {
        10: 1,
        13: 6,
        15: 65,
        18: 1100,
        22: 2.5e4,
        24: 1.6e5,
        26: 2e6,
        30: 4e8,
        34: 6e10,
    },
    "belt": {5: 4, 7: 80, 11: 2e3, 13: 1.3e4, 15: 1.2e5, 17: 7e5, 20: 5e6, 34: 1.5e11},
    "distant": {0: 2, 3: 12, 4: 50, 5: 300, 7: 2e4, 8: 1e5, 9: 3e5, 12: 5e6, 34: 1e14},
    "comets": {7: 1e-3, 12: 0.05, 22: 1, 34: 2e3},
}


class _Family(NamedTuple):
    counts: str
    share: float  # of those counts
    a: tuple[float, float]  # the median in au, and the sigma of ln a
    e: tuple[float, float]  # the density is e times a normal curve of this centre and sigma
    inc: tuple[float, float]  # the same with sin inc, in degrees
    q: tuple[float, float]  # limits, in au


_FAMILIES = (
    _Family("near-Earth", 0.45, (1.8, 0.35), (0.45, 0.22), (0, 9), (0.05, 1.3)),
    _Family("near-Earth", 0.45, (1.8, 0.35), (0.45, 0.25), (0, 24), (0.05, 1.3)),
    _Family("near-Earth", 0.10, (1.1, 0.25), (0.20, 0.18), (0, 8), (0.05, 1.3)),  # Earth-like
    _Family("near-Earth", 0.0003, (1.0, 0.04), (0.0, 0.04), (0, 1.5), (0.05, 1.3)),  # companions
    _Family("belt", 0.012, (2.3, 0.14), (0.30, 0.10), (0, 14), (1.3, 1.7)),  # Mars-crossers
    _Family("belt", 0.012, (1.92, 0.03), (0.06, 0.03), (21, 3.5), (1.3, 9)),  # Hungarias
    _Family("belt", 0.010, (2.35, 0.03), (0.20, 0.06), (23, 2.5), (1.3, 9)),  # Phocaeas
    _Family("belt", 0.23, (2.34, 0.045), (0.12, 0.06), (0, 4), (1.6, 9)),  # inner belt
    _Family("belt", 0.33, (2.66, 0.035), (0.11, 0.08), (0, 7.5), (1.6, 9)),  # middle belt
    _Family("belt", 0.38, (3.08, 0.04), (0.08, 0.08), (0, 8.5), (1.6, 9)),  # outer belt
    _Family("belt", 0.03, (2.8, 0.17), (0.12, 0.15), (0, 20), (1.3, 9)),  # strays
    _Family("belt", 0.012, (3.96, 0.012), (0.17, 0.07), (0, 6), (1.3, 9)),  # Hildas
    _Family("belt", 0.10, (5.2, 0.015), (0.03, 0.05), (0, 12), (1.3, 9)),  # Trojans
    _Family("belt", 0.002, (4.0, 0.3), (0.45, 0.18), (0, 12), (0.3, 9)),  # Jupiter's comets
    _Family("distant", 0.01, (20, 0.5), (0.30, 0.25), (0, 15), (5, 30)),  # Centaurs
    _Family("distant", 0.12, (44, 0.03), (0.02, 0.05), (0, 2), (30, 50)),  # cold classical
    _Family("distant", 0.45, (42.5, 0.08), (0.12, 0.10), (0, 13), (25, 50)),  # hot and resonant
    _Family("distant", 0.42, (75, 0.5), (0.50, 0.30), (0, 17), (28, 60)),  # scattered
)

# What is followed up is no fair draw from the sky: most of the belt is known already, and a body
# that is passing close gets attention. So near-Earth orbits count three times over, and more by the
# inverse square of the distance. These were chosen on the even nights of benchmarks/tracklets.py.
_FAVOUR, _FAVOURED_WITHIN, _FAVOURED_FULLY = 3.0, 0.5, 0.05  # a factor; au; au

# Comets come from every direction, with velocities whose sigma on each axis is this part of the
# escape speed. A tenth are given the stars' own dispersion instead, for interstellar bodies.
_COMET_SPEED, _INTERSTELLAR_SPEED, _INTERSTELLAR_SHARE = 0.6, 35 * KM_S, 0.1

# Without a magnitude, any that a survey detects is allowed. Counts rise by about 0.3 dex to a
# magnitude, so these weights leave each about equally likely.
_USUAL_MAGS = np.arange(16.0, 25.0)
_USUAL_WEIGHTS = 10 ** (-0.3 * (_USUAL_MAGS - 20)) / len(_USUAL_MAGS)

_H = np.arange(-30.0, 70.0, 0.25)


@np.errstate(all="ignore")
def density(state: Floats, distance: Floats, dimming: Floats, mag: float) -> Floats:
    """Bodies per unit of position, velocity and magnitude, at heliocentric states (n, 6).

    `distance` is from the observer, `dimming` is the apparent magnitude less H, and `mag` is the
    magnitude observed, or NaN.
    """
    position, velocity = state[:, :3], state[:, 3:]
    r, v2 = np.sqrt(np.vecdot(position, position)), np.vecdot(velocity, velocity)
    momentum = erfa.ufunc.pxp(position, velocity)
    h2 = np.vecdot(momentum, momentum)
    a = 1 / (2 / r - v2 / GAUSS_GM)
    e = np.sqrt(np.abs(1 - h2 / (GAUSS_GM * a)))
    inc = np.degrees(np.arccos(momentum @ ECLIPTIC_TO_ICRF[:, 2] / np.sqrt(h2)))
    number = {name: _per_magnitude(name, dimming, mag) for name in _COUNTS}
    number["near-Earth"] *= _FAVOUR * nearness(distance)

    total, q, log_a, bound = np.zeros(len(state)), a * (1 - e), np.log(a), a > 0
    for family, scale in zip(_FAMILIES, _scales(), strict=True):
        k = np.flatnonzero((q > family.q[0]) & (q < family.q[1]) & bound)
        if k.size:
            size = (log_a[k] - math.log(family.a[0])) / family.a[1]
            shape = (e[k] - family.e[0]) / family.e[1]
            tilt = (inc[k] - family.inc[0]) / family.inc[1]
            bells = np.exp(-0.5 * (size**2 + shape**2 + tilt**2))
            total[k] += scale * number[family.counts][k] * bells
    # By Delaunay's elements, d³r d³v = (2π)³ ½ (GM a)^(3/2) e sin(inc) d(ln a) de d(inc).
    total = np.where(total > 0, total / (4 * np.pi**3 * (GAUSS_GM * a) ** 1.5), 0.0)

    slow = _maxwell(v2, _COMET_SPEED**2 * 2 * GAUSS_GM / r)
    fast = _maxwell(v2, _INTERSTELLAR_SPEED**2)
    return total + number["comets"] / r * (slow + _INTERSTELLAR_SHARE * (fast - slow))


def nearness(distance: Floats) -> Floats:
    """The factor by which a near-Earth orbit is favoured for passing close."""
    return (1 + _FAVOURED_WITHIN / (distance + _FAVOURED_FULLY)) ** 2


def _bell(x: Floats, centre: float, sigma: float) -> Floats:
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2)


def _maxwell(v2: Floats, variance: Floats | float) -> Floats:
    return np.exp(-v2 / (2 * variance)) / (2 * np.pi * variance) ** 1.5


def _per_magnitude(counts: str, dimming: Floats, mag: float) -> Floats:
    given, usual = _luminosity_function(counts)
    table, H = (usual, 20 - dimming) if np.isnan(mag) else (given, mag - dimming)
    return np.exp(np.interp(H, _H, table))


@functools.cache
def _luminosity_function(counts: str) -> tuple[Floats, Floats]:
    """The logarithm of dN/dH at each of `_H`, and of its mean over usual magnitudes, for V = 20."""
    H, log_count = np.array(list(_COUNTS[counts])), np.log(list(_COUNTS[counts].values()))
    slope = np.gradient(log_count, H)
    # Beyond the table the counts fall by a dex to a magnitude, or go on rising as they did.
    beyond = np.log(10) * np.minimum(_H - H[0], 0) + slope[-1] * np.maximum(_H - H[-1], 0)
    given = np.interp(_H, H, log_count + np.log(slope)) + beyond
    shifted = np.interp(_H[:, None] + _USUAL_MAGS - 20, _H, given)
    return given, np.log(np.exp(shifted) @ _USUAL_WEIGHTS)


@functools.cache
def _scales() -> list[float]:
    """What makes each family's distribution add up to its share."""
    steps, e = np.linspace(-5, 5, 101), np.linspace(0.0025, 0.9975, 200)
    inc, scales = np.arange(0.125, 180, 0.25), []
    for family in _FAMILIES:
        q = family.a[0] * np.exp(family.a[1] * steps)[:, None] * (1 - e)
        allowed = (q > family.q[0]) & (q < family.q[1])
        in_plane = _bell(steps, 0, 1) @ allowed @ (e * _bell(e, *family.e))
        tilt = np.sin(np.radians(inc)) @ _bell(inc, *family.inc)
        cell = family.a[1] * (steps[1] - steps[0]) * (e[1] - e[0]) * np.radians(inc[1] - inc[0])
        scales.append(family.share / (in_plane * tilt * cell))
    return scales
