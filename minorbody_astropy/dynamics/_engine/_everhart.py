"""One step of Everhart's order-15 Gauss-Radau method, for tiles of eight orbits.

Over a step of length h, with τ from 0 to 1, the acceleration is the polynomial Σ gₖ wₖ(τ) through
its values at the eight Radau nodes (see `integrators._radau`). A sweep visits the nodes in turn:
it integrates the polynomial up to a node, evaluates the force there, and corrects that node's gₖ,
which at once improves the prediction for the nodes after it.

A step starts from the Taylor series of two-body motion, not from the previous step's polynomial.
So an orbit can change its step and its tile as often as it likes.
"""

from typing import Any, TypeAlias

import numpy as np

from ..._compiled import inlined, routine
from ..._simd import (
    WIDTH,
    Vector,
    any_lane,
    dot,
    load,
    splat,
    splat_vector,
    spread,
    store,
    where,
)
from ...integrators._radau import radau_rule
from ...planets._series import SUN
from ._forces import TRAITS, perturbation, solar_attraction
from ._lagrange import derivatives
from ._system import System

RULE = radau_rule(15)
NODES = len(RULE.nodes)

#: The values of τ at which a step needs the planets, one to a lane: the nodes after 0, and 1.
POINTS = np.append(RULE.nodes[1:], 1.0)
END = WIDTH - 1

_BASIS, _ONCE, _TWICE = RULE.basis, RULE.once, RULE.twice
_INVERSE_DIAGONAL = 1 / np.diag(_BASIS)
_NEWTON_FROM_POWERS = np.linalg.inv(RULE.power)  # τᵖ = Σ [p, k] wₖ(τ)

_MOST_PASSES = 8  # a bound on the loop, not a tuning: the test of `drift` is what ends it

#: The vectors that an orbit carries from one step to the next.
CARRIED = 5
POSITION, VELOCITY, POSITION_LOST, VELOCITY_LOST, ACCELERATION = range(CARRIED)

Tile: TypeAlias = Any
TILE = np.dtype(
    [
        ("start", np.float64, (CARRIED, 3, WIDTH)),
        ("end", np.float64, (CARRIED, 3, WIDTH)),
        ("g", np.float64, (NODES, 3, WIDTH)),
        ("perturbation", np.float64, (NODES, 3, WIDTH)),  # at each node; [0] is at the end
        ("evaluated_at", np.float64, (NODES, 3, WIDTH)),  # each node, in the last full sweep
        ("velocity", np.float64, (3, WIDTH)),  # at the node in hand
        ("drift", np.float64, WIDTH),  # how far a node has moved since, squared
        ("allowed_drift", np.float64, WIDTH),  # the most `drift` before they are swept again
        ("unsettled", np.float64, WIDTH),  # 1 while the lane's g may still change
        ("traits", TRAITS),
    ]
)


@routine
def take_step(system: System, tiles: Any, h: float) -> None:
    """Fill `g` and `end` of each tile. The system must be at the step's `POINTS`.

    The planets cost ten times what the Sun does, and far from them it hardly matters just where
    their pull is evaluated. So a full sweep is followed by one that updates the Sun's pull alone,
    and only a body whose nodes then drift too far gets another pass.
    """
    for i in range(len(tiles)):
        _predict(system, tiles[i], h)
    for _ in range(_MOST_PASSES if h != 0 else 0):
        _full_sweep(system, tiles, h)
        _solar_sweep(system, tiles, h)
        if _all_settled(tiles):
            break
    _finish(system, tiles, h)


@inlined
def _predict(system: System, tile: Tile, h: float) -> None:
    sun_velocity = spread(system.velocity[SUN], 0)
    sun = spread(system.position[SUN], 0) - h * POINTS[0] * sun_velocity
    r, v = load(tile.start[POSITION]) - sun, load(tile.start[VELOCITY]) - sun_velocity
    _, a1, a2, a3, a4 = derivatives(system.gm[SUN], r, v)
    c1, c2, c3, c4 = h * a1, h * h / 2 * a2, h * h * h / 6 * a3, h * h * h * h / 24 * a4
    to = _NEWTON_FROM_POWERS
    store(tile.g[0], load(tile.start[ACCELERATION]))
    store(tile.g[1], c1 + to[2, 1] * c2 + to[3, 1] * c3 + to[4, 1] * c4)
    store(tile.g[2], c2 + to[3, 2] * c3 + to[4, 2] * c4)
    store(tile.g[3], c3 + to[4, 3] * c4)
    store(tile.g[4], c4)
    for k in range(5, NODES):
        store(tile.g[k], splat_vector(0.0, 0.0, 0.0))
    store(tile.unsettled, splat(1.0))


