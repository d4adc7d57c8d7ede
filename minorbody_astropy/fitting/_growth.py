"""From a few weeks of observations to all of them."""

from collections.abc import Iterable

import numpy as np

from .._units import Floats
from ..dynamics._sampling import sample
from ._arc import Arc
from ._initial._ranging import deepest_minima, ranging
from ._initial._starts import admissible, best_triplet
from ._least_squares import REJECT, Estimate, correct
from ._prior import prior_chi2
from ._residuals import Motion, project

NO_ORBIT = (
    "no orbit was found through these places: check their times, units and observers. If no three "
    "of them lie within a few months, give fit_orbit a start"
)
AS_GOOD = 9.0  # a difference in χ² too small to choose between two orbits: 3σ in one parameter

# Round figures, set by judgement and not optimised. They trade time against the chance of
# finding the orbit, and have no part in the orbit that is found.
_GROWTH = 4.0  # the factor by which each step lengthens the arc
_SIGMAS = np.linspace(-4, 4, 255)  # the places tried along the line of variations
_LINEAR = 0.1  # radians: a miss that least squares mends without a search
_MOST_RIVALS = 4
_HOPELESS = 50.0  # χ² above the best orbit's


def first_guesses(window: Arc, motion: Motion) -> list[Floats]:
    """The parameters of every orbit that Gauss's method or a search of distances suggests."""
    states = np.r_[best_triplet(window).states, ranging(window, motion.epoch)]
    return [motion.parameters(state) for state in states]


def grow(guesses: list[Floats], window: Arc, arc: Arc, motion: Motion) -> list[Estimate]:
    """Rough fits to `arc`, best first, reached by widening `window` step by step.

    Each step lengthens the arc by a fixed factor, so the total cost is a small multiple of the
    last step's. Rival orbits are carried along until the observations tell them apart.
    """
    away = np.abs(arc.days - motion.epoch)
    reach = np.abs(window.days - motion.epoch).max()
    rivals = _refit(guesses, window, motion)
    while rivals and window.size < arc.size:
        outside = ~np.isin(arc.row, window.row)
        reach = max(_GROWTH * reach, 1.1 * away[outside].min())
        window, added = arc.take(away <= reach), arc.take(outside & (away <= reach))
        guesses = [x for rival in rivals for x in _towards(added, rival, motion)]
        rivals = _refit(guesses, window, motion)
    return rivals


def score(estimate: Estimate, arc: Arc) -> float:
    """A χ² in which outliers count little, for comparing orbits that reject different ones."""
    chi2 = estimate.chi2
    tail = REJECT * (1 + np.log(np.maximum(chi2 / REJECT, 1)))
    return float(arc.weight @ np.minimum(chi2, tail))


def implausibility(estimate: Estimate, arc: Arc, motion: Motion) -> float:
    """`score`, plus the price of being an unusual orbit."""
    return score(estimate, arc) + float(prior_chi2(estimate.parameters, motion.terms))


def _towards(added: Arc, estimate: Estimate, motion: Motion) -> Floats:
    """Orbits along the line of variations that pass closest to the `added` observations.

    After years, a short arc leaves the body anywhere along its orbit, even whole revolutions
    apart, and a correction from the wrong place would find the wrong minimum.
    """
    added = added.thinned(4)
    line = estimate.parameters + _SIGMAS[:, None] * estimate.axes[:, -1]
    observer = added.observer
    there = sample(motion.states(line), added.days, motion.model, motion.run, observer=observer)
    place, _ = project(there.barycentric[..., :3] - observer, added.axes)
    miss = np.nan_to_num(np.linalg.norm(place, axis=-1).mean(axis=-1), nan=np.inf)
    if miss.max() < _LINEAR or np.isinf(miss).all():
        return estimate.parameters[None]
    return line[deepest_minima(miss)]


def _refit(guesses: Iterable[Floats], window: Arc, motion: Motion) -> list[Estimate]:
    """The corrected orbits that are still in the running, best first, each only once."""
    corrected = (correct(guess, motion, window, guided=True) for guess in guesses)
    possible = [s for s in corrected if admissible(s.parameters) and s.residuals.reached.any()]
    kept: list[Estimate] = []
    for estimate in sorted(possible, key=lambda s: implausibility(s, window, motion)):
        hopeless = kept and score(estimate, window) > score(kept[0], window) + _HOPELESS
        if not hopeless and all(other.separation(estimate) > 1 for other in kept):
            kept.append(estimate)
    return kept[:_MOST_RIVALS]
