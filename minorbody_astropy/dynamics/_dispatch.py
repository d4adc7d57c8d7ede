"""Cutting orbits into blocks, and running the blocks on threads or an executor."""

import contextlib
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._tasks import ProgressBar, Run, completed
from .._units import Floats, Integers
from ..orbits._states import States
from ._engine._block import Block, Outcome, integrate

# The more orbits a block has, the more share each placing of the planets; the fewer, the more
# evenly threads are loaded. No result depends on these.
_FEWEST_ORBITS, _MOST_ORBITS = 64, 2048
_MOST_ROWS = 2**18  # of answers in a block: 25 MB


def partition(states: States, run: Run, rows_each: int = 0) -> list[Integers]:
    """The members of each block. Orbits of similar pace go together, since they share steps."""
    count, threads = len(states.epoch), run.threads
    if count == 1:
        return [np.zeros(1, np.intp)]
    size = min(max(count // (4 * threads), _FEWEST_ORBITS), _MOST_ORBITS)
    if run.executor is None and threads == 1:
        size = _MOST_ORBITS
    size = max(min(size, _MOST_ROWS // max(rows_each, 1)), 1)
    order = np.argsort(_pace(states.state), kind="stable") if count > size else np.arange(count)
    return [order[start : start + size] for start in range(0, count, size)]


@np.errstate(all="ignore")
def _pace(state: Floats) -> NDArray[np.uint8]:
    """A class that grows with the time scale at perihelion, for which |r × v|² stands."""
    r, v = state[:, :3], state[:, 3:]
    r2, v2, r_dot_v = (np.einsum("ij,ij->i", a, b) for a, b in [(r, r), (v, v), (r, v)])
    return np.clip(8 * np.log2(r2 * v2 - r_dot_v**2) + 200, 0, 255).astype(np.uint8)


def run_blocks(
    groups: list[Integers],
    block: Callable[[Integers], Block],
    collect: Callable[[int, Outcome], None],
    run: Run,
) -> None:
    """Integrate the `block` of each group, and `collect` each outcome with its group's index."""
    if len(groups) == 1 and run.executor is None and not run.progress:  # the way of a small call
        collect(0, integrate(block(groups[0])))
        return
    with (
        ProgressBar(sum(map(len, groups)), run.progress) as bar,
        contextlib.closing(completed(integrate, map(block, groups), len(groups), run)) as results,
    ):
        for i, outcome in results:
            collect(i, outcome)
            bar.advance(len(groups[i]))
