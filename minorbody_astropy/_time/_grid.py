"""A cheap stand-in for a smooth but costly function of time."""

from collections.abc import Callable

import numpy as np

from .._units import Floats


def on_grid(function: Callable[[Floats], Floats], days: Floats, step: float) -> Floats:
    """`function` at `days`, by a cubic through its values at multiples of `step`.

    The function may put axes of its own before those of time. The grid is fixed, which makes the
    result for one time independent of the others.
    """
    cell, x = np.divmod(days / step, 1.0)
    nodes = np.unique(np.unique(cell)[:, None] + [-1, 0, 1, 2])
    values, index = np.asarray(function(nodes * step)), np.searchsorted(nodes, cell)
    a, b, c, d = (values[..., index + offset] for offset in (-1, 0, 1, 2))
    curvature = (2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)
    return b + x * (c - b) + x * (x - 1) / 6 * curvature
