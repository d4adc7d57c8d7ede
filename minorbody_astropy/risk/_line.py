"""The line of variations, and a sample of it that is dense only where it has to be.

With time the region of uncertainty is drawn out into a thread. The line of variations is the
direction in the region that becomes the thread's length; a *node* is an orbit on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tasks import abandoned
from .._units import Booleans, Floats, Integers
from ..dynamics._partials import sample_with_partials
from ..dynamics._sampling import sample
from ..orbits._states import Status
from ._normal import mass, quantile
from ._passes import Passes, Target, chord, nearest_in_time
from ._region import Region

MOST_NODES = 300_000  # some 3 GB of passes in a century

# Flybys stretch the thread unevenly. The return of Apophis in 2068 spends a third as long on the
# target plane as its probability implies, which is the least that has been seen.
_UNEVEN = 3.0
_FIRST_NODES = 32
_CHECKPOINTS = 24  # the days on which neighbours are compared
_SCOUTS = 8  # the orbits whose partials give the direction and the thickness of the thread
_MOST_PIECES = 8  # into which an interval is cut at once
# Neighbours that stay closer than this, as a fraction of the target plane's radius, have no return
# hidden between them, unless they pass on either side of a planet.
_SEPARATION = 0.25
_DEFLECTORS = {"venus": 0.06, "earth": 0.06, "mars": 0.06, "jupiter": 0.3, "saturn": 0.3}  # au


class Thread(NamedTuple):
    """The direction of the line, and how far the region reaches from it in space, in au a sigma."""

    direction: Floats  # (size,)
    days: Floats  # (m,)
    width: Floats  # (m,): across the thread, the most up to each day
    slip: Floats  # (m,): in any direction, along the thread too
    rounding: float  # sigmas: how far along the line the last bit of a state moves an orbit


class Line(NamedTuple):
    """The nodes in order, and their passes."""

    sigmas: Floats  # (n,)
    passes: Passes  # of any body; "orbit" is the node
    fates: NDArray[np.uint8]  # (n,)
    spacing: float  # the most probability between two nodes that are not alike
    completeness: float


def find_thread(region: Region, target: Target, rng: np.random.Generator) -> Thread:
    """The direction that moves the orbit most, over a few random orbits and the whole span."""
    points = np.clip(rng.standard_normal((_SCOUTS, region.size)), -2, 2)
    epoch = region.nominal.epoch[0]
    days = epoch + (target.stop - epoch) * np.linspace(0, 1, 2 * _CHECKPOINTS) ** 2
    states = region.states(points)
    found, partials = sample_with_partials(
        states, days, target.model, target.run, terms=region.terms
    )
    spread = np.nan_to_num(partials[..., :3, :] @ region.tangent(points)[:, np.newaxis])
    size = np.linalg.norm(spread, axis=(-2, -1), keepdims=True)
    shapes = (spread / np.where(size > 0, size, 1)).reshape(-1, region.size)
    direction = np.linalg.svd(shapes, full_matrices=False).Vh[0]
    direction *= np.sign(direction[np.abs(direction).argmax()])  # the same with any LAPACK

    aside = spread - (spread @ direction)[..., np.newaxis] * direction
    width, slip = (
        np.median(np.maximum.accumulate(np.linalg.svdvals(matrix)[..., k], axis=1), axis=0)
        for matrix, k in [(spread, 1), (aside, 0)]
    )
    nudged = np.nextafter(states.state, rng.choice([-np.inf, np.inf], states.state.shape))
    twins = sample(states._replace(state=nudged), days, target.model, target.run)
    apart = np.nan_to_num(twins.heliocentric - found.heliocentric)[..., :3]
    moved, stretch = (np.linalg.norm(x, axis=(1, 2)) for x in (apart, spread @ direction))
    rounding = np.sqrt(np.mean(np.square(moved / np.where(stretch > 0, stretch, np.inf))))
    return Thread(direction, days, width, slip, float(rounding))


def sample_line(region: Region, thread: Thread, target: Target, goal: float) -> Line:
    """Add nodes until neighbours are alike, or too little probability lies between them.

    A virtual impactor of probability p fills the body's capture radius b. If the thread is evenly
    stretched there, the part of it within the radius R of the target plane holds p R / b, and so a
    node falls on it if that is the most between two nodes (Del Vigna et al. 2019). The nodes are
    put closer than that, by `_UNEVEN`.
    """
    end = -quantile(goal / 2)
    nodes = _Nodes(region, thread.direction, target)
    new = np.linspace(-end, end, _FIRST_NODES)
    while True:
        nodes.add(new)
        ratio = target.plane_radius / nodes.capture_radius() / _UNEVEN
        between = mass(nodes.sigmas[:-1], nodes.sigmas[1:])
        most = np.minimum(np.ceil(between / (goal * ratio)), _MOST_PIECES)
        pieces = np.minimum(nodes.pieces_wanted(most > 1), most).astype(int)
        (cut,) = np.nonzero(pieces > 1)
        if not cut.size or len(nodes.sigmas) + pieces[cut].sum() > MOST_NODES or abandoned():
            break
        ends = zip(nodes.sigmas[cut], nodes.sigmas[cut + 1], pieces[cut], strict=True)
        new = np.concatenate([np.linspace(low, high, n + 1)[1:-1] for low, high, n in ends])
    failed = (nodes.fates != Status.OK) & (nodes.fates != Status.IMPACT)
    reached = max(goal, between[cut].max(initial=0) / ratio)
    unseen = between[failed[:-1] | failed[1:]].sum()
    return Line(nodes.sigmas, nodes.passes, nodes.fates, goal * ratio, max(reached, unseen))


def successors(passes: Passes) -> Integers:
    """For each pass, the row of the same encounter at the next node, or -1."""
    following = np.full(len(passes), -1)
    for link in np.unique(passes["body"]):
        (rows,) = np.nonzero(passes["body"] == link)
        own = passes[["orbit", "day"]][rows]
        ahead, behind = (nearest_in_time(own, own["orbit"] + k, own["day"]) for k in (1, -1))
        mutual = (ahead >= 0) & (behind[ahead] == np.arange(len(rows)))
        following[rows[mutual]] = rows[ahead[mutual]]
    return following


class _Nodes:
    """The nodes so far, kept in order."""

    def __init__(self, region: Region, direction: Floats, target: Target) -> None:
        self._region, self._direction, self._target = region, direction, target
        self._days = np.linspace(region.nominal.epoch[0], target.stop, _CHECKPOINTS + 1)[1:]
        self.sigmas, self.fates = np.empty(0), np.empty(0, np.uint8)
        self.passes: Passes
        self._positions = np.empty((0, _CHECKPOINTS, 3), np.float32)
        self._located = np.empty(0, bool)

    def add(self, sigmas: Floats) -> None:
        """Follow more nodes from the epoch to the end."""
        states, count = self._region.states(np.outer(sigmas, self._direction)), len(self.sigmas)
        others = _DEFLECTORS if self._target.model.planets else {}
        passes, fates = self._target.passes(states, states.epoch[0], self._target.stop, others)
        passes["orbit"] += count
        passes = np.concatenate([self.passes, passes]) if count else passes
        order = np.argsort(np.r_[self.sigmas, sigmas])
        passes["orbit"] = np.argsort(order)[passes["orbit"]]
        self.passes = passes[np.argsort(passes["orbit"], kind="stable")]
        self.sigmas, self.fates = np.r_[self.sigmas, sigmas][order], np.r_[self.fates, fates][order]
        self._located = np.r_[self._located, np.zeros(len(sigmas), bool)][order]
        self._positions = np.pad(self._positions, [(0, len(sigmas)), (0, 0), (0, 0)])[order]

    def capture_radius(self) -> float:
        """The capture radius that nine in ten of the closer passes do not exceed."""
        own = self.passes[["distance", "capture"]][self.passes["body"] == self._target.link]
        if not len(own):
            return self._target.radius
        close = own["distance"] <= max(self._target.plane_radius / 4, own["distance"].min())
        return float(np.quantile(own["capture"][close], 0.9))

    def pieces_wanted(self, divisible: Booleans) -> Floats:
        """Into how many pieces each of these intervals must be cut for its ends to be alike."""
        (ends,) = np.nonzero((np.r_[divisible, False] | np.r_[False, divisible]) & ~self._located)
        states = self._region.states(np.outer(self.sigmas[ends], self._direction))
        found = sample(states, self._days, self._target.model, self._target.run)
        self._positions[ends], self._located[ends] = found.heliocentric[..., :3], True
        apart = np.nan_to_num(np.linalg.norm(np.diff(self._positions, axis=0), axis=-1)).max(axis=1)
        pieces = np.ceil(apart / (_SEPARATION * self._target.plane_radius))

        # A planet that passes between two nodes, or stops one of them, scatters those between.
        following = successors(self.passes)
        first = self.passes[["orbit", "miss", "impact"]][following >= 0]
        second = self.passes[["miss", "impact"]][following[following >= 0]]
        length, _, _ = chord(first["miss"], second["miss"])
        nearer = np.minimum(*(np.linalg.norm(p["miss"], axis=1) for p in (first, second)))
        split = first["orbit"][
            (length > np.maximum(nearer, 1) / 2) | (first["impact"] != second["impact"])
        ]
        pieces[split] = np.maximum(pieces[split], 2)
        return np.where(divisible, pieces, 1)
