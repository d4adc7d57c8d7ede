"""The two textbook methods with a fixed step: Euler's and the classical Runge-Kutta."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._units import Floats
from ._problem import Problem, not_finite
from ._solution import Solution, Step

_Slope: TypeAlias = Callable[[float, Floats], Floats]
_Formula: TypeAlias = Callable[[_Slope, float, Floats, float], tuple[Floats, list[Floats]]]


def euler(
    f: Callable[..., Any],
    span: Any,
    y0: Any,
    v0: Any = None,
    *,
    step: Any,
    uses_velocity: bool = True,
) -> Solution:
    """Integrate by Euler's method, of order 1.

    Parameters
    ----------
    f, span, y0, v0, uses_velocity
        The equation, as for `everhart`.
    step : float or `~astropy.units.Quantity`
        The fixed step. Nothing checks that it is short enough: it can jump over a collision.

    Returns
    -------
    Solution
        Its dense output is the broken line through the steps.

    Examples
    --------
    >>> from minorbody_astropy.integrators import euler
    >>> euler(lambda t, y: y, (0, 1), 1.0, step=0.5).y
    array([1.  , 1.5 , 2.25])
    """
    return _integrate(_euler_step, Problem(f, span, y0, v0, uses_velocity), step)


def runge_kutta4(
    f: Callable[..., Any],
    span: Any,
    y0: Any,
    v0: Any = None,
    *,
    step: Any,
    uses_velocity: bool = True,
) -> Solution:
    """Integrate by the classical Runge-Kutta method, of order 4.

    Parameters
    ----------
    f, span, y0, v0, uses_velocity
        The equation, as for `everhart`.
    step : float or `~astropy.units.Quantity`
        The fixed step. Nothing checks that it is short enough: it can jump over a collision.

    Returns
    -------
    Solution
        Its dense output is a cubic in each step.

    Examples
    --------
    >>> from minorbody_astropy.integrators import runge_kutta4
    >>> print(f"{runge_kutta4(lambda t, y: y, (0, 1), 1.0, step=0.1).y[-1]:.5f}")
    2.71828
    """
    return _integrate(_runge_kutta_step, Problem(f, span, y0, v0, uses_velocity), step)


def _euler_step(f: _Slope, t: float, x: Floats, h: float) -> tuple[Floats, list[Floats]]:
    p = h * f(t, x)
    return x + p, [x, p]


def _runge_kutta_step(f: _Slope, t: float, x: Floats, h: float) -> tuple[Floats, list[Floats]]:
    p = h * f(t, x)
    q = h * f(t + h / 2, x + p / 2)
    r = h * f(t + h / 2, x + q / 2)
    s = h * f(t + h, x + r)
    cubic = [x, p, q + r - (3 * p + s) / 2, 2 / 3 * (p - q - r + s)]
    return x + (p + 2 * (q + r) + s) / 6, cubic


def _integrate(formula: _Formula, problem: Problem, step: Any) -> Solution:
    """Repeat a `formula`, which gives the next state and the state in powers of τ on the way."""

    def slope(t: float, state: Floats) -> Floats:
        """(y, v)' = (v, f) at second order, and y' = f at first."""
        return np.concatenate([state[1:], problem.evaluate(t, state)[None]])

    t, state, steps = problem.start, problem.state, []
    with np.errstate(all="ignore"):
        for end in problem.grid(step):
            state, series = formula(slope, t, state, end - t)
            if not np.isfinite(state).all():
                raise not_finite(t)
            steps.append(Step(end, state, np.array([term[0] for term in series])))
            t = end
    return Solution(problem, steps)
