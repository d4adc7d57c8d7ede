"""Cutting a large request into parts, so that memory does not grow with it."""

import operator
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

from ._errors import InputError
from ._tasks import ProgressBar, Run

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


def rows_per_part(chunk_size: Any) -> int:
    """The argument `chunk_size`, after a check."""
    if isinstance(chunk_size, bool) or not hasattr(chunk_size, "__index__") or chunk_size < 1:
        raise InputError(f"chunk_size must be a whole number of rows from 1 up, not {chunk_size!r}")
    return operator.index(chunk_size)


def slices(count: int, size: int) -> list[slice]:
    """Consecutive slices that cover `count` items, `size` or at least one at a time.

    There is a slice even for no items, so that an empty result still comes with its columns.
    """
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, max(count, 1), size)]


def grid_slices(orbits: int, times: int, rows: int) -> list[tuple[slice, slice]]:
    """Slices of the orbits and of the times, of at most `rows` pairs, in order orbit by orbit."""
    if not orbits or not times:
        return [(slice(None), slice(None))]
    some_orbits, some_times = slices(orbits, rows // times), slices(times, rows)
    return [(some, when) for some in some_orbits for when in some_times]


def in_turn(
    compute: Callable[[_Part, Run], _Result], parts: Sequence[_Part], run: Run
) -> Generator[_Result]:
    """The result for each part, computed when it is asked for. Several share one progress bar."""
    if len(parts) == 1:
        yield compute(parts[0], run)
        return
    with ProgressBar(len(parts), run.progress) as bar:
        for part in parts:
            yield compute(part, run._replace(progress=False))
            bar.advance()
