"""The state transition matrix of two-body motion.

The formulas are those of Battin (1999), "An Introduction to the Mathematics and Methods of
Astrodynamics", section 9.7, in the notation of `_kepler`. They hold on every conic.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._compiled import compiled, inlined, routine
from .._units import GAUSS_GM, Floats
from ._kepler import universal_functions


def transition(before: Floats, after: Floats, dt: ArrayLike) -> Floats:
    """The derivative (..., 6, 6) of the states `after` by those `before`, `dt` days earlier."""
    rows = np.empty((*after.shape[:-1], 13))
    rows[..., :6], rows[..., 6:12], rows[..., 12] = before, after, dt
    matrices = np.empty((*after.shape, 6))
    _fill(rows.reshape(-1, 13), matrices.reshape(-1, 6, 6))
    return matrices


@compiled
def _fill(rows: Floats, matrices: Floats) -> None:
    for i in range(len(rows)):
        row = rows[i]
        _battin(row[0:3], row[3:6], row[6:9], row[9:12], row[12], matrices[i])


@routine
def _battin(x0: Floats, v0: Floats, x: Floats, v: Floats, dt: float, out: Floats) -> None:
    gm, root_gm = GAUSS_GM, math.sqrt(GAUSS_GM)
    r0, r = math.sqrt(_dot(x0, x0)), math.sqrt(_dot(x, x))
    alpha, sigma0, sigma = 2 / r0 - _dot(v0, v0) / gm, _dot(x0, v0) / root_gm, _dot(x, v) / root_gm
    chi = alpha * root_gm * dt + sigma - sigma0
    _, u1, u2, u3 = universal_functions(chi, alpha)
    u4, u5 = _higher_functions(chi, alpha, u2, u3)
    f, g = 1 - u2 / r0, dt - u3 / root_gm
    f_dot, g_dot = -root_gm * u1 / (r * r0), 1 - u2 / r
    c = (3 * u5 - chi * u4) / root_gm - dt * u2
    r2, r3, r03 = r * r, r * r * r, r0 * r0 * r0
    for i in range(3):
        dx, dv = x[i] - x0[i], v[i] - v0[i]
        swing = (x[i] * root_gm * sigma - v[i] * r2) / (gm * r)  # (x vᵀ − v xᵀ) x / (GM r)
        for j in range(3):
            same, dv_j = 1.0 if i == j else 0.0, v[j] - v0[j]
            out[i, j] = f * same + r / gm * dv * dv_j + (u2 * x[i] + c * v[i]) * x0[j] / r03
            out[i, 3 + j] = g * same + (u2 * (dx * v0[j] - dv * x0[j]) + c * v[i] * v0[j]) / gm
            out[3 + i, j] = (
                f_dot * (same - x[i] * x[j] / r2 + swing * dv_j)
                - (dv / (r0 * r0) + gm * c * x[i] / (r3 * r03)) * x0[j]
                - x[i] * dv_j / r2
            )
            out[3 + i, 3 + j] = (
                g_dot * same + r0 / gm * dv * dv_j + x[i] * (u2 * x0[j] - c * v0[j]) / r3
            )


@inlined
def _higher_functions(chi: float, alpha: float, u2: float, u3: float) -> tuple[float, float]:
    """U₄ and U₅, from Uₖ + α Uₖ₊₂ = χᵏ/k! or, where that cancels, from their series."""
    chi2 = chi * chi
    z = alpha * chi2
    if abs(z) > 1:
        return (chi2 / 2 - u2) / alpha, (chi2 * chi / 6 - u3) / alpha
    c4 = c5 = 1.0
    for k in range(20, 4, -2):
        c4, c5 = 1 - z / (k * (k - 1)) * c4, 1 - z / (k * (k + 1)) * c5
    return chi2 * chi2 * c4 / 24, chi2 * chi2 * chi * c5 / 120


@inlined
def _dot(a: Floats, b: Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
