"""Gauss-Newton iteration, and the rejection of outliers. All trials advance together."""

import numpy as np

from ..._tasks import abandoned
from ..._units import Booleans, Floats, Integers
from .._arcs import PARAMETERS, paired
from ._linear import REJECT, excess, solve
from ._prior import TERM_RANGES, prior_chi2
from ._trials import Trials, compare, whitened

# A little below REJECT, so that no row goes in and out for ever.
_READMIT = 8.0
_FEWEST_KEPT = 4  # one more than an orbit needs

# Steps, in standard deviations, too short to be worth taking: in a rough fit, and in a final one.
_ROUGH, _FINE = 0.2, 0.01
_SETTLED = 0.3  # rounding in the integration can hide the last small gain

# Generous bounds on the loops, not tuned.
_MOST_ITERATIONS, _SHORTEST_FRACTION, _MOST_REJECTION_ROUNDS = 40, 2.0**-12, 30

# A trial is given up if it is so many sigmas astray and so many iterations have not halved that.
_ASTRAY, _PATIENCE = 100.0, 10


def begin(trials: Trials) -> None:
    """Compare orbits with rows that are new to them."""
    compare(trials)
    rows = trials.rows
    knee = REJECT * excess(trials)[trials.arcs.owner]
    rows["applied"] = rows["weight"] * rows["used"] * np.sqrt(knee / np.maximum(rows["chi2"], knee))


def correct(trials: Trials, *, guided: bool) -> None:
    """Iterate from the residuals in hand, with steps shortened until they improve the fit.

    A `guided` correction is rough, and leans towards a circular orbit wherever the observations
    leave the choice open.
    """
    solve(trials, guided=guided)
    fraction, tolerance = np.ones(trials.size), _ROUGH if guided else _FINE
    before = _mean_miss(trials)
    for iteration in range(1, _MOST_ITERATIONS):
        if iteration % _PATIENCE == 0:
            now = _mean_miss(trials)
            fraction[now > np.maximum(_ASTRAY, before / 2)], before = 0.0, now
        active = np.flatnonzero((_remaining(trials) >= tolerance) & (fraction > _SHORTEST_FRACTION))
        if not active.size or abandoned():
            break
        moved, step = trials.take(active), trials.orbits["step"][active]
        better = _try(trials, active, moved, fraction[active, None] * step, guided)
        if (worse := np.flatnonzero(~better)).size:
            # In a narrow, curved valley a good step ends on the wall. What the next correction
            # holds beyond the rest of this one leads back to the floor.
            moved, index = moved.take(worse), active[worse]
            moved.rows["applied"] = trials.rows["applied"][trials.arcs.positions(index)]
            back = moved.orbits["step"] - (1 - fraction[index, None]) * step[worse]
            better[worse] = _try(trials, index, moved, back, guided)
        fraction[active] = np.minimum(1.0, fraction[active] * np.where(better, 2, 0.25))


def _try(trials: Trials, index: Integers, moved: Trials, step: Floats, guided: bool) -> Booleans:
    """Move copies of some trials by `step`, and let those that then fit better replace them."""
    moved.orbits["parameters"] += step
    compare(moved)
    solve(moved, guided=guided)
    better = moved.orbits["stale_cost"] < trials.orbits["cost"][index]
    trials.put(index[better], moved if better.all() else moved.take(np.flatnonzero(better)))
    return better


def _mean_miss(trials: Trials) -> Floats:
    """In standard deviations, of the rows in use."""
    return trials.arcs.sum(np.sqrt(trials.rows["chi2"]) * trials.rows["used"]) / trials.arcs.sizes


def settled(trials: Trials) -> Booleans:
    """Whether the corrections have come to rest."""
    return _remaining(trials) < _SETTLED


def _remaining(trials: Trials) -> Floats:
    return np.sqrt(np.sum(trials.orbits["pull"] ** 2, axis=1) / trials.orbits["excess"])


