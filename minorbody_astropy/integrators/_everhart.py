"""Everhart's method for any right-hand side."""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError
from ._problem import MAX_STEPS, Problem, finite, too_many_steps
from ._solution import Solution
from ._stepper import Stepper


def everhart(
    f: Callable[..., Any],
    span: Any,
    y0: Any,
    v0: Any = None,
    *,
    step: Any = None,
    uses_velocity: bool = True,
    order: int = 15,
    tolerance: float = 1e-10,
) -> Solution:
    """Integrate by Everhart's implicit Runge-Kutta method, on Gauss-Radau spacings.

    It solves three classes of equation, none of them stiff:

    ======================  ==================================================
    ``y' = f(t, y)``        ``everhart(f, span, y0)``
    ``y'' = f(t, y, v)``    ``everhart(f, span, y0, v0)``
    ``y'' = f(t, y)``       ``everhart(f, span, y0, v0, uses_velocity=False)``
    ======================  ==================================================

    Give plain numbers throughout, or quantities throughout; `f` receives the same kind.

    Parameters
    ----------
    f : callable
        The right-hand side. It returns an array with the shape of `y0`.
    span : pair of float or `~astropy.units.Quantity`
        The first and last times. The last may be the earlier one.
    y0 : array-like or `~astropy.units.Quantity`
        The initial value, of any shape.
    v0 : array-like or `~astropy.units.Quantity`, optional
        The initial ``y'``. Giving it makes the equation one of the second order.
    step : float or `~astropy.units.Quantity`, optional
        A fixed step, whose sign is ignored. By default each step is chosen to meet `tolerance`.
    uses_velocity : bool, optional
        Whether the `f` of a second-order equation takes ``v``.
    order : {7, 11, 15, 19, 23, 27}, optional
        The order of the method.
    tolerance : float, optional
        The relative error allowed anywhere within one automatic step. The error at the step's
        end, which is what accumulates, is far smaller. A component that is below a thousandth
        of the largest initial value is held to the same absolute error as one of that size.

    Returns
    -------
    Solution
        The steps, the dense output and the counts of steps and evaluations.

    Raises
    ------
    MinorBodyError
        If `f` returns NaN, the solution meets a singularity such as a collision, a fixed step is
        too long to follow it, or over a million steps are needed.

    Examples
    --------
    The harmonic oscillator, whose solution is the sine:

    >>> from minorbody_astropy.integrators import everhart
    >>> sine = everhart(lambda t, y: -y, (0, 10), 0.0, 1.0, uses_velocity=False)
    >>> print(f"{sine.y[-1]:.12f} {sine(1.0):.9f}")
    -0.544021110889 0.841470985
    """
    problem = Problem(f, span, y0, v0, uses_velocity)
    rtol = finite(tolerance, u.one, "tolerance")
    if rtol.ndim or not 0 < rtol < 1:
        raise InputError(f"tolerance must be one number between 0 and 1: got {tolerance}")
    stepper = Stepper(
        problem.evaluate, problem.start, problem.state, order, rtol, rtol * _smallest_size(problem)
    )
    if step is not None:
        return Solution(problem, [stepper.step_to(end) for end in problem.grid(step)])
    steps = []
    for _ in range(MAX_STEPS):
        steps.append(stepper.step_towards(problem.stop))
        if stepper.t == problem.stop:
            return Solution(problem, steps)
    raise too_many_steps()


def _smallest_size(problem: Problem) -> float:
    """The size below which a component's error is taken as absolute, whatever the units."""
    sizes = np.abs(problem.state).max(axis=1)
    from_rest = sizes[0] / abs(problem.stop - problem.start)
    return 1e-3 * float(sizes[-1] or from_rest or 1.0)
