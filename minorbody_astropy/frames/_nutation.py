"""The IAU 1980 nutation of Wahr: Seidelmann (1982), Celestial Mechanics 27, 79."""

import functools
from pathlib import Path

import erfa
import numpy as np

from .._units import Floats
from ._precession import obliquity
from ._turns import Turn, X, Z, moving, polynomial

TERMS = 106

_REVOLUTION = 1296000.0  # arcseconds
_TIMES_AT_ONCE = 256  # so that the arrays of times × terms stay in the processor's cache


def delaunay_arguments(days: Floats) -> list[Floats]:
    """The moving angles l, l′, F, D and Ω."""
    return [
        polynomial(days, 485866.733, 1325 * _REVOLUTION + 715922.633, 31.310, 0.064),
        polynomial(days, 1287099.804, 99 * _REVOLUTION + 1292581.224, -0.577, -0.012),
        polynomial(days, 335778.877, 1342 * _REVOLUTION + 295263.137, -13.257, 0.011),
        polynomial(days, 1072261.307, 1236 * _REVOLUTION + 1105601.328, -6.891, 0.019),
        polynomial(days, 450160.280, -5 * _REVOLUTION - 482890.539, 7.455, 0.008),
    ]


def nutation_angles(days: Floats, terms: int = TERMS) -> tuple[Floats, Floats]:
    """The moving angles Δψ and Δε, from the largest `terms` terms of the series."""
    flat = np.ravel(days)
    arguments = np.stack(delaunay_arguments(flat), axis=-1)
    angles = np.empty((2, flat.size, 2))
    for start in range(0, flat.size, _TIMES_AT_ONCE):
        part = slice(start, start + _TIMES_AT_ONCE)
        angles[:, part] = _sum_series(flat[part], arguments[part], _series()[:, :terms])
    dpsi, deps = angles.reshape(2, *np.shape(days), 2)
    return dpsi, deps


def nutation_turns(eps: Floats, dpsi: Floats, deps: Floats) -> list[Turn]:
    """N = R₁(−ε − Δε) R₃(−Δψ) R₁(ε)."""
    return [Turn(X, -eps - deps), Turn(Z, -dpsi), Turn(X, eps)]


def _sum_series(days: Floats, arguments: Floats, series: Floats) -> tuple[Floats, Floats]:
    """Δψ = Σ (A + A′t) sin φ and Δε = Σ (B + B′t) cos φ, with their derivatives."""
    multipliers, (A0, A_rate, B0, B_rate) = series[:5], series[5:]
    phase, frequency = arguments[:, 0] @ multipliers, arguments[:, 1] @ multipliers
    sin, cos = np.sin(phase), np.cos(phase)
    A, B = A0 + np.outer(days, A_rate), B0 + np.outer(days, B_rate)
    return (
        moving(np.vecdot(A, sin), sin @ A_rate + np.vecdot(A * frequency, cos)),
        moving(np.vecdot(B, cos), cos @ B_rate - np.vecdot(B * frequency, sin)),
    )


@functools.cache
def _series() -> Floats:
    """One column a term, in radians and days, ordered by how far each term moves the pole."""
    series = np.loadtxt(Path(__file__).parent / "data" / "nutation_1980.csv", delimiter=",").T
    series[5:] *= 1e-4 * erfa.DAS2R
    series[[6, 8]] /= erfa.DJC
    size = np.hypot(series[5] * np.sin(obliquity(np.array(0.0))[0]), series[7])
    return np.ascontiguousarray(series[:, np.argsort(-size, kind="stable")])
