"""The whole search for one orbit: the unit of work of a thread or a cluster worker."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._units import Floats
from ..orbits._orbit import Orbit
from ..orbits._states import States, Status
from ._importance import estimate, trace_corridors
from ._keyholes import Keyhole, find_keyholes
from ._line import find_thread, sample_line
from ._normal import mass
from ._passes import SAME_ENCOUNTER, Passes, Target
from ._region import Region
from ._returns import FAINTEST, Curves, gather_returns, refine_returns

STAGES = 4  # that `assess` reports

_UNLUCKY = np.log(100)  # n samples all miss a probability of this over n once in a hundred times
_KEPT = 0.25  # returns that come within this fraction of the plane's radius are kept, to be drawn


class Task(NamedTuple):
    """One orbit, and what is asked about it."""

    orbit: Orbit  # of shape (1,)
    target: Target
    goal: float  # the completeness to reach
    rng: np.random.Generator


class Impactor(NamedTuple):
    """A virtual impactor: a connected part of the region that hits at one encounter."""

    probability: float
    error: float
    sigma: float  # of the representative, from the orbit itself
    place: float  # of the representative, along the line of variations
    states: States  # of the representative
    impact: Passes  # of the representative: (1,)
    corridor: Passes
    hits: Passes
    weights: Floats


class Assessment(NamedTuple):
    """What was found for one orbit."""

    impactors: list[Impactor]  # in order of time
    completeness: float
    curves: Curves
    gone: float  # the probability that it has hit something before the start
    width: float = 0.0  # of the thread when it first meets the body, in radii of the target plane


def assess(task: Task, advance: Callable[[], None] = lambda: None) -> Assessment:
    """Find the virtual impactors of an orbit, calling `advance` after each of the `STAGES`."""
    orbit, target, goal, rng = task
    if orbit.samples is not None:
        return _count(orbit.samples._states(), target)
    covariance = orbit[0]._covariance
    assert covariance is not None
    region = Region(orbit._states(), covariance)
    thread = find_thread(region, target, rng)
    line = sample_line(region, thread, target, goal)
    advance()
    curves = gather_returns(line, target)
    curves, close = refine_returns(curves, line, region, thread, target, goal)
    advance()
    points = np.outer(curves.sigmas[close], thread.direction)
    keyholes, unsettled = find_keyholes(
        region, target, points, curves.passes[close], FAINTEST * goal, thread.rounding
    )
    advance()
    impactors, unseen = _weigh(region, thread.direction, keyholes, task) if keyholes else ([], 0.0)
    advance()

    completeness = max(line.completeness, unseen, *(k.probability() for k in unsettled))
    cuts = np.r_[-np.inf, (line.sigmas[1:] + line.sigmas[:-1]) / 2, np.inf]
    early = line.passes["orbit"][line.passes["impact"] & (line.passes["day"] < target.start)]
    gone = mass(cuts[early], cuts[early + 1]).sum()
    met = np.nanmin(curves.passes["day"], initial=target.stop)
    width = thread.width[np.searchsorted(thread.days, met) - 1] / target.plane_radius
    return Assessment(impactors, min(completeness, 1.0), _nearest(curves, target), gone, width)


def _weigh(
    region: Region, direction: Floats, keyholes: list[Keyhole], task: Task
) -> tuple[list[Impactor], float]:
    """The keyholes in which some orbit does hit, and the most probability that went unseen."""
    _, target, goal, rng = task
    estimates = estimate(region, target, keyholes, goal, rng)
    corridors = trace_corridors(region, target, keyholes, goal)
    impactors, unseen = [], 0.0
    for keyhole, found, (points, corridor) in zip(keyholes, estimates, corridors, strict=True):
        if not found.probability:
            unseen = max(unseen, found.unseen)
            continue
        points, passes = (points, corridor) if len(corridor) else (found.points, found.passes)
        chosen = _representative(points, passes)
        impactors.append(
            Impactor(
                found.probability,
                np.hypot(found.error, found.unseen),
                float(np.linalg.norm(points[chosen])),
                points[chosen] @ direction,
                region.states(points[[chosen]]),
                passes[[chosen]],
                passes[np.argsort(passes["miss"] @ keyhole.frame[0])],
                found.passes,
                found.weights,
            )
        )
    return sorted(impactors, key=lambda each: each.impact["day"][0]), unseen


def _representative(points: Floats, passes: Passes) -> int:
    """A likely orbit that is well inside the disk, and so still hits when it is rounded."""
    return int(np.argmin(np.square(points).sum(axis=1) + np.square(passes["miss"]).sum(axis=1)))


def _count(samples: States, target: Target) -> Assessment:
    """Plain Monte Carlo: equally likely orbits have nothing between them to search."""
    size, independent = len(samples.epoch), _independent(samples)
    passes, fates = target.passes(samples, samples.epoch[0], target.stop)
    early = passes["day"] < target.start
    lost = np.count_nonzero((fates != Status.OK) & (fates != Status.IMPACT))
    gone = np.count_nonzero(passes["impact"] & early)
    gone += np.count_nonzero(samples.status == Status.IMPACT)
    passes = passes[(passes["body"] == target.link) & ~early]
    passes = passes[np.argsort(passes["day"], kind="stable")]
    hits, impactors = passes[passes["impact"]], []
    for group in np.split(hits, np.flatnonzero(np.diff(hits["day"]) > SAME_ENCOUNTER / 3) + 1):
        if len(group):
            p, middle = len(group) / size, group[[len(group) // 2]]
            error = np.sqrt(max(p * (1 - p), 1 / independent) / independent)
            corridor = group[np.argsort(group["miss"][:, 1])]
            weights = np.full(len(group), 1 / size)
            states = samples.take(middle["orbit"])
            impactors.append(
                Impactor(p, error, np.nan, np.nan, states, middle, corridor, group, weights)
            )
    curves = Curves(np.arange(len(passes)), np.full(len(passes), np.nan), passes)
    completeness = min(_UNLUCKY / independent + lost / size, 1.0)
    return Assessment(impactors, completeness, _nearest(curves, target), gone / size)


def _independent(samples: States) -> float:
    """How many distinct samples these are worth (Kish's effective size), for a copy adds nothing.

    Ranging, `sample_orbits` and `Orbit.concatenate` can all repeat a sample.
    """
    rows = samples.state if samples.nongrav is None else np.hstack([samples.state, samples.nongrav])
    _, copies = np.unique(rows, axis=0, return_counts=True)
    return float(len(rows) ** 2 / np.sum(copies**2))


def _nearest(curves: Curves, target: Target) -> Curves:
    distance = curves.passes["distance"]
    near = curves.label[distance < _KEPT * target.plane_radius]
    kept = np.isin(curves.label, near) & (distance < target.plane_radius)
    return Curves(curves.label[kept], curves.sigmas[kept], curves.passes[kept])
