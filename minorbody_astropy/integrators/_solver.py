"""Everhart's method as a solver for `scipy.integrate.solve_ivp`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.integrate import DenseOutput, OdeSolver

from .._errors import ConvergenceError, InputError, warn
from .._units import Floats
from ._stepper import Stepper


class Everhart(OdeSolver):
    """Everhart's method for ``y' = f(t, y)``: pass it as ``solve_ivp(..., method=Everhart)``.

    Events, ``t_eval`` and dense output work as with scipy's own solvers, and so does failure: a
    singularity ends the run with ``success=False`` and a message. For an equation of the second
    order, `everhart` needs fewer evaluations.

    Parameters
    ----------
    fun, t0, y0, t_bound, vectorized
        As for `scipy.integrate.OdeSolver`. The values must be real.
    order : {7, 11, 15, 19, 23, 27}, optional
        The order of the method.
    rtol, atol : float or array-like, optional
        The error anywhere within one step is kept below ``atol + rtol * abs(y)``.
    first_step, max_step : float, optional
        The length of the first step to try, and of the longest to take.
    **extraneous
        Options of other solvers. They are ignored, with a warning.

    Examples
    --------
    >>> from scipy.integrate import solve_ivp
    >>> from minorbody_astropy.integrators import Everhart
    >>> result = solve_ivp(lambda t, y: y, (0, 1), [1.0], method=Everhart, order=19)
    >>> print(f"{result.y[0, -1]:.12f}")
    2.718281828459
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        t0: float,
        y0: Any,
        t_bound: float,
        vectorized: bool = False,
        *,
        order: int = 15,
        rtol: Any = 1e-10,
        atol: Any = 1e-12,
        first_step: float | None = None,
        max_step: float = math.inf,
        **extraneous: Any,
    ) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized)
        if extraneous:
            warn(f"these options have no effect on Everhart's method: {', '.join(extraneous)}")
        if not max_step > 0 or not (first_step is None or first_step > 0):
            raise InputError("first_step and max_step must be positive")
        rtol, atol = np.asarray(rtol, dtype=float), np.asarray(atol, dtype=float)
        for tolerance in (rtol, atol):
            if tolerance.shape not in ((), (self.n,)) or not (tolerance >= 0).all():
                raise InputError("rtol and atol must not be negative, and be scalar or match y0")
        self._stepper = Stepper(self._slope, t0, np.array([y0], dtype=float), order, rtol, atol)
        self._stepper.next_size = first_step
        self._max_step = max_step

    def _slope(self, t: float, state: Floats) -> Floats:
        return np.array(self.fun(t, state[0]), ndmin=1)  # a copy: f may reuse its array

    def _step_impl(self) -> tuple[bool, str | None]:
        try:
            self.t, (self.y,), self._series = self._stepper.step_towards(
                self.t_bound, self._max_step
            )
        except ConvergenceError as error:
            return False, str(error)
        return True, None

    def _dense_output_impl(self) -> DenseOutput:
        return _StepPolynomial(self.t_old, self.t, self._series)


class _StepPolynomial(DenseOutput):
    def __init__(self, t_old: float, t: float, series: Floats) -> None:
        super().__init__(t_old, t)
        self._series = series

    def _call_impl(self, t: Floats) -> Floats:
        return polyval((t - self.t_old) / (self.t - self.t_old), self._series)
