"""The Chebyshev records of many bodies, and the states that they give."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._units import LIGHT_SPEED, Booleans, Floats, Integers
from ...planets._bodies import NAIF_PAIR
from ...planets._chebyshev import Series, join
from ...planets._kernel import Kernel, KernelName, open_kernel
from ...planets._spk import Arc

BARYCENTER, SUN = NAIF_PAIR["sun"]

#: The centres that a planetary ephemeris can supply. Mercury and Venus are their own barycentres,
#: and Mars is within 0.3 m of its own.
KERNEL_CENTERS = {target: name for name, (_, target) in NAIF_PAIR.items()} | {
    199: "mercury",
    299: "venus",
    499: "mars",
}

#: Days (0.9 ms) by which a time may pass an end: that much is lost in printing it.
SLACK = 1e-8

# Newton's method from no light time: the second step leaves under a millimetre, even at the Sun.
_LIGHT_TIME_STEPS = 2
_NO_RECORDS = Arc(
    Series(np.zeros(1), np.zeros(1), np.ones(1), np.full((1, 1, 3), np.nan)),
    np.full(1, np.nan),
    np.full(1, SUN),
)


class Origin(NamedTuple):
    """How to get from the centre of a record to the Sun."""

    centers: Mapping[int, "Records"]  # by NAIF code: those that come with the records
    kernel: KernelName  # for any other
    km_per_au: float  # an integration counts in its kernel's own au, and a file in the IAU's


class Records:
    """The records, in au, of n bodies. Methods take a body's index for each day."""

    def __init__(self, arcs: Sequence[Arc | None], origin: Origin) -> None:
        arcs = [arc or _NO_RECORDS for arc in arcs]
        series, ends, centers = zip(*arcs or [_NO_RECORDS], strict=True)
        self._series, self._origin = join(series), origin
        self._end, self._center = np.concatenate(ends), np.concatenate(centers)
        self._centers = np.unique(self._center[~np.isnan(self._end)]).tolist()
        counts = np.array([len(end) for end in ends])
        self._after = np.cumsum(counts)
        self._first = self._after - counts
        # Complex numbers sort by their real part first, so one search finds a body's record.
        self._keys = np.repeat(np.arange(len(counts)), counts) + 1j * self._series.begin
        self.stop = self._end[self._after - 1]
        self.start = np.where(np.isnan(self.stop), np.nan, self._series.begin[self._first])

    def covers(self, body: Integers, days: Floats) -> Booleans:
        """Whether there is a record for each day."""
        return self._holds(self._find(body, days), days)

    def heliocentric(self, body: Integers, days: Floats) -> Floats:
        """States (k, 6). They are NaN where there is no record."""
        record = self._find(body, days)
        held = self._holds(record, days)
        state = np.full((len(days), 6), np.nan)
        state[held] = self._about_sun(record[held], days[held])
        return state

    def emitted(
        self, body: Integers, days: Floats, observer: Floats, kernel: Kernel
    ) -> tuple[Floats, Floats, Booleans]:
        """The states when the light left that reaches a barycentric `observer` (k, 3) on each day.

        They are heliocentric and barycentric, and are followed by whether the records cover that
        time. Where they do not, the body has coasted from the end of one.
        """
        light_time = np.zeros(len(days))
        for steps_left in reversed(range(_LIGHT_TIME_STEPS + 1)):
            emission = days - light_time
            record = self._find(body, emission)
            nearest = np.fmin(np.fmax(emission, self._series.begin[record]), self._end[record])
            nearest = np.clip(nearest, kernel.start, kernel.stop)
            barycentric = self._about_barycenter(record, nearest, kernel)
            barycentric[:, :3] += barycentric[:, 3:] * (emission - nearest)[:, None]
            if steps_left:
                offset = barycentric[:, :3] - observer
                distance = np.sqrt(np.einsum("ij,ij->i", offset, offset))
                with np.errstate(invalid="ignore"):
                    recession = np.einsum("ij,ij->i", offset, barycentric[:, 3:]) / distance
                step = (distance - LIGHT_SPEED * light_time) / (LIGHT_SPEED + recession)
                light_time += np.where(np.isnan(step), 0.0, step)
        covered = self._holds(record, emission) & (emission >= kernel.start)
        return barycentric - kernel.state("sun", nearest), barycentric, covered

    def joints(self, body: int) -> list[Floats]:
        """For each stretch of time without a gap, the days on which its records begin and end."""
        rows = slice(self._first[body], self._after[body])
        begin, end = self._series.begin[rows], self._end[rows]
        after_gaps = np.flatnonzero(begin[1:] > end[:-1] + SLACK) + 1
        stretches = zip(np.split(begin, after_gaps), np.split(end, after_gaps), strict=True)
        return [np.append(begins, ends[-1]) for begins, ends in stretches if ends[-1] > begins[0]]

    def _find(self, body: Integers, days: Floats) -> Integers:
        """The last record to begin by each day, or else the body's first."""
        if len(self._first) == 1:
            after = self._series.begin.searchsorted(days + SLACK, side="right")
        else:
            after = self._keys.searchsorted(body + 1j * (days + SLACK), side="right")
        return np.maximum(after - 1, self._first[body])

    def _holds(self, record: Integers, days: Floats) -> Booleans:
        return (self._series.begin[record] - SLACK <= days) & (days <= self._end[record] + SLACK)

    def _about_barycenter(self, record: Integers, days: Floats, kernel: Kernel) -> Floats:
        as_integrated = self._centers == [BARYCENTER] and not self._origin.centers
        if as_integrated and open_kernel(self._origin.kernel) is kernel:
            return self._series.state(days, record)
        return self._about_sun(record, days) + kernel.state("sun", days)

    def _about_sun(self, record: Integers, days: Floats) -> Floats:
        state = self._series.state(days, record)
        for center in self._centers:
            if center != SUN:
                rows = self._center[record] == center
                state[rows] += self._center_state(center, days[rows])
        return state

    def _center_state(self, center: int, days: Floats) -> Floats:
        """Heliocentric, so that the barycentres of two ephemerides are never mixed."""
        state = np.full((len(days), 6), np.nan)
        if records := self._origin.centers.get(center):
            state = records.heliocentric(np.zeros(len(days), int), days)
        missing = np.isnan(state[:, 0])
        if missing.any() and center in (BARYCENTER, *KERNEL_CENTERS):
            kernel, days = open_kernel(self._origin.kernel), days[missing]
            body = 0.0 if center == BARYCENTER else kernel.state(KERNEL_CENTERS[center], days)
            scale = kernel.constants["AU"] / self._origin.km_per_au
            state[missing] = (body - kernel.state("sun", days)) * scale
        return state
