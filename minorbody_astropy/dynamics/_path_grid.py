"""The times with which a search along trajectories begins."""

from typing import Any

import numpy as np

from .._roots import Grid, with_insets
from .._units import Floats
from ._trajectory import Trajectory

_TIMES_IN_A_BATCH = 2**18  # with their states, some 100 MB
_MOST_BODIES = 2048  # in a batch: as many as the propagator takes in a block


def shared_times(start: float, stop: float, step: float, observer: Any) -> Floats:
    """Days at most `step` apart, with the joints of the observer's records if it has any.

    A fast satellite has short records, so that its turns are not passed over.
    """
    days = [np.linspace(start, stop, int((stop - start) / step) + 2)]
    if isinstance(observer, Trajectory):
        days += observer._records.joints(observer._bodies.row[0])
    return _between(np.concatenate(days), start, stop)


def batches(count: int, shared: Floats) -> list[slice]:
    """Slices of so many bodies, few enough to be searched at once. There is at least one."""
    size = min(max(_TIMES_IN_A_BATCH // len(shared), 1), _MOST_BODIES)
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def first_grid(paths: Trajectory, shared: Floats) -> Grid:
    """For each body that has records, the `shared` times and the joints of its own."""
    each = [
        _between(np.concatenate([shared, *joints]), shared[0], shared[-1]) if joints else shared[:0]
        for joints in map(paths._records.joints, paths._bodies.row)
    ]
    body = np.repeat(np.arange(paths.size), list(map(len, each)))
    return with_insets(Grid(body, np.concatenate([shared[:0], *each])))


def _between(days: Floats, start: float, stop: float) -> Floats:
    return np.unique(days[(start <= days) & (days <= stop)])
