"""Closest approaches and impacts, found on the polynomial of a step."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compiled import inlined, routine
from ..._simd import WIDTH, Lanes, Mask, Vector, dot, extract, lane, load, splat, spread
from ...planets._series import SUN, PlanetSeries, body_state
from ._everhart import END, POINTS, POSITION, Tile, state_within
from ._step_size import is_near
from ._system import System
from ._track import Track

EVENT = np.dtype(
    [
        ("orbit", np.int64),
        ("body", np.int64),  # an index in `LINKS`
        ("day", np.float64),
        ("state", np.float64, 6),  # about the body
        ("impact", np.bool_),
    ],
    align=True,
)

#: The eight samples of a step can show no more minima of one distance than this.
MOST_PER_BODY = WIDTH // 2
NO_IMPACT = np.inf

_EIGHTHS = np.arange(1, WIDTH + 1) / WIDTH
_REFINEMENTS = 13  # 8⁻¹³ of a step is below the resolution of the time


class Log(NamedTuple):
    """Room for events, and in ``used[0]`` how much of it is taken."""

    events: NDArray[Any]
    used: NDArray[np.int64]


@routine
def watch(
    log: Log, system: System, series: PlanetSeries, orbit: int, track: Track, tile: Tile, index: int
) -> float:
    """Record what one orbit meets in its step. Return the τ of its impact, or `NO_IMPACT`."""
    cut = NO_IMPACT
    for body in range(SUN, system.count):
        d = spread(tile.end[POSITION], index) - spread(system.position[body], END)
        if body == tile.traits.identity[index] or not lane(is_near(system, body, dot(d, d)), 0):
            continue
        radius, low = system.radius[body], 0.0
        over = _is_over(series, body, radius, track, tile, index, load(POINTS))
        starting = track.end == track.time  # then it only matters whether the orbit is inside
        was_over = not starting and lane(
            _is_over(series, body, radius, track, tile, index, splat(0.0)), 0
        )
        for i in range(WIDTH):
            if lane(over, i) and not was_over:
                tau = _refine(series, body, radius, track, tile, index, low, POINTS[i])
                d, w = _about(series, body, track, tile, index, splat(tau))
                impact = lane(dot(d, d), 0) <= radius**2
                if impact or (not starting and lane(dot(d, d), 0) <= system.within[body] ** 2):
                    _record(
                        log, orbit, body, track.time + tau * (track.end - track.time), d, w, impact
                    )
                if impact:
                    cut = min(cut, tau)
                    break
            low, was_over = POINTS[i], lane(over, i)
    return cut


@routine
def _about(
    series: PlanetSeries, body: int, track: Track, tile: Tile, index: int, tau: Lanes
) -> tuple[Vector, Vector]:
    """Position and velocity about a body, at eight fractions of the step."""
    h = track.end - track.time
    position, velocity = state_within(tile, index, h, tau)
    center, center_velocity = body_state(series, body, track.time, h * tau)
    return position - center, velocity - center_velocity


@routine
def _is_over(
    series: PlanetSeries, body: int, radius: float, track: Track, tile: Tile, index: int, tau: Lanes
) -> Mask:
    """Where an approach has ended: the orbit is receding, or is below the surface."""
    d, w = _about(series, body, track, tile, index, tau)
    return (dot(d, w) * (track.end - track.time) > 0.0) | (dot(d, d) <= radius**2)


@inlined
def _refine(
    series: PlanetSeries,
    body: int,
    radius: float,
    track: Track,
    tile: Tile,
    index: int,
    low: float,
    high: float,
) -> float:
    """The first τ above `low` at which the approach is over, by cutting the bracket in eight."""
    for _ in range(_REFINEMENTS):
        tau = low + (high - low) * load(_EIGHTHS)
        over = _is_over(series, body, radius, track, tile, index, tau)
        for i in range(WIDTH - 1):
            if lane(over, i):
                high = lane(tau, i)
                break
            low = lane(tau, i)
    return high


@inlined
def _record(
    log: Log, orbit: int, body: int, day: float, d: Vector, w: Vector, impact: bool
) -> None:
    event = log.events[log.used[0]]
    log.used[0] += 1
    event.orbit, event.body, event.day, event.impact = orbit, body, day, impact
    extract(d, 0, event.state, 0)
    extract(w, 0, event.state, 3)
