"""Three ways to measure the error of an integrator."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.utils.masked import Masked

from .._errors import ConvergenceError, InputError, first_few, warn
from ..integrators import Solution

_Method: TypeAlias = Callable[..., Solution]


def error_against_step(
    method: _Method,
    f: Callable[..., Any],
    span: Any,
    y0: Any,
    v0: Any = None,
    *,
    steps: Any,
    exact: Callable[[Any], Any] | None = None,
    **options: Any,
) -> QTable:
    """The error at the end of an integration, for each of several fixed steps.

    Parameters
    ----------
    method : callable
        `~minorbody_astropy.integrators.everhart`, `~minorbody_astropy.integrators.runge_kutta4`
        or `~minorbody_astropy.integrators.euler`.
    f, span, y0, v0
        The equation, as `method` takes it.
    steps : array-like or `~astropy.units.Quantity`
        The lengths of step to try.
    exact : callable, optional
        The true ``y`` as a function of time. Without it the span must be a whole number of
        periods, so that ``y`` should come back to `y0`.
    **options
        Passed to `method`.

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``step``, ``error`` (the distance from the true ``y``) and ``evaluations``.
        Where `method` gives up on a step, the last two are masked, with a warning.

    Examples
    --------
    Halving the step of a method of order 4 divides its error by 16:

    >>> import numpy as np
    >>> from minorbody_astropy.compare import error_against_step
    >>> from minorbody_astropy.integrators import runge_kutta4
    >>> table = error_against_step(
    ...     runge_kutta4, lambda t, y: y, (0, 1), 1.0, steps=[0.02, 0.01], exact=np.exp
    ... )
    >>> round(table["error"][0] / table["error"][1])
    16
    """
    _check_list(steps, "steps", 1)
    errors, evaluations, failures = [], np.zeros(len(steps), dtype=int), []
    for k, step in enumerate(steps):
        try:
            solution = method(f, span, y0, v0, step=step, **options)
        except ConvergenceError as failure:
            failures.append(failure)
        else:
            errors.append(_error(solution, solution.y[0], exact))
            evaluations[k] = solution.evaluations
    if not errors:
        raise failures[-1]

    table, failed = QTable({"step": _stack(steps)}), evaluations == 0
    error = np.full_like(_stack(errors), np.nan, shape=len(steps))
    error[~failed] = _stack(errors)
    for name, column in {"error": error, "evaluations": evaluations}.items():
        table[name] = Masked(column, mask=failed) if failures else column
    if failures:
        lost = [f"{step:g}" for step in table["step"][failed]]
        warn(f"no result for the steps {first_few(lost)}: {failures[-1]}")
    return table


def error_against_time(
    method: _Method,
    f: Callable[..., Any],
    times: Any,
    y0: Any,
    v0: Any = None,
    *,
    exact: Callable[[Any], Any] | None = None,
    **options: Any,
) -> QTable:
    """The growth of the error as an integration is carried on from each time to the next.

    Parameters
    ----------
    method, f, y0, v0
        As for `error_against_step`.
    times : array-like or `~astropy.units.Quantity`
        The start, followed by the times at which to measure the error.
    exact : callable, optional
        The true ``y`` as a function of time. Without it the times must be whole periods apart.
    **options
        Passed to `method`: ``step``, ``order`` and so on.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each time after the start: ``time``, ``error`` (the distance from the true
        ``y``) and ``evaluations`` (in all, up to that time).
    """
    _check_list(times, "times", 2)
    y, v, initial, errors, evaluations = y0, v0, None, [], []
    for span in pairwise(times):
        solution = method(f, span, y, v, **options)
        if initial is None:
            initial = solution.y[0]
        errors.append(_error(solution, initial, exact))
        evaluations.append(solution.evaluations)
        y, v = _final_values(solution)
    columns = [_stack(times[1:]), _stack(errors), np.cumsum(evaluations)]
    return QTable(columns, names=("time", "error", "evaluations"))


def forward_and_back(
    method: _Method, f: Callable[..., Any], span: Any, y0: Any, v0: Any = None, **options: Any
) -> QTable:
    """How far from its start an integration ends, after going over `span` and back.

    The test needs no exact solution, but it can flatter: errors of the way back may undo those of
    the way out.

    Parameters
    ----------
    method, f, span, y0, v0
        As for `error_against_step`.
    **options
        Passed to `method`: ``step``, ``order`` and so on.

    Returns
    -------
    `~astropy.table.QTable`
        One row: ``error`` (the distance from `y0`) and ``evaluations`` (both ways).
    """
    out = method(f, span, y0, v0, **options)
    back = method(f, span[::-1], *_final_values(out), **options)
    error, evaluations = _error(back, out.y[0], None), out.evaluations + back.evaluations
    return QTable([_stack([error]), [evaluations]], names=("error", "evaluations"))


def _error(solution: Solution, initial: Any, exact: Callable[[Any], Any] | None) -> Any:
    truth = initial if exact is None else exact(solution.t[-1])
    if np.shape(truth) != np.shape(initial):
        raise InputError(f"exact returned shape {np.shape(truth)}, not {np.shape(initial)}")
    return np.linalg.norm(np.ravel(solution.y[-1] - truth))


def _final_values(solution: Solution) -> tuple[Any, Any]:
    return solution.y[-1], None if solution.v is None else solution.v[-1]


def _stack(values: Any) -> Any:
    """One array of numbers or quantities, with a unit only if they have one."""
    array = u.Quantity(values)
    return array.value if array.unit == u.one else array


def _check_list(values: Any, name: str, fewest: int) -> None:
    if not np.iterable(values) or len(list(values)) < fewest:
        raise InputError(f"{name} must be a list of at least {fewest}: got {values}")
