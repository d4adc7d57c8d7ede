"""The Lagrange-Gauss method: the two-body orbits through three lines of sight.

The heliocentric positions r = R + ρ u lie in one plane, so the middle one is n₁ r₁ + n₃ r₃,
where n₁ and n₃ are ratios of triangles. With Encke's form n = n⁰ + c/r³ that gives Lagrange's
equations for the middle distance. Each of their roots is then refined with the exact ratios.
"""

import math
from typing import NamedTuple

import erfa
import numpy as np

from ..._compiled import compiled, inlined, routine
from ..._units import GAUSS_GM, LIGHT_SPEED, Floats
from ...orbits._kepler import kepler
from .._arcs import Rows
from .._triples import Triple, combine, inner, norm, normal, triple
from ._two_positions import sector_to_triangle, state_between

_MOST_ITERATIONS = 20  # a generous bound for Newton's method
_STEP = 1e-5  # relative, for the derivatives
_MOST_ROOTS = 4  # Lagrange's equations have three at most, and a near miss counts as two

# Nearer than this, in au, the Earth's pull rivals the Sun's. The root that stands for the
# observer's own orbit is usually found there.
HILL_RADIUS = 0.01
_SEARCHED = np.geomspace(HILL_RADIUS, 1e4, 121)  # au: twenty to a decade

# Encke's form is too rough for the long curved track of a nearby body, whose root it can miss.
# These distances, in au, are tried as well: a factor of two apart, from twice the Hill radius.
_NEARBY = np.geomspace(0.02, 1.3, 7)


class _Triplet(NamedTuple):
    elapsed: Triple  # since the middle observation
    sight: tuple[Triple, Triple, Triple]
    observer: tuple[Triple, Triple, Triple]  # heliocentric


@np.errstate(all="ignore")
def gauss(three: Rows, *, nearby: bool) -> Floats:
    """The heliocentric states ``(n, k, 6)`` at the middle time of each ``(n, 3)`` rows.

    Where there are fewer than k solutions, the rest are NaN.
    """
    elapsed, observer = three["day"] - three["day"][:, 1:2], three["observer"] - three["sun"]
    sight = three["axes"][..., 2, :].copy()
    rho = np.full((len(three), _MOST_ROOTS + nearby * len(_NEARBY), 3), np.nan)
    if nearby:
        rho[:, _MOST_ROOTS:] = _NEARBY[:, None]
    _solve_each(elapsed, sight, observer, _SEARCHED, rho)
    rho[~(bend(sight) > 1e-12)] = np.nan
    position = observer[:, None] + rho[..., None] * sight[:, None]
    emitted = elapsed[:, None] - rho / LIGHT_SPEED
    first = state_between(position[:, :, 0], position[:, :, 2], emitted[..., 2] - emitted[..., 0])
    return kepler(first, -emitted[..., 0])


@np.errstate(all="ignore")
def bend(sight: Floats) -> Floats:
    """The angle between the middle place and the great circle through the outer two."""
    pole = erfa.pxp(sight[:, 0], sight[:, 2])
    return np.nan_to_num(np.abs(erfa.pdp(pole, sight[:, 1])) / erfa.pm(pole))


@compiled
def _solve_each(
    elapsed: Floats, sight: Floats, observer: Floats, searched: Floats, rho: Floats
) -> None:
    for i in range(len(rho)):
        triplet = _Triplet(triple(elapsed[i], 0), _three(sight[i]), _three(observer[i]))
        found = rho[i]
        _first_approximation(triplet, searched, found)
        for k in range(len(found)):
            a, b, c = _refine(triplet, triple(found[k], 0))
            for earlier in range(k):
                if abs(found[earlier, 1] - b) < 1e-4 * b:
                    a = b = c = math.nan
            found[k, 0], found[k, 1], found[k, 2] = a, b, c


@inlined
def _three(vectors: Floats) -> tuple[Triple, Triple, Triple]:
    return triple(vectors[0], 0), triple(vectors[1], 0), triple(vectors[2], 0)


