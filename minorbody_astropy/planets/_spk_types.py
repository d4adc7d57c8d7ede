"""The data types of an SPK segment, as NAIF's "SPK Required Reading" lays them out.

Each type that is read here is a polynomial from one time to the next, so it turns into Chebyshev
records without approximation. In a file, lengths are km and times are TDB seconds from J2000.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._units import SECONDS_PER_DAY, Floats
from ._chebyshev import Series, from_nested

_MOST_TERMS = 100  # SPICE itself reads no more than 66 of a series, or 28 states of a window


class Words(NamedTuple):
    """The numbers of one segment, read from the file as they are asked for."""

    read: Callable[[int, int], Floats]  # from one index up to, and not including, another
    size: int

    def last(self, count: int) -> Floats:
        """The trailer, which says how the rest is laid out."""
        _expect(count < self.size)
        return self.read(self.size - count, self.size)


class DataType(NamedTuple):
    """How to find the seconds that a segment has data for, and its records between two times."""

    coverage: Callable[[Words], tuple[float, float]]
    records: Callable[[Words, float, float], Series]


def _expect(condition: object) -> None:
    if not condition:
        raise ValueError("a segment does not hold what its own description says")


def _in_days(begin: Floats, low: Floats, high: Floats, coefficients: Floats) -> Series:
    """Records whose x runs from −1 at `low` to 1 at `high`."""
    begin, middle, radius = np.divide([begin, (low + high) / 2, (high - low) / 2], SECONDS_PER_DAY)
    coefficients[..., 3:] *= SECONDS_PER_DAY
    return Series(begin, middle, radius, coefficients)


# Types 2 and 3: Chebyshev series of equal length; type 3 has series for the velocity too.


def _chebyshev_coverage(words: Words) -> tuple[float, float]:
    origin, length, size, count = words.last(4)
    _expect(length > 0 and size > 2 and size * count + 4 == words.size)
    return origin, origin + length * count


def _chebyshev_records(components: int, words: Words, start: float, stop: float) -> Series:
    origin, length, size, count = words.last(4)
    first = int(np.clip((start - origin) // length, 0, count - 1))
    after = int(np.clip(np.ceil((stop - origin) / length), first + 1, count))
    rows = words.read(first * int(size), after * int(size)).reshape(after - first, -1)
    middle, radius = rows[:, :2].T
    _expect(np.all(radius > 0) and np.all(np.diff(middle) > 0))
    coefficients = rows[:, 2:].reshape(len(rows), components, -1).swapaxes(1, 2)
    return _in_days(middle - radius, middle - radius, middle + radius, coefficients)


# Types 1 and 21: the "modified difference arrays" of JPL's integrator, one for each of its steps.


def _difference_layout(extended: bool, words: Words) -> tuple[int, int, Floats]:
    """The most differences in a record, its size, and the time at which each record ends."""
    dimension, count = map(int, words.last(2) if extended else (15, *words.last(1)))
    size = 4 * dimension + 11
    _expect(0 < dimension < _MOST_TERMS and 0 < count * (size + 1) < words.size)
    return dimension, size, words.read(count * size, count * (size + 1))


def _difference_coverage(extended: bool, words: Words) -> tuple[float, float]:
    return -np.inf, _difference_layout(extended, words)[2][-1]  # no beginning is stored


def _difference_records(extended: bool, words: Words, start: float, stop: float) -> Series:
    """With δ the time from a record's epoch, the acceleration is Σ Dₖ Π (δ + Gⱼ₋₁) / Gⱼ."""
    dimension, size, ends = _difference_layout(extended, words)
    _expect(np.all(np.diff(ends) >= 0))
    last = min(int(ends.searchsorted(stop)), len(ends) - 1)
    first = min(int(ends.searchsorted(start, side="right")), last)
    rows = words.read(first * size, (last + 1) * size).reshape(-1, size)
    begin, epoch = np.append(start, ends[first:last]), rows[:, 0]
    low, high = np.minimum(begin, epoch), np.maximum(ends[first : last + 1], epoch)
    high = np.maximum(high, low + 1.0)  # a step may have no length
    radius, lead = ((high - low) / 2)[:, None], ((high + low) / 2 - epoch)[:, None]

    steps, state, differences, _, orders = np.split(
        rows[:, 1:], np.cumsum([dimension, 6, 3 * dimension, 1]), axis=1
    )
    in_use = np.arange(dimension)[:, None] < orders[:, None, :]
    differences = np.where(in_use, differences.reshape(-1, 3, dimension).swapaxes(1, 2), 0.0)
    earlier, steps = np.pad(steps[:, :-1], [(0, 0), (1, 0)]), np.where(steps == 0, 1.0, steps)
    acceleration = from_nested(differences, radius / steps, (lead + earlier) / steps)

    series = acceleration.transpose(1, 0, 2)
    for at_epoch in (state[:, 1::2], state[:, 0::2]):  # the velocity, and then the position
        series = chebyshev.chebint(series) * radius
        series[0] += at_epoch - chebyshev.chebval(-lead / radius, series, tensor=False)
    return _in_days(begin, low, high, series.transpose(1, 0, 2))


