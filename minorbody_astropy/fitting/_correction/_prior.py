"""A weak belief about orbits, to choose among those that fit equally well.

It guides the search and ranks rivals, but takes no part in the final corrections.
"""

import math

import numpy as np

from ..._compiled import compiled, routine
from ..._units import GAUSS_GM, Booleans, Floats
from ...orbits._elements import ECLIPTIC_TO_ICRF
from .._triples import inner, norm, normal, triple

#: The belief is that the `departures`, and the force terms over their ranges, are of order one.
DEPARTURES = 4
#: Far more than any known body shows: au/day² for A1, A2 and A3, and days for the delay.
TERM_RANGES = (1e-6, 1e-6, 1e-6, 100.0)

_ECLIPTIC_POLE = tuple(ECLIPTIC_TO_ICRF[:, 2].tolist())


def prior_chi2(states: Floats) -> Floats:
    """A χ² against a direct circle in the ecliptic: a few units at most for an ordinary orbit."""
    return np.sum(_of_each(states) ** 2, axis=-1)


def shadows_the_earth(states: Floats) -> Booleans:
    """Whether an orbit is much like the observer's own. Such a one can mimic any slow motion."""
    return _of_each(states)[..., 3] > 2


def _of_each(states: Floats) -> Floats:
    found = np.empty((*states.shape[:-1], DEPARTURES))
    _fill(np.array(states[..., :6]).reshape(-1, 6), found.reshape(-1, DEPARTURES))
    return found


@compiled
def _fill(states: Floats, found: Floats) -> None:
    for i in range(len(states)):
        found[i, 0], found[i, 1], found[i, 2], found[i, 3] = departures(states[i])


@routine
def departures(state: Floats) -> tuple[float, float, float, float]:
    """From the circular speed, from a level path and from the ecliptic; and likeness to Earth."""
    position, velocity = triple(state, 0), triple(state, 3)
    r, pole = norm(position), normal(position, velocity)
    speed = math.log(inner(velocity, velocity) * r / GAUSS_GM)
    radial = inner(position, velocity) / math.sqrt(GAUSS_GM * r)
    tilt = 1 - inner(pole, _ECLIPTIC_POLE) / norm(pole)
    # Few bodies come within 5% of the Earth's own circle.
    from_earth2 = speed * speed + radial * radial + 2 * tilt + math.log(r) * math.log(r)
    return speed, radial, tilt, 4 / math.sqrt(1 + from_earth2 / 0.05**2)
