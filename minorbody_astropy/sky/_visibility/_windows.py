"""When a body is high enough and bright enough, within a piece of the night.

A piece is so short that the body's direction among the stars, and its magnitude, change evenly
across it. Only the sky's turning then matters, and the altitude rises or falls steadily between one
culmination and the next. Time is a fraction of the piece, and arrays have a row for
each piece.
"""

from typing import NamedTuple

import numpy as np

from ..._units import Booleans, Floats

_HALVINGS = 12  # leave at most 11 s of half a day, across which a chord does the rest


class Pieces(NamedTuple):
    """Directions are in the axes of the equator and of the meridian at the start of the piece."""

    first: Floats  # (3, k): the direction at the start
    change: Floats  # (3, k): what is added to it by the end
    turn: float  # radians that the Earth turns in a piece
    latitude: float

    def take(self, rows: Booleans) -> "Pieces":
        """Some of them."""
        return self._replace(first=self.first[:, rows], change=self.change[:, rows])

    def height(self, when: Floats) -> Floats:
        """The sine of the altitude."""
        x, y, z = self.first + when * self.change
        angle = (self.turn * when).astype(np.float32)  # good to 0.05″, and its sine is much faster
        toward_meridian = x * np.cos(angle) + y * np.sin(angle)
        up = np.cos(self.latitude) * toward_meridian + np.sin(self.latitude) * z
        return up / np.sqrt(x * x + y * y + z * z)


class Windows(NamedTuple):
    """The part of each piece in which the body can be seen. `length` is zero if there is none."""

    start: Floats
    stop: Floats
    length: Floats  # less than stop − start if the body dips below the limit in between
    best: Floats  # when it is highest
    height: Floats  # the sine of its altitude then


def bright_part(first: Floats, last: Floats, max_mag: float) -> tuple[Floats, Floats]:
    """From when to when a magnitude is within the limit. One that is not known is."""
    with np.errstate(all="ignore"):
        crossing = np.nan_to_num((max_mag - first) / (last - first), nan=0.5).clip(0, 1)
    start, stop = np.where(first > max_mag, crossing, 0.0), np.where(last > max_mag, crossing, 1.0)
    return start, stop


def windows(pieces: Pieces, start: Floats, stop: Floats, min_altitude: float) -> Windows:
    """The part between `start` and `stop` that is above an altitude, in radians."""
    limit = np.sin(min_altitude)
    nodes = np.vstack([start, _culminations(pieces).clip(start, stop), stop])
    heights = np.array([pieces.height(node) for node in nodes])
    is_up = heights >= limit
    first, last, length = np.ones_like(start), np.zeros_like(start), np.zeros_like(start)
    for k in range(len(nodes) - 1):
        begin, end, crosses = nodes[k].copy(), nodes[k + 1].copy(), is_up[k] != is_up[k + 1]
        rises = crosses & is_up[k + 1]
        root = _crossing(pieces.take(crosses), begin[crosses], end[crosses], limit)
        begin[rises], end[crosses & ~rises] = root[rises[crosses]], root[~rises[crosses]]
        seen = (is_up[k] | is_up[k + 1]) & (end > begin)
        first = np.where(seen, np.minimum(first, begin), first)
        last = np.where(seen, end, last)
        length += np.where(seen, end - begin, 0.0)
    top = heights.argmax(axis=0), np.arange(len(start))
    return Windows(first, last, length, nodes[top], heights[top])


@np.errstate(divide="ignore", invalid="ignore")
def _culminations(pieces: Pieces) -> Floats:
    """When the altitude turns, in order: as many times as could fall in the piece."""
    (x, y, _), (x1, y1, _) = pieces.first, pieces.first + pieces.change
    drift = np.arctan2(x * y1 - y * x1, x * x1 + y * y1)  # of the right ascension
    rate, to_meridian = pieces.turn - drift, np.arctan2(y, x)
    half_turn = np.pi / np.abs(rate)
    nearest = (to_meridian * np.sign(rate) / np.pi + 0.5) % 1 - 0.5
    count = int(1.5 + np.nanmax(1 / half_turn, initial=0))
    times = []
    for passage in (nearest + np.c_[:count]) * half_turn:
        # A body that drifts north or south turns a little off the meridian: a parabola says where.
        step = half_turn / 30
        before, at, after = (pieces.height(passage + k * step) for k in (-1, 0, 1))
        shift = (before - after) / (before - 2 * at + after) / 2
        times.append(passage + step * shift.clip(-15, 15))
    return np.maximum.accumulate(np.nan_to_num(times))


def _crossing(pieces: Pieces, low: Floats, high: Floats, limit: float) -> Floats:
    """Where the height passes the limit, given times on either side of that."""
    starts_up, width = pieces.height(low) >= limit, high - low
    for _ in range(_HALVINGS):
        width = width / 2
        low = low + width * ((pieces.height(low + width) >= limit) == starts_up)
    before, after = pieces.height(low), pieces.height(low + width)
    with np.errstate(divide="ignore", invalid="ignore"):
        return low + width * np.nan_to_num((limit - before) / (after - before)).clip(0, 1)
