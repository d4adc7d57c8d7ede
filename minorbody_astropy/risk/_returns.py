"""Following each return of the line of variations to where it comes nearest the body.

A *return* is a run of consecutive nodes that meet the body at about the same date (Milani et al.
2005). It traces a curve on the target plane. Points are added to that curve, near each of its least
distances from the body, until the curve is seen to come within reach of the disk, or not to.
"""

from typing import NamedTuple

import numpy as np

from .._tasks import abandoned
from .._units import KM_PER_AU, SECONDS_PER_DAY, Floats, Integers
from ._line import Line, Thread, successors
from ._normal import mass
from ._passes import Passes, Target, absent, chord
from ._region import Region

#: Virtual impactors are followed down to this fraction of the completeness that is asked for.
FAINTEST = 0.03

# How far a curve may stray from the middle of a chord, over the chord's length. It covers all but
# one of 48 close returns of Apophis, at 5.8 km/s. The curves of slower encounters bend more.
_BULGE = 0.15
_SLOW, _MOST_SLOWNESS = 6 * SECONDS_PER_DAY / KM_PER_AU, 4  # 6 km/s, and a quarter of that
_LOOPING, _LOOP_RANGE = 1.5, 50.0  # loops have been seen below 5 km/s, within 25 capture radii
_OVERSHOOT = 1.1
_STRAIGHT = 5.0  # capture radii: from as near as this, the linear theory takes over
_LEAST_REACH = 3.0  # capture radii, however thin the thread is
_REACH_SIGMAS = 8.0  # five sigmas, and a margin as the thread's thickness is known only roughly
_MOST_REACH = 0.05  # of the plane's radius: the linear theory would not hold from farther
_FOLDS = 0.1  # folds are followed down to this fraction of the completeness
_MOST_ROUNDS = 30


class Curves(NamedTuple):
    """The points of all the returns, by return and then along the line."""

    label: Integers  # of the return
    sigmas: Floats
    passes: Passes  # absent where the curve has left the target plane


def gather_returns(line: Line, target: Target) -> Curves:
    """The returns, each closed at either end by the next node, which lacks the encounter."""
    passes = line.passes[
        (line.passes["body"] == target.link) & (line.passes["day"] >= target.start)
    ]
    following, label = successors(passes), np.arange(len(passes))
    label[following >= 0] = following[following >= 0]
    while np.any(label != label[label]):  # each pass takes the row of its return's last
        label = label[label]
    first = ~np.isin(np.arange(len(passes)), following) & (passes["orbit"] > 0)
    last = (following < 0) & (passes["orbit"] < len(line.sigmas) - 1)
    beyond = np.r_[passes["orbit"][first] - 1, passes["orbit"][last] + 1]
    ends = Curves(np.r_[label[first], label[last]], line.sigmas[beyond], absent(len(beyond)))
    return _merged(Curves(label, line.sigmas[passes["orbit"]], passes), ends)


def refine_returns(
    curves: Curves, line: Line, region: Region, thread: Thread, target: Target, goal: float
) -> tuple[Curves, Integers]:
    """The curves with their new points, and the rows from which an impact may be within reach."""
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        segments, (width, slip) = _segments(curves), _reaches(curves, thread, target)
        crossings = _crossings(curves, segments, width, FAINTEST * goal, thread.rounding)
        turns = _turns(curves, segments, slip, goal, line.spacing, target.plane_radius)
        findings = crossings, turns, _loops(curves, segments, goal)
        rows, sigmas, close = _Findings._make(map(np.concatenate, zip(*findings, strict=True)))
        if not (rows.size and rounds_left) or abandoned():
            break
        states = region.states(np.outer(sigmas, thread.direction))
        passes = target.nearest(states, curves.passes["day"][rows])
        curves = _merged(curves, Curves(curves.label[rows], sigmas, passes))
    return curves, np.union1d(close, rows)


class _Segments(NamedTuple):
    """From each point of a curve to the next. All is NaN where there is no next."""

    span: Floats  # in sigmas
    mass: Floats  # the probability along it
    length: Floats  # this and the rest are from `chord`, and NaN if either end is absent
    fraction: Floats
    nearest: Floats

    def before(self) -> "_Segments":
        """To each point from the one before."""
        return _Segments(*(np.roll(field, 1) for field in self))


class _Findings(NamedTuple):
    """Points to add, and points to hand on."""

    rows: Integers  # that each new point is next to
    sigmas: Floats  # of the new points
    close: Integers  # rows that need no more points, and may lead to an impact


def _segments(curves: Curves) -> _Segments:
    label, sigmas, passes = curves
    joined = np.diff(label, append=-1) == 0
    ahead = np.where(joined, np.roll(sigmas, -1), np.nan)
    miss_ahead = np.where(joined[:, np.newaxis], np.roll(passes["miss"], -1, axis=0), np.nan)
    return _Segments(ahead - sigmas, mass(sigmas, ahead), *chord(passes["miss"], miss_ahead))


