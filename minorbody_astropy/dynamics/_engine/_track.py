"""What is kept of one orbit between its steps, and its passage into and out of a tile."""

from typing import Any, TypeAlias

import numpy as np

from ..._compiled import inlined, routine
from ..._simd import Lanes, Vector, dot, load, splat, spread, store, where
from ...orbits._states import NONGRAV_COLUMNS
from ...planets._series import PLUTO, SUN
from ._everhart import CARRIED, END, POSITION, VELOCITY, Tile
from ._system import System

RUNNING = -1  # otherwise a track's fate is a `Status`

Track: TypeAlias = Any
TRACK = np.dtype(
    [
        ("time", np.float64),
        ("end", np.float64),  # of the next step
        ("start", np.float64),  # the first time of interest
        ("stop", np.float64),  # and the last
        ("receding", np.int64),  # a bit for each body near by that it was leaving at `time`
        ("fate", np.int64),
        ("first", np.int64),  # its range in `Requests.days`
        ("after_last", np.int64),
        ("row", np.int64),  # the row of `Requests.out` that answers the first
        ("carried", np.float64, (CARRIED, 3)),
        ("allowed_drift", np.float64),
        ("identity", np.float64),
        ("pushed", np.float64),
        ("nongrav", np.float64, len(NONGRAV_COLUMNS)),
    ]
)

# An orbit this close to a perturber's, relative to its distance and speed, is that perturber.
# Pluto circles its barycentre at 0.5% of its orbital speed, which the second must admit. The first
# admits an old or rounded orbit; the wider it is, the more true encounters lose their pull.
_SAME_POSITION, _SAME_VELOCITY = 1e-3, 1e-2


@inlined
def copy_to_lane(track: Track, tile: Tile, index: int) -> None:
    """Put a track in a lane."""
    for row in range(CARRIED):
        for axis in range(3):
            tile.start[row, axis, index] = track.carried[row, axis]
    tile.allowed_drift[index] = track.allowed_drift
    tile.traits.identity[index] = track.identity
    tile.traits.pushed[index] = track.pushed
    if track.pushed:
        for term in range(len(track.nongrav)):
            tile.traits.nongrav[term, index] = track.nongrav[term]


@inlined
def copy_from_lane(track: Track, tile: Tile, index: int) -> None:
    """Take a track from its lane, at the end of the step."""
    for row in range(CARRIED):
        for axis in range(3):
            track.carried[row, axis] = tile.end[row, axis, index]
    track.allowed_drift = tile.allowed_drift[index]
    track.identity = tile.traits.identity[index]


@inlined
def enter_system(system: System, tile: Tile) -> None:
    """Make heliocentric initial states barycentric, and see which are perturbers themselves."""
    position = load(tile.start[POSITION]) + spread(system.position[SUN], END)
    velocity = load(tile.start[VELOCITY]) + spread(system.velocity[SUN], END)
    store(tile.start[POSITION], position)
    store(tile.start[VELOCITY], velocity)
    store(tile.traits.identity, which_perturber(system, position, velocity))


@routine
def which_perturber(system: System, position: Vector, velocity: Vector) -> Lanes:
    """Pluto or the asteroid that has much this barycentric state, whatever its name; or 0."""
    identity = splat(0.0)
    for body in range(PLUTO, system.count):
        d = position - spread(system.position[body], END)
        w = velocity - spread(system.velocity[body], END)
        here = dot(d, d) < _SAME_POSITION * _SAME_POSITION * dot(position, position)
        alike = dot(w, w) < _SAME_VELOCITY * _SAME_VELOCITY * dot(velocity, velocity)
        identity = where(here & alike, body, identity)
    return identity
