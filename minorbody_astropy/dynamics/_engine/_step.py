"""One step of one orbit, as a polynomial in time. Every result is read off these.

With τ from 0 to 1 and t = (end − time) τ, the position is x + t v + t² Σ cₚ τᵖ.
"""

from typing import Any, TypeAlias

import numpy as np

from ..._compiled import inlined, routine
from ..._simd import Lanes, Vector, load, splat_vector, spread, store
from ._everhart import NODES, RULE, Tile
from ._track import Track

NO_IMPACT = np.inf

Step: TypeAlias = Any
STEP = np.dtype(
    [
        ("curve", np.float64, (3, NODES)),  # cₚ
        ("state", np.float64, 6),  # x and v, barycentric
        ("time", np.float64),
        ("end", np.float64),  # equal to `time` in the step with which a track begins
        ("cut", np.float64),  # the τ of an impact, or `NO_IMPACT`
        ("orbit", np.int64),
        ("first", np.int64),  # the requests that it answered are within this range
        ("after_last", np.int64),
    ]
)

_DEGREE = np.arange(NODES)
CURVE_FROM_NEWTON = RULE.power / ((_DEGREE + 1) * (_DEGREE + 2))  # ∬wₖ = τ² Σ [k, p] τᵖ


@inlined
def read_step(step: Step, track: Track, tile: Tile, index: int) -> None:
    """Fill `step` from the lane of a tile in which a track has just taken it."""
    curve = splat_vector(0.0, 0.0, 0.0)
    for k in range(NODES - 1, -1, -1):
        curve += load(CURVE_FROM_NEWTON[k]) * spread(tile.g[k], index)
    store(step.curve, curve)
    for axis in range(3):
        step.state[axis] = tile.start.position[axis, index]
        step.state[3 + axis] = tile.start.velocity[axis, index]
    step.time, step.end, step.cut, step.orbit = track.time, track.end, NO_IMPACT, tile.orbits[index]
    step.first = step.after_last = 0


@routine
def state_within(step: Step, tau: Lanes) -> tuple[Vector, Vector]:
    """Position and velocity at eight fractions of a step."""
    value = slope = splat_vector(0.0, 0.0, 0.0)
    for power in range(NODES - 1, -1, -1):
        value, slope = value * tau + spread(step.curve, power), slope * tau + value
    t, state = (step.end - step.time) * tau, step.state
    x, v = splat_vector(state[0], state[1], state[2]), splat_vector(state[3], state[4], state[5])
    return x + t * (v + t * value), v + t * (2.0 * value + tau * slope)


@inlined
def acceleration_within(step: Step, tau: Lanes) -> Vector:
    """The acceleration at eight fractions of a step."""
    total = splat_vector(0.0, 0.0, 0.0)
    for power in range(NODES - 1, -1, -1):
        total = total * tau + (power + 1) * (power + 2) * spread(step.curve, power)
    return total
