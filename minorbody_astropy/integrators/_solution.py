"""What an integrator returns."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from .._errors import InputError
from .._units import Floats
from ._problem import Problem, finite


class Step(NamedTuple):
    """One step: the time and state at its end, and y over it in powers of τ, from 0 to 1."""

    t: float
    state: Floats
    series: Floats


class Solution:
    """The result of an integration. Call it with times to get ``y`` between the steps.

    Times and values are quantities if the problem was posed in quantities.

    Attributes
    ----------
    t : array
        The start, and the end of each step: shape ``(steps + 1,)``.
    y : array
        The solution at those times: shape ``(steps + 1, *y0.shape)``.
    v : array or None
        Its derivative at those times, for an equation of the second order.
    steps : int
        The number of steps taken.
    evaluations : int
        The number of calls of the right-hand side, those of rejected steps included.
    """

    def __init__(self, problem: Problem, steps: list[Step]) -> None:
        self._shape, self._has_units = problem.shape, problem.has_units
        self._time_unit, self._units = problem.time_unit, problem.units
        self._times = np.array([problem.start, *(step.t for step in steps)])
        self._series = np.stack([step.series for step in steps], axis=1)
        states = np.stack([problem.state, *(step.state for step in steps)], axis=1)
        states = states.reshape(len(states), -1, *self._shape)
        self.t = self._dress(self._times.copy(), self._time_unit)
        self.y = self._dress(states[0], self._units[0])
        self.v = self._dress(states[1], self._units[1]) if len(states) == 2 else None
        self.steps = len(steps)
        self.evaluations = problem.evaluations

    def __repr__(self) -> str:
        return (
            f"<Solution from t = {self.t[0]:g} to {self.t[-1]:g}: "
            f"{self.steps} steps, {self.evaluations} evaluations>"
        )

    def __call__(self, t: Any) -> Any:
        """``y`` at times within the span, with shape ``(*t.shape, *y0.shape)``."""
        return self._interpolate(t, 0)

    def derivative(self, t: Any) -> Any:
        """``dy/dt`` at times within the span, with shape ``(*t.shape, *y0.shape)``."""
        return self._interpolate(t, 1)

    def _interpolate(self, t: Any, derivative: int) -> Any:
        times, ends = finite(t, self._time_unit, "t"), self._times
        first, last = sorted(ends[[0, -1]])
        slack = 4 * np.spacing(max(-first, last))  # an end may have been converted between units
        if ((times < first - slack) | (times > last + slack)).any():
            raise InputError(f"t must be within the span, {self.t[0]:g} to {self.t[-1]:g}")
        direction = np.sign(ends[-1] - ends[0])
        k = np.searchsorted(direction * ends[1:-1], direction * times.ravel(), side="right")
        h = (ends[k + 1] - ends[k])[:, None]
        tau = (times.ravel() - ends[k])[:, None] / h
        values = polyval(tau, polyder(self._series[:, k], derivative), tensor=False) / h**derivative
        return self._dress(values.reshape(times.shape + self._shape)[()], self._units[derivative])

    def _dress(self, values: Floats, unit: u.UnitBase) -> Any:
        return values << unit if self._has_units else values
