"""Following a block of orbits through the night, each in as few pieces as it allows."""

from typing import Any, NamedTuple

import numpy as np

from ..._parts import slices
from ..._tasks import Run
from ..._units import KM_PER_AU, LIGHT_SPEED, Floats, Integers
from ...dynamics._model import Model
from ...dynamics._sampling import Samples, sample
from ...frames._attitude import SPIN
from ...orbits._orbit import Orbit
from ...orbits._states import Photometry
from ...planets._bodies import RADIUS_KM
from .._magnitudes import magnitude
from .._night import Site, whole_seconds
from .._rows._limits import Limits
from .._rows._shadow import hidden_sun, may_be_shadowed
from .._vectors import aberrate, angle_between, direction, dot, norm
from .._viewpoint import Viewpoint
from ._windows import Pieces, bright_part, windows

_EARTH_RADIUS = RADIUS_KM["earth"] / KM_PER_AU
_MOST_ERROR = 5e-5  # rad, or 10″, by which a body may leave its chord: the sky turns so far in 1 s
_FINEST = 12  # halvings of the night: pieces of ten seconds, enough for a body in the atmosphere
_ROWS = 2**14  # pieces at a time, whose temporaries stay in the processor's cache


class Observable(NamedTuple):
    """The bodies that can be seen. Times are TDB days, and the states are those at `best`."""

    owner: Integers
    start: Floats
    stop: Floats
    length: Floats
    best: Floats
    heliocentric: Floats
    barycentric: Floats


