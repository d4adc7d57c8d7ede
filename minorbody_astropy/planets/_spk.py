"""An SPK file, SPICE's format for ephemerides: its index, and its segments as Chebyshev series.

jplephem reads the file. It is open only while it is being read, and only the records that cover
the times asked for are loaded, so threads and forked processes have nothing to share.
"""

import contextlib
import itertools
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import erfa
import numpy as np
from jplephem.daf import DAF

from .._errors import FileError, FormatError, MissingFileError, OutOfRangeError
from .._time._scales import iso_date
from .._units import J2000, SECONDS_PER_DAY, Floats, Integers
from ._chebyshev import Series, join
from ._spk_types import DATA_TYPES, OTHER_TYPES, Words

Pair = tuple[int, int]  # NAIF centre and target

SIGNATURES = (b"DAF/SPK ", b"NAIF/DAF")
RECORD_BYTES = 1024

_EQUATORIAL_FRAMES = (1, 14)  # J2000 and DE-200
_ECLIPTIC_FRAME = 17  # ECLIPJ2000
_ICRF_TO_ECLIPTIC = erfa.rx(erfa.obl80(J2000, 0.0), np.eye(3))
_SUMMARY_LAYOUTS = (struct.pack("<2i", 2, 6), struct.pack(">2i", 2, 6))
_ROUNDING = 1e-4  # seconds by which a segment may claim more than its records add up to
_OTHER_FILES = {
    b"DAFETF": "it is in SPICE's transfer format: convert it with NAIF's tobin",
    b"DAF/": "it is another kind of SPICE kernel",
    b"KPL/": "it is a text kernel: give the .bsp file",
    b"\x1f\x8b": "it is gzipped: unpack it",
    b"version https://git-lfs": "it is a Git LFS pointer: fetch the file that it stands for",
}


class Segment(NamedTuple):
    """One target about one centre, over the seconds that it both claims and has records for."""

    start: float
    stop: float
    target: int
    center: int
    frame: int
    data_type: int
    first_word: int
    last_word: int
    source: bytes


class Arc(NamedTuple):
    """Records in km that may leave gaps in time, and may change from one centre to another."""

    series: Series
    end: Floats  # (n,) the day until which each record applies
    center: Integers  # (n,) NAIF codes


class SpkFile:
    """The index of an SPK file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.segments: dict[int, list[Segment]] = defaultdict(list)  # by target, in file order
        with self._open() as daf:
            records = -(-(size := path.stat().st_size) // RECORD_BYTES)
            if 8 * (daf.free - 1) > size or daf.fward > records:
                raise EOFError("it is cut short; download it again")
            if next(itertools.islice(daf.summary_records(), records, None), None):
                raise ValueError("its index runs in a circle")
            pages = (daf.read_record(number)[:1000] for number in range(2, daf.fward))
            text = b"".join(pages).partition(b"\4")[0].decode("ascii", "replace")
            self.comments: str = text.replace("\0", "\n")
            summaries = list(daf.summaries())
            self.sources: set[bytes] = {source for source, _ in summaries}
            for source, summary in summaries:
                segment = _within_its_records(daf, Segment._make([*summary, source]))
                if segment.start < segment.stop:
                    self.segments[segment.target].append(segment)
        self.segments = dict(self.segments)

    def span(self, pair: Pair) -> tuple[float, float]:
        """The first and the last day of a body's series."""
        segments = sorted(self._about(pair))
        if not segments:
            raise FormatError(
                f"{self.path} has no series for NAIF body {pair[1]} about {pair[0]}: it is not a "
                "JPL ephemeris of the kind needed here"
            )
        stop = segments[0].stop
        for segment in segments:
            if segment.start > stop:
                raise FormatError(f"{self.path} has a gap in the series of NAIF body {pair[1]}")
            stop = max(stop, segment.stop)
        return segments[0].start / SECONDS_PER_DAY, stop / SECONDS_PER_DAY

    def read(self, pair: Pair, start: float, stop: float) -> Series:
        """The records of the position, in km, that cover the days from `start` to `stop`."""
        first, last = self.span(pair)
        if start < first or stop > last:
            raise OutOfRangeError(
                f"{self.path.name} spans only {iso_date(first)} to {iso_date(last)}, and is needed "
                f"from {iso_date(start)} to {iso_date(stop)}"
            )
        arc = self._arc(self._about(pair), start, stop)
        assert arc is not None
        positions = np.ascontiguousarray(arc.series.coefficients[..., :3])
        return arc.series._replace(coefficients=positions)

    def arc(self, target: int, start: float = -np.inf, stop: float = np.inf) -> Arc | None:
        """Whatever the file has of a target between two days, about any centre."""
        return self._arc(self.segments.get(target, []), start, stop)

    def _about(self, pair: Pair) -> list[Segment]:
        center, target = pair
        return [segment for segment in self.segments.get(target, ()) if segment.center == center]

    def _arc(self, segments: list[Segment], start: float, stop: float) -> Arc | None:
        interval = start * SECONDS_PER_DAY - _ROUNDING, stop * SECONDS_PER_DAY + _ROUNDING
        if not (stretches := list(_stretches(segments, *interval))):
            return None
        for segment, _, _ in stretches:
            self._check_readable(segment)
        with self._open() as daf:
            series, ends, centers = zip(*(_read(daf, *part) for part in stretches), strict=True)
        return Arc(join(series), np.concatenate(ends), np.concatenate(centers))

    def _check_readable(self, segment: Segment) -> None:
        subject = f"{self.path} gives NAIF body {segment.target}"
        if (number := segment.data_type) not in DATA_TYPES:
            kind = f" ({OTHER_TYPES[number]})" if number in OTHER_TYPES else ""
            raise FormatError(
                f"{subject} as SPK type {number}{kind}, which is not read; the types that are "
                f"read are {', '.join(map(str, DATA_TYPES))}. NAIF's mkspk makes one from a "
                "table of states"
            )
        if segment.frame not in (*_EQUATORIAL_FRAMES, _ECLIPTIC_FRAME):
            raise FormatError(
                f"{subject} in SPICE frame {segment.frame}, which is not read; the frames that "
                "are read are J2000 (1), DE-200 (14) and ECLIPJ2000 (17)"
            )

    @contextlib.contextmanager
    def _open(self) -> Iterator[DAF]:
        try:
            with self.path.open("rb") as file:
                _check_signature(file)
                yield DAF(file)
        except FileNotFoundError:
            raise MissingFileError(f"no such file: {self.path}") from None
        except OSError as error:
            raise FileError(f"cannot read the kernel {self.path}: {error.strerror}") from None
        except (ValueError, TypeError, EOFError, OverflowError, struct.error) as error:
            raise FormatError(f"{self.path} is not a whole SPK file: {error}") from None


