"""Rays: lines through the region that cross a keyhole in its direction of stretching."""

import numpy as np

from .._units import Floats, Integers
from ._keyholes import Keyhole
from ._passes import Passes, Target, chord
from ._region import FARTHEST, Region

MARGIN = 0.15  # capture radii beyond the disk, in which orbits are drawn too
ROUGH = 0.1  # capture radii of jitter, above which the limbs of the disk cannot be placed

_MOST_SECANTS = 10
_MOST_WIDENINGS = 6


class Rays:
    """The points ``origin + sigma * direction``, each ray through the keyhole of its `owner`."""

    def __init__(
        self,
        region: Region,
        target: Target,
        keyholes: list[Keyhole],
        owner: Integers,
        origins: Floats,
    ) -> None:
        self._region, self._target, self._origins = region, target, origins
        self._directions = np.array([k.axes[0] for k in keyholes])[owner]
        self._days = np.array([k.day for k in keyholes])[owner]
        self._jitter = np.array([k.jitter for k in keyholes])[owner]
        self._slope = np.array([k.scales[0] * k.frame[0] for k in keyholes])[owner]
        # Where each comes nearest the body, and its miss there: NaN if it loses the encounter.
        self._sigma = np.array([-k.offset[0] / k.scales[0] for k in keyholes])[owner]
        self.aside = np.full(len(owner), np.nan)
        self._aim()

    def points(self, rows: Integers, sigmas: Floats) -> Floats:
        """The points so far along these rays."""
        return self._origins[rows] + sigmas[:, np.newaxis] * self._directions[rows]

    def follow(self, rows: Integers, sigmas: Floats) -> Passes:
        """The passes of those points."""
        states = self._region.states(self.points(rows, sigmas))
        return self._target.nearest(states, self._days[rows])

    def _aim(self) -> None:
        """Find where each ray comes nearest the body, by the secant method."""
        rows = np.arange(len(self._sigma))
        last_sigma, last_miss = self._sigma.copy(), np.full((len(rows), 2), np.nan)
        for _ in range(_MOST_SECANTS):
            sigma = _in_range(self._sigma[rows])
            found = self.follow(rows, sigma)
            self.aside[rows[found["ended"]]] = np.inf
            miss, noise = found["miss"], 0.5 + 3 * self._jitter[rows]
            moved, run = miss - last_miss[rows], sigma - last_sigma[rows]
            clear = np.linalg.norm(moved, axis=1) > 4 * noise
            self._slope[rows[clear]] = moved[clear] / run[clear, np.newaxis]
            stretch, step, aside = chord(miss, miss + self._slope[rows])
            last_sigma[rows], last_miss[rows], self._sigma[rows] = sigma, miss, sigma + step
            there = np.abs(_in_range(sigma + step) - sigma) * stretch < noise
            self.aside[rows[there]] = aside[there]
            rows = rows[~there & ~np.isnan(step)]

    def strata(self) -> tuple[Integers, Floats]:
        """The rays that touch the disk, and four sigmas on each: a miss, two limbs and a miss."""
        (rows,) = np.nonzero(self.aside < 1 + MARGIN)
        jitter = self._jitter[rows, np.newaxis]
        reach = np.sqrt((1 + MARGIN) ** 2 - self.aside[rows, np.newaxis] ** 2) + MARGIN + 4 * jitter
        half = [-1, 1] * reach / np.linalg.norm(self._slope[rows], axis=1, keepdims=True)
        ends, miss = np.empty((len(rows), 2)), np.empty((len(rows), 2, 2))
        hitting = np.ones((len(rows), 2), bool)
        for _ in range(_MOST_WIDENINGS):  # beside a fold the chord is longer than it seems
            own = rows[np.nonzero(hitting)[0]]
            ends[hitting] = _in_range(self._sigma[own] + half[hitting])
            found = self.follow(own, ends[hitting])
            miss[hitting] = found["miss"]
            hitting[hitting] = found["impact"] & (np.abs(ends[hitting]) < FARTHEST)
            half[hitting] *= 2
        length, fraction, aside = chord(miss[:, 0], miss[:, 1])
        with np.errstate(invalid="ignore", divide="ignore"):
            limbs = fraction[:, np.newaxis] + np.outer(np.sqrt(1 - aside**2) / length, [-1, 1])
        limbs = np.where(np.isfinite(limbs) & (jitter < ROUGH), np.clip(limbs, 0, 1), [0.35, 0.65])
        return rows, np.column_stack([ends[:, 0], ends[:, :1] + limbs * np.diff(ends), ends[:, 1]])


def _in_range(sigmas: Floats) -> Floats:
    return np.clip(sigmas, -FARTHEST, FARTHEST)
