"""From a few weeks of observations to all of them."""

from collections.abc import Iterable

import numpy as np

from .._units import Floats
from ._arc import Arc
from ._least_squares import REJECT, Solution, correct, prior_cost
from ._ranging import ranging
from ._residuals import Motion
from ._starts import admissible, best_triplet

NO_ORBIT = "no orbit passes through these places; check their times, units and observers"

_GROWTH = 4.0
_MOST_RIVALS = 4
_HOPELESS = 50.0  # χ² above the best orbit's


def first_guesses(window: Arc, motion: Motion) -> list[Floats]:
    """The parameters of every orbit that Gauss's method or a search of distances suggests."""
    states = np.r_[best_triplet(window).states, ranging(window, motion.epoch)]
    return [motion.parameters(state) for state in states]


def grow(guesses: list[Floats], window: Arc, arc: Arc, motion: Motion) -> list[Solution]:
    """Rough fits to `arc`, best first, reached by widening `window` step by step.

    Each step lengthens the arc by a fixed factor, so the total cost is a small multiple of the
    last step's. Rival orbits are carried along until the observations tell them apart.
    """
    away = np.abs(arc.days - motion.epoch)
    reach = np.abs(window.days - motion.epoch).max()
    rivals = _refit(guesses, window, motion)
    while rivals and window.size < arc.size:
        nearest = np.delete(away, np.flatnonzero(np.isin(arc.row, window.row))).min()
        reach = max(_GROWTH * reach, 1.1 * nearest)
        window = arc.take(away <= reach)
        rivals = _refit((rival.parameters for rival in rivals), window, motion)
    return rivals


def distinct(solutions: Iterable[Solution], arc: Arc, motion: Motion) -> list[Solution]:
    """The solutions that are still in the running, best first, each only once."""
    possible = [s for s in solutions if admissible(s.parameters) and s.residuals.reached.any()]
    kept: list[Solution] = []
    for solution in sorted(
        possible, key=lambda s: score(s, arc) + prior_cost(s.parameters, motion)
    ):
        hopeless = kept and score(solution, arc) > score(kept[0], arc) + _HOPELESS
        if not hopeless and all(other.separation(solution) > 1 for other in kept):
            kept.append(solution)
    return kept[:_MOST_RIVALS]


def score(solution: Solution, arc: Arc) -> float:
    """A χ² in which outliers count little, for comparing orbits that reject different ones."""
    chi2 = solution.chi2
    tail = REJECT * (1 + np.log(np.maximum(chi2 / REJECT, 1)))
    return float(arc.weight @ np.minimum(chi2, tail))


def _refit(guesses: Iterable[Floats], window: Arc, motion: Motion) -> list[Solution]:
    return distinct((correct(x, motion, window, guided=True) for x in guesses), window, motion)
