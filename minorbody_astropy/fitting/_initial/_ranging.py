"""A search over distances, for the arcs on which the method of Gauss fails.

Any distances along the first and the last line of sight fix an orbit. A grid of such pairs is
tried against the observations between them.
"""

import numpy as np

from ..._units import GAUSS_GM, LIGHT_SPEED, Floats, Integers
from ...orbits._kepler import kepler
from .._arc import Arc
from .._prior import prior_chi2
from .._residuals import project
from ._two_positions import state_between

# Ten to a decade, from just above the Earth to beyond the farthest body seen. The sizes of the
# grid are set by judgement: least squares refines what it finds.
_FIRST_DISTANCES = np.geomspace(1e-4, 300, 66)  # au
_LAST_PER_FIRST = 15
_MOST_RESULTS = 4


def ranging(arc: Arc, epoch: float) -> Floats:
    """States ``(k, 6)`` at `epoch` that fit better than those at neighbouring distances."""
    arc = arc.thinned(10)
    observer, elapsed = arc.heliocentric_observer, arc.days[-1] - arc.days[0]
    rho1 = _FIRST_DISTANCES[:, None]
    first = observer[0] + rho1 * arc.sight[0]
    rho2 = _reachable(rho1, first - observer[-1], arc.sight[-1], _fastest(first) * elapsed)
    last = observer[-1] + rho2[..., None] * arc.sight[-1]
    first = np.broadcast_to(first[:, None], last.shape)
    state = state_between(first, last, elapsed - (rho2 - rho1) / LIGHT_SPEED)
    state = kepler(state, epoch - arc.days[0] + rho1 / LIGHT_SPEED)

    cost = np.nan_to_num(misfit(state, epoch, arc) + prior_chi2(state), nan=np.inf, posinf=np.inf)
    chosen = deepest_minima(cost.min(axis=1))
    return state[chosen, cost[chosen].argmin(axis=1)]


def deepest_minima(cost: Floats) -> Integers:
    """Where the few lowest local minima of a sequence are."""
    padded = np.pad(cost, 1, constant_values=np.inf)
    minima = np.flatnonzero((cost < padded[:-2]) & (cost <= padded[2:]))
    return minima[np.argsort(cost[minima])][:_MOST_RESULTS]


def misfit(state: Floats, epoch: float, arc: Arc) -> Floats:
    """A χ² that forgives outliers, for any number of two-body orbits."""
    there = kepler(state[..., None, :], arc.days - epoch)
    offset = there[..., :3] - arc.heliocentric_observer
    offset -= there[..., 3:] * np.linalg.norm(offset, axis=-1, keepdims=True) / LIGHT_SPEED
    chi2 = np.sum((project(offset, arc.axes)[0] / arc.sigma) ** 2, axis=-1)
    return 4 * np.log1p(chi2 / 4).sum(axis=-1)


def _fastest(position: Floats) -> Floats:
    """A little above the escape speed. Least squares goes on from there to faster orbits."""
    return 1.2 * np.sqrt(2 * GAUSS_GM / np.linalg.norm(position, axis=-1))


def _reachable(rho1: Floats, offset: Floats, sight: Floats, reach: Floats) -> Floats:
    """Distances along `sight` within `reach` of `offset`, and within a factor 20 of `rho1`."""
    along = offset @ sight
    with np.errstate(invalid="ignore"):
        half = np.sqrt(reach**2 - np.vecdot(offset, offset) + along**2)
        low = np.log(np.maximum(along - half, rho1[:, 0] / 20))
        high = np.log(np.minimum(along + half, rho1[:, 0] * 20))
    return np.exp(np.linspace(low, np.where(high > low, high, np.nan), _LAST_PER_FIRST, axis=-1))
