"""Balls that are sure to hold each body for a few days, found without integrating.

A body strays from its osculating conic by δ, with δ = δ̇ = 0 at the epoch. Suppose that |δ| stays
below `_TUBE`. The conic's distances from the Sun and the perturbers then bound the gradient of the
Sun's pull by L and the sum of all other forces by P, so that |δ̈| ≤ L |δ| + P, and

    |δ| ≤ P (cosh √L T − 1) / L

within T days of the epoch. If that is below `_TUBE`, δ cannot have reached `_TUBE`, and the
supposition holds. If not, nothing is known and the ball is infinite.

A force that is added to the propagator must be added to P.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._compiled import compiled, inlined, routine
from ..._simd import (
    WIDTH,
    Lanes,
    Mask,
    Vector,
    components,
    cross,
    dot,
    larger,
    load,
    smaller,
    splat,
    splat_vector,
    sqrt,
    store,
    vector,
    where,
)
from ..._units import GAUSS_GM, LIGHT_SPEED, Floats
from ...dynamics._model import Model
from ...orbits._states import States, Status
from ._perturbers import Perturbers

# Any width of the tube is safe. A wider one makes every perturber seem nearer, and a narrower one
# ends the proof sooner. This round figure is a few times what Jupiter does to the belt in a year.
_TUBE = 0.02  # au
# Of the distance plus 1 au, for rounding and the propagator's error: 150 km against metres.
_SLACK = 1e-6
_SUN_SPEED = 2e-5  # au/day about the barycentre: twice its greatest

# Within these limits a body is clear of every surface. Relativity and oblateness then add less than
# `_SOLAR_EXTRA` to the Sun's pull, and less than `_PLANETARY_EXTRA` to that of any other body. The
# limits are round figures that nearly every real orbit meets; one that does not is integrated.
_NEAREST_SUN = 0.05  # au
_FASTEST = 0.1  # au/day
_STRONGEST = 1e-5  # au/day²
_SOLAR_EXTRA, _PLANETARY_EXTRA = 1e-5, 0.01
_STRONGEST_TIDE = 0.02  # per day²: the gradient of the Moon's pull where that is `_STRONGEST`

_HALF_TURN = 9.8  # below π², for the square of a change in eccentric anomaly
_LONGEST_SERIES = 40.0  # the |z| up to which `_stumpff` is good to 1e-8
_ITERATIONS = 4  # a choice of speed alone: what is left over widens the ball

# Rows of the arrays that hold one orbit, or its ball, in each column.
_POSITION, _VELOCITY, _EPOCH, _THRUST = 0, 3, 6, 7
RADIUS = 6


class Window(NamedTuple):
    """The exposures of a few days."""

    day: float  # the middle
    half: float  # no exposure is more days from it than this
    farthest: float  # nor any observer farther from the Sun
    places: Floats  # (bodies, 3): the perturbers on `day`, heliocentric


def enclose(states: States, model: Model, perturbers: Perturbers, window: Window) -> Floats:
    """A ball in uniform motion about the Sun for each orbit, in the columns of a (7, n) array.

    The rows are the centre on the window's day, its velocity, and the `RADIUS`, which is infinite
    where there is no bound. At the time of any exposure of the window, the ball holds the place
    where that exposure sees the body: light time is allowed for.
    """
    count = len(states.epoch)
    columns = _padded(_THRUST + 1, count)
    columns[:_EPOCH, :count] = states.state.T
    columns[_EPOCH, :count] = states.epoch
    columns[_THRUST, :count] = _thrust(states, model)
    _enclose(columns, perturbers, window)
    return columns[: RADIUS + 1, :count]


def widening(state: Floats, covariance: Floats, window: Window) -> Floats:
    """What to add to the radii of balls made on the window's day, so that they hold an ellipse.

    `state` (n, 6) and its `covariance` (n, 6, 6) are for that day. A deviation then grows as δ does
    above, with no force, and no orbit that has a ball comes nearer to the Sun than `inner`.
    """
    variances = np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0)
    position, velocity = np.sqrt(variances.reshape(-1, 2, 3).sum(axis=2)).T
    r = np.linalg.norm(state[:, :3], axis=1)
    days = window.half + (r + window.farthest) / (LIGHT_SPEED - 2 * _FASTEST)
    inner = np.maximum(r - _FASTEST * days, _NEAREST_SUN)
    growth = np.cosh(np.sqrt(2 * GAUSS_GM / inner**3 + _STRONGEST_TIDE) * days)
    return np.nan_to_num((position + velocity * days) * growth, nan=np.inf)


def _padded(rows: int, count: int) -> Floats:
    columns = np.empty((rows, count + -count % WIDTH))
    columns[:, count:] = np.nan
    return columns


@np.errstate(all="ignore")
def _thrust(states: States, model: Model) -> Floats:
    """A number k such that an orbit's own force is at most k max(1, r⁻³), or else infinity."""
    thrust = np.where(states.status == Status.OK, 0.0, np.inf)
    if not model.planets and states.n_ratio is not None:
        thrust[states.n_ratio != 1] = np.inf
    if model.nongrav and states.nongrav is not None:
        pushed = np.flatnonzero(states.nongrav[:, :3].any(axis=1))
        a1, a2, a3, delay, aln, nk, nm, _, r0 = states.nongrav[pushed].T
        bounded = (delay == 0) & (nk >= 0) & (nm >= 0) & (nm <= 3)
        size = np.sqrt(a1**2 + a2**2 + a3**2) * np.abs(aln) * r0**nm
        thrust[pushed] += np.where(bounded, size, np.inf)
    return thrust


