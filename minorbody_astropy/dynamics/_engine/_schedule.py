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
from ..._simd import WIDTH, lane, load
from ...orbits._states import Status
from ...planets._series import PlanetSeries
from ._encounters import NO_IMPACT, Log, watch
from ._everhart import POINTS, POSITION, Tile, take_step
from ._outputs import Requests, longest_light_time, serve
from ._step_size import plan_step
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
    family: int  # this many consecutive tracks take the steps of the first
    systems: NDArray[Any]
    series: PlanetSeries
    tiles: NDArray[Any]
    requests: Requests
    log: Log
    log_reserve: int  # the most events that one step can bring


@compiled
def advance(job: Job, waiting: int) -> int:
    """Work for a moment on the first `waiting` tracks of the queue. Return how many still wait."""
    work = 0
    while waiting and work < _STEPS_PER_CALL:
        if job.log.used[0] + job.log_reserve > len(job.log.events):
            break
        first, after = _next_group(job.tracks, job.queue, waiting, job.direction)
        _step_group(job, job.queue[first:after])
        if job.family > 1:
            _keep_in_step(job.tracks, job.queue[first:after], job.family)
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
        end = max(end, direction * tracks[queue[first]].end)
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


@inlined
def _keep_in_step(tracks: Any, group: Any, family: int) -> None:
    """Clones that share their steps share their errors, which then cancel in differences."""
    for i in range(len(group)):
        track, leader = tracks[group[i]], tracks[group[i] - group[i] % family]
        if leader.fate == RUNNING and leader.time == track.time:
            track.end = leader.end


@inlined
def _step_group(job: Job, group: Any) -> None:
    system, time = job.systems[0], job.tracks[group[0]].time
    h = job.tracks[group[0]].end - time
    place_perturbers(system, job.series, time, h * load(POINTS))
    for start in range(0, len(group), len(job.tiles) * WIDTH):
        batch = group[start : start + len(job.tiles) * WIDTH]
        tiles = job.tiles[: (len(batch) + WIDTH - 1) // WIDTH]
        for i in range(len(tiles) * WIDTH):  # spare lanes repeat the last orbit
            copy_to_lane(job.tracks[batch[min(i, len(batch) - 1)]], tiles[i // WIDTH], i % WIDTH)
        if h == 0:  # a track begins with a step of no length, which finds its acceleration
            for i in range(len(tiles)):
                enter_system(system, tiles[i])
        take_step(system, tiles, h)
        for i in range(len(tiles)):
            _conclude(job, system, tiles[i], batch[i * WIDTH : (i + 1) * WIDTH])


@inlined
def _conclude(job: Job, system: System, tile: Tile, orbits: Any) -> None:
    """Read the results off a tile's step, and give each of its tracks the next step or a fate."""
    steps, near = plan_step(system, tile, job.direction)
    requests = job.requests
    for i in range(len(orbits)):
        track, cut = job.tracks[orbits[i]], NO_IMPACT
        if lane(near, i):
            cut = watch(job.log, system, job.series, orbits[i], track, tile, i)
        light = longest_light_time(requests, tile, i)
        if _may_hold_requests(requests, track, light):
            serve(requests, job.series, track, tile, i, light, cut)
        copy_from_lane(track, tile, i)
        if cut != NO_IMPACT:
            track.fate, track.time = _IMPACT, track.time + cut * (track.end - track.time)
        else:
            _schedule(track, lane(steps, i), light, job.direction, job.series)


@inlined
def _may_hold_requests(requests: Requests, track: Track, light: float) -> bool:
    return (
        track.first < track.after_last
        and requests.days[track.first] <= max(track.time, track.end) + light
        and requests.days[track.after_last - 1] >= min(track.time, track.end)
    )


@inlined
def _schedule(
    track: Track, step: float, light: float, direction: float, series: PlanetSeries
) -> None:
    on_grid, track.time = track.end != track.time, track.end
    time = direction * track.time
    if time >= direction * track.stop + (light if direction < 0 else 0.0):
        track.fate = _OK
    elif track.time == (series.stop if direction > 0 else series.start):
        track.fate = _OUT_OF_RANGE
    elif not (step >= _SHORTEST_STEP and math.isfinite(track.carried[POSITION, 0])):
        track.fate = _NOT_CONVERGED
    else:
        while on_grid and np.floor(time / step) * step != time:
            step /= 2
        end = direction * (np.floor(time / step) + 1) * step
        track.end = min(max(end, series.start), series.stop)
