"""The probability of each keyhole, by importance sampling.

A keyhole may be a ten-millionth of a sigma thick, and over a sigma of its breadth it bends by far
more than that, so no ellipsoid fits it. The sample is drawn on *rays* instead: lines that cross the
keyhole in its direction of stretching, at random places. Each ray is searched for its crossing, and
orbits are drawn there and propagated. Only those that do hit count, each with its weight.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from .._units import Floats, Integers
from ._keyholes import Keyhole
from ._normal import mass, within
from ._passes import Passes, Target
from ._rays import MARGIN, ROUGH, Rays
from ._region import FARTHEST, Region

_DEFENSIVE = 0.2  # the share of rays that are drawn as for a larger disk, of
_LARGER = 1.4  # capture radii
_TIGHT = 1e-10  # a tolerance below which it is rounding that limits the integration
# Rays for a keyhole below the completeness, above it, and above `_LARGE`: for errors of some 5%, 1%
# and 0.2%, where there is no jitter.
_FEWEST_RAYS, _USUAL_RAYS, _MOST_RAYS, _LARGE = 8, 32, 128, 1e-4
_MOST_FACTOR = 16
_CORRIDOR_POINTS, _FAINT_CORRIDOR_POINTS = 129, 17  # odd, so that one is in the middle
_THREE_SIGMAS = np.array([0.00135, 0.99865])


class Estimate(NamedTuple):
    """What the sample of one keyhole shows."""

    probability: float
    error: float
    unseen: float  # what may have been hidden by jitter, or on the rays that were lost
    points: Floats  # of the orbits that hit
    passes: Passes
    weights: Floats  # they add up to the probability


def estimate(
    region: Region, target: Target, keyholes: list[Keyhole], goal: float, rng: np.random.Generator
) -> list[Estimate]:
    """Sample each keyhole, with a tighter integration where that would steady it."""
    measured = _measure_jitter(region, target, keyholes)
    loose = measured > np.maximum(ROUGH, 3 * np.array([k.jitter for k in keyholes]))
    tolerance = min(target.model.tolerance, _TIGHT)
    tight = target._replace(model=dataclasses.replace(target.model, tolerance=tolerance))
    estimates: dict[int, Estimate] = {}
    for rows, how in [(np.flatnonzero(~loose), target), (np.flatnonzero(loose), tight)]:
        if rows.size:
            group = [keyholes[i] for i in rows]
            jitter = measured[rows] if how is target else _measure_jitter(region, how, group)
            group = [
                k._replace(jitter=max(k.jitter, j)) for k, j in zip(group, jitter, strict=True)
            ]
            counts = np.array([_ray_count(keyhole, goal) for keyhole in group])
            estimates |= zip(rows.tolist(), _estimate(region, how, group, counts, rng), strict=True)
    return [estimates[i] for i in range(len(keyholes))]


def _measure_jitter(region: Region, target: Target, keyholes: list[Keyhole]) -> Floats:
    """The scatter of the miss, in capture radii, from second differences over a short way."""
    steps = 0.05 * np.arange(5)[:, np.newaxis]
    points = [k.point + steps * k.axes[0] / max(k.scales[0], 10) for k in keyholes]
    days = np.repeat([k.day for k in keyholes], len(steps))
    miss = target.nearest(region.states(np.concatenate(points)), days)["miss"]
    second = np.diff(miss.reshape(len(keyholes), -1, 2), 2, axis=1)
    return np.nan_to_num(np.sqrt(np.square(second).sum(axis=-1).mean(axis=1) / 6))


def _ray_count(keyhole: Keyhole, goal: float) -> int:
    """More for a likelier keyhole, and more where jitter makes few of the orbits hit."""
    p = keyhole.probability()
    count = _MOST_RAYS if p > _LARGE else _USUAL_RAYS if p > goal else _FEWEST_RAYS
    factor = 1 + min(round(keyhole.jitter), _MOST_FACTOR if p > goal / 3 else 1)
    return count * factor


def _estimate(
    region: Region,
    target: Target,
    keyholes: list[Keyhole],
    counts: Integers,
    rng: np.random.Generator,
) -> list[Estimate]:
    drawn = [
        _draw_rays(keyhole, count, rng) for keyhole, count in zip(keyholes, counts, strict=True)
    ]
    origins, ray_weights = map(np.concatenate, zip(*drawn, strict=True))
    owner = np.repeat(np.arange(len(keyholes)), counts)
    rays = Rays(region, target, keyholes, owner, origins)
    rows, edges = rays.strata()

    # One orbit in either margin, and one in either half of the chord.
    edges = np.insert(edges, 2, within(edges[:, 1], edges[:, 2], 0.5), axis=1)
    low, high, rows = edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(rows, 4)
    sigmas = within(low, high, rng.random(len(rows)))
    passes = rays.follow(rows, sigmas)
    hit = passes["impact"]
    rows, sigmas, passes = rows[hit], sigmas[hit], passes[hit]
    weights = mass(low[hit], high[hit]) * ray_weights[rows]

    estimates, on_ray = [], np.bincount(rows, weights, len(owner))
    for k, keyhole in enumerate(keyholes):
        values, own = on_ray[owner == k], owner[rows] == k
        unseen = np.isnan(rays.aside[owner == k]).mean() * keyhole.probability()
        p = min(values.sum(), 1.0)
        if not p and keyhole.jitter > ROUGH:
            unseen = keyhole.probability()
        # Hits in the margins may be too rare to show in the scatter, so one is allowed for.
        variance = np.square(values[::2] - values[1::2]).sum()
        variance += (MARGIN * min(p, 1 - p) / len(values)) ** 2
        variance += (4 * mass(FARTHEST, np.inf) * p) ** 2  # the tails that no ray reaches
        points = rays.points(rows[own], sigmas[own])
        estimates.append(Estimate(p, np.sqrt(variance), unseen, points, passes[own], weights[own]))
    return estimates


def trace_corridors(
    region: Region, target: Target, keyholes: list[Keyhole], goal: float
) -> list[tuple[Floats, Passes]]:
    """The points and the passes of a row of orbits that hit, on the central ray of each keyhole."""
    counts = np.where(
        [k.probability() > goal for k in keyholes], _CORRIDOR_POINTS, _FAINT_CORRIDOR_POINTS
    )
    origins = []
    for keyhole in keyholes:
        edges, share = keyhole.profile()
        middle = np.interp(share.sum() / 2, np.r_[0, np.cumsum(share)], edges)
        origins.append(middle * keyhole.axes[1])
    rays = Rays(region, target, keyholes, np.arange(len(keyholes)), np.array(origins))
    rows, edges = rays.strata()
    scans = []
    for row, (before, low, high, after) in zip(rows, edges, strict=True):
        rough = keyholes[row].jitter > ROUGH
        low, high = (before, after) if rough else within(low, high, _THREE_SIGMAS)
        # Towards the limb the ground is foreshortened, so the orbits are closer together there.
        scans.append(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, counts[row])) ** 2)
    rows, sigmas = np.repeat(rows, counts[rows]), np.concatenate([np.empty(0), *scans])
    points, passes = rays.points(rows, sigmas), rays.follow(rows, sigmas)
    hits = [(rows == k) & passes["impact"] for k in range(len(keyholes))]
    return [(points[hit], passes[hit]) for hit in hits]


def _draw_rays(keyhole: Keyhole, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The origins of rays, and their weights.

    Across the keyhole they are drawn as the linear theory spreads its probability, two to each
    stratum, so that the differences of the pairs give the error.
    """
    edges, share = _proposal(keyhole)
    cumulative = np.r_[0, np.cumsum(share)]
    levels = (np.arange(count) // 2 + rng.random(count)) / (count // 2) * cumulative[-1]
    cell = np.searchsorted(cumulative, levels, side="right") - 1
    low, high = edges[cell], edges[cell + 1]
    across = within(low, high, (levels - cumulative[cell]) / share[cell])
    weights = mass(low, high) / share[cell] / count
    others = rng.standard_normal((count, len(keyhole.point)))
    others -= (others @ keyhole.axes.T) @ keyhole.axes
    return others + np.outer(across, keyhole.axes[1]), weights


def _proposal(keyhole: Keyhole) -> tuple[Floats, Floats]:
    (edges, likely), (_, possible) = (keyhole.profile(r, _LARGER) for r in (1.0, _LARGER))
    share = _DEFENSIVE * possible / possible.sum()
    if likely.any():
        share += (1 - _DEFENSIVE) * likely / likely.sum()
    return edges, share / share.sum()
