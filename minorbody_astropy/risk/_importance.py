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
from ._passes import Passes, Target, chord
from ._region import FARTHEST, Region

_DEFENSIVE = 0.2  # the share of rays that are drawn as for a larger disk, of
_LARGER = 1.4  # capture radii
_MARGIN = 0.15  # capture radii beyond the disk, in which orbits are drawn too
_THREE_SIGMAS = np.array([0.00135, 0.99865])
_MOST_SECANTS = 10
_MOST_WIDENINGS = 6
_ROUGH = 0.1  # capture radii of jitter, above which the integration is tightened to
_TIGHT = 1e-10  # beyond which it is rounding that limits it


class Estimate(NamedTuple):
    """What the sample of one keyhole shows."""

    probability: float
    error: float
    unseen: float  # what the rays that were lost may have held
    points: Floats  # of the orbits that hit
    passes: Passes
    weights: Floats  # they add up to the probability


class Rays:
    """Lines through the region: ``origin + sigma * direction``."""

    def __init__(
        self,
        region: Region,
        target: Target,
        keyholes: list[Keyhole],
        owner: Integers,
        origins: Floats,
        jitter: Floats,
    ) -> None:
        self._region, self._target, self._origins = region, target, origins
        self._directions = np.array([k.axes[0] for k in keyholes])[owner]
        self._days = np.array([k.day for k in keyholes])[owner]
        self._jitter = jitter[owner]
        self._slope = np.array([k.scales[0] * k.frame[0] for k in keyholes])[owner]
        crossings = np.array([-k.offset[0] / k.scales[0] for k in keyholes])[owner]
        self._sigma = np.clip(crossings, -FARTHEST, FARTHEST)
        self.aside = np.full(len(owner), np.nan)  # the least miss; NaN if the ray was lost

    def points(self, rows: Integers, sigmas: Floats) -> Floats:
        """The points so far along these rays."""
        return self._origins[rows] + sigmas[:, np.newaxis] * self._directions[rows]

    def follow(self, rows: Integers, sigmas: Floats) -> Passes:
        """Their passes."""
        return self._target.nearest(
            self._region.states(self.points(rows, sigmas)), self._days[rows]
        )

    def aim(self) -> None:
        """Find where each ray comes nearest the body, by the secant method."""
        rows = np.arange(len(self._sigma))
        last_sigma, last_miss = self._sigma.copy(), np.full((len(rows), 2), np.nan)
        for _ in range(_MOST_SECANTS):
            sigma = self._sigma[rows]
            found = self.follow(rows, sigma)
            self.aside[rows[found["ended"]]] = np.inf
            miss, noise = found["miss"], 0.5 + 3 * self._jitter[rows]
            moved = miss - last_miss[rows]
            clear = np.linalg.norm(moved, axis=1) > 4 * noise
            clear &= sigma != last_sigma[rows]
            self._slope[rows[clear]] = moved[clear] / (sigma - last_sigma[rows])[clear, np.newaxis]
            stretch, step, aside = chord(miss, miss + self._slope[rows])
            last_sigma[rows], last_miss[rows] = sigma, miss
            self._sigma[rows] = np.clip(
                sigma + step, -FARTHEST - 1 / stretch, FARTHEST + 1 / stretch
            )
            there = (
                np.abs(np.clip(self._sigma[rows], -FARTHEST, FARTHEST) - sigma) * stretch < noise
            )
            self.aside[rows[there]] = aside[there]
            rows = rows[~there & ~np.isnan(step)]
            if not rows.size:
                break
            self._sigma[rows] = np.clip(self._sigma[rows], -FARTHEST, FARTHEST)

    def strata(self) -> tuple[Integers, Floats]:
        """The rays that touch the disk, and four sigmas on each: two misses, and two limbs."""
        margin = _MARGIN + 3 * self._jitter
        (rows,) = np.nonzero(self.aside < 1 + margin)
        reach = np.sqrt((1 + margin[rows]) ** 2 - self.aside[rows] ** 2) + _MARGIN
        half = np.outer(reach / np.linalg.norm(self._slope[rows], axis=1), [-1, 1])
        ends, miss = np.empty((len(rows), 2)), np.empty((len(rows), 2, 2))
        open_ = np.ones((len(rows), 2), bool)
        for _ in range(_MOST_WIDENINGS):
            i, side = np.nonzero(open_)
            ends[open_] = np.clip(self._sigma[rows[i]] + half[open_], -FARTHEST, FARTHEST)
            found = self.follow(rows[i], ends[open_])
            miss[open_] = found["miss"]
            open_[i, side] = found["impact"] & (np.abs(ends[i, side]) < FARTHEST)
            half[open_] *= 2
        length, fraction, aside = chord(miss[:, 0], miss[:, 1])
        with np.errstate(invalid="ignore", divide="ignore"):
            limbs = fraction[:, None] + np.outer(np.sqrt(1 - aside**2) / length, [-1, 1])
        limbs = np.where(
            np.isfinite(limbs) & (self._jitter[rows, None] < _ROUGH),
            np.clip(limbs, 0, 1),
            [0.25, 0.75],
        )
        limbs = ends[:, :1] + limbs * np.diff(ends)
        return rows, np.column_stack([ends[:, 0], limbs, ends[:, 1]])