def _reaches(curves: Curves, thread: Thread, target: Target) -> tuple[Floats, Floats]:
    """How far from each point, in capture radii, orbits off the line may be: aside, and at all."""
    day, capture = curves.passes["day"], curves.passes["capture"]
    checkpoint = np.minimum(np.searchsorted(thread.days, day) + 1, len(thread.days) - 1)
    most = _MOST_REACH * target.plane_radius
    width, slip = (
        _LEAST_REACH + np.minimum(_REACH_SIGMAS * extent[checkpoint], most) / capture
        for extent in (thread.width, thread.slip)
    )
    return width, slip


@np.errstate(divide="ignore", invalid="ignore")
def _crossings(
    curves: Curves, ahead: _Segments, width: Floats, least: float, rounding: float
) -> _Findings:
    """Close in on the segments that go past the body."""
    span, held, length, fraction, nearest = ahead
    bending = _bending(curves)
    bulge = _BULGE * np.fmax(bending, np.roll(bending, -1)) * length * 4 * fraction * (1 - fraction)
    near = (fraction > 0) & (fraction < 1) & (nearest - bulge < width)
    near &= 2 * held / length > least  # the probability of a central hit
    later, gap = fraction > 0.5, np.minimum(fraction, 1 - fraction)  # the nearer end, and how near
    straight = (gap * length <= _STRAIGHT) | (gap * span < 10 * rounding)
    (rows,), (close,) = np.nonzero(near & ~straight), np.nonzero(near & straight)
    # The rule of false position. It overshoots beside an end, so that the other end moves too.
    gap = np.where(gap < 0.1, _OVERSHOOT * gap, gap)
    # If the last step from that end fell short, the next is at least twice as long.
    last = np.where(later, np.roll(span, -1), np.roll(span, 1)) / span
    gap = np.where(last < 0.25, np.maximum(gap, 2 * last), gap)
    sigmas = curves.sigmas + np.where(later, 1 - gap, gap) * span
    return _Findings(rows, sigmas[rows], close + later[close])


@np.errstate(divide="ignore", invalid="ignore")
def _turns(
    curves: Curves, ahead: _Segments, slip: Floats, goal: float, spacing: float, radius: float
) -> _Findings:
    """Halve the segments beside a point that is nearer than both, where a curve folds or ends."""
    behind, distance = ahead.before(), np.linalg.norm(curves.passes["miss"], axis=1)
    turning = ~np.isnan(distance) & ~(ahead.fraction > 0) & ~(behind.fraction < 1)
    # How far the curve goes in the longer segment, at the pace of the faster.
    pace = np.fmax(ahead.length / ahead.span, behind.length / behind.span)
    travel = np.nan_to_num(pace * np.fmax(ahead.span, behind.span))
    # The tip of a fold is a parabola, on which distance goes as the square of probability.
    held = np.fmax(ahead.mass, behind.mass)
    near = turning & (distance - travel / 2 < slip) & (held > _FOLDS * goal * np.sqrt(travel))
    blurred = near & (travel > np.maximum(distance / 2, 1))
    blurred &= ~np.isnan(ahead.length + behind.length)
    # The nearer a curve is where it ends, the harder the rest of it is sought.
    remoteness = curves.passes["distance"] / radius
    finest = spacing * np.minimum(8 * remoteness / _bending(curves), 1)
    rows, sigmas = [], []
    for side, segment in [(1, ahead), (-1, behind)]:
        ends = turning & np.isnan(segment.length) & (remoteness < 1) & (segment.mass > finest)
        (halved,) = np.nonzero(ends | (blurred & (2 * segment.mass > held)))
        rows.append(halved)
        sigmas.append(curves.sigmas[halved] + side * segment.span[halved] / 2)
    close = np.flatnonzero(near & ~blurred & (distance < slip))
    return _Findings(np.concatenate(rows), np.concatenate(sigmas), close)


def _loops(curves: Curves, ahead: _Segments, goal: float) -> _Findings:
    """Halve the long segments of a slow curve near the body, which may cross the disk and back."""
    distance = np.linalg.norm(curves.passes["miss"], axis=1)
    nearer = np.minimum(distance, np.roll(distance, -1))
    slow = _bending(curves) > _LOOPING
    long = (ahead.length > np.maximum(nearer / 2, 1)) & (ahead.mass > goal / 2)
    (rows,) = np.nonzero((slow | np.roll(slow, -1)) & (nearer < _LOOP_RANGE) & long)
    return _Findings(rows, curves.sigmas[rows] + ahead.span[rows] / 2, rows[:0])


def _bending(curves: Curves) -> Floats:
    """How much more than usual the curve may bend at each point, for being slow."""
    speed = np.linalg.norm(curves.passes["state"][:, 3:], axis=1)
    return np.clip(_SLOW / speed, 1, _MOST_SLOWNESS) ** 2


def _merged(old: Curves, new: Curves) -> Curves:
    label, sigmas, passes = map(np.concatenate, zip(old, new, strict=True))
    order = np.lexsort((sigmas, label))
    fresh = np.r_[True, (np.diff(label[order]) != 0) | (np.diff(sigmas[order]) != 0)]
    order = order[fresh[: len(order)]]
    return Curves(label[order], sigmas[order], passes[order])
