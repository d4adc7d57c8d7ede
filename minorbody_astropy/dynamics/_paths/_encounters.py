"""Closest approaches and impacts along a `Trajectory`, to a planet or to another trajectory."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._roots import Grid, resolve, turns, zeros
from ..._tasks import Run
from ..._units import Booleans, Floats, Integers
from ...orbits._orbit import Orbit
from ...planets._bodies import RADIUS_KM
from ...planets._kernel import Kernel, open_kernel
from ...planets._series import LINKS
from .._engine._encounters import EVENT
from .._model import Model
from .._path_grid import batches, first_grid, shared_times
from .._trajectory import Trajectory

_STEP = 2.0  # days: a dozen to the month in which the Moon, and the Earth with it, goes round
# The propagator ends a path on the surface to a rounding error, on either side. This is 6 cm.
_SKIN = 1 + 1e-8


def path_encounters(
    paths: Trajectory, start: float, stop: float, within: Mapping[str, float], kernel: Kernel
) -> NDArray[Any]:
    """The `EVENT` records between two days, as `find_encounters` gives them for orbits."""
    found = [np.empty(0, EVENT)]
    for body, limit in within.items():
        radius = RADIUS_KM[body] / kernel.constants["AU"]
        center = functools.partial(kernel.state, body)
        events = _encounters(paths, start, stop, center, radius, kernel)
        events["body"] = LINKS.index(body)
        found.append(events[events["impact"] | (_distance(events["state"]) <= limit)])
    events = np.sort(np.concatenate(found), order=["day", "orbit", "body"])
    paths._warn(paths._shortfall(start, stop))
    # A file may carry a body on through the planet that it hit.
    end = np.full(paths.size, np.inf)
    np.minimum.at(end, events["orbit"][events["impact"]], events["day"][events["impact"]])
    return events[events["day"] <= end[events["orbit"]]]


def mutual_encounters(
    bodies: Orbit | Trajectory,
    other: Trajectory,
    start: float,
    stop: float,
    within: float,
    model: Model,
    run: Run,
) -> tuple[NDArray[Any], Floats]:
    """The same for one other body, which has no surface, and its heliocentric velocity at each."""
    center = functools.partial(other._as_observer, kernel=(kernel := open_kernel(model.kernel)))
    center(np.array([start, stop]))  # refuse now, not after the propagation
    if isinstance(bodies, Orbit):
        bodies = Trajectory._integrated(bodies, start, stop, model, run)
    events = _encounters(bodies, start, stop, center, 0.0, kernel, other)
    events = np.sort(events[_distance(events["state"]) <= within], order=["day", "orbit"])
    bodies._warn(bodies._shortfall(start, stop))
    return events, (center(events["day"]) - kernel.state("sun", events["day"]))[:, 3:]


def _encounters(
    paths: Trajectory,
    start: float,
    stop: float,
    center: Callable[[Floats], Floats],
    radius: float,
    kernel: Kernel,
    other: Trajectory | None = None,
) -> NDArray[Any]:
    """Every minimum of the distance from a barycentric `center`, and every fall to its `radius`."""
    paths._check_span([start, stop])
    rows = paths._bodies.row

    def about(body: Integers, days: Floats) -> Floats:
        barycentric = paths._records.heliocentric(rows[body], days) + kernel.state("sun", days)
        return barycentric - center(days)

    def too_long(before: Floats, after: Floats, length: Floats) -> Booleans:
        return turns(before, after, length, least=radius or 1 / kernel.constants["AU"])

    def recession(state: Floats) -> Floats:
        return np.vecdot(state[:, :3], state[:, 3:])

    def height(state: Floats) -> Floats:
        return _distance(state) - _SKIN * radius

    found = [np.empty(0, EVENT)]
    shared = shared_times(start, stop, _STEP, other)
    for some in batches(paths.size, shared):
        body, days = first_grid(paths[some], shared)
        grid, states = resolve(about, Grid(some.start + body, days), too_long)
        for function in (recession, height) if radius else (recession,):
            times, upward = zeros(lambda *at, f=function: f(about(*at)), grid, function(states))
            body, days = times.take(upward if function is recession else ~upward)
            found.append(events := np.zeros(len(days), EVENT))
            events["orbit"], events["day"], events["state"] = body, days, about(body, days)
            events["impact"] = function is height
    return np.concatenate(found)


def _distance(state: Floats) -> Floats:
    return np.linalg.norm(state[:, :3], axis=1)
