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
    larger,
    load,
    smaller,
    splat,
    sqrt,
    vector,
    where,
)
from ..._units import LIGHT_SPEED, Floats
from ...planets._series import SUN, PlanetSeries, body_state
from ._everhart import Tile
from ._step import Step, state_within
from ._track import Track

#: Columns of `Requests.out`. Without observers it has only the first six.
HELIOCENTRIC, BARYCENTRIC, COLUMNS = 0, 6, 12

_ROOM_FOR_ROUNDING = 1.01
_LIGHT_TIME_ITERATIONS = 2  # Newton's, from a guess good to a millisecond or so


class Requests(NamedTuple):
    """Times, ascending within the range of each track and padded by `WIDTH`, and the answers."""

    days: Floats
    observers: Floats  # (3, len(days)) barycentric, or (3, 0)
    farthest: float  # the largest distance of an observer from the barycentre
    out: Floats
    sources: Floats  # (len(out), 2): the `end` of the step that gave each, and its τ; or (0, 2)


@inlined
def longest_light_time(requests: Requests, tile: Tile) -> Lanes:
    """A bound on the light time to any observer, from either end of each orbit's step."""
    if requests.observers.shape[1] == 0:
        return splat(0.0)
    start, end = load(tile.start.position), load(tile.end.position)
    distance = sqrt(larger(dot(start, start), dot(end, end)))
    return (distance + requests.farthest) * (_ROOM_FOR_ROUNDING / LIGHT_SPEED)


@inlined
def may_hold_requests(requests: Requests, track: Track, light: float) -> bool:
    """Whether a track's step, with `light` days after it, reaches the span of its requests."""
    earliest, latest = _ends(track)
    return (
        track.first < track.after_last
        and requests.days[track.first] <= latest + light
        and requests.days[track.after_last - 1] >= earliest
    )


@inlined
def _ends(track: Track) -> tuple[float, float]:
    return (track.time, track.end) if track.time < track.end else (track.end, track.time)


@routine
def serve(
    requests: Requests,
    series: PlanetSeries,
    track: Track,
    step: Step,
    ends: tuple[Vector, Vector],
    light: float,
) -> None:
    """Answer the requests whose time, or time of emission, lies in a step and before its `cut`.

    `ends` are the positions at its two ends. It shares them to the bit with its neighbours, and so
    exactly one step answers each request.
    """
    h = step.end - step.time
    sense = -1.0 if h < 0 else 1.0
    earliest, latest = _ends(track)
    k = step.first = _first_not_before(requests.days, track.first, track.after_last, earliest)
    while k < track.after_last and requests.days[k] <= latest + light:
        before = sense * _lag(requests, k, step.time, ends[0])
        after = sense * _lag(requests, k, step.end, ends[1])
        due = (before < 0.0) & (after >= 0.0) if h != 0 else after == 0.0
        if any_lane(due):
            tau = where(due, smaller(1.0, before / (before - after)), 1.0)
            if light > 0 and h != 0:
                tau = where(due, _emission(requests, k, step, tau), tau)
            _write(requests, k, series, track, step, tau, due & (tau <= step.cut))
        k += WIDTH
    step.after_last = k if k < track.after_last else track.after_last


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
def _emission(requests: Requests, k: int, step: Step, tau: Lanes) -> Lanes:
    """The τ at which the lag is zero."""
    h = step.end - step.time
    for _ in range(_LIGHT_TIME_ITERATIONS):
        position, velocity = state_within(step, tau)
        offset = position - _observers(requests, k)
        distance = sqrt(dot(offset, offset))
        lag = (step.time - load(requests.days[k:])) + h * tau + distance / LIGHT_SPEED
        tau -= lag / (h + h * dot(offset, velocity) / (distance * LIGHT_SPEED))
    return tau


@inlined
def _write(
    requests: Requests,
    k: int,
    series: PlanetSeries,
    track: Track,
    step: Step,
    tau: Lanes,
    due: Mask,
) -> None:
    position, velocity = state_within(step, tau)
    sun, sun_velocity = body_state(series, SUN, step.time, (step.end - step.time) * tau)
    for i in range(WIDTH):
        if lane(due, i) and k + i < track.after_last:
            row = track.row + (k + i - track.first)
            answer = requests.out[row]
            extract(position - sun, i, answer, HELIOCENTRIC)
            extract(velocity - sun_velocity, i, answer, HELIOCENTRIC + 3)
            if len(answer) == COLUMNS:
                extract(position, i, answer, BARYCENTRIC)
                extract(velocity, i, answer, BARYCENTRIC + 3)
            if len(requests.sources):
                requests.sources[row, 0], requests.sources[row, 1] = step.end, lane(tau, i)