def measure_jitter(region: Region, target: Target, keyholes: list[Keyhole]) -> Floats:
    """The scatter of the miss, in capture radii, that the integration's own errors cause."""
    steps = 0.05 * np.arange(5)[:, np.newaxis]
    points = [k.point + steps * k.axes[0] / max(k.scales[0], 10) for k in keyholes]
    days = np.repeat([k.day for k in keyholes], len(steps))
    miss = target.nearest(region.states(np.concatenate(points)), days)["miss"]
    second = np.diff(miss.reshape(len(keyholes), -1, 2), 2, axis=1)
    return np.nan_to_num(np.sqrt(np.square(second).sum(axis=-1).mean(axis=1) / 6))


def estimate(
    region: Region,
    target: Target,
    keyholes: list[Keyhole],
    jitter: Floats,
    counts: Integers,
    rng: np.random.Generator,
) -> list[Estimate]:
    """Sample each keyhole on its count of rays, with a tighter integration where it is rough."""
    estimates: dict[int, Estimate] = {}
    tolerance = min(target.model.tolerance, _TIGHT)
    tight = target._replace(model=dataclasses.replace(target.model, tolerance=tolerance))
    for chosen, how in [(jitter <= _ROUGH, target), (jitter > _ROUGH, tight)]:
        if chosen.any():
            group = [keyholes[i] for i in np.flatnonzero(chosen)]
            found = _estimate(region, how, group, jitter[chosen], counts[chosen], rng)
            estimates |= zip(np.flatnonzero(chosen).tolist(), found, strict=True)
    return [estimates[i] for i in range(len(keyholes))]


def _estimate(
    region: Region,
    target: Target,
    keyholes: list[Keyhole],
    jitter: Floats,
    counts: Integers,
    rng: np.random.Generator,
) -> list[Estimate]:
    drawn = [
        _draw_rays(keyhole, count, rng) for keyhole, count in zip(keyholes, counts, strict=True)
    ]
    origins, ray_weights = map(np.concatenate, zip(*drawn, strict=True))
    owner = np.repeat(np.arange(len(keyholes)), counts)
    rays = Rays(region, target, keyholes, owner, origins, jitter)
    rays.aim()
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
        # Hits in the margins may be too rare to show in the scatter, so one is allowed for.
        variance = np.square(values[::2] - values[1::2]).sum()
        variance += (_MARGIN * min(p, 1 - p) / len(values)) ** 2
        points = rays.points(rows[own], sigmas[own])
        estimates.append(Estimate(p, np.sqrt(variance), unseen, points, passes[own], weights[own]))
    return estimates


def trace_corridors(
    region: Region, target: Target, keyholes: list[Keyhole], jitter: Floats, counts: Integers
) -> list[tuple[Floats, Passes]]:
    """The points and the passes of so many orbits, those that hit, on the central ray of each."""
    origins = []
    for keyhole in keyholes:
        edges, share = keyhole.profile()
        middle = np.interp(share.sum() / 2, np.r_[0, np.cumsum(share)], edges)
        origins.append(middle * keyhole.axes[1])
    rays = Rays(region, target, keyholes, np.arange(len(keyholes)), np.array(origins), jitter)
    rays.aim()
    rows, edges = rays.strata()
    scans = []
    for row, (before, low, high, after) in zip(rows, edges, strict=True):
        low, high = (before, after) if jitter[row] > _ROUGH else within(low, high, _THREE_SIGMAS)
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
