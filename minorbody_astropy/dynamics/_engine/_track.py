"""What is kept of one orbit between its steps, and its passage into and out of a tile."""

from typing import Any, TypeAlias

import numpy as np

from ..._compiled import inlined, routine
from ..._simd import WIDTH, Lanes, Vector, dot, load, splat, spread, store, where
from ...orbits._nongrav import NO_TERMS
from ...orbits._states import NONGRAV_COLUMNS
from ...planets._series import PLUTO, SUN
from ._everhart import CARRIED, END, Tile
from ._system import System
from ._transpose import gather, scatter

RUNNING = -1  # otherwise a track's fate is a `Status`

Track: TypeAlias = Any
TRACK = np.dtype(
    [
        # What every step uses, in one line of the cache:
        ("time", np.float64),
        ("end", np.float64),  # of the next step
        ("start", np.float64),  # the first time of interest
        ("stop", np.float64),  # and the last
        ("fate", np.int64),
        ("receding", np.int64),  # a bit for each body near by that it was leaving at `time`
        ("identity", np.float64),
        ("pushed", np.float64),
        ("carried", np.float64, CARRIED.itemsize // (8 * WIDTH)),  # one lane of `CARRIED`
        # What few do:
        ("first", np.int64),  # its range in `Requests.days`
        ("after_last", np.int64),
        ("row", np.int64),  # the row of `Requests.out` that answers the first
        ("nongrav", np.float64, len(NONGRAV_COLUMNS)),
        ("padding", np.float64, 4),  # to whole lines
    ]
)
_CARRIED_AT = TRACK.fields["carried"][1]  # type: ignore[index]

_blank = np.zeros(1, TRACK)
_blank["fate"], _blank["nongrav"] = RUNNING, list(NO_TERMS.values())
#: The bytes of a running track with no force terms.
NEW_TRACK = _blank.tobytes()

# An orbit this close to a perturber's, relative to its distance and speed, is that perturber.
# Pluto circles its barycentre at 0.5% of its orbital speed, which the second must admit. The first
# admits an old or rounded orbit; the wider it is, the more true encounters lose their pull.
SAME_POSITION, SAME_VELOCITY = 1e-3, 1e-2


@inlined
def copy_to_tile(tracks: Any, orbits: Any, tile: Tile) -> None:
    """Put up to eight tracks in the lanes of a tile. Spare lanes repeat the last of them."""
    for index in range(WIDTH):
        orbit = tile.orbits[index] = orbits[index if index < len(orbits) else len(orbits) - 1]
        track = tracks[orbit]
        tile.traits.identity[index], tile.traits.pushed[index] = track.identity, track.pushed
        if track.pushed:
            for term in range(len(track.nongrav)):
                tile.traits.nongrav[term, index] = track.nongrav[term]
    gather(tile.start, tracks, tile.orbits, _CARRIED_AT)


@inlined
def copy_from_tile(tracks: Any, tile: Tile) -> None:
    """Give the tracks in a tile what they carry at the end of the step."""
    scatter(tile.end, tracks, tile.orbits, _CARRIED_AT)


@inlined
def enter_system(system: System, tracks: Any, tile: Tile) -> None:
    """Make heliocentric initial states barycentric, and see which are perturbers themselves."""
    position = load(tile.start.position) + spread(system.position[SUN], END)
    velocity = load(tile.start.velocity) + spread(system.velocity[SUN], END)
    store(tile.start.position, position)
    store(tile.start.velocity, velocity)
    store(tile.traits.identity, which_perturber(system, position, velocity))
    for index in range(WIDTH):
        tracks[tile.orbits[index]].identity = tile.traits.identity[index]


@routine
def which_perturber(system: System, position: Vector, velocity: Vector) -> Lanes:
    """Pluto or the asteroid that has much this barycentric state, whatever its name; or 0."""
    identity = splat(0.0)
    for body in range(PLUTO, system.count):
        d = position - spread(system.position[body], END)
        w = velocity - spread(system.velocity[body], END)
        here = dot(d, d) < SAME_POSITION * SAME_POSITION * dot(position, position)
        alike = dot(w, w) < SAME_VELOCITY * SAME_VELOCITY * dot(velocity, velocity)
        identity = where(here & alike, body, identity)
    return identity