# In both sweeps the inner loops are over tiles, and are short. One node depends on the last, but
# the tiles are independent, so the processor can overlap them.


@inlined
def _full_sweep(system: System, tiles: Any, h: float) -> None:
    for node in range(1, NODES):
        for i in range(len(tiles)):
            tile = tiles[i]
            position = load(tile.start[POSITION]) + _displacement(tile, node, h)
            store(tile.evaluated_at[node], position)
            store(tile.velocity, load(tile.start[VELOCITY]) + _impulse(tile, node, h))
        _perturb(system, tiles, node, node - 1)
        for i in range(len(tiles)):
            tile = tiles[i]
            sun = solar_attraction(system, node - 1, load(tile.evaluated_at[node]))
            _correct(tile, node, sun + load(tile.perturbation[node]))


@routine
def _perturb(system: System, tiles: Any, node: int, at: int) -> None:
    for i in range(len(tiles)):
        tile = tiles[i]
        position, velocity = load(tile.evaluated_at[node]), load(tile.velocity)
        store(tile.perturbation[node], perturbation(system, at, position, velocity, tile.traits))


@inlined
def _solar_sweep(system: System, tiles: Any, h: float) -> None:
    for node in range(1, NODES):
        for i in range(len(tiles)):
            tile = tiles[i]
            position = load(tile.start[POSITION]) + _displacement(tile, node, h)
            moved = position - load(tile.evaluated_at[node])
            store(tile.drift, dot(moved, moved) + (load(tile.drift) if node > 1 else splat(0.0)))
            small = load(tile.perturbation[node])
            _correct(tile, node, solar_attraction(system, node - 1, position) + small)


@inlined
def _displacement(tile: Tile, point: int, h: float) -> Vector:
    """x(τ) − x(0) = hτ v(0) + h² Σ gₖ ∬wₖ, at a node or, for `point` 8, at the end."""
    coasting = h * POINTS[point - 1] * load(tile.start[VELOCITY])
    return coasting + h * h * weighted_sum(tile.g, _TWICE[point])


@inlined
def _impulse(tile: Tile, point: int, h: float) -> Vector:
    """v(τ) − v(0) = h Σ gₖ ∫wₖ."""
    return h * weighted_sum(tile.g, _ONCE[point])


@inlined
def weighted_sum(vectors: Any, weights: Any) -> Vector:
    """Σ wₖ vₖ over the nodes."""
    total = weights[NODES - 1] * load(vectors[NODES - 1])
    for k in range(NODES - 2, -1, -1):  # the smallest terms first
        total += weights[k] * load(vectors[k])
    return total


@inlined
def _correct(tile: Tile, node: int, acceleration: Vector) -> None:
    """Make the polynomial pass through `acceleration` at a node."""
    for k in range(node):
        acceleration -= _BASIS[node, k] * load(tile.g[k])
    corrected = _INVERSE_DIAGONAL[node] * acceleration
    store(tile.g[node], where(load(tile.unsettled) > 0.0, corrected, load(tile.g[node])))


@inlined
def _all_settled(tiles: Any) -> bool:
    """Freeze the lanes that are good enough, so that none depends on its neighbours' needs."""
    settled = True
    for i in range(len(tiles)):
        tile = tiles[i]
        unsettled = where(load(tile.drift) > load(tile.allowed_drift), load(tile.unsettled), 0.0)
        store(tile.unsettled, unsettled)
        settled &= not any_lane(unsettled > 0.0)
    return settled


@inlined
def _finish(system: System, tiles: Any, h: float) -> None:
    for i in range(len(tiles)):
        tile = tiles[i]
        change = _displacement(tile, NODES, h) + h * load(tile.start[VELOCITY_LOST])
        store(tile.evaluated_at[0], _add(tile, POSITION, POSITION_LOST, change))
        store(tile.velocity, _add(tile, VELOCITY, VELOCITY_LOST, _impulse(tile, NODES, h)))
    _perturb(system, tiles, 0, END)
    for i in range(len(tiles)):
        tile = tiles[i]
        sun = solar_attraction(system, END, load(tile.end[POSITION]))
        store(tile.end[ACCELERATION], sun + load(tile.perturbation[0]))


@inlined
def _add(tile: Tile, total: int, lost: int, change: Vector) -> Vector:
    """Kahan's summation: what rounding drops from one step is added to the next."""
    before, change = load(tile.start[total]), change + load(tile.start[lost])
    after = before + change
    store(tile.end[total], after)
    store(tile.end[lost], change - (after - before))
    return after