@routine
def _first_approximation(triplet: _Triplet, searched: Floats, found: Floats) -> None:
    """The distances at which Encke's form gives back the middle distance that it was given.

    Two close solutions can look like none until the ratios have been refined, so a near miss
    gives a start on either side.
    """
    count, before, here = 0, math.nan, _encke(triplet, searched[0])[1] - searched[0]
    for k in range(1, len(searched)):
        low, high = searched[k - 1], searched[k]
        after = _encke(triplet, high)[1] - high
        near_miss = before * here > 0 and abs(here) < min(abs(before), abs(after), low / 3)
        if here * after <= 0 and count < _MOST_ROOTS:
            for _ in range(_MOST_ITERATIONS):
                middle = (low + high) / 2
                same = (_encke(triplet, middle)[1] - middle) * here > 0
                low, high = (middle, high) if same else (low, middle)
            found[count, 0], found[count, 1], found[count, 2] = _encke(triplet, low)
            count += 1
        elif near_miss and count + 1 < _MOST_ROOTS:
            for start in (searched[k - 2], high):
                a, b, c = _encke(triplet, start)
                found[count, 0], found[count, 1], found[count, 2] = (
                    a / b * start,
                    start,
                    c / b * start,
                )
                count += 1
        before, here = here, after


@routine
def _encke(triplet: _Triplet, middle: float) -> Triple:
    """The three distances that Encke's ratios give, if the middle one is taken as `middle`."""
    t1, _, t3 = triplet.elapsed
    r = norm(combine(1.0, triplet.observer[1], middle, triplet.sight[1]))
    n1, n3, c = t3 / (t3 - t1), -t1 / (t3 - t1), GAUSS_GM * -t1 * t3 / (6 * r * r * r)
    return _distances(triplet, n1 + c * (1 + n1), n3 + c * (1 + n3))


@routine
def _refine(triplet: _Triplet, rho: Triple) -> Triple:
    """Distances that the exact ratios leave unchanged; NaN if the start leads to none.

    Newton's method, because repeated substitution is driven away from some solutions.
    """
    for _ in range(_MOST_ITERATIONS):
        a, b, c = rho
        if not (math.isfinite(a + b + c) and min(a, b, c) > HILL_RADIUS / 4):
            break
        change = _change(triplet, rho)
        x, y, z = _in_basis(
            change,
            combine(1 / _STEP, change, -1 / _STEP, _change(triplet, (a + _STEP * a, b, c))),
            combine(1 / _STEP, change, -1 / _STEP, _change(triplet, (a, b + _STEP * b, c))),
            combine(1 / _STEP, change, -1 / _STEP, _change(triplet, (a, b, c + _STEP * c))),
        )
        largest = max(abs(x), abs(y), abs(z))
        rho = combine(1.0, rho, 1 / max(1.0, largest / 0.7), (a * x, b * y, c * z))  # never past 0
        if largest < 1e-6:
            if min(a, b, c) > HILL_RADIUS:
                return rho
            break
    return math.nan, math.nan, math.nan


@routine
def _change(triplet: _Triplet, rho: Triple) -> Triple:
    """How the distances change when the exact ratios of the triangles at `rho` are applied."""
    observer, sight = triplet.observer, triplet.sight
    t1, t2, t3 = combine(1.0, triplet.elapsed, -1 / LIGHT_SPEED, rho)
    r1 = combine(1.0, observer[0], rho[0], sight[0])
    r2 = combine(1.0, observer[1], rho[1], sight[1])
    r3 = combine(1.0, observer[2], rho[2], sight[2])
    whole = (t3 - t1) / sector_to_triangle(r1, r3, t3 - t1)
    n1 = (t3 - t2) / sector_to_triangle(r2, r3, t3 - t2) / whole
    n3 = (t2 - t1) / sector_to_triangle(r1, r2, t2 - t1) / whole
    return combine(1.0, _distances(triplet, n1, n3), -1.0, rho)


@routine
def _distances(triplet: _Triplet, n1: float, n3: float) -> Triple:
    """The distances ρ for which n₁ r₁ − r₂ + n₃ r₃ = 0."""
    observer, sight = triplet.observer, triplet.sight
    rest = combine(1.0, observer[1], -1.0, combine(n1, observer[0], n3, observer[2]))
    a, b, c = _in_basis(rest, sight[0], sight[1], sight[2])
    return a / n1, -b, c / n3


@routine
def _in_basis(w: Triple, a: Triple, b: Triple, c: Triple) -> Triple:
    """The x, y and z for which w = x a + y b + z c, by Cramer's rule."""
    scale = 1 / inner(a, normal(b, c))
    return (
        scale * inner(w, normal(b, c)),
        scale * inner(w, normal(c, a)),
        scale * inner(w, normal(a, b)),
    )
