"""A cheap stand-in for a smooth but costly function of time."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from .._units import Floats

_Function: TypeAlias = Callable[[Floats], Floats]


def on_grid(function: _Function, days: Floats, step: float) -> Floats:
    """`function` at `days`, by a cubic through its values at multiples of `step`.

    The function may put axes of its own before those of time. The grid is fixed, which makes the
    result for one time independent of the others. For a single time the values are kept, so give
    a module's function rather than a new lambda.
    """
    position = days / step
    cell = np.floor(position)
    position -= cell
    if np.ndim(days) == 0 and math.isfinite(cell):
        coefficients: Iterator[Floats] = iter(_one_cell(function, float(cell), step))
    else:
        cells, index = _distinct(cell)
        nodes, where = np.unique(np.add.outer([-1, 0, 1, 2], cells), return_inverse=True)
        values = np.asarray(function(nodes * step))
        cubics = _cubic(*(values.take(row, axis=-1) for row in where))
        coefficients = (coefficient.take(index, axis=-1) for coefficient in cubics)
    result = next(coefficients) + 0.0
    for coefficient in coefficients:
        result *= position
        result += coefficient
    return result


def _distinct(cell: Floats) -> tuple[Floats, np.ndarray]:
    """Cells that include all of these, and the index of each. Crowded times need no sorting."""
    if cell.size and (last := cell.max()) - (first := cell.min()) < cell.size / 4:
        return np.arange(first, last + 1), (cell - first).astype(np.intp)
    return np.unique(cell, return_inverse=True)


@functools.lru_cache(maxsize=256)
def _one_cell(function: _Function, cell: float, step: float) -> tuple[Floats, ...]:
    return _cubic(*np.asarray(function((cell + np.arange(-1, 3)) * step)).T)


def _cubic(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, ...]:
    """The coefficients, the highest first, of the cubic with these values at −1, 0, 1 and 2."""
    third, second = (d - a) / 6 + (b - c) / 2, (a + c) / 2 - b
    return third, second, c - b - second - third, b
