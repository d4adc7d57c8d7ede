"""The propagator's main loop: which orbits take which step next.

Every orbit chooses its own steps, but from a common grid: a step is a power of two days long, and
starts at a multiple of its length. So at any time many orbits want the very same step. They take
it together, eight to a tile, and share one evaluation of the planets; one that meets a planet drops
to a finer grid and holds nobody up. An orbit's result does not depend on its company.

The queue lists the running tracks with the most advanced first, and is served from its tail.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compiled import compiled, inlined, routine
from ..._simd import WIDTH, Lanes, floor, lane, load, smaller, spread
from ...orbits._states import Status
from ...planets._series import PlanetSeries
from ._encounters import EventLog, watch
from ._everhart import POINTS, POSITION, Tile, take_step
from ._outputs import Requests, longest_light_time, may_hold_requests, serve
from ._step import NO_IMPACT, read_step
from ._step_size import LONGEST_STEP, plan_step
from ._system import System, place_perturbers
from ._track import RUNNING, Track, copy_from_lane, copy_to_lane, enter_system

_OK, _IMPACT, _OUT_OF_RANGE, _NOT_CONVERGED = map(int, Status)
_SHORTEST_STEP = 2.0**-30  # days; 80 µs, some 30 roundings of a time at the ends of DE440
# Ctrl-C acts between calls, so one should last tens of milliseconds. No result depends on these.
_STEPS_PER_CALL = 200_000  # of one orbit
_COST_OF_PLACING = 20  # the perturbers, roughly, in steps of one orbit


class Job(NamedTuple):
    """All that the main loop reads and writes."""

    tracks: NDArray[Any]
    queue: NDArray[np.int64]
    direction: float  # 1 or -1
    systems: NDArray[Any]
    series: PlanetSeries
    tiles: NDArray[Any]
    requests: Requests
    log: EventLog
    log_reserve: int  # the most events that one step of all tracks can bring
    steps: NDArray[Any]  # room to keep steps in; if there is only one, each overwrites the last
    kept: NDArray[np.int64]  # in [0], how much of it is taken


@compiled
def advance(job: Job, waiting: int) -> int:
    """Work for a moment on the first `waiting` tracks of the queue. Return how many still wait."""
    work, system = 0, job.systems[0]
    while waiting and work < _STEPS_PER_CALL:
        if job.log.used[0] + job.log_reserve > len(job.log.events):
            break
        if job.kept[0] > 0 and job.kept[0] + waiting > len(job.steps):
            break
        first, after = _next_group(job.tracks, job.queue, waiting, job.direction)
        leader = job.tracks[job.queue[first]]
        time, end = leader.time, leader.end
        place_perturbers(system, job.series, time, (end - time) * load(POINTS))
        for start in range(first, after, len(job.tiles) * WIDTH):
            batch = job.queue[start:after][: len(job.tiles) * WIDTH]
            tiles = job.tiles[: (len(batch) + WIDTH - 1) // WIDTH]
            _fill(system, tiles, job.tracks, batch, end == time)
            take_step(system, tiles, end - time)
            for i in range(len(tiles)):
                _conclude(job, system, tiles[i], batch[i * WIDTH : (i + 1) * WIDTH], time, end)
        waiting = _requeue(job.tracks, job.queue, first, waiting, job.direction)
        work += _COST_OF_PLACING + after - first
    return waiting


@routine
def _next_group(tracks: Any, queue: Any, waiting: int, direction: float) -> tuple[int, int]:
    """Of the tracks furthest behind, gather those that want the longest step.

    Taking the longest first nearly always leaves the queue in order.
    """
    first, last = waiting - 1, tracks[queue[waiting - 1]]
    end = direction * last.end
    while first > 0 and tracks[queue[first - 1]].time == last.time:
        first -= 1
        if direction * tracks[queue[first]].end > end:
            end = direction * tracks[queue[first]].end
    after = first
    for i in range(first, waiting):
        if direction * tracks[queue[i]].end == end:
            queue[after], queue[i] = queue[i], queue[after]
            after += 1
    return first, after


@routine
def _requeue(tracks: Any, queue: Any, first: int, waiting: int, direction: float) -> int:
    """Drop the finished tracks from `first` on, and restore the order by insertion."""
    kept = first
    for i in range(first, waiting):
        orbit, place = queue[i], kept
        if tracks[orbit].fate == RUNNING:
            time = direction * tracks[orbit].time
            while place > 0 and direction * tracks[queue[place - 1]].time < time:
                queue[place] = queue[place - 1]
                place -= 1
            queue[place] = orbit
            kept += 1
    return kept


@routine
def _fill(system: System, tiles: Any, tracks: Any, batch: Any, entering: bool) -> None:
    """Put tracks in tiles. Spare lanes repeat the last of them."""
    for i in range(len(tiles)):
        for index in range(WIDTH):
            k = i * WIDTH + index
            copy_to_lane(tracks[batch[k if k < len(batch) else -1]], tiles[i], index)
        if entering:  # a track begins with a step of no length, which finds its acceleration
            enter_system(system, tiles[i])


@inlined
def _conclude(job: Job, system: System, tile: Tile, orbits: Any, time: float, end: float) -> None:
    """Read the results off a tile's step, and give each of its tracks the next step or a fate."""
    lengths, near = plan_step(system, tile, job.direction)
    next_ends = job.direction * _next_on_grid(job.direction * end, lengths, end != time)
    requests, series, keeping = job.requests, job.series, len(job.steps) > 1
    for i in range(len(orbits)):
        track, cut = job.tracks[orbits[i]], NO_IMPACT
        copy_from_lane(track, tile, i)
        light = longest_light_time(requests, tile, i)
        asked = may_hold_requests(requests, track, light)
        if not lane(near, i):
            track.receding = 0
        if asked or keeping or lane(near, i):
            step = job.steps[job.kept[0]]
            job.kept[0] += keeping
            read_step(step, orbits[i], track, tile, i)
            if lane(near, i):
                watch(job.log, system, series, track, step)
            if asked:
                ends = spread(tile.start[POSITION], i), spread(tile.end[POSITION], i)
                serve(requests, series, track, step, ends, light)
            cut = step.cut
        if cut != NO_IMPACT:
            track.fate, track.time = _IMPACT, time + cut * (end - time)
        else:
            _schedule(track, lane(lengths, i), lane(next_ends, i), light, job.direction, series)


@inlined
def _next_on_grid(time: float, lengths: Lanes, on_grid: bool) -> Lanes:
    """The next multiple of each length. Once on the grid, a step must also start at a multiple."""
    longest = LONGEST_STEP
    while on_grid and np.floor(time / longest) * longest != time:
        longest /= 2
    lengths = smaller(lengths, longest)
    return (floor(time / lengths) + 1.0) * lengths


@inlined
def _schedule(
    track: Track, length: float, end: float, light: float, direction: float, series: PlanetSeries
) -> None:
    track.time = track.end
    limit = series.stop if direction > 0 else series.start
    if direction * track.time >= direction * track.stop + (light if direction < 0 else 0.0):
        track.fate = _OK
    elif track.time == limit:
        track.fate = _OUT_OF_RANGE
    elif not (length >= _SHORTEST_STEP and math.isfinite(track.carried[POSITION, 0])):
        track.fate = _NOT_CONVERGED
    else:
        track.end = end if direction * end < direction * limit else limit
