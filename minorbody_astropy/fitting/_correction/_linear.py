"""The linear problem of one correction, solved for each trial in compiled code.

Equations are rotated one by one into a triangle, by Givens rotations without square roots
(Gentleman 1973). Normal equations would square a condition number that reaches 1e9 on short arcs.
The triangle holds the weight of each of its rows on the diagonal, in place of a one, and the
right-hand side in the column after the last parameter.

The three errors that a night shares are unknowns too, each with the prior 0 ± 1. They are solved
for first, night by night, and what they explain is taken out of the night's equations.
"""

import math
from typing import Any

import numpy as np

from ..._compiled import compiled, routine
from ..._units import Floats, Integers
from .._arcs import MEDIAN_CHI2, PARAMETERS, Rows
from ._prior import DEPARTURES, TERM_RANGES, departures
from ._trials import Trials, residual, whiten_pair

REJECT = 9.2  # a good place exceeds this χ² once in a hundred times

_MOST_REWEIGHTINGS = 8  # a bound, not tuned: the next correction goes on from there
_NO_KNOWLEDGE = 1e-12  # the weight of a parameter before any equation: a million of its units
_WIDTH = len(PARAMETERS) + 1
_SHARED, _SOLVED = _WIDTH, _WIDTH + 3  # columns of a night's normal equations, after the others


def solve(trials: Trials, *, guided: bool) -> None:
    """Find the correction, its axes and the cost of each trial, from its residuals and design.

    Residuals large enough to be rejected count linearly (Huber's loss), so that a blunder cannot
    drag the orbit far. A `guided` correction also heeds the prior.
    """
    rows, arcs = trials.rows, trials.arcs
    if not len(rows):
        return
    trials.orbits["excess"] = excess(trials)
    nights = np.empty((rows["night"].max() + 1, 3, _SOLVED + 1))
    work = np.empty((_WIDTH + 2 + DEPARTURES, _WIDTH))
    _solve_each(trials.orbits, rows, arcs.bounds, trials.forces.columns, guided, nights, work)


def excess(trials: Trials) -> Floats:
    """By how much the bulk of each trial's rows exceed their variances; at least 1."""
    return np.fmax(1.0, trials.arcs.median(trials.rows["chi2"], trials.rows["used"]) / MEDIAN_CHI2)


@compiled
def _solve_each(
    orbits: Any,
    all_rows: Rows,
    bounds: Integers,
    columns: Integers,
    guided: bool,
    nights: Floats,
    work: Floats,
) -> None:
    triangle, pair, belief = work[:_WIDTH], work[_WIDTH : _WIDTH + 2], work[_WIDTH + 2 :]
    k = len(columns)
    for i in range(len(orbits)):
        orbit, rows = orbits[i], all_rows[bounds[i] : bounds[i + 1]]
        for j in range(len(PARAMETERS)):
            orbit.step[j] = orbit.pull[j] = 0.0
        # The first round has the weights that the rows came with.
        for attempt in range(_MOST_REWEIGHTINGS):
            _clear(triangle, k)
            _add_rows(triangle, rows, columns, nights, pair)
            if guided:
                _add_belief(triangle, orbit.parameters, columns, belief, pair[0])
            _back_substitute(triangle, columns, orbit)
            if attempt == 0:
                orbit.stale_cost = orbit.cost
            if attempt == _MOST_REWEIGHTINGS - 1 or not _reweigh(rows, orbit):
                break


@routine
def _reweigh(rows: Rows, orbit: Any) -> bool:
    """Huber's weights for the residuals that the step would leave, unless they hardly change."""
    knee, changed = REJECT * orbit.excess, False
    for store in (False, True):
        for i in range(len(rows)):
            row = rows[i]
            first, second = residual(row)
            for j in range(len(PARAMETERS)):
                first -= row.design[0, j] * orbit.step[j]
                second -= row.design[1, j] * orbit.step[j]
            first, second = whiten_pair(row.whitening, first, second)
            chi2 = first * first + second * second
            weight = row.weight * row.used * (math.sqrt(knee / chi2) if chi2 > knee else 1.0)
            changed |= abs(weight - row.applied) > 0.01 * weight
            if store:
                row.applied = weight
        if not changed:
            break
    return changed


@routine
def _clear(triangle: Floats, k: int) -> None:
    for a in range(k + 1):
        for b in range(k + 1):
            triangle[a, b] = _NO_KNOWLEDGE if a == b and a < k else 0.0


