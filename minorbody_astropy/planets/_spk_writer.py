"""Writing SPK files of type 2, which every reader of the format knows."""

import io
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from jplephem.daf import DAF, FTPSTR
from numpy.polynomial import chebyshev

from .._errors import LimitError
from .._units import SECONDS_PER_DAY, Booleans, Floats
from ._spk import RECORD_BYTES, SIGNATURES

_J2000_FRAME, _CHEBYSHEV_POSITION = 1, 2
_COMMENT_BYTES = 1000  # of each record in the comment area
_MOST_BYTES = 2**31  # the file is built in memory

_TERMS = 24  # SPICE's own writer allows 28
_TOLERANCE = 5e-4  # km
_ROUNDING = 50 * np.finfo(float).eps  # of a sum of `_TERMS` products, with room to spare
# One segment is worth 10 MB: jplephem's `kernel[center, target]` sees only a body's last.
_MOST_EQUAL_RECORDS = 2**14
_MOST_HALVINGS = 60

_NODES = chebyshev.chebpts1(_TERMS)
_CHECKS = (1 - 1e-6) * chebyshev.chebpts2(_TERMS + 1)  # between the nodes, where errors peak
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1))
_AT_CHECKS = chebyshev.chebvander(_CHECKS, _TERMS - 1)

Motion = Callable[[Floats], Floats]  # from days to states (..., 6), in km and km/day


class EqualRecords(NamedTuple):
    """A segment: records of one length, from `start` to `stop` in seconds."""

    start: float
    stop: float
    coefficients: Floats  # (n, 3 × terms): those of x, then of y, then of z


class NewSegment(NamedTuple):
    """A segment, and whose it is."""

    target: int
    center: int
    source: bytes
    records: EqualRecords


def fit_segments(motion: Motion, joints: Floats) -> Iterator[EqualRecords]:
    """Segments that follow a motion, which is smooth between one of its `joints` and the next.

    That is one segment, unless a flyby or a jump would make its records too many.
    """
    start, stop = joints[[0, -1]]
    count, pending = 1, np.arange(1)
    while count <= _MOST_EQUAL_RECORDS:
        length = (stop - start) / count
        _, good = _fit(motion, start + length * pending, start + length * (pending + 1))
        if good.all():
            edges = np.linspace(start, stop, count + 1)
            coefficients, good = _fit(motion, edges[:-1], edges[1:])
            if good.all():
                yield EqualRecords(start * SECONDS_PER_DAY, stop * SECONDS_PER_DAY, coefficients)
                return
            pending = np.arange(count)
        count, pending = 2 * count, np.ravel(2 * pending[~good, None] + np.arange(2))
    for low, high, record in sorted(_unequal_records(motion, joints), key=lambda row: row[0]):
        yield EqualRecords(low * SECONDS_PER_DAY, high * SECONDS_PER_DAY, record[None])


def _unequal_records(motion: Motion, joints: Floats) -> Iterator[tuple[float, float, Floats]]:
    """Cut what does not fit at its middle joint, or in half if it has none."""
    low, high = joints[:1], joints[-1:]
    for left in reversed(range(_MOST_HALVINGS)):
        coefficients, good = _fit(motion, low, high)
        good |= not left
        yield from zip(low[good], high[good], coefficients[good], strict=True)
        low, high = low[~good], high[~good]
        if not low.size:
            return
        first, after = joints.searchsorted(low, side="right"), joints.searchsorted(high)
        cut = np.where(first < after, joints[(first + after - 1) // 2], (low + high) / 2)
        low, high = np.concatenate([low, cut]), np.concatenate([cut, high])


def _fit(motion: Motion, low: Floats, high: Floats) -> tuple[Floats, Booleans]:
    """The coefficients for each interval of days, and whether they are good enough."""
    middle, radius = ((high + low) / 2)[:, None], ((high - low) / 2)[:, None]
    coefficients = _FIT @ motion(middle + radius * _NODES)[..., :3]
    position, velocity = np.split(motion(middle + radius * _CHECKS), 2, axis=-1)
    error = np.linalg.norm(_AT_CHECKS @ coefficients - position, axis=-1)
    noise = _ROUNDING * np.abs(position) + 4 * np.abs(velocity * np.spacing(middle)[..., None])
    good = np.all(error <= _TOLERANCE + noise.max(axis=(1, 2))[:, None], axis=1)
    return coefficients.swapaxes(1, 2).reshape(len(low), -1), good


def spk_bytes(title: str, comments: str, segments: Iterable[NewSegment]) -> bytes:
    """The content of an SPK file, in J2000 axes. Its `title` and `comments` must be ASCII."""
    file = io.BytesIO(_without_segments(title, comments))
    daf = DAF(file)
    for target, center, source, (start, stop, coefficients) in segments:
        length = (stop - start) / len(coefficients)
        middle = start + (np.arange(len(coefficients)) + 0.5) * length
        rows = np.column_stack([middle, np.full_like(middle, length / 2), coefficients])
        words = np.append(rows, [start, length, rows.shape[1], len(rows)])
        summary = (start, stop, target, center, _J2000_FRAME, _CHEBYSHEV_POSITION)
        daf.add_array(source, summary, words)
        if 8 * daf.free > _MOST_BYTES:
            raise LimitError(
                f"the SPK file would pass {_MOST_BYTES:,} bytes, the limit: write fewer bodies, "
                "or a shorter span"
            )
    file.write(bytes(-file.seek(0, io.SEEK_END) % RECORD_BYTES))  # SPICE reads whole records
    return file.getvalue()


def _without_segments(title: str, comments: str) -> bytes:
    text = comments.replace("\n", "\0").encode("ascii") + b"\4"
    pages = [
        text[start : start + _COMMENT_BYTES].ljust(RECORD_BYTES, b"\0")
        for start in range(0, len(text), _COMMENT_BYTES)
    ]
    summaries = len(pages) + 2
    first_free_word = (summaries + 1) * RECORD_BYTES // 8 + 1
    name = title.encode("ascii").ljust(60)
    layout = (2, 6, name, summaries, summaries, first_free_word, b"LTL-IEEE")
    head = struct.pack("<8sII60sIII8s603x28s297x", SIGNATURES[0], *layout, FTPSTR)
    return b"".join([head, *pages, bytes(RECORD_BYTES), b" " * RECORD_BYTES])
