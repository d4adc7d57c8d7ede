"""Which observations to begin with, and the first orbits through them."""

from typing import NamedTuple

import numpy as np

from ..._units import GAUSS_GM, KM_PER_AU, SECONDS_PER_DAY, Floats
from ...orbits._kepler import kepler
from .._arc import Arc
from .._prior import prior_chi2
from ._gauss import bend, gauss
from ._ranging import misfit

# Days, set by judgement. A month suits most objects; a flyby needs less, and a seldom seen
# object more.
_SPANS = (30.0, 200.0, 4.0, 0.5, np.inf)

# At infinity. The fastest interstellar object yet seen arrived at 58 km/s.
_FASTEST = 200 * SECONDS_PER_DAY / KM_PER_AU
_FARTHEST = 1e5  # au: beyond it, the places are those of a star


class Triplet(NamedTuple):
    """What the method of Gauss makes of three observations."""

    states: Floats  # (k, 6) at the middle time of the window, best first
    misfit: Floats  # (k,) per observation of the window
    on_great_circle: bool


def windows(arc: Arc) -> list[Arc]:
    """The best-observed stretch of each length, in the order in which to try them."""
    nights = np.cumsum(np.r_[True, np.diff(np.floor(arc.days - arc.days[0] + 0.5)) > 0])
    instants = np.cumsum(np.r_[True, np.diff(arc.days) > 0])
    found = {}
    for span in _SPANS:
        last = np.searchsorted(arc.days, arc.days + span, side="right") - 1
        count = instants[last] - instants + 1
        # Nights matter most; of equals, the latest stretch is the most precise.
        first = np.lexsort((count, nights[last] - nights, count >= 3))[-1]
        if count[first] >= 3:
            found[first, last[first]] = arc.take(slice(first, last[first] + 1))
    return list(found.values())


def middle(window: Arc) -> float:
    """The time of the observation nearest to the centre, but not at either end."""
    inner = np.unique(window.days)[1:-1]
    return float(inner[np.argmin(np.abs(inner - (window.days[0] + window.days[-1]) / 2))])


def best_triplet(window: Arc) -> Triplet:
    """Of a few evenly spaced triplets, the one whose orbit best represents the window.

    They share no observation if that is possible, so that one blunder cannot spoil them all.
    """
    epoch, judges = middle(window), window.thinned(40)
    triplets: list[Triplet] = []
    rest = window
    while len(triplets) < 3 and len(np.unique(rest.days)) >= 3:
        index = [0, int(np.searchsorted(rest.days, middle(rest))), rest.size - 1]
        triplets.append(_solve(rest.take(index), epoch, judges))
        rest = rest.take(np.delete(np.arange(rest.size), index))
    return min(triplets, key=lambda triplet: triplet.misfit.min(initial=np.inf))


def admissible(state: Floats) -> np.ndarray:
    """Whether a body of the solar system, or a visitor to it, can move so."""
    r, velocity = np.linalg.norm(state[..., :3], axis=-1), state[..., 3:6]
    return (r < _FARTHEST) & (np.vecdot(velocity, velocity) - 2 * GAUSS_GM / r < _FASTEST**2)


def _solve(three: Arc, epoch: float, judges: Arc) -> Triplet:
    states = gauss(three.days, three.sight, three.heliocentric_observer)
    states = kepler(states[admissible(states)], epoch - three.days[1])
    cost = misfit(states, epoch, judges)
    sigma = three.sigma.mean()
    order = np.argsort(cost + prior_chi2(states))
    return Triplet(states[order], cost[order] / judges.size, bend(three.sight) < 2 * sigma)
