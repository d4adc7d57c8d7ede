"""The Lagrange-Gauss method: the two-body orbits through three lines of sight.

The heliocentric positions r = R + ρ u lie in one plane, so the middle one is n₁ r₁ + n₃ r₃,
where n₁ and n₃ are ratios of triangles. With Encke's form n = n⁰ + c/r³ that gives Lagrange's
equations for the middle distance. Each of their roots is then refined with the exact ratios.
"""

import numpy as np

from ..._units import GAUSS_GM, LIGHT_SPEED, Floats
from ...orbits._kepler import kepler
from ._two_positions import sector_to_triangle, state_between

_MAX_ITERATIONS = 20  # a generous bound for Newton's method
_STEP = 1e-5  # relative, for the derivatives

# Nearer than this, in au, the Earth's pull rivals the Sun's. The root that stands for the
# observer's own orbit is usually found there.
_HILL_RADIUS = 0.01

# Encke's form is too rough for the long curved track of a nearby body, whose root it can miss.
# These distances, in au, are tried as well: a factor of two apart, from twice the Hill radius.
_NEARBY = np.geomspace(0.02, 1.3, 7)


def gauss(days: Floats, sight: Floats, observer: Floats) -> Floats:
    """The heliocentric states ``(k, 6)``, at the middle time, of all the solutions.

    `sight` holds three unit vectors, and `observer` three heliocentric positions.
    """
    if bend(sight) < 1e-12:
        return np.empty((0, 6))
    elapsed = days - days[1]
    starts = np.r_[_first_approximation(elapsed, sight, observer), np.outer(_NEARBY, [1, 1, 1])]
    rho = _refine(starts, elapsed, sight, observer)
    rho = rho[np.all(rho > _HILL_RADIUS, axis=1)]
    repeats = np.tril(np.isclose(rho[:, None, 1], rho[:, 1], rtol=1e-4), -1).any(axis=1)
    position, emitted = _at_emission(rho[~repeats], elapsed, sight, observer)
    first = state_between(position[:, 0], position[:, 2], emitted[:, 2] - emitted[:, 0])
    return kepler(first, -emitted[:, 0])


def bend(sight: Floats) -> float:
    """The angle between the middle place and the great circle through the outer two."""
    pole = np.linalg.norm(np.cross(sight[0], sight[2]))
    return float(abs(np.linalg.det(sight)) / pole) if pole else 0.0


def _first_approximation(elapsed: Floats, sight: Floats, observer: Floats) -> Floats:
    """The distances ``(k, 3)`` at the roots of ρ = P − Q/r³ and r² = ρ² + 2Cρ + R².

    Two close solutions can look like a complex pair until the ratios have been refined.
    """
    n0 = _interval_ratios(elapsed)
    c = GAUSS_GM * -elapsed[0] * elapsed[2] * (1 + n0) / 6
    pole = np.cross(sight[0], sight[2])
    u1, u2, u3 = observer @ pole / (sight[1] @ pole)
    p, q = n0 @ [u1, u3] - u2, -c @ [u1, u3]
    big_c, r_squared = sight[1] @ observer[1], observer[1] @ observer[1]
    sixth, third = -(p**2 + 2 * big_c * p + r_squared), 2 * q * (p + big_c)
    roots = np.roots([1, 0, sixth, 0, 0, third, 0, 0, -(q**2)])
    r = (roots.real + roots.imag)[np.abs(roots.imag) < 0.1 * roots.real]
    return _distances(n0 + c / r[:, None] ** 3, sight, observer)


@np.errstate(all="ignore")
def _refine(rho: Floats, elapsed: Floats, sight: Floats, observer: Floats) -> Floats:
    """Distances that `_next_approximation` leaves unchanged; NaN where a start leads to none.

    Newton's method, because repeated substitution is driven away from some solutions.
    """
    for _ in range(_MAX_ITERATIONS):
        trials = rho[:, None] * (1 + _STEP * np.eye(4, 3, -1))
        change = _next_approximation(trials, elapsed, sight, observer) - trials
        slopes = (change[:, 1:] - change[:, :1]).mT / _STEP
        sound = np.abs(np.linalg.det(slopes)) > 0
        step = np.full(rho.shape, np.nan)
        step[sound] = np.linalg.solve(slopes[sound], -change[sound, 0, :, None])[..., 0]
        largest = np.abs(step).max(axis=1, keepdims=True)
        rho = rho * (1 + step / np.maximum(1, largest / 0.7))  # never through zero
        rho[np.any(rho < _HILL_RADIUS / 4, axis=1)] = np.nan
        if not np.any(largest > 1e-6):
            break
    return np.where(largest < 1e-6, rho, np.nan)


def _next_approximation(rho: Floats, elapsed: Floats, sight: Floats, observer: Floats) -> Floats:
    """The distances that follow from the exact ratios of the triangles at the distances `rho`."""
    position, emitted = _at_emission(rho, elapsed, sight, observer)
    earlier, later = [1, 0, 0], [2, 1, 2]
    eta = sector_to_triangle(
        position[..., earlier, :],
        position[..., later, :],
        emitted[..., later] - emitted[..., earlier],
    )
    return _distances(_interval_ratios(emitted) * eta[..., 2:] / eta[..., :2], sight, observer)


def _at_emission(
    rho: Floats, elapsed: Floats, sight: Floats, observer: Floats
) -> tuple[Floats, Floats]:
    return observer + rho[..., None] * sight, elapsed - rho / LIGHT_SPEED


def _interval_ratios(times: Floats) -> Floats:
    return np.diff(times)[..., ::-1] / (times[..., 2:] - times[..., :1])


def _distances(n: Floats, sight: Floats, observer: Floats) -> Floats:
    """The distances ρ for which n₁ r₁ − r₂ + n₃ r₃ = 0."""
    factors = np.insert(n, 1, -1.0, axis=-1)
    return -(factors @ observer) @ np.linalg.inv(sight) / factors