def _check_signature(file: IO[bytes]) -> None:
    head = file.read(RECORD_BYTES)
    if not head.startswith(SIGNATURES):
        causes = (cause for start, cause in _OTHER_FILES.items() if head.startswith(start))
        raise ValueError(next(causes, "it does not begin as one does" if head else "it is empty"))
    if len(head) < RECORD_BYTES:
        raise EOFError("it is cut short; download it again")
    if head[8:16] not in _SUMMARY_LAYOUTS:
        raise ValueError("its index is not laid out as that of an SPK file")


def _words(daf: DAF, segment: Segment) -> Words:
    def read(first: int, after: int) -> Floats:
        words = daf.read_array(segment.first_word + first, segment.first_word + after - 1)
        return words.astype(np.float64)  # in this machine's byte order

    if not 0 < segment.first_word <= segment.last_word < daf.free:
        raise ValueError("a segment lies outside the file")
    return Words(read, segment.last_word - segment.first_word + 1)


def _within_its_records(daf: DAF, segment: Segment) -> Segment:
    """A segment may claim dates that it has no records for, as jplephem's excerpts do."""
    if not np.isfinite(segment[:2]).all():
        raise ValueError("a segment has no dates")
    if segment.data_type not in DATA_TYPES:
        return segment
    first, last = DATA_TYPES[segment.data_type].coverage(_words(daf, segment))
    return segment._replace(
        start=segment.start if segment.start > first - _ROUNDING else first,
        stop=segment.stop if segment.stop < last + _ROUNDING else last,
    )


def _stretches(
    segments: list[Segment], start: float, stop: float
) -> Iterator[tuple[Segment, float, float]]:
    """Which segment serves each part of an interval. Where two overlap, the later one wins."""
    spans = np.clip(np.reshape([segment[:2] for segment in segments], (-1, 2)), start, stop)
    edges = np.unique(spans)
    serving = np.full(len(edges), -1)
    for index, (first, after) in enumerate(edges.searchsorted(spans)):
        serving[first:after] = index
    for first, after in itertools.pairwise(np.flatnonzero(np.diff(serving, prepend=-2))):
        if serving[first] >= 0:
            yield segments[serving[first]], edges[first], edges[after]


def _read(daf: DAF, segment: Segment, start: float, stop: float) -> Arc:
    with np.errstate(all="ignore"):
        series = DATA_TYPES[segment.data_type].records(_words(daf, segment), start, stop)
    if not all(np.isfinite(field).all() for field in series):
        raise ValueError(f"the records of NAIF body {segment.target} are damaged")
    if segment.frame == _ECLIPTIC_FRAME:
        vectors = series.coefficients.reshape(-1, 3) @ _ICRF_TO_ECLIPTIC
        series = series._replace(coefficients=vectors.reshape(series.coefficients.shape))
    start, stop = start / SECONDS_PER_DAY, stop / SECONDS_PER_DAY
    edges = np.concatenate([[start], series.begin[1:].clip(start, stop), [stop]])
    return Arc(
        series._replace(begin=edges[:-1]), edges[1:], np.full(len(edges) - 1, segment.center)
    )
