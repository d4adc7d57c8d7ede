"""Everhart's method, one step at a time.

Everhart (1985), "An efficient integrator that uses Gauss-Radau spacings", in Dynamics of Comets.
The right-hand side over a step is a polynomial F(τ) = Σ g_k w_k(τ) through its values at the
nodes. Integrating it gives the states at the nodes, which give better values, and so on.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._errors import ConvergenceError, InputError
from .._units import Floats
from ._problem import not_finite
from ._radau import radau_rule
from ._solution import Step

ORDERS = (7, 11, 15, 19, 23, 27)
EPSILON = float(np.finfo(float).eps)

# These two only bound loops: a step that can succeed does so long before either.
_MAX_SWEEPS = 40
_MAX_REJECTIONS = 200
# Not tuned: values of the size that is usual in the step control of Runge-Kutta methods.
_SAFETY, _MOST_SHRINKING, _MOST_GROWTH = 0.75, 0.2, 3.0
_ITERATION_SHARE = 1e-4  # of the tolerance: the end of a step is far better than its inside
_BEST_RATE = 1e-3  # the most that one more sweep is trusted to shrink the error
_ROUGHEST = 0.01  # the relative error at which a fixed step has lost the solution


class _Trial(NamedTuple):
    """A step that has yet to be accepted."""

    t: float
    g: Floats
    increment: Floats  # of the state
    f: Floats  # the right-hand side at the end
    error: Floats  # of the state's last row; infinite if the iteration failed, and NaN if f did


class Stepper:
    """An integration under way. `state` has the row y and, at second order, the row v.

    `rtol` and `atol` bound the error of the last row, from which the other follows.
    """

    def __init__(
        self,
        f: Callable[[float, Floats], Floats],
        t: float,
        state: Floats,
        order: int,
        rtol: float | Floats,
        atol: float | Floats,
    ) -> None:
        if order not in ORDERS:
            raise InputError(f"order must be one of {', '.join(map(str, ORDERS))}: got {order!r}")
        self.t, self.state = t, state
        self.next_size: float | None = None
        self._evaluate, self._rule = f, radau_rule(int(order))
        self._rtol, self._atol = np.maximum(rtol, EPSILON), np.maximum(atol, 1e-300)
        self._round_off = EPSILON / 8 / float(np.max(self._rtol))  # in tolerances
        self._lost = np.zeros_like(state)  # what rounding took from the state (Kahan)
        self._last: tuple[float, Floats] | None = None  # the last step's length, and F in powers
        with np.errstate(all="ignore"):
            self._f = f(t, state)
        if not np.isfinite(self._f).all():
            raise not_finite(t)

    @np.errstate(all="ignore")  # a step that is too long may overflow, and is then refused
    def step_to(self, t: float) -> Step:
        """Take one step that ends at `t`, iterating down to round-off."""
        trial = self._attempt(t, goal=0.0)
        if np.isnan(trial.error).any():
            raise not_finite(self.t)
        size = self._size(trial.increment) + self._atol / self._rtol
        if not abs(trial.error).max() <= _ROUGHEST * size.max() < math.inf:
            raise ConvergenceError(
                f"the step from t = {self.t:.12g} is too long for the solution, which may have "
                "a collision there; shorten the step, or leave it to be chosen automatically"
            )
        return self._accept(trial)

    @np.errstate(all="ignore")
    def step_towards(self, stop: float, longest: float = math.inf) -> Step:
        """Take one step that meets the tolerance, and does not pass `stop`."""
        remaining = stop - self.t
        size = min(self.next_size or self._first_size(abs(remaining)), longest)
        shortest = 16 * math.ulp(self.t)
        size = max(size, shortest)
        for _ in range(_MAX_REJECTIONS):
            end = stop if size >= abs(remaining) else self.t + math.copysign(size, remaining)
            trial = self._attempt(end, goal=_ITERATION_SHARE)
            error = self._in_tolerances(trial.error, trial.increment)
            size = abs(end - self.t) * self._growth(error)
            if error <= 1:
                self.next_size = size
                return self._accept(trial)
            if size < shortest:
                break
        if math.isnan(error):
            raise not_finite(self.t)
        raise ConvergenceError(
            f"the step shrank to nothing at t = {self.t:.12g}: the solution has a singularity "
            "there, such as a collision; stop before it"
        )

    def _first_size(self, span: float) -> float:
        """A tenth of the time in which the right-hand side would change y by its own size."""
        y, f = np.abs(self.state[0]).max(), np.abs(self._f).max()
        return 0.1 * float(y / f) ** (1 / len(self.state)) if y and f else 1e-3 * min(span, 1.0)

    def _growth(self, error: float) -> float:
        if not math.isfinite(error):
            return _MOST_SHRINKING
        ideal = max(error, EPSILON) ** (-1 / (len(self._rule.nodes) + 1))
        return min(max(_SAFETY * ideal, _MOST_SHRINKING), _MOST_GROWTH)

    def _attempt(self, t: float, goal: float) -> _Trial:
        h, rule = t - self.t, self._rule
        g = self._predict(h)
        unsettled = self._iterate(g, h, max(goal, self._round_off))
        increment = self._increment(g, h, -1)
        if not unsettled <= 1:
            return _Trial(t, g, increment, self._f, np.full_like(self._f, unsettled * math.inf))
        # The value at the end is needed for the next step anyway. Its distance from the
        # polynomial, over the stretch beyond the last node, is about the largest error inside.
        f = self._evaluate(t, self.state + increment)
        defect = h * (1 - rule.nodes[-1]) * (f - rule.basis[-1] @ g)
        return _Trial(t, g, increment, f, defect)

    def _predict(self, h: float) -> Floats:
        """The last step's polynomial, continued over this one."""
        count = len(self._rule.nodes)
        b = np.zeros((count, self._f.size))
        if self._last is not None:
            last_h, last_b = self._last
            b = (h / last_h) ** np.arange(count)[:, None] * (_binomials(count) @ last_b)
            # This far out the series may diverge, and is then best cut at its smallest terms.
            sizes = np.abs(b).max(axis=1)
            b[np.argmin(sizes[:-1] + sizes[1:]) + 2 :] = 0
        b[0] = self._f
        return np.linalg.solve(self._rule.power.T, b).astype(np.float64, copy=False)

    def _iterate(self, g: Floats, h: float, goal: float) -> float:
        """Correct `g` in place. Returns the error that is left, in tolerances."""
        previous, smallest, setbacks = math.nan, math.inf, 0
        for _ in range(_MAX_SWEEPS):
            before = g.copy()
            self._sweep(g, h)
            moved = h * self._rule.once[1:] @ (g - before)
            change = self._in_tolerances(moved, self._increment(g, h, -1))
            # Convergence is roughly geometric, so two changes foretell the next.
            left = change * max(change / previous, _BEST_RATE) if change < previous else change
            setbacks = 0 if change < smallest else setbacks + 1
            stalled = setbacks >= 3 and change <= 1  # on the round-off in f
            if left <= goal or stalled or not math.isfinite(change):
                return left
            previous, smallest = change, min(change, smallest)
        return change

    def _sweep(self, g: Floats, h: float) -> None:
        """Evaluate f at each node in turn, and renew that node's divided difference."""
        nodes, w = self._rule.nodes, self._rule.basis
        for j in range(1, len(nodes)):
            f = self._evaluate(self.t + h * nodes[j], self.state + self._increment(g, h, j))
            g[j] = (f - g[0] - w[j, 1:j] @ g[1:j]) / w[j, j]

    def _increment(self, g: Floats, h: float, j: int) -> Floats:
        """The change of the state up to node `j`, or with j = -1 up to the end of the step."""
        rule = self._rule
        once = h * (rule.once[j] @ g)
        if len(self.state) == 1:
            return once + self._lost
        tau = rule.once[j, 0]
        twice = h * (tau * self.state[1] + h * (rule.twice[j] @ g))
        return np.array([twice, once]) + self._lost

    def _size(self, increment: Floats) -> Floats:
        return np.maximum(abs(self.state[-1]), abs(self.state[-1] + increment[-1]))

    def _in_tolerances(self, error: Floats, increment: Floats) -> float:
        return float(np.max(abs(error) / (self._atol + self._rtol * self._size(increment))))

    def _accept(self, trial: _Trial) -> Step:
        h, b = trial.t - self.t, self._rule.power.T @ trial.g
        series = b
        for row in self.state[::-1]:
            series = np.vstack([row, h * series / np.arange(1, len(series) + 1)[:, None]])
        state = self.state + trial.increment
        self._lost = trial.increment - (state - self.state)
        self.t, self.state, self._f, self._last = trial.t, state, trial.f, (h, b)
        return Step(trial.t, state, series)


@functools.cache
def _binomials(count: int) -> Floats:
    """The matrix that turns a series in τ into one in τ - 1."""
    return np.array([[math.comb(k, p) for k in range(count)] for p in range(count)], dtype=float)
