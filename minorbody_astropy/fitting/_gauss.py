"""The Lagrange-Gauss method: the two-body orbits through three lines of sight.

The heliocentric positions r = R + ρ u lie in one plane, so the middle one is n₁ r₁ + n₃ r₃,
where n₁ and n₃ are ratios of triangles. With Encke's form n = n⁰ + c/r³ that gives Lagrange's
equations for the middle distance. Each of their roots is then refined with the exact ratios.
"""

import numpy as np

from .._units import GAUSS_GM, LIGHT_SPEED, Floats
from ..orbits._kepler import kepler
from ._two_positions import sector_to_triangle, state_between

_MAX_ITERATIONS = 60

# Nearer than this, in au, the Earth's pull rivals the Sun's. The root that stands for the
# observer's own orbit is found there.
_HILL_RADIUS = 0.01


def gauss(days: Floats, sight: Floats, observer: Floats) -> Floats:
    """The heliocentric states ``(k, 6)``, at the middle time, of all the solutions.

    `sight` holds three unit vectors, and `observer` three heliocentric positions.
    """
    if np.linalg.det(sight) == 0:
        return np.empty((0, 6))
    elapsed = days - days[1]
    n0 = _interval_ratios(elapsed)
    c = GAUSS_GM * -elapsed[0] * elapsed[2] * (1 + n0) / 6
    solutions: dict[float, Floats] = {}
    for root in _lagrange_roots(sight, observer, n0, c):
        rho = _refine(elapsed, sight, observer, root.real, n0, c)
        if np.all(rho > _HILL_RADIUS) and not np.isclose(rho[1], list(solutions)).any():
            position = observer + rho[:, None] * sight
            emitted = elapsed - rho / LIGHT_SPEED
            first = state_between(position[0], position[2], emitted[2] - emitted[0])
            solutions[rho[1]] = kepler(first, -emitted[0])
    return np.reshape(list(solutions.values()), (-1, 6))


def bend(sight: Floats) -> float:
    """The angle between the middle place and the great circle through the outer two."""
    pole = np.linalg.norm(np.cross(sight[0], sight[2]))
    return float(abs(np.linalg.det(sight)) / pole) if pole else 0.0


def _interval_ratios(times: Floats) -> Floats:
    return np.array([times[2] - times[1], times[1] - times[0]]) / (times[2] - times[0])


def _lagrange_roots(sight: Floats, observer: Floats, n0: Floats, c: Floats) -> np.ndarray:
    """The roots r of ρ = P − Q/r³ and r² = ρ² + 2Cρ + R² that have ρ > 0 and are nearly real.

    Two close solutions can look like a complex pair until the ratios have been refined.
    """
    pole = np.cross(sight[0], sight[2])
    u1, u2, u3 = observer @ pole / (sight[1] @ pole)
    p, q = n0 @ [u1, u3] - u2, -c @ [u1, u3]
    big_c, r_squared = sight[1] @ observer[1], observer[1] @ observer[1]
    sixth, third = -(p**2 + 2 * big_c * p + r_squared), 2 * q * (p + big_c)
    r = np.roots([1, 0, sixth, 0, 0, third, 0, 0, -(q**2)])
    r = r[np.abs(r.imag) < 0.1 * r.real]
    return r[p - q / r.real**3 > 0]


def _refine(
    elapsed: Floats, sight: Floats, observer: Floats, r: float, n0: Floats, c: Floats
) -> Floats:
    """The three distances to which a root leads, with light time; NaN if it leads nowhere."""
    earlier, later = [1, 0, 0], [2, 1, 2]
    for _ in range(_MAX_ITERATIONS):
        n = n0 + c / r**3
        rho = _distances(sight, observer, n)
        position = observer + rho[:, None] * sight
        emitted = elapsed - rho / LIGHT_SPEED
        eta = sector_to_triangle(
            position[earlier], position[later], emitted[later] - emitted[earlier]
        )
        if not (np.isfinite(eta).all() and np.all(np.diff(emitted) > 0)):
            break
        n0 = _interval_ratios(emitted)
        exact = n0 * eta[2] / eta[:2]
        if np.abs(exact - n).max() < 1e-12:
            return rho
        c = (exact - n0) * np.linalg.norm(position[1]) ** 3
        roots = _lagrange_roots(sight, observer, n0, c)
        if not len(roots):
            break
        r = roots[np.argmin(np.abs(roots - r))].real
    return np.full(3, np.nan)


def _distances(sight: Floats, observer: Floats, n: Floats) -> Floats:
    """The distances ρ for which n₁ r₁ − r₂ + n₃ r₃ = 0."""
    factors = np.array([n[0], -1.0, n[1]])
    return np.linalg.solve(sight.T, -factors @ observer) / factors
