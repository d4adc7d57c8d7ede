"""The conic through two heliocentric positions, by Gauss's ratio of sector to triangle."""

import math

import numpy as np

from ..._compiled import compiled, routine
from ..._units import GAUSS_GM, LIGHT_SPEED, Floats
from ...orbits._kepler import kepler
from .._arcs import Rows
from .._triples import Triple, combine, inner, norm, triple

_MOST_ITERATIONS = 30  # a generous bound for Newton's method, and for the series


def state_between(first: Floats, second: Floats, dt: Floats) -> Floats:
    """The state at `first` of the orbit that reaches `second` after `dt`, the short way round."""
    shape = np.broadcast_shapes(first.shape[:-1], second.shape[:-1], np.shape(dt))
    ends, steps = np.empty((*shape, 6)), np.empty(shape)
    ends[..., :3], ends[..., 3:], steps[...] = first, second, dt
    _join(ends.reshape(-1, 6), steps.reshape(-1))
    return ends


def state_at_distances(rows: Rows, rho1: Floats, rho2: Floats, epoch: float) -> Floats:
    """The state at `epoch` of a body at these distances in the first and the last of `rows`."""
    (first, start), (last, stop) = (
        (
            row["observer"] - row["sun"] + rho[..., None] * row["axes"][2],
            row["day"] - rho / LIGHT_SPEED,
        )
        for row, rho in ((rows[0], rho1), (rows[-1], rho2))
    )
    return kepler(state_between(first, last, stop - start), epoch - start)


@compiled
def _join(ends: Floats, dt: Floats) -> None:
    for i in range(len(dt)):
        velocity = velocity_between(triple(ends[i], 0), triple(ends[i], 3), dt[i])
        ends[i, 3], ends[i, 4], ends[i, 5] = velocity


@routine
def velocity_between(first: Triple, second: Triple, dt: float) -> Triple:
    """The velocity at `first`, from Lagrange's f and g."""
    r1, g = norm(first), dt / sector_to_triangle(first, second, dt)
    f = 1 - GAUSS_GM * g * g / (r1 * (r1 * norm(second) + inner(first, second)))
    return combine(1 / g, second, -f / g, first)


@routine
def sector_to_triangle(first: Triple, second: Triple, dt: float) -> float:
    """The area that the radius sweeps in `dt`, over that of the triangle; NaN if none is found.

    Solves Gauss's equations η = 1 + X(x) m/η² and x = m/η² − ℓ, which hold for every conic
    and for angles below 180°.
    """
    r1, r2 = norm(first), norm(second)
    kappa = math.sqrt(2 * (r1 * r2 + inner(first, second)))
    m = GAUSS_GM * dt * dt / (kappa * kappa * kappa)
    ell = (r1 + r2) / (2 * kappa) - 0.5
    eta = max(1.0, math.sqrt(m / (ell + 0.5)))  # well short of the pole of X at x = 1
    for _ in range(_MOST_ITERATIONS):
        w = m / (eta * eta)
        if not w - ell < 1:
            break
        big_x, slope = _big_x(w - ell)
        step = (1 + w * big_x - eta) / (1 + 2 * w / eta * (big_x + w * slope))
        eta += step
        if abs(step) < 1e-8 * eta:  # what is left is the square of that
            return eta
    return math.nan


@routine
def _big_x(x: float) -> tuple[float, float]:
    """Gauss's X(x) = (4/3) F(3, 1; 5/2; x), and its derivative."""
    if abs(x) < 0.1:  # the closed forms cancel
        value, slope, term = 4 / 3, 0.0, 4 / 3
        for k in range(1, _MOST_ITERATIONS):
            term *= (k + 2) / (k + 1.5)
            slope, term = slope + k * term, term * x
            value += term
            if abs(term) < 1e-16:
                break
        return value, slope
    sine = 2 * math.sqrt(abs(x * (1 - x)))  # of the angle g, with x = sin²(g/2)
    g = 2 * (math.asin(math.sqrt(x)) if x > 0 else math.asinh(math.sqrt(-x)))
    value = 2 * abs(g - sine * (1 - 2 * x)) / (sine * sine * sine)
    return value, (4 - 3 * (1 - 2 * x) * value) / (2 * x * (1 - x))
