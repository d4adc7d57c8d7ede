"""The observations of many objects as one array of records, with one stretch for each object.

Nothing here mixes two arcs, and sums run in the order of the rows, so what is computed for one arc
has the same bits in any company.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._units import Booleans, Floats, Integers

#: What a fit can solve for: the heliocentric state at its epoch, and the force terms.
PARAMETERS = ("x", "y", "z", "vx", "vy", "vz", "A1", "A2", "A3", "dt")

#: A row measures up to two numbers: east and north in radians, or else an echo's delay in days
#: and the rate of that delay.
OPTICAL, OCCULTATION, RADAR = range(3)

Rows: TypeAlias = NDArray[Any]
ROW = np.dtype(
    [
        ("day", "f8"),  # of reception
        ("kind", "i4"),
        ("freedom", "i4"),  # how many numbers it measures
        ("row", "i8"),  # in the table
        ("observer", "f8", 3),  # barycentric
        ("sun", "f8", 3),
        ("axes", "f8", (3, 3)),  # unit vectors to the east, to the north and along the sight
        ("mag", "f8"),  # in V, or NaN
        ("nuclear", "?"),  # whether that is of a comet's nucleus
        # Of an echo:
        ("surface", "?"),  # whether it is from the surface, not from the centre of mass
        ("echo", "f8", 2),
        ("sites", "f8", (2, 3)),  # ITRS: the transmitter, then the receiver
        # Its errors. A whitening turns an error into independent ones of unit variance.
        ("sigma", "f8", 2),  # as reported to the user
        ("scatter", "f8", (2, 2)),  # the covariance of the row's own error of measurement
        ("within", "f8"),  # the share of that which the fit counts: see `weigh_places`
        ("timing", "f8", 2),  # the shift that its own error of timing makes, at 1σ
        ("shared", "f8", (2, 3)),  # the same for its night's errors: east, north and clock
        ("own", "f8", (2, 2)),  # the whitening of the independent errors, for the fit
        ("whitening", "f8", (2, 2)),  # that of the whole error, to judge a residual
        ("weight", "f8"),  # below 1 in a crowded night
        ("night", "i8"),  # a label for one object, station and night
        ("peers", "i8"),  # a label for the rows whose scatter says something of this one, or -1
        ("stated", "?"),  # whether the table gave its uncertainty
        # Against an orbit:
        ("used", "?"),
        ("offset", "f8", 3),  # from the observer to the body
        ("miss", "f8", 2),  # observed minus computed; NaN if the orbit does not last so long
        ("design", "f8", (2, len(PARAMETERS))),  # the derivatives of what is computed
        ("chi2", "f8"),
        ("applied", "f8"),  # the weight in the last correction
    ],
    align=True,
)

MEDIAN_CHI2 = 1.386  # of a good place, which has two degrees of freedom: 2 ln 2

# Days. A pause this long ends an apparition: about the time that a main-belt asteroid spends
# too near the Sun to be seen.
CONJUNCTION = 120.0


class Arcs:
    """Arc i is ``rows[bounds[i] : bounds[i + 1]]``, in order of time."""

    def __init__(self, rows: Rows, sizes: Integers) -> None:
        self.rows, self.sizes = rows, sizes
        self.bounds = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=self.bounds[1:])

    @classmethod
    def concatenate(cls, parts: Sequence["Arcs"]) -> "Arcs":
        return cls(joined([p.rows for p in parts]), np.concatenate([p.sizes for p in parts]))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def owner(self) -> Integers:
        """The arc of each row."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def first(self) -> Integers:
        return self.bounds[:-1]

    @property
    def last(self) -> Integers:
        return self.bounds[1:] - 1

    def one(self, index: Any) -> Rows:
        """A view of one arc's rows."""
        return self.rows[self.bounds[index] : self.bounds[index + 1]]

    def positions(self, index: Any) -> Integers:
        """Where the rows of some arcs are."""
        return ranges(self.first[index], self.sizes[index])

    def take(self, index: Any) -> "Arcs":
        """A copy of some arcs."""
        return Arcs(self.rows.take(self.positions(index)), self.sizes[index])

    def cut(self, first: Integers, after: Integers) -> "Arcs":
        """New arcs, each a copy of ``rows[first:after]``."""
        return Arcs(self.rows.take(ranges(first, after - first)), after - first)

    def where(self, keep: Booleans) -> "Arcs":
        """The same arcs, with only some of their rows."""
        return Arcs(self.rows.compress(keep), self.count(keep))

    def places(self) -> "Arcs":
        """The arcs without their radar echoes."""
        radar = self.rows["kind"] == RADAR
        return self.where(~radar) if radar.any() else self

    def thinned(self, most: int) -> "Arcs":
        """At most so many rows of each arc, spread over it in time."""
        crowded = np.flatnonzero(self.sizes > most)
        if not crowded.size:
            return self
        first, last, days = self.first[crowded, None], self.last[crowded, None], self.rows["day"]
        share = np.linspace(0, 1, most // 2)
        keep = (self.sizes <= most)[self.owner]
        keep[first + (share * (last - first)).astype(int)] = True
        evenly = self.search(crowded[:, None], days[first] + share * (days[last] - days[first]))
        keep[np.minimum(evenly, last)] = True
        return self.where(keep)

    def search(self, index: Any, days: Any, side: Any = "left") -> Integers:
        """Where each of `days` belongs among the rows of its arc, as `numpy.searchsorted` says."""
        return np.searchsorted(self._keys, paired(index, days), side)

    @cached_property
    def _keys(self) -> NDArray[np.complex128]:
        return paired(self.owner, self.rows["day"])

    def sum(self, values: Any) -> Floats:
        return np.bincount(self.owner, values, len(self)).astype(float, copy=False)

    def count(self, flags: Booleans) -> Integers:
        return np.bincount(self.owner[flags], minlength=len(self))

    def max(self, values: Any) -> Any:
        """The largest value in each arc. None may be empty."""
        return np.maximum.reduceat(values, self.first)

    def median(self, values: Floats, among: Booleans) -> Floats:
        """The median in each arc of the values that `among` marks; NaN if it marks none."""
        return medians(self.owner[among], values[among], len(self))

    def runs(self, pause: float) -> Integers:
        """A label for each row, which rises by one with each arc and after each longer `pause`."""
        begins = np.ones(len(self.rows), bool)
        days, owner = self.rows["day"], self.owner
        begins[1:] = (days[1:] - days[:-1] > pause) | (owner[1:] != owner[:-1])
        return np.cumsum(begins) - 1


def ranges(first: Integers, sizes: Integers) -> Integers:
    """The ranges of integers that begin at `first`, one after the other."""
    return np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)


def medians(label: Integers, values: Floats, labels: int) -> Floats:
    """The median of the values that have each label; NaN where there are none."""
    ordered = np.append(np.sort(paired(label, values)).imag, np.nan)
    count = np.bincount(label, minlength=labels)
    first = np.where(count > 0, np.cumsum(count) - count, -1)
    return (ordered[first + np.maximum(count - 1, 0) // 2] + ordered[first + count // 2]) / 2


def paired(label: Any, value: Any) -> NDArray[np.complex128]:
    """Keys that sort by `label` and then by `value`, as numpy's complex numbers do."""
    keys = np.empty(np.broadcast(label, value).shape, complex)
    keys.real, keys.imag = label, value
    return keys


def joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """`numpy.concatenate` for records, which it would copy field by field."""
    return np.concatenate([opaque(part) for part in parts]).view(parts[0].dtype)


def opaque(records: NDArray[Any]) -> NDArray[Any]:
    """A view of records as plain bytes, which numpy copies ten times as fast."""
    return records.view(f"V{records.itemsize}")
