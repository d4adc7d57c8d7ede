"""Chebyshev series from an SPK file.

jplephem reads the file. It is open only while it is being read, and only the records that cover
the times asked for are loaded, so threads and forked processes have nothing to share.
"""

import contextlib
import itertools
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jplephem.daf import DAF

from .._errors import FileError, FormatError, OutOfRangeError
from .._time._scales import iso_date
from .._units import SECONDS_PER_DAY, Floats

Pair = tuple[int, int]  # NAIF centre and target

_COMPONENTS = {2: 3, 3: 6}  # by SPK data type; type 3 adds series for the velocity
_EQUATORIAL_FRAMES = (1, 14)  # J2000 and DE-200
_MOST_SEGMENTS = 100_000  # a damaged index can be a cycle


class Series(NamedTuple):
    """One body's position about its centre, record by record. Times are days from J2000."""

    begin: Floats  # (n,) from when each record applies
    middle: Floats  # (n,)
    radius: Floats  # (n,) half the length of each record
    coefficients: Floats  # (n, terms, 3), km

    def state(self, days: Floats) -> Floats:
        """Position in km and velocity in km/day, by Clenshaw's recurrence."""
        record = np.maximum(np.searchsorted(self.begin, days, side="right") - 1, 0)
        radius, terms = self.radius[record], self.coefficients.transpose(1, 2, 0)
        x = (days - self.middle[record]) / radius
        b1 = b2 = d1 = d2 = np.zeros(())
        for term in terms[:0:-1]:
            d1, d2 = 2 * (b1 + x * d1) - d2, d1
            b1, b2 = term.take(record, axis=1) + (2 * x * b1 - b2), b1
        position = terms[0].take(record, axis=1) + (x * b1 - b2)
        velocity = (b1 + x * d1 - d2) / radius
        return np.stack([*position, *np.broadcast_to(velocity, position.shape)], axis=-1)


class _Segment(NamedTuple):
    start: float  # seconds from J2000
    stop: float
    components: int
    first_word: int
    last_word: int


class SpkFile:
    """The index of an SPK file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._segments: dict[Pair, list[_Segment]] = defaultdict(list)
        with self._open() as daf:
            if 8 * (daf.free - 1) > path.stat().st_size:
                raise EOFError("it is cut short; download it again")
            self.comments: str = daf.comments()
            summaries = list(itertools.islice(daf.summaries(), _MOST_SEGMENTS))
            self.sources: set[bytes] = {source for source, _ in summaries}
            for _, (start, stop, target, center, frame, kind, first, last) in summaries:
                if kind in _COMPONENTS and frame in _EQUATORIAL_FRAMES:
                    segment = _Segment(start, stop, _COMPONENTS[kind], first, last)
                    self._segments[center, target].append(segment)

    def span(self, pair: Pair) -> tuple[float, float]:
        """The first and the last day of a body's series."""
        segments = sorted(self._segments.get(pair, ()))
        if not segments:
            raise FormatError(
                f"{self.path} has no equatorial Chebyshev series for NAIF body {pair[1]} about "
                f"{pair[0]}: it is not a JPL ephemeris of the kind needed here"
            )
        stop = segments[0].stop
        for segment in segments:
            if segment.start > stop:
                raise FormatError(f"{self.path} has a gap in the series of NAIF body {pair[1]}")
            stop = max(stop, segment.stop)
        return segments[0].start / SECONDS_PER_DAY, stop / SECONDS_PER_DAY

    def read(self, pair: Pair, start: float, stop: float) -> Series:
        """The records that cover the days from `start` to `stop`."""
        first, last = self.span(pair)
        if start < first or stop > last:
            raise OutOfRangeError(
                f"{self.path.name} spans only {iso_date(first)} to {iso_date(last)}, and is needed "
                f"from {iso_date(start)} to {iso_date(stop)}"
            )
        stretches = _stretches(
            self._segments[pair], start * SECONDS_PER_DAY, stop * SECONDS_PER_DAY
        )
        with self._open() as daf:
            pieces = [_read_records(daf, *stretch) for stretch in stretches]
        terms = max(piece.coefficients.shape[1] for piece in pieces)
        padded = (_with_terms(piece, terms) for piece in pieces)
        return Series(*(np.concatenate(field) for field in zip(*padded, strict=True)))

    @contextlib.contextmanager
    def _open(self) -> Iterator[DAF]:
        try:
            with self.path.open("rb") as file:
                yield DAF(file)
        except OSError as error:
            raise FileError(f"cannot read the kernel {self.path}: {error.strerror}") from None
        except (ValueError, TypeError, EOFError, struct.error) as error:
            raise FormatError(f"{self.path} is not a whole SPK file: {error}") from None


def _stretches(
    segments: list[_Segment], start: float, stop: float
) -> Iterator[tuple[_Segment, float, float]]:
    """Which segment serves each part of an interval. Where two overlap, the later one wins."""
    ends = {end for segment in segments for end in segment[:2] if start < end < stop}
    for begin, end in itertools.pairwise([start, *sorted(ends), stop]):
        middle = (begin + end) / 2
        yield next(s for s in reversed(segments) if s.start <= middle <= s.stop), begin, end


def _read_records(daf: DAF, segment: _Segment, start: float, stop: float) -> Series:
    origin, length, size, count = daf.read_array(segment.last_word - 3, segment.last_word)
    first = int(np.clip((start - origin) // length, 0, count - 1))
    after = int(np.clip(np.ceil((stop - origin) / length), first + 1, count))
    words = daf.read_array(
        segment.first_word + first * int(size), segment.first_word + after * int(size) - 1
    )
    rows = words.astype(np.float64).reshape(after - first, -1)  # in this machine's byte order
    middle, radius = rows[:, :2].T / SECONDS_PER_DAY
    coefficients = rows[:, 2:].reshape(len(rows), segment.components, -1)[:, :3]
    begin = np.maximum(middle - radius, start / SECONDS_PER_DAY)
    return Series(begin, middle, radius, coefficients.swapaxes(1, 2))


def _with_terms(series: Series, terms: int) -> Series:
    padding = [(0, 0), (0, terms - series.coefficients.shape[1]), (0, 0)]
    return series._replace(coefficients=np.pad(series.coefficients, padding))
