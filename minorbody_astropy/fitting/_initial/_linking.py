"""Orbits that join two short stretches of observation, years apart.

Each stretch leaves a family of orbits open, with two unknowns: the distance and its rate. One body
has the same angular momentum and the same eccentricity vector in both (compare Gronchi, Dimare and
Milani 2010), which picks out a few members of each family without any count of revolutions. Their
periods are then adjusted, so that a whole number of revolutions brings the body there on time.
"""

from collections.abc import Callable

import erfa
import numpy as np

from ..._units import GAUSS_GM, Floats
from ...orbits._kepler import kepler
from .._arcs import Rows
from ._distances import distance_grid
from ._two_positions import state_at_distances

# Set by judgement. They trade time against the chance of finding the orbit.
_STARTS, _ITERATIONS, _MOST_RESULTS = 60, 12, 6
_REVOLUTIONS = np.arange(-3, 4)  # more or fewer than the period suggests
_SPEED = np.sqrt(GAUSS_GM)  # the Earth's: the unit of the rate of the distance
_NEAREST = 0.005  # au; any motion at all is mimicked by a body that travels beside the Earth
_STEP, _LONGEST_STEP = 1e-6, 0.3


@np.errstate(all="ignore")
def linking_orbits(here: Rows, there: Rows, epoch: float) -> Floats:
    """States ``(k, 6)`` at `epoch` that pass through the places `here` and near those `there`."""
    gap = there["day"][0] - here["day"][0]

    def both(unknowns: Floats) -> tuple[Floats, Floats]:
        return _member(here, unknowns[..., :2]), _member(there, unknowns[..., 2:])

    def shapes_differ(unknowns: Floats) -> Floats:
        return np.subtract(*map(integrals, both(unknowns)))

    unknowns, cost = _minimise(shapes_differ, _closest_pairs(here, there))
    unknowns = np.repeat(_best_distinct(unknowns, cost), len(_REVOLUTIONS), axis=0)
    elapsed, needed = _mean_angles(*both(unknowns), gap)
    turns = np.round((elapsed - needed) / erfa.D2PI) + np.resize(_REVOLUTIONS, len(unknowns))

    def misses(trial: Floats) -> Floats:
        first, second = both(trial)
        swept, angle = _mean_angles(first, second, gap)
        angle = needed[:, None] + erfa.ufunc.anpm(angle - needed[:, None])
        late = swept - angle - erfa.D2PI * turns[:, None]
        return np.concatenate([integrals(first) - integrals(second), late[..., None]], axis=-1)

    unknowns = _best_distinct(*_minimise(misses, unknowns))
    return kepler(both(unknowns)[0], epoch - here["day"][0])


def _member(rows: Rows, unknowns: Floats) -> Floats:
    """The state at the first row, from the logarithm of the distance and its mean rate."""
    rho, span = np.exp(unknowns[..., 0]), rows["day"][-1] - rows["day"][0]
    return state_at_distances(rows, rho, rho + unknowns[..., 1] * _SPEED * span, rows["day"][0])


def integrals(state: Floats) -> Floats:
    """The angular momentum, in units of the Earth's, and the eccentricity vector."""
    r, v = state[..., :3], state[..., 3:] / _SPEED
    momentum = erfa.ufunc.pxp(r, v)
    return np.concatenate([momentum, erfa.ufunc.pxp(v, momentum) - erfa.ufunc.pn(r)[1]], axis=-1)


def _mean_angles(first: Floats, second: Floats, gap: float) -> tuple[Floats, Floats]:
    """The mean anomaly that the first orbit sweeps in the `gap`, and that from one to the other."""
    momentum, eccentricity = np.split(integrals(first), 2, axis=-1)
    (root_p, pole), (e, perihelion) = erfa.ufunc.pn(momentum), erfa.ufunc.pn(eccentricity)
    ahead, anomalies = erfa.ufunc.pxp(pole, perihelion), []
    for state in (first, second):
        direction = erfa.ufunc.pn(state[..., :3])[1]
        cos, sin = erfa.ufunc.pdp(direction, perihelion), erfa.ufunc.pdp(direction, ahead)
        eccentric = np.arctan2(np.sqrt(1 - e**2) * sin, e * np.hypot(cos, sin) + cos)
        anomalies.append(eccentric - e * np.sin(eccentric))
    return _SPEED * (np.sqrt(1 - e**2) / root_p) ** 3 * gap, anomalies[1] - anomalies[0]


def _closest_pairs(here: Rows, there: Rows) -> Floats:
    """The unknowns ``(k, 4)`` of the members of two coarse grids that are most alike."""
    families = []
    for rows in (here, there):
        rho1, rho2 = np.broadcast_arrays(*distance_grid(rows))
        rate = (rho2 - rho1) / (_SPEED * (rows["day"][-1] - rows["day"][0]))
        unknowns = np.column_stack([np.log(rho1).ravel(), rate.ravel()])
        found = integrals(_member(rows, unknowns))
        possible = np.isfinite(found[:, 0] + found[:, 3]) & (rho1.ravel() > _NEAREST)
        families.append((unknowns[possible], found[possible]))
    (first, a), (second, b) = families
    if not (len(a) and len(b)):
        return np.empty((0, 4))
    distance = sum((a[:, None, k] - b[:, k]) ** 2 for k in range(6))
    # The best pair at each first distance, so that the starts do not crowd together.
    order = np.argsort(np.min(distance, axis=1), kind="stable")
    chosen = order[np.sort(np.unique(first[order, 0], return_index=True)[1])][:_STARTS]
    return np.hstack([first[chosen], second[np.argmin(distance, axis=1)[chosen]]])


def _minimise(function: Callable[[Floats], Floats], unknowns: Floats) -> tuple[Floats, Floats]:
    """Gauss-Newton iteration from each start; the best point of each, and its sum of squares."""
    best, least = unknowns.copy(), np.full(len(unknowns), np.inf)
    for _ in range(_ITERATIONS):
        values = function(unknowns[:, None] + _STEP * np.eye(5, 4, -1))
        cost = np.sum(values[:, 0] ** 2, axis=-1)
        best[cost < least], least = unknowns[cost < least], np.fmin(cost, least)
        lost = ~np.isfinite(values.sum(axis=(1, 2)))
        values[lost] = 0.0
        slopes = (values[:, 1:] - values[:, :1]).mT / _STEP
        step = -(np.linalg.pinv(slopes) @ values[:, 0, :, None])[..., 0]
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
        unknowns = np.where(lost[:, None], (best + unknowns) / 2, unknowns + step)
    return best, least


def _best_distinct(unknowns: Floats, cost: Floats) -> Floats:
    cost = np.where(unknowns[:, ::2].min(axis=1) > np.log(_NEAREST), cost, np.inf)
    order = np.argsort(cost, kind="stable")
    unknowns = unknowns[order[np.isfinite(cost[order])]]
    alike = np.abs(unknowns[:, None] - unknowns).max(axis=-1, initial=0) < 0.01
    repeats = np.tril(alike, -1).any(axis=1)  # of a better one
    return unknowns[~repeats][:_MOST_RESULTS]
