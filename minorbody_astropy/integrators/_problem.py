"""An initial value problem, checked once and put in the form that every integrator uses."""

import math
from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np

from .._errors import ConvergenceError, InputError, InputTypeError, LimitError, UnitError
from .._units import Floats, strip

MAX_STEPS = 1_000_000  # every step is kept, for the dense output


class Problem:
    """An equation on plain, flat arrays. A state has the row y and, at second order, the row v."""

    def __init__(
        self, f: Callable[..., Any], span: Any, y0: Any, v0: Any, uses_velocity: bool
    ) -> None:
        if not callable(f):
            raise InputTypeError(f"f must be a function, not {type(f).__name__}")
        self.has_units = any(_unit_of(value) != u.one for value in (span, y0, v0))
        self.time_unit = _unit_of(span)
        self.units = [_unit_of(y0) / self.time_unit**k for k in range(3)]  # of y, y' and y''

        times = finite(span, self.time_unit, "span")
        if times.shape != (2,) or times[0] == times[1]:
            raise InputError(f"span must be two different times, (start, stop): got {span}")
        self.start, self.stop = float(times[0]), float(times[1])

        rows = [finite(y0, self.units[0], "y0")]
        self.shape = rows[0].shape
        if rows[0].size == 0:
            raise InputError("y0 is empty: there is nothing to integrate")
        if v0 is not None:
            rows.append(finite(v0, self.units[1], "v0"))
            if rows[1].shape != self.shape:
                raise InputError(f"v0 has shape {rows[1].shape}, but y0 has shape {self.shape}")
        self.state = np.array([row.ravel() for row in rows])
        self.evaluations = 0
        self._f = f
        self._arguments = len(rows) if uses_velocity else 1

    def evaluate(self, t: float, state: Floats) -> Floats:
        """The right-hand side. It sees a copy of the state, so it cannot spoil the solution."""
        self.evaluations += 1
        rows = state[: self._arguments].reshape(-1, *self.shape).copy()
        if self.has_units:
            quantities = (row << unit for row, unit in zip(rows, self.units, strict=False))
            result = self._f(t * self.time_unit, *quantities)
            value = strip(result, self.units[len(state)], "the value of f")
        else:
            result = self._f(t, *rows)
            if getattr(result, "unit", u.one) != u.one:
                raise UnitError(f"f returns {result.unit}: give span and y0 as quantities too")
            value = np.array(result)
            if value.dtype.kind not in "fiu":
                raise InputTypeError(f"f must return real numbers, not {result!r}")
        if value.shape != self.shape:
            raise InputError(f"f returned shape {value.shape}, but y0 has shape {self.shape}")
        return value.ravel().astype(np.float64, copy=False)

    def grid(self, step: Any) -> list[float]:
        """The ends of equal steps from the start. The last is cut short to land on the stop."""
        size = finite(step, self.time_unit, "step")
        if size.ndim or size == 0:
            raise InputError(f"step must be one number other than zero: got {step}")
        h = math.copysign(float(size), self.stop - self.start)
        count = (self.stop - self.start) / h * (1 - 1e-12)  # no sliver of a step from rounding
        if count > MAX_STEPS:
            raise too_many_steps()
        times = [*(self.start + h * np.arange(math.ceil(count))).tolist(), self.stop]
        ends = list(dict.fromkeys(times[1:]))
        if ends[0] == self.start or len(ends) < len(times) - 2:
            raise InputError(f"step {step} is lost in rounding; count time from nearer the start")
        return ends


def finite(value: Any, unit: u.UnitBase, name: str) -> Floats:
    """The argument `name` as finite, real numbers in `unit`."""
    if np.iscomplexobj(_quantity(value)):
        raise InputTypeError(f"{name} must be real: make two equations of a complex one")
    plain = strip(value, unit, name)
    if not np.isfinite(plain).all():
        raise InputError(f"{name} must be finite: got {value}")
    return plain


def not_finite(t: float) -> ConvergenceError:
    """The error for a right-hand side that has no value."""
    return ConvergenceError(
        f"the right-hand side is NaN or infinite near t = {t:.12g}; "
        "look there for a collision or for an argument outside a function's domain"
    )


def too_many_steps() -> LimitError:
    """The error for an integration that is too long to keep."""
    return LimitError(f"this takes over {MAX_STEPS:,} steps; lengthen them or split the span")


def _quantity(value: Any) -> u.Quantity:
    """`value` as a quantity, or a bare zero if it is none. `strip` will say what is wrong."""
    try:
        return u.Quantity(value)
    except (TypeError, ValueError):
        return u.Quantity(0)


def _unit_of(value: Any) -> u.UnitBase:
    return _quantity(value).unit
