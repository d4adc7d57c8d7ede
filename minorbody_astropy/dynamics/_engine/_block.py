"""One block of orbits taken through time: the unit of work of a thread or a cluster worker."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._simd import WIDTH, aligned_records
from ..._tasks import abandoned
from ..._units import LIGHT_SPEED, Floats, Integers
from ...orbits._states import States, Status
from ...planets._kernel import Kernel, open_kernel
from ...planets._series import PlanetSeries, load_series
from .._model import Model
from ._encounters import EVENT, MOST_PER_BODY, Log
from ._everhart import POSITION, TILE, VELOCITY
from ._outputs import BARYCENTRIC, COLUMNS, Requests
from ._schedule import Job, advance
from ._step_size import LONGEST_STEP
from ._system import new_system
from ._track import RUNNING, TRACK

_TILES = 4  # enough to hide the latency of a sweep, and few enough for the first-level cache
_RANGE = 1e8  # au: far past any bound orbit, and far short of where single-precision roots overflow


class Block(NamedTuple):
    """Orbits, and what to find out about them. It names its kernel, and so pickles small."""

    model: Model
    states: States
    span: Floats  # (n, 2): the first and the last day of interest for each orbit, or NaN
    ranges: Integers  # (n, 2): the slice of `days` that each orbit answers
    days: Floats  # ascending within each slice
    observers: Floats | None  # (len(days), 3), barycentric
    within: Mapping[str, float]  # the distances at which to record approaches
    family: int  # this many consecutive orbits take the same steps


class Outcome(NamedTuple):
    """What became of a block."""

    answers: Floats  # one row for each request of each orbit in turn; NaN if it was not reached
    fates: NDArray[np.uint8]  # (n, 2): the `Status` before and after the epoch
    events: list[NDArray[Any]]


def integrate(block: Block) -> Outcome:
    """Follow each orbit from its epoch, backward and forward, over its span."""
    kernel, states = open_kernel(block.model.kernel), block.states
    fates = np.repeat(_initial_status(states, kernel), 2).reshape(-1, 2)
    live = (fates[:, 0] == Status.OK) & ~np.isnan(block.span[:, 0])
    requests, events = _requests(block), []
    if live.any():
        light = _light_time_bound(block, live, requests.farthest)
        series = _series_for(block, live, kernel, light)
        wanted = block.span[:, 0] - light < states.epoch, block.span[:, 1] >= states.epoch
        for side in (0, 1):
            moving = np.flatnonzero(live & wanted[side])
            if moving.size:
                job = _job(block, moving, side, kernel, series, requests)
                events += _run(job, block.span)
                fates[moving, side] = _fates_within_span(job, light)[moving]
    return Outcome(requests.out, fates, events)


def _initial_status(states: States, kernel: Kernel) -> NDArray[np.uint8]:
    status = states.status.copy()
    ok = status == Status.OK
    if not np.abs(states.state).max() < _RANGE:
        status[ok & ~(np.abs(states.state).max(axis=1) < _RANGE)] = Status.NOT_CONVERGED
    status[ok & ~kernel.covers(states.epoch)] = Status.OUT_OF_RANGE
    return status


def _requests(block: Block) -> Requests:
    rows, count = (block.ranges[:, 1] - block.ranges[:, 0]).sum(), len(block.days)
    days = np.append(block.days, np.zeros(WIDTH))
    if block.observers is None:
        return Requests(days, np.empty((3, 0)), 0.0, np.full((rows, BARYCENTRIC), np.nan))
    observers = np.zeros((3, count + WIDTH))
    observers[:, :count] = block.observers.T
    farthest = float(np.linalg.norm(observers, axis=0).max())
    return Requests(days, observers, farthest, np.full((rows, COLUMNS), np.nan))


def _light_time_bound(block: Block, live: Any, farthest: float) -> float:
    """A generous bound: no body is farther than if it had kept its initial speed, doubled."""
    if block.observers is None:
        return 0.0
    state = np.abs(block.states.state[live])
    flight = np.abs(block.span[live] - block.states.epoch[live, np.newaxis]).max()
    return 6 * (state[:, :3].max() + state[:, 3:].max() * flight + farthest) / LIGHT_SPEED


def _series_for(block: Block, live: Any, kernel: Kernel, light: float) -> PlanetSeries:
    epochs, span = block.states.epoch[live], block.span[live]
    start, stop = min(epochs.min(), span.min() - light), max(epochs.max(), span.max())
    interval = kernel.pages(start - LONGEST_STEP, stop + LONGEST_STEP)
    return load_series(kernel, *interval, block.model.asteroids, not block.model.planets)


def _job(
    block: Block,
    moving: Integers,
    side: int,
    kernel: Kernel,
    series: PlanetSeries,
    requests: Requests,
) -> Job:
    direction = (-1.0, 1.0)[side]
    queue = moving[np.argsort(-direction * block.states.epoch[moving], kind="sseries")]
    reserve = len(queue) * (MOST_PER_BODY * len(block.within) + 2)  # 2: surfaces can overlap
    return Job(
        tracks=_tracks(block, side),
        queue=queue.astype(np.int64),
        direction=direction,
        family=block.family,
        systems=new_system(block.model, kernel, block.within),
        series=series,
        tiles=aligned_records(TILE, _TILES),
        requests=requests,
        log=Log(np.empty(2 * reserve + 1000, EVENT), np.zeros(1, np.int64)),
        log_reserve=reserve,
    )


def _tracks(block: Block, side: int) -> NDArray[Any]:
    states = block.states
    tracks = np.zeros(len(states.epoch), TRACK)
    tracks["time"] = tracks["end"] = states.epoch
    tracks["stop"] = block.span[:, side]
    tracks["fate"] = RUNNING
    tracks["first"], tracks["after_last"] = first, after_last = block.ranges.T
    tracks["row"][1:] = np.cumsum(after_last - first)[:-1]
    tracks["carried"][:, POSITION] = states.state[:, :3]
    tracks["carried"][:, VELOCITY] = states.state[:, 3:]
    if block.model.nongrav and states.nongrav is not None:
        tracks["nongrav"] = states.nongrav
        tracks["pushed"] = states.nongrav[:, :3].any(axis=1)
    return tracks


def _run(job: Job, span: Floats) -> list[NDArray[Any]]:
    """Finish a job, and return its events."""
    waiting, batches = len(job.queue), []
    while waiting and not abandoned():
        waiting = advance(job, waiting)
        if job.log.used[0]:
            batches.append(job.log.events[: job.log.used[0]].copy())
            job.log.used[0] = 0
    return [_witnessed(events, job, span) for events in batches]


def _witnessed(events: NDArray[Any], job: Job, span: Floats) -> NDArray[Any]:
    """The events in each orbit's span that it lived to see."""
    day, orbit = events["day"], events["orbit"]
    seen = events["impact"] | (job.direction * (job.tracks["time"][orbit] - day) >= 0)
    return events[seen & (span[orbit, 0] <= day) & (day <= span[orbit, 1])]


def _fates_within_span(job: Job, light: float) -> Integers:
    """The last step overshoots, and what befalls an orbit out there does not count."""
    tracks = job.tracks
    overshoot = job.direction * (tracks["time"] - tracks["stop"])
    return np.where(overshoot > light, Status.OK, tracks["fate"])
