"""Which orbits lie in which cones: a screen that loses none, and then the full model."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._limits import check_rows
from ..._tasks import ProgressBar, Run, abandoned, completed
from ..._units import Booleans, Floats, Integers
from ...dynamics._model import Model, portable
from ...dynamics._sampling import Samples, sample
from ...orbits._states import States, Status
from ...planets._kernel import open_kernel
from .._vectors import angle_between, direction, norm
from ._enclosure import RADIUS, Window, enclose, touching
from ._perturbers import Perturbers, survey

_Pairs: TypeAlias = tuple[Integers, Integers]  # orbits, and an exposure for each

_WINDOW = 8.0  # days; a straight line follows a main-belt orbit to about 1′ for so long
_ALONE = Run(workers=1, progress=False)

# Powers of two, not tuned: the largest keep one task under some 100 MB, and the least number of
# orbits is there so that a task outweighs the cost of starting it.
_FEWEST_ORBITS, _MOST_ORBITS = 256, 2**17
_MOST_PAIRS = 2**25  # of an orbit and an exposure
_MOST_TESTS = 2**22  # of those, screened at once
_MOST_SAMPLES = 2**19  # states from one call of the propagator


class Cones(NamedTuple):
    """The part of the sky that each of m exposures covers."""

    days: Floats  # (m,)
    observer: Floats  # (m, 3) barycentric
    axis: Floats  # (m, 3) unit vectors
    radius: Floats  # (m,)


class Sightings(NamedTuple):
    """Orbits inside cones, with their states when the light left them."""

    orbit: Integers
    exposure: Integers
    heliocentric: Floats
    barycentric: Floats

    def take(self, index: Integers | Booleans) -> "Sightings":
        """The rows that a mask or an array of indices selects."""
        return Sightings._make(column[index] for column in self)

    @property
    def samples(self) -> Samples:
        """The states, in the form that an ephemeris table is made from."""
        return Samples(self.heliocentric, self.barycentric, np.zeros(len(self.orbit), "u1"))


class _Task(NamedTuple):
    states: States
    model: Model
    cones: Cones
    perturbers: Perturbers
    windows: list[Window]


def search(
    states: States, cones: Cones, model: Model, run: Run
) -> tuple[Sightings, NDArray[np.uint8]]:
    """Every sighting, by exposure and then by orbit, and the status of each orbit."""
    count, threads = len(states.epoch), run.threads
    found, status = [], np.zeros(count, np.uint8)
    if not count or not len(cones.days):
        return _joined([]), status
    perturbers, windows = _windows(cones, model)
    size = min(_MOST_ORBITS, _MOST_PAIRS // len(cones.days), 2 * _MOST_SAMPLES // len(windows))
    size = max(min(size, count // (8 * threads) + 1), _FEWEST_ORBITS)
    parts = [slice(start, start + size) for start in range(0, count, size)]
    shared = portable(model), cones, perturbers, windows
    tasks = (_Task(states.take(part), *shared) for part in parts)
    with (
        ProgressBar(count, run.progress) as bar,
        contextlib.closing(completed(_search_part, tasks, len(parts), run)) as results,
    ):
        rows = 0
        for i, (sightings, status[parts[i]]) in results:
            found.append(sightings._replace(orbit=sightings.orbit + parts[i].start))
            rows += len(sightings.orbit)
            check_rows(rows, "the objects found so far")
            bar.advance(len(status[parts[i]]))
    sightings = _joined(found)
    found.clear()
    return sightings.take(np.lexsort([sightings.orbit, sightings.exposure])), status


def _windows(cones: Cones, model: Model) -> tuple[Perturbers, list[Window]]:
    """The exposures in runs of at most `_WINDOW` days."""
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
    # With both of these zero, a cone that is wider than a hemisphere lets everything through.
    opening = np.where(cones.radius < np.pi / 2, [np.cos(cones.radius), np.sin(cones.radius)], 0.0)
    shapes = np.column_stack([observer, cones.axis, *opening])
    windows = []
    for run, middle, bodies in zip(runs, middles, places, strict=True):
        after, farthest = cones.days[run] - middle, norm(observer[run]).max()
        rows = np.ascontiguousarray(np.column_stack([after, shapes[run]]))
        windows.append(Window(middle, np.abs(after).max(), farthest, run, rows, bodies))
    return perturbers, windows


def _search_part(task: _Task) -> tuple[Sightings, NDArray[np.uint8]]:
    """Put the candidates through the full model, from their epochs, as an ephemeris would."""
    cones, found = task.cones, []
    status = np.zeros(len(task.states.epoch), np.uint8)
    for orbit, exposure in _in_batches(_candidates(task)):
        if abandoned():
            break
        members, owner = np.unique(orbit, return_inverse=True)
        states, observer = task.states.take(members), cones.observer[exposure]
        seen = sample(
            states, cones.days[exposure], task.model, _ALONE, observer=observer, owner=owner
        )
        failed = np.flatnonzero(seen.status)
        np.maximum.at(status, orbit[failed], seen.status[failed])
        with np.errstate(invalid="ignore"):
            sightline = direction(seen.barycentric[:, :3] - observer)
        inside = angle_between(sightline, cones.axis[exposure]) <= cones.radius[exposure]
        found.append(Sightings(orbit, exposure, seen.heliocentric, seen.barycentric).take(inside))
    return _joined(found), status


def _candidates(task: _Task) -> Iterator[_Pairs]:
    """Pairs that include every sighting, and every failure of an orbit at least once.

    Where the bound does not reach from an orbit's epoch to a window, one propagation brings the
    orbit to the middle of each window, and the bound is tried from there.
    """
    states, model, _, perturbers, windows = task
    everyone = np.arange(len(states.epoch))
    unbounded = np.empty((len(windows), len(everyone)), bool)
    for window, doubtful in zip(windows, unbounded, strict=True):
        balls = enclose(states, model, perturbers, window)
        doubtful[:] = np.isinf(balls[RADIUS])
        balls[RADIUS, doubtful] = np.nan
        yield from _pairs(everyone, balls, window)

    hopeless = _hopeless(states, model)
    yield everyone[hopeless], np.zeros(np.count_nonzero(hopeless), int)

    rest = np.flatnonzero(unbounded.any(axis=0) & ~hopeless)
    states, middles = states.take(rest), np.array([window.day for window in windows])
    moved = sample(states, middles, model, _ALONE)
    for i, window in enumerate(windows):
        nearer = states._replace(
            epoch=np.full(len(rest), window.day),
            state=moved.heliocentric[:, i],
            status=moved.status[:, i],
        )
        balls = enclose(nearer, model, perturbers, window)
        balls[RADIUS, ~unbounded[i, rest]] = np.nan
        yield from _pairs(rest, balls, window)


def _hopeless(states: States, model: Model) -> Booleans:
    """The orbits that fail at every time, so that one exposure is enough to learn why."""
    outside = ~open_kernel(model.kernel).covers(states.epoch)
    return (states.status != Status.OK) | (outside & model.planets)


def _pairs(orbits: Integers, balls: Floats, window: Window) -> Iterator[_Pairs]:
    step = _MOST_TESTS // max(len(orbits), 1)
    for start in range(0, len(window.cones), step):
        ball, cone = touching(balls, window.cones[start : start + step])
        yield orbits[ball], window.exposures[start + cone]


def _in_batches(pieces: Iterable[_Pairs]) -> Iterator[Integers]:
    """The same pairs in (2, k) arrays, as few as `_MOST_SAMPLES` allows."""
    held, count = [], 0
    for piece in pieces:
        held.append(np.array(piece))
        count += len(piece[0])
        if count >= _MOST_SAMPLES:
            *full, left = np.hsplit(np.hstack(held), range(_MOST_SAMPLES, count + 1, _MOST_SAMPLES))
            yield from full
            held, count = [left], left.shape[1]
    if count:
        yield np.hstack(held)


def _joined(parts: list[Sightings]) -> Sightings:
    nothing = Sightings(np.empty(0, int), np.empty(0, int), np.empty((0, 6)), np.empty((0, 6)))
    return Sightings(*map(np.concatenate, zip(nothing, *parts, strict=True)))
