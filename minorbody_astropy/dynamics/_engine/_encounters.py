"""Closest approaches and impacts, found on the polynomial of a step."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compiled import inlined, routine
from ..._simd import WIDTH, Lanes, Mask, Vector, dot, extract, lane, load, splat, sqrt
from ...planets._series import SUN, PlanetSeries, body_state
from ._everhart import END, POINTS
from ._step import Step, state_within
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

_BEFORE = np.append(0.0, POINTS[:-1])  # the τ of the sample before each
_EIGHTHS = np.arange(1, WIDTH + 1) / WIDTH
_REFINEMENTS = 13  # 8⁻¹³ of a step is below the resolution of the time
# A step resolves every passage, so from one sample to the next the speed changes by far less.
_SPEED_MARGIN = 2.0


class EventLog(NamedTuple):
    """Room for events, and in ``used[0]`` how much of it is taken."""

    events: NDArray[Any]
    used: NDArray[np.int64]


@routine
def watch(log: EventLog, system: System, series: PlanetSeries, track: Track, step: Step) -> None:
    """Record what an orbit meets in a step, and `cut` that at an impact.

    The system must be at the step's `POINTS`.
    """
    h, receded, track.receding = step.end - step.time, track.receding, 0
    of_interest = h != 0 and (step.end - track.start) * h >= 0
    position, velocity = state_within(step, load(POINTS))
    for body in range(SUN, system.count):
        d, w = position - load(system.position[body]), velocity - load(system.velocity[body])
        if body == track.identity or not lane(dot(d, d), END) < system.near_squared[body]:
            continue
        radius, within = system.radius[body], system.within[body] if of_interest else 0.0
        over = _is_over(d, w, h, radius)
        travel = _SPEED_MARGIN * abs(h) * (load(POINTS) - load(_BEFORE)) * sqrt(dot(w, w))
        close = sqrt(dot(d, d)) - travel <= (within if within > radius else radius)
        was_over = receded >> body & 1 == 1
        for i in range(WIDTH):
            if lane(over & close, i) and not was_over:
                _examine(log, series, step, body, radius, within, i)
            was_over = lane(over, i)
        if was_over:
            track.receding |= 1 << body


@inlined
def _is_over(d: Vector, w: Vector, h: float, radius: float) -> Mask:
    """Where an approach has ended: the orbit is receding, or is below the surface."""
    return (dot(d, w) * h > 0.0) | (dot(d, d) <= radius * radius)


@inlined
def _examine(
    log: EventLog, series: PlanetSeries, step: Step, body: int, radius: float, within: float, i: int
) -> None:
    """Find where an approach ends that is over by sample `i`, and record it if it counts."""
    h, low, high = step.end - step.time, _BEFORE[i], POINTS[i]
    if i == 0 and h != 0:
        d, w = _about(series, body, step, splat(0.0))
        if lane(_is_over(d, w, h, radius), 0):  # it ended in an earlier step, far from the body
            return
    for _ in range(_REFINEMENTS):  # cut the bracket in eight
        tau = low + (high - low) * load(_EIGHTHS)
        d, w = _about(series, body, step, tau)
        over = _is_over(d, w, h, radius)
        for j in range(WIDTH - 1):
            if lane(over, j):
                high = lane(tau, j)
                break
            low = lane(tau, j)
    d, w = _about(series, body, step, splat(high))
    impact = lane(dot(d, d), 0) <= radius * radius
    if high < step.cut and (impact or lane(dot(d, d), 0) <= within * within):
        event = log.events[log.used[0]]
        log.used[0] += 1
        event.orbit, event.body, event.day = step.orbit, body, step.time + high * h
        event.impact = impact
        extract(d, 0, event.state, 0)
        extract(w, 0, event.state, 3)
        if impact:
            step.cut = high


@routine
def _about(series: PlanetSeries, body: int, step: Step, tau: Lanes) -> tuple[Vector, Vector]:
    """Position and velocity about a body, at eight fractions of the step."""
    position, velocity = state_within(step, tau)
    center, center_velocity = body_state(series, body, step.time, (step.end - step.time) * tau)
    return position - center, velocity - center_velocity
