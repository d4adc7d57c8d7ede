"""An index of cones by where they point, so that a ball is tested only against those near it.

The axes are unit vectors, sorted into the cells of a cubic lattice. Unlike a grid of longitudes
and latitudes, that has no pole and no seam: an axis within an angle of a direction differs from it
by less than that angle in each coordinate.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._compiled import compiled, inlined
from ..._units import Floats, Integers
from .._vectors import norm

_MOST_CELLS = 128  # along an edge: 8 MB, and cells of 0.9°
_USUAL_TRACK = math.radians(1.5)  # half of what a main-belt body covers in 8 days, and its ball
_PAIRS_AT_ONCE = 2**16  # 1 MB

# Columns of `ConeIndex.cones`, and rows of the balls.
_AFTER, _OBSERVER, _AXIS, _COS, _SIN = 0, 1, 4, 7, 8
_CENTER, _VELOCITY, _RADIUS = 0, 3, 6


class ConeIndex(NamedTuple):
    """The cones of a few days. A few that are much wider than the rest come last, in no cell."""

    cones: Floats  # (m, 9): days after the middle, heliocentric observer, axis, cos and sin radius
    exposure: Integers  # (m,) what the caller calls each
    starts: Integers  # (cells³ + 1,) the first cone of each cell
    cells: int  # along an edge
    widest: float  # the largest radius of a cone that is in a cell
    half: float  # no cone is more days from the middle
    path: Floats  # (6,) a position at the middle and a velocity, which the observers keep near
    wander: float  # how near


def index_cones(
    exposure: Integers, after: Floats, observer: Floats, axis: Floats, radius: Floats
) -> ConeIndex:
    """Index cones that are in order of time, each `after` the middle by so many days."""
    # With √m / 2 cells to an edge, m axes spread over the sky come about one to a cell.
    cells, widest = min(math.isqrt(len(radius)) // 2 + 1, _MOST_CELLS), _widest(radius)
    i, j, k = np.clip((axis + 1) * (cells / 2), 0, cells - 1).astype(int).T
    cell = np.where(radius <= widest, (i * cells + j) * cells + k, cells**3)
    starts = np.cumsum(np.bincount(cell + 1, minlength=cells**3 + 2)[:-1], dtype=np.int32)
    # With both of these zero, a cone that is wider than a hemisphere lets everything through.
    opening = np.where(radius < np.pi / 2, [np.cos(radius), np.sin(radius)], 0.0)
    order = np.argsort(cell)
    cones = np.column_stack([after, observer, axis, *opening]).take(order, axis=0)

    velocity = (observer[-1] - observer[0]) / (after[-1] - after[0] or np.inf)
    strays = observer - after[:, np.newaxis] * velocity
    position = (strays.min(axis=0) + strays.max(axis=0)) / 2
    path, wander = np.concatenate([position, velocity]), norm(strays - position).max()
    return ConeIndex(cones, exposure[order], starts, cells, widest, abs(after).max(), path, wander)


def _widest(radius: Floats) -> float:
    """The limit that leaves a ball the fewest tests: its share of the narrow, and all the wide."""
    radii = np.sort(radius)
    narrow = np.arange(1, len(radii) + 1)
    share_of_sky = np.minimum((radii + _USUAL_TRACK) ** 2 / np.pi, 1)
    return radii[np.argmin(narrow * share_of_sky - narrow)]


def touching(balls: Floats, index: ConeIndex) -> Iterator[tuple[Integers, Integers]]:
    """Each pair of a ball and an exposure that it may reach into, some at a time.

    The balls are the columns of a (7, n) array, as `enclose` makes them. One of NaN radius is left
    out.
    """
    balls, done = np.ascontiguousarray(balls), 0
    while done < balls.shape[1]:
        pairs = np.empty((2, _PAIRS_AT_ONCE + len(index.cones)), np.intp)
        done, count = _touch(balls, done, index, pairs)
        yield pairs[0, :count].copy(), index.exposure[pairs[1, :count]]


@compiled
def _touch(balls: Floats, first: int, index: ConeIndex, pairs: Integers) -> tuple[int, int]:
    """Take balls from `first` on while their pairs are sure to fit. Count the balls and pairs."""
    count, starts, cells = 0, index.starts, index.cells
    for ball in range(first, balls.shape[1]):
        if count + len(index.cones) > pairs.shape[1]:
            return ball, count
        if not balls[_RADIUS, ball] > 0.0:
            continue
        x, y, z, reach = _track(balls, ball, index)
        low, high = _cell(z - reach, cells), _cell(z + reach, cells) + 1
        for i in range(_cell(x - reach, cells), _cell(x + reach, cells) + 1):
            for j in range(_cell(y - reach, cells), _cell(y + reach, cells) + 1):
                row = (i * cells + j) * cells
                for cone in range(starts[row + low], starts[row + high]):
                    pairs[0, count], pairs[1, count] = ball, cone
                    count += _may_touch(balls, ball, index.cones, cone)
        for cone in range(starts[-1], len(index.cones)):
            pairs[0, count], pairs[1, count] = ball, cone
            count += _may_touch(balls, ball, index.cones, cone)
    return balls.shape[1], count


@inlined
def _track(balls: Floats, ball: int, index: ConeIndex) -> tuple[float, float, float, float]:
    """A direction, and an angle around it that holds the axis of any cone that the ball touches."""
    path = index.path
    x, u = balls[_CENTER, ball] - path[0], balls[_VELOCITY, ball] - path[3]
    y, v = balls[_CENTER + 1, ball] - path[1], balls[_VELOCITY + 1, ball] - path[4]
    z, w = balls[_CENTER + 2, ball] - path[2], balls[_VELOCITY + 2, ball] - path[5]
    distance, size = math.sqrt(x * x + y * y + z * z), balls[_RADIUS, ball] + index.wander
    radial = (x * u + y * v + z * w) / distance
    across = math.sqrt(abs(u * u + v * v + w * w - radial * radial)) * index.half + size
    along = distance - abs(radial) * index.half - size
    if not along > 0.0:
        return 0.0, 0.0, 0.0, 1.0  # the whole sky
    return x / distance, y / distance, z / distance, across / along + index.widest  # tan θ > θ


@inlined
def _cell(coordinate: float, cells: int) -> int:
    return int(min(max((coordinate + 1.0) * (0.5 * cells), 0.0), cells - 1.0))


@inlined
def _may_touch(balls: Floats, ball: int, cones: Floats, cone: int) -> bool:
    """False only if the ball misses the cone.

    At an angle φ from the axis of a cone of radius θ, |x| sin(φ − θ) is at most 0 inside the cone,
    and changes no faster than x does. So a ball misses if that exceeds its radius at its centre.
    """
    square = along = 0.0
    for i in range(3):
        center = balls[_CENTER + i, ball] + cones[cone, _AFTER] * balls[_VELOCITY + i, ball]
        x = center - cones[cone, _OBSERVER + i]
        square, along = square + x * x, along + x * cones[cone, _AXIS + i]
    room, cos = max(balls[_RADIUS, ball] + along * cones[cone, _SIN], 0.0), cones[cone, _COS]
    return not (square - along * along) * (cos * cos) > room * room
