"""Chebyshev series in time, the one form in which every ephemeris and trajectory is held."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._compiled import compiled, inlined
from .._simd import WIDTH, Vector, load, splat, splat_vector, store
from .._units import Floats, Integers


class Series(NamedTuple):
    """A position about a centre, record by record. Times are days from J2000.

    The velocity is the derivative of the position, unless the coefficients have six components:
    then the last three are its own series, per day.
    """

    begin: Floats  # (n,) from when each record applies
    middle: Floats  # (n,)
    radius: Floats  # (n,) half the length of each record
    coefficients: Floats  # (n, terms, 3 or 6)

    def state(self, days: Floats, record: Integers | None = None, unit: float = 1.0) -> Floats:
        """Position and velocity per day, (..., 6), by the `record` that applies or is given.

        They are in a `unit` of length that is so many times the series' own.
        """
        flat = np.array(days, dtype=np.float64).ravel()
        if record is None:
            record = self.begin[1:].searchsorted(flat, side="right")
        middle, radius, coefficients = map(_plain, self[1:])
        arguments = middle, radius, coefficients, record.ravel(), flat, unit, np.empty((7, WIDTH))
        _sum_series(*arguments, 0, state := np.empty((len(flat), 6)))
        if coefficients.shape[2] == 6:
            _sum_series(*arguments, 3, velocity := np.empty_like(state))
            state[:, 3:] = velocity[:, :3]
        return state.reshape(*np.shape(days), 6)

    def take(self, records: Any) -> "Series":
        """The records that a slice, a mask or an array of indices selects."""
        return Series(*(field[records] for field in self))


def _plain(array: Floats) -> Floats:
    """The one kind of array for which the sum is compiled."""
    return (
        array if array.flags.carray and array.dtype == float else np.array(array, float, order="C")
    )


@compiled
def _sum_series(
    middle: Floats,
    radius: Floats,
    coefficients: Floats,
    record: Integers,
    days: Floats,
    unit: float,
    lanes: Floats,
    axis: int,
    out: Floats,
) -> None:
    """Σ cₖ Tₖ(x) of three components from `axis` on, and its rate. The large c₀ is added last.

    Up to eight consecutive times in one record are taken at once, through the scratch `lanes`.
    """
    first = 0
    while first < len(days):
        n, count = record[first], 1
        while count < WIDTH and first + count < len(days) and record[first + count] == n:
            count += 1
        for i in range(WIDTH):
            lanes[6, i] = days[first + (i if i < count else 0)]
        x = (load(lanes[6]) - middle[n]) / radius[n]
        previous, t, previous_slope, slope = splat(1.0), x, splat(0.0), splat(1.0)
        position = velocity = splat_vector(0.0, 0.0, 0.0)
        for k in range(1, coefficients.shape[1]):
            c = _term(coefficients, n, k, axis)
            position, velocity = position + t * c, velocity + slope * c
            previous_slope, slope = slope, 2.0 * x * slope + (2.0 * t - previous_slope)
            previous, t = t, 2.0 * x * t - previous
        store(lanes, (position + _term(coefficients, n, 0, axis)) / unit)
        store(lanes[3:], velocity / radius[n] / unit)
        for i in range(count):
            for j in range(6):
                out[first + i, j] = lanes[j, i]
        first += count


@inlined
def _term(c: Floats, n: int, k: int, axis: int) -> Vector:
    return splat_vector(c[n, k, axis], c[n, k, axis + 1], c[n, k, axis + 2])


def join(pieces: Sequence[Series]) -> Series:
    """The records of several series as one, filled out to the most terms and components."""
    terms, components = np.max([piece.coefficients.shape[1:] for piece in pieces], axis=0)
    begin, middle, radius = (np.concatenate([piece[k] for piece in pieces]) for k in range(3))
    coefficients, first = np.zeros((len(begin), terms, components)), 0
    for piece in pieces:
        count, given, width = piece.coefficients.shape
        rows = coefficients[first : (first := first + count)]
        rows[:, :given, :width] = piece.coefficients
        if width < components:
            rates = chebyshev.chebder(piece.coefficients, axis=1) / piece.radius[:, None, None]
            rows[:, : rates.shape[1], 3:] = rates
    return Series(begin, middle, radius, coefficients)


def from_nested(terms: Floats, slope: Floats, offset: Floats) -> Floats:
    """The Chebyshev coefficients of c₀ + f₀(c₁ + f₁(c₂ + …)), where fₖ = slopeₖ x + offsetₖ.

    `terms` and the result are (n, m, components); `slope` and `offset` are (n, m − 1) or longer.
    """
    total = np.zeros_like(terms)
    total[:, 0] = terms[:, -1]
    for k in range(terms.shape[1] - 2, -1, -1):
        used = total[:, : terms.shape[1] - k]
        times_x = np.zeros_like(used)  # x T₀ = T₁, and x Tₖ = (Tₖ₋₁ + Tₖ₊₁) / 2
        times_x[:, 1:] = used[:, :-1] / 2
        times_x[:, 1] *= 2
        times_x[:, :-1] += used[:, 1:] / 2
        used[...] = slope[:, k, None, None] * times_x + offset[:, k, None, None] * used
        used[:, 0] += terms[:, k]
    return total