@compiled
def _enclose(columns: Floats, perturbers: Perturbers, window: Window) -> None:
    """Replace each orbit by its ball."""
    for k in range(0, columns.shape[1], WIDTH):
        r0, v0 = _load_vector(columns, _POSITION, k), _load_vector(columns, _VELOCITY, k)
        epoch, thrust = load(columns[_EPOCH, k:]), load(columns[_THRUST, k:])
        center, velocity, radius = _ball(r0, v0, epoch, thrust, perturbers, window)
        _store_vector(columns, _POSITION, k, center)
        _store_vector(columns, _VELOCITY, k, velocity)
        store(columns[RADIUS, k:], radius)


@inlined
def _ball(
    r0: Vector, v0: Vector, epoch: Lanes, thrust: Lanes, perturbers: Perturbers, window: Window
) -> tuple[Vector, Vector, Lanes]:
    gm, elapsed = perturbers.sun_gm, window.day - epoch
    r, v, lag, inner, outer, solved = _arc(r0, v0, elapsed, gm)
    q, speed, radial_speed = _extremes(r0, v0, gm)

    # Light that reaches an exposure leaves the body within `reach` days of the arc's end.
    ahead = window.half + _size(lag)
    distance = sqrt(dot(r, r)) + speed * ahead + window.farthest + _TUBE
    light = distance / (LIGHT_SPEED - 2 * _FASTEST)
    reach = ahead + light
    inner = larger(inner - radial_speed * reach, q) - _TUBE
    outer = outer + radial_speed * reach + _TUBE

    solar = gm / (inner * inner)
    span = larger(_size(elapsed), reach) + _size(lag)
    force = (
        (1 + _PLANETARY_EXTRA) * _planetary(perturbers, window, r, inner, outer, speed, span)
        + _SOLAR_EXTRA * solar
        + thrust / smaller(inner * inner * inner, 1.0)
    )
    duration = _size(elapsed) + window.half + light
    growth = 2.0 * solar / inner * duration * duration
    stray = force * duration * duration * _stumpff(-growth)[0]  # c₂(−x²) = (cosh x − 1) / x²

    covered = (smaller(epoch, window.day - reach) >= perturbers.start) & (epoch <= perturbers.stop)
    gentle = (inner > _NEAREST_SUN) & (speed < _FASTEST) & (force < _STRONGEST)
    proved = solved & covered & gentle & (growth < _LONGEST_SERIES) & (stray < _TUBE)
    curvature = 0.5 * solar * ahead * ahead
    radius = stray + curvature + (speed + _SUN_SPEED) * light + _SLACK * (1.0 + distance)
    return r + lag * v, v, where(proved, radius, np.inf)


