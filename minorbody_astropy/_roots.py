"""Every zero of many functions of time at once, such as the altitude of each of many bodies.

A search has three stages. `resolve` adds times until the motion is nearly straight between one and
the next. `zeros` then looks between them for a pair of zeros that no change of sign shows, as when
a body peeps over the horizon, and at last closes in on each change of sign.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ._units import Booleans, Floats, Integers

#: From a curve's index and a day, for each of k, to k values or k rows of them. NaN is "not known".
Curves: TypeAlias = Callable[[Integers, Floats], Floats]

_TOLERANCE = 1e-8  # days: a millisecond
_LOCAL = 1e-4  # days, over which a chord has nearly the slope of its curve
_SHORTEST = 1e-6  # days between two times of a grid; a meteor falls two kilometres in it
_MOST_STEPS = 100
_SECANT_STEPS = 8  # a smooth function needs five. After these, every other step bisects.
_INSET = 1e-3  # of the first and the last interval, where a curve's slope at its end is taken
_ROWS_AT_ONCE = 2**14  # their temporaries stay in the processor's cache

# A vector may change by this part of its length from one time to the next: it turns by 11°.
# `benchmarks.events` misses nothing with three times as much.
_STRAIGHT = 0.2


class Grid(NamedTuple):
    """Times in order, curve by curve."""

    curve: Integers
    days: Floats

    def take(self, index: object) -> "Grid":
        """The times that a slice, a mask or an array of indices selects."""
        return Grid._make(field[index] for field in self)  # type: ignore[call-overload]

    def intervals(self) -> Integers:
        """The index of each time that another of the same curve follows."""
        return np.flatnonzero(self.curve[1:] == self.curve[:-1])


def with_insets(grid: Grid) -> Grid:
    """With a time just inside each end of a curve, so that a dip there shows as any other does."""
    joined = np.zeros(len(grid.days) + 1, np.int8)
    joined[grid.intervals() + 1] = 1
    first, last = (np.flatnonzero(np.diff(joined) == side) for side in (1, -1))
    end, inner = np.append(first, last), np.append(first + 1, last - 1)
    inset = grid.days[end] + _INSET * (grid.days[inner] - grid.days[end])
    before = np.maximum(end, inner)
    return Grid(np.insert(grid.curve, before, grid.curve[end]), np.insert(grid.days, before, inset))


def evaluate(curves: Curves, grid: Grid) -> Floats:
    """`curves` at the times of a grid, a piece at a time."""
    starts = range(0, max(len(grid.days), 1), _ROWS_AT_ONCE)
    return np.concatenate([curves(*grid.take(slice(k, k + _ROWS_AT_ONCE))) for k in starts])


def resolve(
    motion: Curves, grid: Grid, too_long: Callable[[Floats, Floats, Floats], Booleans]
) -> tuple[Grid, Floats]:
    """A grid with no interval that is `too_long` by its ends and length, and the `motion` on it."""
    grids, values = [grid], [evaluate(motion, grid)]
    first = grid.intervals()
    curve, low, high = grid.curve[first], grid.days[first], grid.days[first + 1]
    before, after = values[0][first], values[0][first + 1]
    while (cut := too_long(before, after, high - low) & (high - low > _SHORTEST)).any():
        grids.append(middle := Grid(curve[cut], (low[cut] + high[cut]) / 2))
        values.append(evaluate(motion, middle))
        curve = np.tile(middle.curve, 2)
        low, high = np.append(low[cut], middle.days), np.append(middle.days, high[cut])
        before, after = np.vstack([before[cut], values[-1]]), np.vstack([values[-1], after[cut]])
    return _merged(grids, values)


def turns(before: Floats, after: Floats, length: Floats, least: float = 0.0) -> Booleans:
    """Whether a vector may change much between two states (k, 6) of it, `length` days apart.

    A vector shorter than `least` counts as that long.
    """
    ends = (state.reshape(-1, 2, 3) for state in (before, after))
    (size, speed), (next_size, next_speed) = (np.einsum("ijk,ijk->ji", s, s) for s in ends)
    nearest = np.maximum(np.minimum(size, next_size), least**2)
    return np.maximum(speed, next_speed) * length**2 > _STRAIGHT**2 * nearest


def zeros(function: Curves, grid: Grid, values: Floats) -> tuple[Grid, Booleans]:
    """Where a function with these `values` on a grid passes through zero, and whether upward.

    The grid must have been made `with_insets`.
    """
    grid, values = _with_hidden_crossings(function, grid, values)
    first = grid.intervals()
    before, after = values[first], values[first + 1]
    first = first[((before < 0) & (after >= 0)) | ((before >= 0) & (after < 0))]
    days = _close_in(function, grid.take(first), grid.days[first + 1], *values[[first, first + 1]])
    found = ~np.isnan(days)
    return Grid(grid.curve[first], days).take(found), values[first][found] < 0


def _merged(grids: list[Grid], values: list[Floats]) -> tuple[Grid, Floats]:
    if len(grids) == 1:
        return grids[0], values[0]
    grid = Grid._make(map(np.concatenate, zip(*grids, strict=True)))
    order = np.argsort(grid.curve + 1j * grid.days, kind="stable")  # quick on runs in order
    return grid.take(order), np.concatenate(values)[order]


def _with_hidden_crossings(function: Curves, grid: Grid, values: Floats) -> tuple[Grid, Floats]:
    """Follow each dip toward zero until it crosses, or until it is seen that it cannot.

    At its bottom a curve is convex, so it lies above the extension of either chord of three points.
    """
    size, negative = np.abs(values), values < 0
    alike = (grid.curve[1:] == grid.curve[:-1]) & (negative[1:] == negative[:-1])
    lowest = alike[:-1] & alike[1:] & (size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:])
    three = np.flatnonzero(lowest)[:, None] + np.arange(3)
    curve, days, size = grid.curve[three[:, 0]], grid.days[three], size[three]
    sign = np.where(negative[three[:, 0]], -1.0, 1.0)[:, None]
    grids, crossed = [grid], [values]
    for _ in range(_MOST_STEPS):
        lengths = np.diff(days)
        with np.errstate(invalid="ignore", divide="ignore"):
            reach = (np.abs(np.diff(size)) / lengths * lengths[:, ::-1]).max(axis=1)
        may_cross = (size[:, 1] >= 0) & (size[:, 1] <= reach) & (lengths.sum(axis=1) > _SHORTEST)
        if not may_cross.any():
            break
        curve, sign, days, size = (field[may_cross] for field in (curve, sign, days, size))
        halves = Grid(curve.repeat(2), ((days[:, :-1] + days[:, 1:]) / 2).ravel())
        found = evaluate(function, halves)
        days = np.insert(days, [1, 2], halves.days.reshape(-1, 2), axis=1)
        size = np.insert(size, [1, 2], sign * found.reshape(-1, 2), axis=1)
        beyond = (size[:, 1::2] < 0).ravel()
        grids.append(halves.take(beyond))
        crossed.append(found[beyond])
        three = np.nan_to_num(size[:, 1:4], nan=np.inf).argmin(axis=1)[:, None] + np.arange(3)
        days, size = (np.take_along_axis(field, three, axis=1) for field in (days, size))
    return _merged(grids, crossed)


def _close_in(function: Curves, low: Grid, b: Floats, fa: Floats, fb: Floats) -> Floats:
    """The zero in each bracket, by false position as Anderson and Björck (1973) mended it."""
    (curve, a), roots = low, np.full(len(b), np.nan)
    pending, is_local = np.arange(len(b)), np.zeros(len(b), bool)
    for step in range(_MOST_STEPS):
        with np.errstate(invalid="ignore", divide="ignore"):
            secant = b - fb * (b - a) / (fb - fa)
        bisect = ~np.isfinite(fa + fb) | (step >= _SECANT_STEPS and step % 2 == 0)
        c = np.where(bisect & (fb != 0), (a + b) / 2, secant)
        roots[pending] = np.where(np.isnan(fb), np.nan, c)
        # A short step shows a short way to go only if the secant has the curve's slope at b.
        error = np.abs(np.where(is_local, c, a) - b)
        going = (np.abs(fb) > 0) & (error > _TOLERANCE)
        if not going.any():
            break
        pending = pending[going]
        a, b, c, fa, fb = (field[going] for field in (a, b, c, fa, fb))
        fc = evaluate(function, Grid(curve[pending], c))
        with np.errstate(invalid="ignore", divide="ignore"):
            shrink = 1 - fc / fb
        same_side = (fc < 0) == (fb < 0)
        is_local = (np.abs(c - b) < _LOCAL) & (shrink > 0) & ~bisect[going]
        a = np.where(same_side, a, b)
        fa = np.where(same_side, fa * np.where(shrink > 0, shrink, 0.5), fb)
        b, fb = c, fc
    return roots
