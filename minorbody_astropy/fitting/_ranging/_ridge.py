"""The scan over distance: at each, the angles, their rates and the radial velocity that fit best.

At one distance the places are so nearly linear in those five that a single linearisation gives χ²
for every radial velocity. So the raster of Farnocchia, Chesley and Micheli (2015) needs orbits to
be computed along one line only.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._tasks import Run
from ..._units import Booleans, Floats, Integers
from ...dynamics._model import Model
from ._population import KM_S
from ._track import RADIAL, RATES, Track

# The first grid. It is refined wherever χ² needs it, so these set the cost and not the result.
_NODES_PER_DECADE = 6
_NEAREST, _FARTHEST = 2e-6, 300.0  # au: a low satellite, and twice the farthest body seen
_SLOWEST = 1 * KM_S  # nothing that passes the Earth stays nearer than this times the arc's length
FASTEST = 150 * KM_S  # relative to the Earth: twice the speed of a comet that meets it head-on

_FIRST_REACH, _GROWTH = 0.6, 6.0  # days on each side: one night, and then by this factor
_LINEAR = 3.0  # standard deviations: so short a correction is not checked by another orbit
_WEAK_TIDE = 3e-3  # below this, straight-line derivatives give sigmas to a part in 300
_MANY_TURNS = 10.0  # a tide at which a satellite goes right round in the arc: costly, and no use
_FINE, _HOPELESS = 1.0, 20.0  # standard deviations: between neighbours; behind the best
_MOST_CORRECTIONS, _MOST_REFINEMENTS, _MOST_PIECES, _MOST_NODES = 12, 8, 12, 500


class Ridge(NamedTuple):
    """Linearised fits at k distances, in rising order.

    The last residual is no observation. It pulls the radial velocity weakly to its usual value, so
    that there is a best one, and takes no part in the probabilities.
    """

    distance: Floats  # (k,)
    point: Floats  # (k, 5)
    residual: Floats  # (k, 2m + 1)
    design: Floats  # (k, 2m + 1, 5)

    @property
    def chi2(self) -> Floats:
        """Of the observations alone."""
        return np.sum(self.residual[:, :-1] ** 2, axis=1)

    def take(self, index: Any) -> "Ridge":
        return Ridge._make(field[index] for field in self)

    def joined(self, *others: "Ridge") -> "Ridge":
        both = Ridge._make(map(np.concatenate, zip(self, *others, strict=True)))
        return both.take(np.argsort(both.distance))

    def nearest(self, distance: Floats) -> Integers:
        """The node nearest to each distance, in proportion."""
        return np.searchsorted(np.sqrt(self.distance[1:] * self.distance[:-1]), distance)

    def between(self, distance: Floats, values: Floats) -> Floats:
        """Values (k, j) at other distances. Parallax makes them nearly linear in 1/ρ."""
        place = np.interp(-1 / distance, -1 / self.distance, np.arange(len(values)))
        below = np.minimum(np.nan_to_num(place).astype(int), len(values) - 2)
        steps = np.diff(values, axis=0).take(below, axis=0)
        return values.take(below, axis=0) + (place - below)[:, None] * steps


def scan(rows: Any, model: Model, run: Run) -> tuple[Track, Ridge]:
    """Fit one night at every distance, and take in the other nights by stages.

    The ridge is empty if no distance gives an orbit.
    """
    reference = rows[np.argmin(np.abs(rows["day"] - rows["day"].mean()))]
    apart = np.abs(rows["day"] - reference["day"])
    reach = max(_FIRST_REACH, apart[apart > 0].min())
    track = Track(rows[apart <= reach], reference, model, run)
    nearest = np.clip(_SLOWEST * track.reach, _NEAREST, 1e-3)
    count = int(_NODES_PER_DECADE * np.log10(_FARTHEST / nearest))
    distance = np.geomspace(nearest, _FARTHEST, count)
    ridge = _refined(track, _fitted(track, distance, track.straight_lines(distance)))
    while len(track.rows) < len(rows) and len(ridge.distance):
        reach = max(_GROWTH * reach, apart[apart > reach].min())
        track = Track(rows[apart <= reach], reference, model, run)
        ridge = ridge.take(_worth_keeping(ridge))
        ridge = _refined(track, _fitted(track, ridge.distance, ridge.point))
    return track, ridge


def gain(design: Floats) -> Floats:
    """The matrices (k, 5, n) that turn residuals into the least-squares correction."""
    q, r = np.linalg.qr(design)
    return np.linalg.solve(r, q.mT)


def _worth_keeping(ridge: Ridge) -> Booleans:
    """The fits that may yet prove best, with their neighbours."""
    close = _behind(ridge, np.linalg.norm(ridge.residual, axis=1)) < _HOPELESS
    return np.convolve(close, np.ones(3))[1:-1] > 0


def _fitted(track: Track, distance: Floats, point: Floats) -> Ridge:
    """The fits, with true derivatives where gravity bends the path and the fit is any good."""
    bent = track.tides(distance)[0] > _WEAK_TIDE
    ridge = _corrected(track, distance[~bent], point[~bent], exact=False)
    again = track.tides(ridge.distance)[1] > _WEAK_TIDE
    if again.any():
        again &= _behind(ridge, np.linalg.norm(ridge.residual, axis=1)) < _HOPELESS / 2
    if not (bent.any() or again.any()):
        return ridge
    distance = np.r_[distance[bent], ridge.distance[again]]
    point = np.vstack([point[bent], ridge.point[again]])
    return ridge.take(~again).joined(_corrected(track, distance, point, exact=True))


def _corrected(track: Track, distance: Floats, point: Floats, *, exact: bool) -> Ridge:
    """Gauss-Newton at each distance. Those at which it does not settle are left out."""
    size = 2 * len(track.rows) + 1
    found = [Ridge(np.empty(0), np.empty((0, 5)), np.empty((0, size)), np.empty((0, size, 5)))]
    # Within a night, what is not soon settled is a few Earth radii away, and swings to and fro.
    for attempt in range(_MOST_CORRECTIONS // (2 if track.reach < _FIRST_REACH else 1)):
        speed = np.hypot(distance * np.hypot(*point[:, RATES].T), point[:, RADIAL])
        # Twice the limit, so that the nodes bracket every orbit that is within it.
        sound = speed < 2 * FASTEST
        if (circling := track.tides(distance)[1] > _MANY_TURNS).any():
            sound &= ~(circling & track.is_bound(track.states(distance, point)))
        distance, point = distance[sound], point[sound]
        if not len(distance):
            break
        fit = _linearised(track, distance, point, exact)
        step = (gain(fit.design) @ fit.residual[..., None])[..., 0]
        change = (fit.design @ step[..., None])[..., 0]
        left = fit.residual - change
        # A bad fit need only be known roughly.
        settled = np.linalg.norm(change, axis=1) < _LINEAR + np.linalg.norm(left, axis=1) / 4
        # The places are linear in the radial velocity only while it changes the distance little.
        stride = np.abs(step[:, RADIAL]) * track.reach / fit.distance
        settled &= stride < 0.1
        if attempt and (so_far := Ridge.joined(*found)).distance.size:
            settled |= _behind(so_far, np.linalg.norm(left, axis=1)) > _HOPELESS / 2
        point = fit.point + step / np.maximum(1, 2 * stride)[:, None]
        found.append(Ridge(fit.distance, point, left, fit.design).take(settled))
        if settled.all():
            break
        distance, point = fit.distance[~settled], point[~settled]
    return Ridge.joined(*found)


def _linearised(track: Track, distance: Floats, point: Floats, exact: bool) -> Ridge:
    """The orbits that reach every observation, with the pull on their radial velocity."""
    residual, design = track.linearised(distance, point, exact)
    usual, sigma = track.usual_radial_velocity(distance)
    residual = np.column_stack([residual, (usual - point[:, RADIAL]) / sigma])
    design = np.concatenate([design, np.eye(5)[RADIAL] / sigma[:, None, None]], axis=1)
    return Ridge(distance, point, residual, design).take(np.isfinite(design).all(axis=(1, 2)))


def _refined(track: Track, ridge: Ridge) -> Ridge:
    """Add distances until neighbours differ by about one sigma, where the fit is good."""
    for _ in range(_MOST_REFINEMENTS):
        if not 2 <= len(ridge.distance) <= _MOST_NODES:
            break
        pieces = _pieces(ridge)
        ends = np.log(ridge.distance)
        inner = [np.linspace(ends[k], ends[k + 1], n + 1)[1:-1] for k, n in pieces.items()]
        if not inner:
            break
        distance = np.exp(np.concatenate(inner))
        added = _fitted(track, distance, ridge.between(distance, ridge.point))
        if not len(added.distance):
            break
        ridge = ridge.joined(added)
    return ridge


def _pieces(ridge: Ridge) -> dict[int, int]:
    """Into how many parts to cut each interval that needs it.

    Along an interval the residuals move on a nearly straight line. How near it passes to zero shows
    a narrow minimum that both ends miss.
    """
    start, step = ridge.residual[:-1], np.diff(ridge.residual, axis=0)
    length = np.linalg.norm(step, axis=1)
    along = np.clip(-np.vecdot(start, step) / np.maximum(length, 1e-9) ** 2, 0, 1)
    least = np.linalg.norm(start + along[:, None] * step, axis=1) - length / 10  # for its bend
    behind = _behind(ridge, np.maximum(least, 0))
    # Five sigmas behind, only the prior can make a fit matter, and the grid may grow coarser.
    wanted = length / _scale(ridge) / (_FINE + np.maximum(behind - 5, 0) / 2)
    coarse = np.flatnonzero((wanted > 1.5) & (behind < _HOPELESS))
    return {k: min(round(wanted[k]), _MOST_PIECES) for k in coarse.tolist()}


def _behind(ridge: Ridge, size: Floats) -> Floats:
    """By how many standard deviations residuals of this size are worse than the best."""
    best = np.sum(ridge.residual**2, axis=1).min()
    return np.sqrt(np.maximum(size**2 - best, 0)) / _scale(ridge)


def _scale(ridge: Ridge) -> float:
    """The root mean square of the best residuals, where that exceeds what is expected."""
    return max(1.0, np.sqrt(np.mean(ridge.residual**2, axis=1).min()))
