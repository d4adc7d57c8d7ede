"""Cutting a large request into pieces, so that memory does not grow with it."""

import sys
from argparse import Namespace
from collections.abc import Generator, Sequence
from typing import TypeVar

from .._tasks import ProgressBar

_Piece = TypeVar("_Piece")

ROWS = 100_000


def pieces(orbits: int, times: int, weight: int = 1) -> list[tuple[slice, slice]]:
    """Slices of the orbits and of the times, which keep the rows in order, orbit by orbit."""
    rows = ROWS // weight
    return [(some, when) for some in slices(orbits, rows // times) for when in slices(times, rows)]


def slices(count: int, size: int) -> list[slice]:
    """Consecutive slices of `size`, or of one if that is less, that cover `count` items."""
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def with_progress(work: Sequence[_Piece], args: Namespace) -> Generator[tuple[_Piece, bool | None]]:
    """Each piece with its ``progress=``. One piece draws its own bar, and several share one."""
    if len(work) == 1:
        yield work[0], None
        return
    rows_are_scrolling = args.output is None and sys.stdout.isatty()
    with ProgressBar(len(work), False if rows_are_scrolling else None) as bar:
        for piece in work:
            yield piece, False
            bar.advance()
