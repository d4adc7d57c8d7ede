"""The propagator beside version 0.1: batches, covariances, small calls and the first call.

One thread. Run it from the top of the repository as ``python -m benchmarks.engine``.
"""

import dataclasses
import os
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from unittest import mock

import astropy.units as u
import numpy as np

import minorbody_astropy as mb
from benchmarks.release import side_by_side
from benchmarks.report import Row, print_table, timed
from tests.dynamics.orbits import EPOCH, near_earth, population

END = EPOCH + 10 * u.year
BOUND = 10.0  # metres
# The versions take turns, so that a change in the machine's load falls on both.
ROUNDS, REPEATS = 3, 5


def _propagating(orbits: mb.Orbit, model: str = "de440", end: object = END) -> Callable[[], object]:
    return lambda: mb.propagate(orbits, end, model=model, workers=1)


def _uncertain(orbits: mb.Orbit) -> mb.Orbit:
    """With sigmas of 15 km and 0.2 mm/s. Version 0.1 has no public way to give them."""
    from minorbody_astropy.orbits._covariance import Covariance

    matrix = np.tile(np.diag([1e-14] * 3 + [1e-20] * 3), (*orbits.shape, 1, 1))
    return orbits._replace(covariance=Covariance(matrix))


def microseconds() -> dict[str, float]:
    """The time for each orbit in every kind of work."""
    belt, near = population(6400), near_earth(1024)
    works = {
        "belt": (_propagating(belt), len(belt)),
        "jpl": (_propagating(belt[:1024], "jpl"), 1024),
        "belt, covariance": (_propagating(_uncertain(belt[:1024])), 1024),
        "near": (_propagating(near), len(near)),
        "near, covariance": (_propagating(_uncertain(near)), len(near)),
        "one": (_propagating(belt[0]), 1),
        "one, covariance": (_propagating(_uncertain(belt[0])), 1),
        "short": (_propagating(belt[0], end=EPOCH + 100 * u.day), 1),
    }
    with warnings.catch_warnings(action="ignore", category=mb.MinorBodyWarning):
        return {
            name: 1e6 * timed(work, REPEATS * (10 if count == 1 else 1))[0] / count
            for name, (work, count) in works.items()
        }


def worst_error() -> float:
    """Of the main belt after ten years, from a converged run, in metres."""
    belt, model = population(6400), mb.Model.named("de440")
    usual, converged = (
        mb.propagate(belt, END, model=dataclasses.replace(model, tolerance=tolerance)).position
        for tolerance in (model.tolerance, 1e-12)
    )
    return np.linalg.norm(usual - converged, axis=-1).max().to_value(u.m)


def first_call() -> float:
    """The seconds that it takes to make an orbit and propagate it."""
    start = time.process_time()
    mb.propagate(population(1), END)
    return time.process_time() - start


def rows() -> Iterator[Row]:
    """The rows of the speed table."""
    if (error := worst_error()) > BOUND:
        raise RuntimeError(f"the error in the main belt is {error:.1f} m")
    rounds = [side_by_side(microseconds) for _ in range(ROUNDS)]
    ours, old = ({k: min(r[side][k] for r in rounds) for k in rounds[0][0]} for side in (0, 1))
    for work, key in [
        (f'6,400 main-belt orbits, "de440", within {error:.1f} m', "belt"),
        ('1,024 main-belt orbits, "jpl"', "jpl"),
        ("1,024 near-Earth orbits", "near"),
        ("One orbit", "one"),
        ("One orbit for 100 days", "short"),
    ]:
        ratio = f"{old[key] / ours[key]:.2f}"
        yield work, f"{ours[key]:,.0f} µs", f"version 0.1 {old[key]:,.0f} µs", ratio
    for work, key in [("Main belt", "belt"), ("Near-Earth", "near"), ("One orbit", "one")]:
        now, then = (times[f"{key}, covariance"] / times[key] for times in (ours, old))
        yield (
            f"{work}, with a covariance",
            f"{now:.1f} times the time without",
            f"version 0.1 {then:.1f} times",
            f"{old[f'{key}, covariance'] / ours[f'{key}, covariance']:.2f}",
        )
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty),
    ):
        now, then = side_by_side(first_call)
    yield (
        "First call after installing",
        f"{now:.1f} s",
        f"version 0.1 {then:.1f} s",
        f"{then / now:.2f}",
    )


if __name__ == "__main__":
    print_table(("Work", "Ours", "Beside", "Ratio"), rows())
