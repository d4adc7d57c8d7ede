"""Two-body motion on any conic, in the universal anomaly χ.

With α = 1/a, σ = r·v/√GM and τ = √GM Δt, Kepler's equation is τ = r U₁ + σ U₂ + U₃, where
Uₖ = χᵏ cₖ(αχ²) and cₖ are Stumpff's functions. Nothing in it is singular at e = 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._compiled import compiled, routine
from .._units import GAUSS_GM, Floats

_MAX_ITERATIONS = 100  # a bound on the loops: even bisection reaches rounding in half as many
_ROUNDING = 2.0**-51  # two units in the last place


def kepler(state: Floats, dt: ArrayLike, gm: float = GAUSS_GM) -> Floats:
    """The state (..., 6) after `dt` days. The two broadcast; what has no solution is NaN."""
    shape = np.broadcast_shapes(np.shape(state)[:-1], np.shape(dt))
    moved, steps = np.empty((*shape, 6)), np.empty(shape)
    moved[...], steps[...] = state, dt
    _advance(moved.reshape(-1, 6), steps.reshape(-1), float(gm))
    return moved


def time_from_perihelion(q: Floats, alpha: Floats, chi: Floats, gm: float) -> Floats:
    """Days from perihelion to the universal anomaly `chi`. The arrays have one shape."""
    tau = np.empty(np.shape(chi))
    _kepler_equation(q.flatten(), alpha.flatten(), chi.flatten(), tau.reshape(-1))
    return tau / math.sqrt(gm)


@compiled
def _advance(states: Floats, dt: Floats, gm: float) -> None:
    for i in range(len(dt)):
        remaining = dt[i]
        for _ in range(_MAX_ITERATIONS):
            remaining -= _leg(states[i], remaining, gm)
            if not abs(remaining) > 0:
                break


@routine
def _leg(state: Floats, dt: float, gm: float) -> float:
    """Move a state by `dt`, or by as much of it as is safe, and return the time covered."""
    r2 = r_dot_v = v2 = 0.0
    for k in range(3):
        r, v = state[k], state[k + 3]
        r2, r_dot_v, v2 = r2 + r * r, r_dot_v + r * v, v2 + v * v
    r0 = math.sqrt(r2)
    # Coming in along an asymptote, the terms of Kepler's equation cancel, so come in by stages.
    if r0 * v2 > 100 * gm and -r_dot_v * dt > 0.99 * r2:
        dt = -0.99 * r2 / r_dot_v
    f, g, fdot, gdot = lagrange_coefficients(r0, r_dot_v, v2, dt, gm)
    for k in range(3):
        r, v = state[k], state[k + 3]
        state[k], state[k + 3] = f * r + g * v, fdot * r + gdot * v
    return dt


@compiled
def _kepler_equation(q: Floats, alpha: Floats, chi: Floats, tau: Floats) -> None:
    for i in range(len(tau)):
        _, u1, _, u3 = universal_functions(chi[i], alpha[i])
        tau[i] = q[i] * u1 + u3


@routine
def lagrange_coefficients(
    r0: float, r_dot_v: float, v2: float, dt: float, gm: float
) -> tuple[float, float, float, float]:
    """The f, g, ḟ, ġ with which r = f r₀ + g v₀ and v = ḟ r₀ + ġ v₀ after `dt` days."""
    root_gm = math.sqrt(gm)
    alpha, sigma, tau = 2 / r0 - v2 / gm, r_dot_v / root_gm, root_gm * dt
    if alpha > 0:
        period = math.tau / (alpha * math.sqrt(alpha))
        tau -= period * np.rint(tau / period)
    sense = math.copysign(1.0, tau)  # going back is going forward with the velocity reversed
    u0, u1, u2 = _solve(r0, sense * sigma, alpha, sense * tau)
    u1 *= sense
    r = r0 * u0 + sigma * u1 + u2
    f, g = 1 - u2 / r0, (r0 * u1 + sigma * u2) / root_gm
    return f, g, -root_gm * u1 / (r * r0), (r0 * u0 + sigma * u1) / r


@routine
def _solve(r0: float, sigma: float, alpha: float, tau: float) -> tuple[float, float, float]:
    """U₀, U₁, U₂ at the root of Kepler's equation for τ ≥ 0, by Laguerre's method.

    The equation rises with χ, so each trial narrows a bracket that catches any wild step.
    """
    low, high = 0.0, math.inf
    chi = _first_guess(r0, sigma, alpha, tau)
    for _ in range(_MAX_ITERATIONS):
        u0, u1, u2, u3 = universal_functions(chi, alpha)
        excess = r0 * u1 + sigma * u2 + u3 - tau
        slope = r0 * u0 + sigma * u1 + u2
        if not math.isfinite(excess):
            break
        if abs(excess) <= _ROUNDING * (abs(r0 * u1) + abs(sigma * u2) + tau + slope * chi):
            return u0, u1, u2
        low, high = (low, chi) if excess > 0 else (chi, high)
        bend = sigma * u0 + (1 - alpha * r0) * u1
        chi -= 5 * excess / (slope + math.sqrt(abs(16 * slope * slope - 20 * excess * bend)))
        if not low < chi < high:
            chi = (low + high) / 2
    return math.nan, math.nan, math.nan


@routine
def _first_guess(r0: float, sigma: float, alpha: float, tau: float) -> float:
    """χ from whichever limit applies: a short step, a parabola, a circle or an asymptote."""
    chi = tau / r0
    if chi * chi > 6 * r0:
        chi = (6 * tau) ** (1 / 3)
    if alpha * chi * chi < -1:
        k = math.sqrt(-alpha)
        far = math.log1p(-2 * alpha * k * tau / (1 - alpha * r0 + sigma * k)) / k
        return far if far < chi else chi
    return alpha * tau if alpha * tau > chi else chi


@routine
def universal_functions(chi: float, alpha: float) -> tuple[float, float, float, float]:
    """U₀ to U₃. Near z = 0, where the closed forms cancel, c₂ and c₃ come from their series."""
    z = alpha * chi * chi
    x = math.sqrt(abs(z))
    if z > 1:
        c2, c3 = (1 - math.cos(x)) / z, (x - math.sin(x)) / (x * z)
    elif z < -1:
        c2, c3 = (1 - math.cosh(x)) / z, (x - math.sinh(x)) / (x * z)
    else:
        c2 = c3 = 1.0
        for k in range(18, 2, -2):
            c2 = 1 - z / (k * (k - 1)) * c2
            c3 = 1 - z / (k * (k + 1)) * c3
        c2, c3 = c2 / 2, c3 / 6
    return 1 - z * c2, chi * (1 - z * c3), chi * chi * c2, chi * chi * chi * c3
