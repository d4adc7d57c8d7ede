"""A search over distances, for the arcs on which the method of Gauss fails.

Any distances along the first and the last line of sight fix an orbit. A grid of such pairs is
tried against the observations between them.
"""

import math

import erfa
import numpy as np

from ..._compiled import compiled
from ..._units import GAUSS_GM, LIGHT_SPEED, Floats, Integers
from ...orbits._kepler import lagrange_coefficients
from .._arcs import Arcs, Rows
from .._correction._prior import prior_chi2
from .._triples import combine, inner, norm, triple
from ._two_positions import state_at_distances

# Ten to a decade, from just above the Earth to beyond the farthest body seen. The sizes of the
# grid are set by judgement: least squares refines what it finds.
_FIRST_DISTANCES = np.geomspace(1e-4, 300, 66)  # au
_LAST_PER_FIRST = np.linspace(0, 1, 15)
_MOST_RESULTS = 4


def search_distances(judges: Arcs, index: int, epoch: float) -> Floats:
    """States ``(k, 6)`` at `epoch` that fit one arc better than those at neighbouring distances."""
    _, state, cost = _grid(judges, index, epoch)
    chosen = deepest_minima(cost.min(axis=1))
    return state[chosen, cost[chosen].argmin(axis=1)]


def safest_guess(judges: Arcs, index: int, epoch: float) -> Floats | None:
    """For a tracklet, the state that fits best once the small volume near the Earth is counted.

    A near orbit can absorb the errors of a few places, and is then degrees off by the next night.
    """
    rho, state, cost = _grid(judges, index, epoch)
    cost = cost - 2 * np.log(np.minimum(rho, 1.0) ** 3)
    return state.reshape(-1, 6)[cost.argmin()] if np.isfinite(cost).any() else None


def _grid(judges: Arcs, index: int, epoch: float) -> tuple[Floats, Floats, Floats]:
    """The first distances, and the state and the cost of each pair of distances."""
    rows = judges.one(index)
    rho1, rho2 = distance_grid(rows)
    state = state_at_distances(rows, rho1, rho2, epoch)
    cost = misfit(state, np.full(len(state), epoch), judges, np.full(len(state), index))
    return rho1, state, np.nan_to_num(cost + prior_chi2(state), nan=np.inf, posinf=np.inf)


@np.errstate(invalid="ignore")
def distance_grid(rows: Rows) -> tuple[Floats, Floats]:
    """First distances ``(a, 1)``, and last ones ``(a, b)`` that a body can reach from them."""
    rho1, start, stop = _FIRST_DISTANCES[:, None], rows[0], rows[-1]
    first = start["observer"] - start["sun"] + rho1 * start["axes"][2]
    # A little above the escape speed. Least squares goes on from there to faster orbits.
    reach = 1.2 * np.sqrt(2 * GAUSS_GM / erfa.pm(first)) * (stop["day"] - start["day"])
    offset = first - (stop["observer"] - stop["sun"])
    along = erfa.pdp(offset, stop["axes"][2])
    half = np.sqrt(reach**2 - erfa.pdp(offset, offset) + along**2)
    low = np.maximum(along - half, _FIRST_DISTANCES / 20)
    high = np.minimum(along + half, _FIRST_DISTANCES * 20)
    possible = high > low
    return rho1[possible], low[possible, None] * (high / low)[possible, None] ** _LAST_PER_FIRST


def deepest_minima(cost: Floats) -> Integers:
    """Where the few lowest local minima of a sequence are."""
    padded = np.concatenate([[np.inf], cost, [np.inf]])
    minima = np.flatnonzero((cost < padded[:-2]) & (cost <= padded[2:]))
    return minima[np.argsort(cost[minima], kind="stable")][:_MOST_RESULTS]


def misfit(states: Floats, epoch: Floats, arcs: Arcs, index: Integers) -> Floats:
    """A χ² that forgives outliers, for two-body orbits ``(n, k, 6)`` against the arcs `index`."""
    cost = np.empty(states.shape[:2])
    _misfit(np.ascontiguousarray(states), epoch, arcs.rows, arcs.bounds, index, cost)
    return cost


@compiled
def _misfit(
    states: Floats, epoch: Floats, rows: Rows, bounds: Integers, index: Integers, cost: Floats
) -> None:
    for n in range(len(states)):
        for k in range(states.shape[1]):
            r, v, total = triple(states[n, k], 0), triple(states[n, k], 3), 0.0
            if not math.isfinite(r[0] + v[0]):
                cost[n, k] = math.inf
                continue
            for i in range(bounds[index[n]], bounds[index[n] + 1]):
                row = rows[i]
                f, g, f_dot, g_dot = lagrange_coefficients(
                    norm(r), inner(r, v), inner(v, v), row.day - epoch[n], GAUSS_GM
                )
                observer = combine(1.0, triple(row.observer, 0), -1.0, triple(row.sun, 0))
                offset = combine(1.0, combine(f, r, g, v), -1.0, observer)
                offset = combine(
                    1.0, offset, -norm(offset) / LIGHT_SPEED, combine(f_dot, r, g_dot, v)
                )
                scale = 2 / (norm(offset) + inner(offset, triple(row.axes[2], 0)))
                east = scale * inner(offset, triple(row.axes[0], 0)) / row.sigma[0]
                north = scale * inner(offset, triple(row.axes[1], 0)) / row.sigma[1]
                total += 4 * math.log(1 + (east * east + north * north) / 4)
            cost[n, k] = total if math.isfinite(total) else math.inf
