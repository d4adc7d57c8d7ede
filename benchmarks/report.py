"""What the benchmarks share: the reference data, a stopwatch, and the layout of a table."""

import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")

Row = tuple[str, str, str, str]  # the work, our figure, the peer's, and the ratio

REFERENCE = Path(
    os.environ.get("MINORBODY_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data")
)


def timed(
    work: Callable[[], _Result], repeats: int = 1, clock: Callable[[], float] = time.process_time
) -> tuple[float, _Result]:
    """The shortest time in seconds, by default of this process's CPU, and the result."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def in_own_process(work: Callable[[Path], _Result], path: Path) -> tuple[_Result, float]:
    """The result, and the peak memory in GB of a process that does nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, path).result(), pool.submit(_peak).result()


def _peak() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def print_table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a reStructuredText table, ready for the manual."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    rule = ["=" * width for width in widths]
    for row in (rule, heading, rule, *rows, rule):
        print("  ".join(map(str.ljust, row, widths)).rstrip())
