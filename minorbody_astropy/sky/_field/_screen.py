"""The pairs of an orbit and an exposure that are worth the full model."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._tasks import Run
from ..._units import Booleans, Floats, Integers
from ...dynamics._model import Model
from ...dynamics._partials import sample_with_partials
from ...dynamics._sampling import sample
from ...orbits._covariance import Covariance, transform_covariance
from ...orbits._states import States, Status
from ...planets._kernel import open_kernel
from .._vectors import norm
from ._enclosure import RADIUS, Window, enclose, widening
from ._index import ConeIndex, index_cones, touching
from ._perturbers import Perturbers, survey

_Pairs: TypeAlias = tuple[Integers, Integers]  # orbits, and an exposure for each

ALONE = Run(workers=1, progress=False)
_WINDOW = 8.0  # days; a straight line follows a main-belt orbit to about 1′ for so long


class Cones(NamedTuple):
    """The part of the sky that each of m exposures covers."""

    days: Floats  # (m,)
    observer: Floats  # (m, 3) barycentric
    axis: Floats  # (m, 3) unit vectors
    radius: Floats  # (m,)


class Screen(NamedTuple):
    """The exposures in runs of at most `_WINDOW` days, and an index of each run."""

    perturbers: Perturbers
    windows: list[Window]
    indexes: list[ConeIndex]


def make_screen(cones: Cones, model: Model) -> Screen:
    """The screen for one exposure or more."""
    order = np.argsort(cones.days, kind="stable")
    days, runs, start = cones.days[order], [], 0
    while start < len(days):
        stop = int(np.searchsorted(days, days[start] + _WINDOW, side="right"))
        runs.append(order[start:stop])
        start = stop
    middles = np.array([cones.days[run[[0, -1]]].mean() for run in runs])

    kernel = open_kernel(model.kernel)
    perturbers, places = survey(model, kernel, middles)
    observer = cones.observer - kernel.state("sun", cones.days)[:, :3]
    windows, indexes = [], []
    for run, middle, bodies in zip(runs, middles, places, strict=True):
        after, observers = cones.days[run] - middle, observer[run]
        windows.append(Window(middle, np.abs(after).max(), norm(observers).max(), bodies))
        indexes.append(index_cones(run, after, observers, cones.axis[run], cones.radius[run]))
    return Screen(perturbers, windows, indexes)


def candidates(
    states: States, spread: Covariance | None, model: Model, screen: Screen, at_once: int
) -> Iterator[Integers]:
    """Pairs that include every sighting, and every failure of an orbit at least once.

    They come as (2, k) arrays of at most `at_once` orbits and exposures. With a `spread`, they also
    include each orbit whose ellipse of that covariance reaches an exposure.
    """
    return _in_batches(_pairs(states, spread, model, screen), at_once)


def _pairs(
    states: States, spread: Covariance | None, model: Model, screen: Screen
) -> Iterator[_Pairs]:
    """Try the bound from each orbit's epoch, and where it fails, from the middle of the window."""
    perturbers, windows, indexes = screen
    uncertain = np.zeros(len(states.epoch), bool)
    if spread is not None:
        uncertain = np.isfinite(spread.matrix[:, 0, 0])
    unbounded = np.empty((len(windows), len(uncertain)), bool)
    for window, index, doubtful in zip(windows, indexes, unbounded, strict=True):
        balls = enclose(states, model, perturbers, window)
        doubtful[:] = np.isinf(balls[RADIUS]) | uncertain
        balls[RADIUS, doubtful] = np.nan
        yield from touching(balls, index)

    hopeless = _hopeless(states, model)
    yield np.flatnonzero(hopeless), np.zeros(np.count_nonzero(hopeless), int)

    rest = np.flatnonzero(unbounded.any(axis=0) & ~hopeless)
    states, middles = states.take(rest), np.array([window.day for window in windows])
    moved = sample(states, middles, model, ALONE)
    if (wide := uncertain[rest]).any():
        assert spread is not None
        _, jacobian = sample_with_partials(
            states.take(wide), middles, model, ALONE, terms=spread.terms
        )
        covariance = transform_covariance(jacobian, spread.matrix[rest[wide], np.newaxis])
    for i, (window, index) in enumerate(zip(windows, indexes, strict=True)):
        needed = unbounded[i, rest]
        if not needed.any():
            continue
        state, status = moved.heliocentric[:, i], moved.status[:, i]
        nearer = states._replace(epoch=np.full(len(rest), window.day), state=state, status=status)
        balls = enclose(nearer, model, perturbers, window)
        if wide.any():
            balls[RADIUS, wide] += widening(state[wide], covariance[:, i], window)
        balls[RADIUS, ~needed] = np.nan
        yield from ((rest[ball], exposure) for ball, exposure in touching(balls, index))


def _hopeless(states: States, model: Model) -> Booleans:
    """The orbits that fail at every time, so that one exposure is enough to learn why."""
    outside = ~open_kernel(model.kernel).covers(states.epoch)
    return (states.status != Status.OK) | (outside & model.planets)


def _in_batches(pieces: Iterable[_Pairs], size: int) -> Iterator[Integers]:
    """The same pairs in as few (2, k) arrays as `size` allows."""
    held, count = [], 0
    for piece in pieces:
        held.append(np.array(piece))
        count += len(piece[0])
        if count >= size:
            *full, left = np.hsplit(np.hstack(held), range(size, count + 1, size))
            yield from full
            held, count = [left], left.shape[1]
    if count:
        yield np.hstack(held)
