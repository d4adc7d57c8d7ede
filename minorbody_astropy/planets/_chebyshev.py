"""Chebyshev series in time, the one form in which every ephemeris and trajectory is held."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._compiled import compiled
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

    def state(self, days: Floats, record: Integers | None = None) -> Floats:
        """Position and velocity per day, (..., 6), by the `record` that applies or is given."""
        flat = np.ravel(days)
        if record is None:
            record = np.maximum(self.begin.searchsorted(flat, side="right") - 1, 0)
        record, radius = record.ravel(), self.radius[record.ravel()]
        x = (flat - self.middle[record]) / radius
        coefficients, state = np.require(self.coefficients, float, "CW"), np.empty((len(x), 6))
        _sum_series(coefficients, 0, record, x, radius, state)
        if coefficients.shape[2] == 6:
            velocity = np.empty_like(state)
            _sum_series(coefficients, 3, record, x, radius, velocity)
            state[:, 3:] = velocity[:, :3]
        return state.reshape(*np.shape(days), 6)

    def take(self, records: Any) -> "Series":
        """The records that a slice, a mask or an array of indices selects."""
        return Series(*(field[records] for field in self))


@compiled
def _sum_series(
    coefficients: Floats, axis: int, record: Integers, x: Floats, radius: Floats, out: Floats
) -> None:
    """Σ cₖ Tₖ(x) of three components from `axis` on, and its rate. The large c₀ is added last."""
    for i in range(len(x)):
        n, twice = record[i], 2.0 * x[i]
        previous, t, previous_slope, slope = 1.0, x[i], 0.0, 1.0
        px = py = pz = vx = vy = vz = 0.0
        for k in range(1, coefficients.shape[1]):
            cx = coefficients[n, k, axis]
            cy = coefficients[n, k, axis + 1]
            cz = coefficients[n, k, axis + 2]
            px, py, pz = px + t * cx, py + t * cy, pz + t * cz
            vx, vy, vz = vx + slope * cx, vy + slope * cy, vz + slope * cz
            previous_slope, slope = slope, twice * slope + (2.0 * t - previous_slope)
            previous, t = t, twice * t - previous
        out[i, 0] = px + coefficients[n, 0, axis]
        out[i, 1] = py + coefficients[n, 0, axis + 1]
        out[i, 2] = pz + coefficients[n, 0, axis + 2]
        out[i, 3] = vx / radius[i]
        out[i, 4] = vy / radius[i]
        out[i, 5] = vz / radius[i]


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