@routine
def _rotate_in(triangle: Floats, equation: Floats, weight: float, k: int) -> None:
    for a in range(k + 1):
        x = equation[a]
        total = triangle[a, a] + weight * x * x
        if x != 0 and total > 0:
            cosine, sine = triangle[a, a] / total, weight * x / total
            triangle[a, a], weight = total, weight * cosine
            for b in range(a + 1, k + 1):
                y = equation[b]
                equation[b] = y - x * triangle[a, b]
                triangle[a, b] = cosine * triangle[a, b] + sine * y


@routine
def _equations(row: Any, columns: Integers, pair: Floats) -> None:
    """A row's two equations, in units of its own error."""
    for j in range(len(columns)):
        slopes = row.design[0, columns[j]], row.design[1, columns[j]]
        pair[0, j], pair[1, j] = whiten_pair(row.own, slopes[0], slopes[1])
    first, second = residual(row)
    pair[0, len(columns)], pair[1, len(columns)] = whiten_pair(row.own, first, second)


@routine
def _add_rows(
    triangle: Floats, rows: Rows, columns: Integers, nights: Floats, pair: Floats
) -> None:
    k = len(columns)
    for i in range(len(rows)):
        night = nights[rows[i].night]
        for a in range(3):
            for b in range(_SOLVED + 1):
                night[a, b] = 1.0 if b == _SHARED + a else 0.0
    for i in range(len(rows)):
        _equations(rows[i], columns, pair)
        _add_to_night(nights[rows[i].night], rows[i], pair, k)
    for i in range(len(rows)):
        row, night = rows[i], nights[rows[i].night]
        if not night[0, _SOLVED]:
            _solve_night(night)
            for a in range(3):  # the priors of the shared errors
                for j in range(k + 1):
                    pair[0, j] = night[a, j]
                _rotate_in(triangle, pair[0], 1.0, k)
        _equations(row, columns, pair)
        for a in range(3):
            first, second = whiten_pair(row.own, row.shared[0, a], row.shared[1, a])
            for j in range(k + 1):
                pair[0, j] -= first * night[a, j]
                pair[1, j] -= second * night[a, j]
        _rotate_in(triangle, pair[0], row.applied, k)
        _rotate_in(triangle, pair[1], row.applied, k)


@routine
def _add_to_night(night: Floats, row: Any, pair: Floats, k: int) -> None:
    for a in range(3):
        first, second = whiten_pair(row.own, row.shared[0, a], row.shared[1, a])
        first, second = row.applied * first, row.applied * second
        for j in range(k + 1):
            night[a, j] += first * pair[0, j] + second * pair[1, j]
        for b in range(3):
            others = whiten_pair(row.own, row.shared[0, b], row.shared[1, b])
            night[a, _SHARED + b] += first * others[0] + second * others[1]


@routine
def _solve_night(night: Floats) -> None:
    """Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting."""
    for a in range(3):
        scale = 1 / night[a, _SHARED + a]
        for j in range(_SOLVED):
            night[a, j] *= scale
        for b in range(3):
            factor = night[b, _SHARED + a] if b != a else 0.0
            for j in range(_SOLVED):
                night[b, j] -= factor * night[a, j]
    night[0, _SOLVED] = 1.0


@routine
def _add_belief(
    triangle: Floats, parameters: Floats, columns: Integers, belief: Floats, spare: Floats
) -> None:
    """The prior as equations, with slopes from differences."""
    k, here = len(columns), departures(parameters)
    for j in range(k):
        there, step = here, 1e-7 if j < 3 else 1e-9
        if j < 6:
            for b in range(6):
                spare[b] = parameters[b] + (step if b == j else 0.0)
            there = departures(spare)
        for a in range(DEPARTURES):
            belief[a, j], belief[a, k] = (there[a] - here[a]) / step, -here[a]
    for a in range(DEPARTURES):
        _rotate_in(triangle, belief[a], 1.0, k)
    for j in range(6, k):
        for b in range(k):
            spare[b] = 1.0 if b == j else 0.0
        spare[k] = -parameters[columns[j]]
        _rotate_in(triangle, spare, 1 / TERM_RANGES[columns[j] - 6] ** 2, k)


@routine
def _back_substitute(triangle: Floats, columns: Integers, orbit: Any) -> None:
    k, axes = len(columns), orbit.axes
    orbit.cost = triangle[k, k]
    for b in range(k):
        root = math.sqrt(triangle[b, b])
        orbit.pull[columns[b]] = pull = root * triangle[b, k]
        orbit.cost += pull * pull
        orbit.step[columns[b]] = 0.0
        for a in range(k - 1, -1, -1):
            value = 1 / root if a == b else 0.0
            for c in range(a + 1, b + 1):
                value -= triangle[a, c] * axes[columns[c], columns[b]]
            axes[columns[a], columns[b]] = value
            if a <= b:
                orbit.step[columns[a]] += value * pull