# Types 8, 9, 12 and 13: a table of states, interpolated through a window of the nearest ones.


def _table_layout(evenly_spaced: bool, words: Words) -> tuple[int, Floats]:
    """The number of states in a window, and the time of each state."""
    less_one, count = map(int, words.last(2))
    _expect(0 < less_one < min(count, _MOST_TERMS) and 6 * count < words.size)
    if evenly_spaced:
        first, step = words.last(4)[:2]
        return less_one + 1, first + step * np.arange(count)
    _expect(7 * count < words.size)
    return less_one + 1, words.read(6 * count, 7 * count)


def _table_coverage(evenly_spaced: bool, words: Words) -> tuple[float, float]:
    epochs = _table_layout(evenly_spaced, words)[1]
    return epochs[0], epochs[-1]


def _table_records(
    evenly_spaced: bool, hermite: bool, words: Words, start: float, stop: float
) -> Series:
    """Lagrange's polynomials take the velocities apart from the positions. Hermite's take both."""
    window, epochs = _table_layout(evenly_spaced, words)
    _expect(np.all(np.diff(epochs) > 0))
    # An even window moves on at each state, and an odd one half way between two.
    moves = np.arange(len(epochs) - window)
    inner = (epochs[moves + window // 2] + epochs[moves + (window + 1) // 2]) / 2
    edges = np.concatenate([epochs[:1], inner, epochs[-1:]])
    first, last = inner.searchsorted([start, stop])
    low, high = edges[first : last + 1], edges[first + 1 : last + 2]
    radius = ((high - low) / 2)[:, None]

    members = np.arange(len(low))[:, None] + np.arange(window).repeat(2 if hermite else 1)
    states = words.read(6 * first, 6 * (last + window)).reshape(-1, 6)[members]
    x = (epochs[first + members] - low[:, None]) / radius - 1
    table = states[..., :3].copy() if hermite else states
    for k in range(1, x.shape[1]):  # Newton's divided differences
        with np.errstate(invalid="ignore"):
            table[:, k:] = np.diff(table[:, k - 1 :], axis=1) / (x[:, k:] - x[:, :-k])[..., None]
        if hermite and k == 1:  # between a state and its repetition
            table[:, 1::2] = states[:, 1::2, 3:] * radius[..., None]
    return _in_days(low, low, high, from_nested(table, np.ones_like(x), -x))


def _differences(*, extended: bool) -> DataType:
    return DataType(
        functools.partial(_difference_coverage, extended),
        functools.partial(_difference_records, extended),
    )


def _table(*, evenly_spaced: bool, hermite: bool) -> DataType:
    return DataType(
        functools.partial(_table_coverage, evenly_spaced),
        functools.partial(_table_records, evenly_spaced, hermite),
    )


DATA_TYPES = {
    1: _differences(extended=False),
    2: DataType(_chebyshev_coverage, functools.partial(_chebyshev_records, 3)),
    3: DataType(_chebyshev_coverage, functools.partial(_chebyshev_records, 6)),
    8: _table(evenly_spaced=True, hermite=False),
    9: _table(evenly_spaced=False, hermite=False),
    12: _table(evenly_spaced=True, hermite=True),
    13: _table(evenly_spaced=False, hermite=True),
    21: _differences(extended=True),
}

#: What the other types hold, for the message that refuses them.
OTHER_TYPES = {
    5: "two-body arcs",
    10: "two-line elements",
    14: "Chebyshev series of unequal length",
    15: "a precessing conic",
    17: "equinoctial elements",
    18: "ESA's interpolated states",
    19: "ESA's piecewise interpolated states",
    20: "Chebyshev series of the velocity",
}
