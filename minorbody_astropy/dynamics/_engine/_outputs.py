"""States at the times asked for, read off the polynomial of the step that holds each."""

from typing import NamedTuple

from ..._compiled import inlined, routine
from ..._simd import (
    WIDTH,
    Lanes,
    Mask,
    Vector,
    any_lane,
    dot,
    extract,
    lane,
    load,
    smaller,
    spread,
    sqrt,
    vector,
    where,
)
from ..._units import LIGHT_SPEED, Floats
from ...planets._series import SUN, PlanetSeries, body_state
from ._everhart import POSITION, Tile, state_within
from ._track import Track

#: Columns of `Requests.out`. Without observers it has only the first six.
HELIOCENTRIC, BARYCENTRIC, COLUMNS = 0, 6, 12

_LIGHT_TIME_ITERATIONS = 2  # Newton's, from a guess good to a millisecond or so


class Requests(NamedTuple):
    """Times, ascending within the range of each track and padded by `WIDTH`, and the answers."""

    days: Floats
    observers: Floats  # (3, len(days)) barycentric, or (3, 0)
    farthest: float  # the largest distance of an observer from the barycentre
    out: Floats


@inlined
def longest_light_time(requests: Requests, tile: Tile, index: int) -> float:
    """A bound on the light time to any observer, from either end of one orbit's step."""
    if requests.observers.shape[1] == 0:
        return 0.0
    distance = requests.farthest
    for axis in range(3):
        start, end = tile.start[POSITION, axis, index], tile.end[POSITION, axis, index]
        distance += max(abs(start), abs(end))
    return distance / LIGHT_SPEED


@routine
def serve(
    requests: Requests,
    series: PlanetSeries,
    track: Track,
    tile: Tile,
    index: int,
    light: float,
    cut: float,
) -> None:
    """Answer the requests whose time, or time of emission, lies in a track's step by τ = `cut`."""
    h = track.end - track.time
    sense = -1.0 if h < 0 else 1.0
    earliest, latest = min(track.time, track.end), max(track.time, track.end) + light
    k = _first_not_before(requests.days, track.first, track.after_last, earliest)
    while k < track.after_last and requests.days[k] <= latest:
        before = sense * _lag(requests, k, track.time, spread(tile.start[POSITION], index))
        after = sense * _lag(requests, k, track.end, spread(tile.end[POSITION], index))
        due = (before < 0.0) & (after >= 0.0) if h != 0 else after == 0.0
        if any_lane(due):
            tau = where(due, smaller(1.0, before / (before - after)), 1.0)
            if light > 0 and h != 0:
                tau = where(due, _emission(requests, k, track, tile, index, tau), tau)
            _write(requests, k, series, track, tile, index, tau, due & (tau <= cut))
        k += WIDTH


@inlined
def _first_not_before(days: Floats, low: int, high: int, day: float) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if days[middle] < day else (low, middle)
    return low


@inlined
def _observers(requests: Requests, k: int) -> Vector:
    xyz = requests.observers
    return vector(load(xyz[0, k:]), load(xyz[1, k:]), load(xyz[2, k:]))


@routine
def _lag(requests: Requests, k: int, day: float, position: Vector) -> Lanes:
    """How long after each request's time the light that leaves `position` on `day` arrives."""
    lag = day - load(requests.days[k:])
    if requests.observers.shape[1] > 0:
        offset = position - _observers(requests, k)
        lag += sqrt(dot(offset, offset)) / LIGHT_SPEED
    return lag


@inlined
def _emission(
    requests: Requests, k: int, track: Track, tile: Tile, index: int, tau: Lanes
) -> Lanes:
    """The τ at which the lag is zero."""
    h = track.end - track.time
    for _ in range(_LIGHT_TIME_ITERATIONS):
        position, velocity = state_within(tile, index, h, tau)
        offset = position - _observers(requests, k)
        distance = sqrt(dot(offset, offset))
        lag = (track.time - load(requests.days[k:])) + h * tau + distance / LIGHT_SPEED
        tau -= lag / (h + h * dot(offset, velocity) / (distance * LIGHT_SPEED))
    return tau


@inlined
def _write(
    requests: Requests,
    k: int,
    series: PlanetSeries,
    track: Track,
    tile: Tile,
    index: int,
    tau: Lanes,
    due: Mask,
) -> None:
    h = track.end - track.time
    position, velocity = state_within(tile, index, h, tau)
    sun, sun_velocity = body_state(series, SUN, track.time, h * tau)
    for i in range(min(WIDTH, track.after_last - k)):
        if lane(due, i):
            row = requests.out[track.row + (k + i - track.first)]
            extract(position - sun, i, row, HELIOCENTRIC)
            extract(velocity - sun_velocity, i, row, HELIOCENTRIC + 3)
            if len(row) == COLUMNS:
                extract(position, i, row, BARYCENTRIC)
                extract(velocity, i, row, BARYCENTRIC + 3)
