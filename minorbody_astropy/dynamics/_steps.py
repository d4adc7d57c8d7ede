"""The steps that an orbit took, put in order of time and in Chebyshev's form."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._units import Floats

_TERMS = 10
# τᵖ = Σ [k, p] Tₖ(2τ − 1)
_FROM_POWERS = np.array(
    [
        [(2 if k else 1) * math.comb(2 * p, p + k) / 4**p for p in range(_TERMS)]
        for k in range(_TERMS)
    ]
)


class Steps(NamedTuple):
    """One orbit's barycentric position, in the kernel's au."""

    edges: Floats  # (k + 1,) ascending. They are those of whole steps, and may pass the two below
    coefficients: Floats  # (k, 10, 3) of Chebyshev's polynomials, over each step
    start: float  # the days that they hold for: as asked, or fewer if the orbit was lost
    stop: float  # both are NaN if there are none
    fates: NDArray[np.uint8]  # (2,): the `Status` before and after the epoch


def join_steps(steps: NDArray[Any], spans: Floats, fates: NDArray[np.uint8]) -> list[Steps]:
    """The `Steps` of each orbit, from the `STEP` records of all."""
    steps = steps[np.lexsort([steps["time"] + steps["end"], steps["orbit"]])]
    time, end, coefficients = steps["time"], steps["end"], _chebyshev(steps)
    edges = np.sort([time, end], axis=0)
    reach = np.sort([time, np.where(steps["cut"] < 1, time + steps["cut"] * (end - time), end)], 0)
    bounds = np.searchsorted(steps["orbit"], np.arange(len(spans) + 1))
    joined = []
    for first, after, (start, stop), fate in zip(bounds, bounds[1:], spans, fates, strict=False):
        if first < after:
            start, stop = max(start, reach[0, first]), min(stop, reach[1, after - 1])
        if first == after or start > stop:
            joined.append(Steps(np.full(1, np.nan), coefficients[:0], np.nan, np.nan, fate))
        else:
            own = np.append(edges[0, first:after], edges[1, after - 1])
            joined.append(Steps(own, coefficients[first:after], float(start), float(stop), fate))
    return joined


def _chebyshev(steps: NDArray[Any]) -> Floats:
    h, state = (steps["end"] - steps["time"])[:, np.newaxis, np.newaxis], steps["state"]
    powers = np.hstack(
        [state[:, np.newaxis, :3], h * state[:, np.newaxis, 3:], h * h * steps["curve"].mT]
    )
    # τ runs against time in a backward step, which turns the sign of the odd terms.
    return np.sign(h) ** np.arange(_TERMS)[:, np.newaxis] * (_FROM_POWERS @ powers)
