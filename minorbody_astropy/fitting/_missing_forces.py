"""Whether the observations call for a force term that was not fitted, and for which.

The residuals are set against the derivatives by A1, A2 and A3, as in one more correction that
solved for them. The gain in χ² that it promises measures how clearly a term shows.
"""

import numpy as np

from .._units import Booleans, Floats
from ._arcs import CONJUNCTION, PARAMETERS, RADAR
from ._correction._least_squares import begin
from ._correction._linear import REJECT, solve
from ._correction._trials import Forces, Trials, squared, whitened
from ._initial._growth import AS_GOOD
from ._verdict import Objections, objections

# In order of preference. A larger set must do clearly better than a smaller one.
_CHOICES: tuple[tuple[str, ...], ...] = (("A2",), ("A1",), ("A1", "A2"), ("A1", "A2", "A3"))

_CLEAR = 25.0  # five standard deviations
# An error of the star catalogues in declination looks like a push out of the plane. On large
# asteroids, which feel no such force, it reached 12σ in arcs of decades.
_CLEAR_OUT_OF_PLANE = 400.0
_MOST_OF_IT = 0.98  # of the gain from all three terms


def missing_forces(best: Trials, comet: Booleans, troubled: Booleans) -> Objections:
    """Name the terms that would help, where some clearly would.

    The test costs an integration. It is spared the single apparition of an asteroid, unless that
    has radar or is `troubled`.
    """
    (model, fitted), arcs, days = best.forces, best.arcs, best.rows["day"]
    choices = [terms for terms in _CHOICES if not set(terms) <= set(fitted)]
    worth = comet | troubled | (days[arcs.last] - days[arcs.first] > CONJUNCTION)
    worth |= arcs.count(best.rows["kind"] == RADAR) > 0
    gains = np.zeros((max(len(choices), 1), best.size))
    if model.nongrav and choices and (index := np.flatnonzero(worth)).size:
        gains[:, index] = _gains(best.take(index), choices)
    if choices and "A3" not in fitted:
        in_plane = gains[-2] if len(choices) > 1 else 0.0
        gains[-1] = np.where(
            comet | (gains[-1] - in_plane > _CLEAR_OUT_OF_PLANE), gains[-1], in_plane
        )
    gain = gains[-1]
    chosen = np.argmax(gains >= np.minimum(_MOST_OF_IT * gain, gain - AS_GOOD), axis=0)

    def words(i: int) -> str:
        terms = _together(fitted, choices[chosen[i]])
        argument = repr(terms[0] if len(terms) == 1 else terms)
        better = "" if model.asteroids or comet[i] else '; so may the fuller model "jpl"'
        return (
            f"the forces do not fit: force terms show at {np.sqrt(gains[chosen[i], i]):,.0f}σ, and "
            f"predictions can be far outside their uncertainty; fit={argument} "
            f"(--fit {','.join(terms)}) would help{better}"
        )

    return objections((gain > _CLEAR, words))


def _gains(trials: Trials, choices: list[tuple[str, ...]]) -> Floats:
    """The fall in χ² that each set of terms promises. The rows that were rejected count too."""
    model, fitted = trials.forces
    trials.rows["used"] = True
    begin(trials._replace(forces=Forces(model, _together(fitted, choices[-1]))))
    gains = []
    for terms in reversed(choices):
        # The new terms come last, so that their pulls are what they add to all the others.
        added = tuple(term for term in terms if term not in fitted)
        solve(trials._replace(forces=Forces(model, fitted + added)), guided=False)
        pull = trials.orbits["pull"][:, [PARAMETERS.index(term) for term in added]]
        gain = np.sum(pull**2, axis=1) / trials.orbits["excess"]
        gains.append(np.where(_broad_gain(trials) > _CLEAR * trials.orbits["excess"], gain, 0.0))
    return np.nan_to_num(gains[::-1])


def _broad_gain(trials: Trials) -> Floats:
    """The fall in χ² after the step, with a cap on each row: one blunder proves no force."""
    rows, arcs = trials.rows, trials.arcs
    left = rows["miss"] - np.vecdot(rows["design"], trials.orbits["step"][arcs.owner, None])
    cap = 2 * REJECT * trials.orbits["excess"][arcs.owner]
    fall = np.fmin(rows["chi2"], cap) - np.fmin(squared(whitened(rows, left)), cap)
    return arcs.sum(rows["weight"] * fall)


def _together(fitted: tuple[str, ...], added: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(term for term in PARAMETERS if term in fitted + added)