def correct_and_reject(trials: Trials) -> None:
    """Least squares, repeated until each trial comes back to a set of outliers it has tried."""
    correct(trials, guided=False)
    active, current = np.arange(trials.size), trials
    tried = _signature(trials, trials.rows["used"])[:, None]
    for _ in range(_MOST_REJECTION_ROUNDS):
        used = inliers(current)
        signature = _signature(current, used)[:, None]
        changing = (signature != tried).all(axis=1) & (settled(current) | (tried.shape[1] == 1))
        if not (index := np.flatnonzero(changing)).size:
            break
        used = used[current.arcs.positions(index)]
        active, current = active[index], current.take(index)
        tried = np.hstack([tried, signature])[index]
        current.rows["used"] = used
        current.rows["applied"] *= used
        correct(current, guided=False)
        trials.put(active, current)


def _signature(trials: Trials, used: Booleans) -> Floats:
    """A number that differs between any two sets of rows that a trial is likely to meet."""
    place = np.arange(len(used)) - trials.arcs.first[trials.arcs.owner]
    return trials.arcs.sum(~used * np.sqrt(place + np.pi))


def inliers(trials: Trials) -> Booleans:
    """The rows to use next: the worst few leave, and those that now fit come back."""
    arcs, used, owner = trials.arcs, trials.rows["used"], trials.arcs.owner
    surprise = _surprise(trials) / trials.orbits["excess"][owner]
    keep, suspicion = used | (surprise < _READMIT), np.where(used, surprise, 0.0)
    # One blunder spoils the residuals of its neighbours, so the worst go first.
    suspects = np.flatnonzero(suspicion >= np.maximum(REJECT, arcs.max(suspicion) / 4)[owner])
    suspects = suspects[np.argsort(paired(owner[suspects], -suspicion[suspects]), kind="stable")]
    most = np.clip(arcs.count(used) - _FEWEST_KEPT, 0, 1 + arcs.sizes // 20)
    keep[suspects[rank(owner[suspects]) < most[owner[suspects]]]] = False
    return keep


def rank(labels: Integers) -> Integers:
    """How many equal labels come before each of some sorted ones."""
    return np.arange(len(labels)) - np.searchsorted(labels, labels)


@np.errstate(all="ignore")
def _surprise(trials: Trials) -> Floats:
    """The χ² of each row against the orbit that all the others give.

    With H the covariance of the computed values and w the weight, the residual of a good row has
    the covariance (1 − wH)(1 + (1 − w)H): 1 − H if it was used in full, and 1 + H if it was left
    out.
    """
    rows = trials.rows
    first, second = np.moveaxis(rows["whitening"] @ trials.spread(), 1, 0)
    a, b, c = (np.sum(x, axis=1) for x in (first * first, first * second, second * second))
    # The eigenvalues of H, and the residual along each of its eigenvectors.
    angle, half = np.arctan2(2 * b, a - c) / 2, np.hypot((a - c) / 2, b)
    (x, y), cos, sin = whitened(rows, rows["miss"]).T, np.cos(angle), np.sin(angle)
    h = (a + c) / 2 + np.stack([half, -half])
    along = np.stack([cos * x + sin * y, cos * y - sin * x])
    # The floor spares a row that fits well and that the others can barely predict, such as a
    # precovery: their own systematic errors are then the likelier cause of a disagreement.
    w = rows["applied"]
    surprise = np.sum(along**2 / np.maximum((1 - w * h) * (1 + (1 - w) * h), 0.1), axis=0)
    return np.where(np.isfinite(surprise), surprise, rows["chi2"])


def score(trials: Trials) -> Floats:
    """A χ² in which outliers count little, for comparing orbits that reject different ones."""
    chi2 = trials.rows["chi2"]
    tail = REJECT * (1 + np.log(np.maximum(chi2 / REJECT, 1)))
    return trials.arcs.sum(trials.rows["weight"] * np.minimum(chi2, tail))


def fitted_prior_chi2(trials: Trials) -> Floats:
    """The prior's χ² of each orbit, with its fitted force terms."""
    fitted = np.isin(PARAMETERS[6:], trials.forces.terms)
    terms = trials.orbits["parameters"][:, 6:] * fitted / TERM_RANGES
    return prior_chi2(trials.state) + np.sum(terms**2, axis=1)
