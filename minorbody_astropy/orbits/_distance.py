"""The least distance between a conic and an ellipse with the same focus.

The distance from a point to the ellipse has one well-behaved equation, which leaves a search along
the conic alone. The squared distance D cannot rise from its minimum faster than a known parabola,
so a stretch of the conic whose middle is too high for that cannot hold the minimum. The search
drops such stretches and halves the rest. It therefore cannot settle in a merely local minimum.
"""

import math

from .._compiled import compiled, routine
from .._units import Floats
from ._kepler import universal_functions

MOST_CELLS = 4096  # bounds the work where orbits run side by side, and no stretch can be dropped
_TOLERANCE = 1e-10  # au; 15 m, below the error of any orbit
_MAX_ITERATIONS = 64  # more halvings than a double has bits


@compiled
def least_distances(pairs: Floats, cells: Floats, out: Floats) -> None:
    """Fill `out` (n,), using `cells` (2, MOST_CELLS) as working space.

    A row of `pairs` holds the ellipse's a and e, the conic's q, e and 1/a, the limit of its
    universal anomaly and the distance from the Sun there, and its unit vectors P and Q in the
    ellipse's own axes.
    """
    for i in range(len(out)):
        out[i] = _search(pairs[i], cells[0], cells[1])


@routine
def _search(pair: Floats, middles: Floats, values: Floats) -> float:
    alpha, half_width, reach = pair[4], pair[5], pair[6]
    # Bounds of |dr/dχ|² and |d²r/dχ²| within the reach.
    speed2 = 1 / alpha if alpha * reach > 1 else reach * (2 - alpha * reach)
    bend = 1 - alpha * reach if alpha < 0 else 1.0

    best, best_chi = math.inf, 0.0
    middles[0], count = 0.0, 1
    for _ in range(_MAX_ITERATIONS):
        for k in range(count):
            values[k] = _squared_distance(pair, middles[k])
            if values[k] < best:
                best, best_chi = values[k], middles[k]
        farthest = math.sqrt(best) + math.sqrt(speed2) * half_width
        slack = (speed2 + farthest * bend) * half_width * half_width
        if slack < _TOLERANCE * math.sqrt(best) or best < _TOLERANCE * _TOLERANCE:
            return math.sqrt(best)

        kept = 0
        for k in range(count):
            if values[k] <= best + slack:
                middles[kept] = middles[k]
                kept += 1
        if not 0 < 2 * kept <= MOST_CELLS:
            # The orbits run side by side, and D is so flat that the best sample marks its minimum.
            middles[0], middles[1], kept = best_chi - half_width, best_chi + half_width, 2
        half_width /= 2
        for k in range(kept):
            middles[kept + k] = middles[k] + half_width
            middles[k] -= half_width
        count = 2 * kept
    return math.nan


@routine
def _squared_distance(pair: Floats, chi: float) -> float:
    """From the point of the conic at the universal anomaly `chi` to the ellipse."""
    a, e_ellipse, q, e, alpha = pair[0], pair[1], pair[2], pair[3], pair[4]
    _, u1, u2, _ = universal_functions(chi, alpha)
    along_p, along_q = q - u2, math.sqrt(q * (1 + e)) * u1
    x = along_p * pair[7] + along_q * pair[10] + a * e_ellipse
    y = along_p * pair[8] + along_q * pair[11]
    z = along_p * pair[9] + along_q * pair[12]
    return _to_ellipse(abs(x), abs(y), a, a * math.sqrt(1 - e_ellipse * e_ellipse)) + z * z


@routine
def _to_ellipse(x: float, y: float, a: float, b: float) -> float:
    """The squared distance to a centred ellipse from a point in its first quadrant.

    The nearest point has cos E = a x / (s + a² − b²) and sin E = b y / s for the one s > 0 that
    puts it on the ellipse. Newton's method on 1 / hypot(cos E, sin E) rises to it steadily.
    """
    ax, by, c2 = a * x, b * y + 1e-30, a * a - b * b
    s = math.sqrt(ax * ax + by * by) - c2
    s = s if s > by else by
    for _ in range(_MAX_ITERATIONS):
        cos, sin = ax / (s + c2), by / s
        norm = math.sqrt(cos * cos + sin * sin)
        if norm - 1 < 1e-14:
            break
        s += (norm - 1) * norm * norm / (cos * cos / (s + c2) + sin * sin / s)
    dx, dy = x - a * cos / norm, y - b * sin / norm
    return dx * dx + dy * dy