@inlined
def _arc(
    r0: Vector, v0: Vector, days: Lanes, gm: float
) -> tuple[Vector, Vector, Lanes, Lanes, Lanes, Mask]:
    """Follow a conic for about `days`, in the notation of `orbits._kepler`.

    Returns the state at the end, the days by which it falls short, the least and the greatest
    distance from the Sun on the way, and whether those hold. Every χ is a point of the conic, so
    Halley's iteration need not converge.
    """
    root_gm, start = math.sqrt(gm), sqrt(dot(r0, r0))
    alpha, sigma = 2.0 / start - dot(v0, v0) / gm, dot(r0, v0) / root_gm
    chi, step = root_gm * days / start, splat(0.0)
    for _ in range(_ITERATIONS):
        chi -= step
        z = alpha * chi * chi
        c2, c3 = _stumpff(z)
        u0, u1, u2 = 1.0 - z * c2, chi * (1.0 - z * c3), chi * chi * c2
        excess = start * u1 + sigma * u2 + chi * chi * chi * c3 - root_gm * days
        end = start * u0 + sigma * u1 + u2
        end_sigma = sigma * u0 + (1.0 - alpha * start) * u1
        step = excess * end / (end * end - 0.5 * excess * end_sigma)
    r = (1.0 - u2 / start) * r0 + (start * u1 + sigma * u2) / root_gm * v0
    v = -root_gm * u1 / (end * start) * r0 + (1.0 - u2 / end) * v0

    # Less than half a turn holds one apse at most, where the radial velocity changes sign.
    q, turns = _extremes(r0, v0, gm)[0], sigma * end_sigma < 0.0
    inner = where(turns & (sigma * chi < 0.0), q, smaller(start, end))
    outer = where(turns & (sigma * chi > 0.0), 2.0 / alpha - q, larger(start, end))
    return r, v, -excess / root_gm, inner, outer, _size(z) < _HALF_TURN


@inlined
def _extremes(r: Vector, v: Vector, gm: float) -> tuple[Lanes, Lanes, Lanes]:
    """A conic's perihelion distance, its greatest speed and its greatest radial speed."""
    momentum = cross(r, v)
    p = dot(momentum, momentum) / gm
    e = sqrt(larger(1.0 - p * (2.0 / sqrt(dot(r, r)) - dot(v, v) / gm), 0.0))
    circular = sqrt(gm / p)
    return p / (1.0 + e), (1.0 + e) * circular, e * circular


@inlined
def _planetary(
    perturbers: Perturbers,
    window: Window,
    r: Vector,
    inner: Lanes,
    outer: Lanes,
    speed: Lanes,
    span: Lanes,
) -> Lanes:
    """The most that the perturbers pull a body that passes `r`, and the Sun, within `span` days.

    Each is kept away by the gap between its distances from the Sun and the body's, or by the time
    that the two would need to meet.
    """
    total = splat(perturbers.recoil)
    for j in range(len(perturbers.gm)):
        d = r - splat_vector(window.places[j, 0], window.places[j, 1], window.places[j, 2])
        apart = sqrt(dot(d, d)) - (speed + perturbers.speed[j]) * span - _TUBE
        gap = larger(inner - perturbers.outer[j], perturbers.inner[j] - outer)
        nearest = larger(larger(gap, apart), 0.0)
        total += perturbers.gm[j] / (nearest * nearest)
    return total


@routine
def _stumpff(z: Lanes) -> tuple[Lanes, Lanes]:
    """c₂ and c₃, by their series."""
    c2 = c3 = splat(1.0)
    for k in range(26, 2, -2):
        c2 = 1.0 - z * (1 / (k * (k - 1))) * c2
        c3 = 1.0 - z * (1 / (k * (k + 1))) * c3
    return c2 * (1 / 2), c3 * (1 / 6)


@inlined
def _size(x: Lanes) -> Lanes:
    return larger(x, -x)


@inlined
def _load_vector(rows: Floats, row: int, k: int) -> Vector:
    return vector(load(rows[row, k:]), load(rows[row + 1, k:]), load(rows[row + 2, k:]))


@inlined
def _store_vector(rows: Floats, row: int, k: int, value: Vector) -> None:
    x, y, z = components(value)
    store(rows[row, k:], x)
    store(rows[row + 1, k:], y)
    store(rows[row + 2, k:], z)