class NightSearch:
    """One night at one site, between two TDB days."""

    def __init__(
        self, site: Site, start: float, stop: float, limits: Limits, model: Model, run: Run
    ) -> None:
        self._site, self._start, self._span = site, start, stop - start
        self._limits, self._model, self._run = limits, model, run
        self._views: dict[int, Viewpoint] = {}

    def __call__(self, orbit: Orbit) -> tuple[list[Observable], Any]:
        """What can be seen of a 1-D orbit, and the status of each body by the end of the night."""
        states, found = orbit._states(), []
        whole = self._sample(states, 0)
        levels, status = self._levels(whole), whole.status.max(axis=1)
        for level in np.unique(levels[(whole.status == 0).any(axis=1)]).tolist():
            members = np.flatnonzero((levels == level) & (whole.status == 0).any(axis=1))
            for part in slices(len(members), _ROWS >> level):
                rows = members[part]
                if level:
                    samples = self._sample(states.take(rows), level)
                else:
                    samples = Samples._make(field[rows] for field in whole)
                photometry = Photometry(*(values[rows] for values in orbit._photometry))
                found.append(self._observable(rows, samples, photometry, self._view(level)))
        return found, status

    def _view(self, level: int) -> Viewpoint:
        if level not in self._views:
            days = self._start + self._span * np.linspace(0, 1, 2**level + 1)
            self._views[level] = self._site.view(days)
        return self._views[level]

    def _sample(self, states: Any, level: int) -> Samples:
        view = self._view(level)
        return sample(states, view.days, self._model, self._run, observer=view.position)

    @np.errstate(all="ignore")
    def _levels(self, whole: Samples) -> Integers:
        """How often to halve the night for each body. A halving quarters the error of a chord."""
        view, errors, shadowed = self._view(0), [], np.zeros(len(whole.status), bool)
        for end, toward in ((0, 1), (1, -1)):
            offset = whole.barycentric[:, end, :3] - view.position[end]
            path = toward * self._span * (whole.barycentric[:, end, 3:] - view.velocity[end])
            nearest = (-dot(offset, path) / dot(path, path)).clip(0, 1)
            distance = norm(offset + nearest[:, None] * path)
            sweep, parallax = norm(path) / distance, _EARTH_RADIUS / distance
            # A body near the Sun curves more than its distance from us would suggest.
            helio = whole.heliocentric[:, end]
            bend = (self._span * norm(helio[:, 3:])) ** 2 / norm(helio[:, :3]) / distance
            errors.append((sweep**2 + bend + parallax * (SPIN * self._span) ** 2) / 8)
            if self._limits.max_mag is not None:
                shadowed |= may_be_shadowed(offset, path, -direction(view.to_sun[[end]]))
        levels = np.ceil(np.log2(np.maximum(*errors) / _MOST_ERROR) / 2)
        levels[shadowed] = _FINEST  # the edge of a shadow dims a body within minutes
        return np.nan_to_num(levels, nan=_FINEST).clip(0, _FINEST).astype(int)

    @np.errstate(invalid="ignore")
    def _observable(
        self, index: Integers, samples: Samples, photometry: Photometry, view: Viewpoint
    ) -> Observable:
        bodies, count = len(index), len(view.days) - 1
        step = self._span / count
        offset = np.asfortranarray((samples.barycentric[..., :3] - view.position).reshape(-1, 3))
        seen = aberrate(direction(offset), np.tile(view.velocity, (bodies, 1)))
        seen = seen.reshape(bodies, count + 1, 3)
        first, last = (
            np.einsum("pij,bpj->ibp", view.meridian[:-1], ends).reshape(3, -1)
            for ends in (seen[:, :-1], seen[:, 1:])
        )
        pieces = Pieces(first, last - first, SPIN * step, view.latitude[0])
        bright = self._bright_parts(offset, samples, photometry, view)
        found = windows(pieces, *bright, np.radians(self._limits.min_altitude or 0.0))

        start, stop, length, best, height = (field.reshape(bodies, count) for field in found)
        is_seen = length > 0
        rows = np.flatnonzero(is_seen.any(axis=1))
        piece = np.where(is_seen, height, -2.0).argmax(axis=1)[rows]
        times = [
            np.where(is_seen, start + np.arange(count), count).min(axis=1)[rows],
            np.where(is_seen, stop + np.arange(count), 0).max(axis=1)[rows],
            piece + best[rows, piece],
        ]
        start, stop, best = (self._start + step * time for time in times)
        best = whole_seconds(best)  # so that a million bodies share a few viewpoints
        states = (
            _between(ends[rows, piece], ends[rows, piece + 1], best - view.days[piece], step)
            for ends in samples[:2]
        )
        return Observable(index[rows], start, stop, step * length[rows].sum(axis=1), best, *states)

    def _bright_parts(
        self, offset: Floats, samples: Samples, photometry: Photometry, view: Viewpoint
    ) -> tuple[Floats, Floats]:
        bodies, nodes = samples.status.shape
        if self._limits.max_mag is None:
            return np.zeros(bodies * (nodes - 1)), np.ones(bodies * (nodes - 1))
        from_sun = np.asfortranarray(samples.heliocentric[..., :3].reshape(-1, 3))
        phase = angle_between(direction(from_sun), direction(offset))
        each = Photometry(*(np.repeat(values, nodes) for values in photometry))
        r, delta = norm(from_sun), norm(offset)
        with np.errstate(all="ignore"):
            mag = magnitude(each, r, delta, phase)
            if nodes > 2**_FINEST:  # as they are for every body that nears a shadow
                emission = np.tile(view.days, bodies) - delta / LIGHT_SPEED
                position = samples.barycentric[..., :3].reshape(-1, 3)
                mag -= 2.5 * np.log10(1 - hidden_sun(view.kernel, emission, position, from_sun, r))
        mag = mag.reshape(bodies, nodes)
        return bright_part(mag[:, :-1].ravel(), mag[:, 1:].ravel(), self._limits.max_mag)


def _between(first: Floats, last: Floats, days: Floats, step: float) -> Floats:
    """The state so many days into a piece, under an even acceleration."""
    share, change = (days / step)[:, None], last - first
    state = first + share * change
    state[:, :3] -= change[:, 3:] * (step / 2) * share * (1 - share)
    return state
