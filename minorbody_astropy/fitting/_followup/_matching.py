"""How well an orbit explains a tracklet.

The residuals of a tracklet are reduced to four numbers whose errors of measurement are independent
and of unit variance: its mean offset and its drift, each east and north. A single detection has no
drift. The orbit's own uncertainty is reduced in the same way, and adds to those errors.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._errors import first_few, warn
from ..._tasks import Run
from ..._units import SECONDS_PER_DAY, Booleans, Floats, Integers
from ...dynamics._model import Model
from ...dynamics._partials import sample_with_partials
from ...dynamics._sampling import sample
from ...orbits._covariance import is_positive
from ...orbits._orbit import Orbit
from ...planets._kernel import open_kernel
from .._clones import square_root
from .._measurements._optical import project
from ._detections import Detections

SIGMAS = 5.0  # real errors have long tails, and five sigmas are still a small patch of sky
_TRACKLET_CHI2 = 30.6  # of a place and a motion: as unlikely as five sigmas of a place alone

# What no covariance includes: the errors of a star catalogue and of the force model, and a clock's.
FLOOR = 0.3 * erfa.DAS2R
_CLOCK = 1 / SECONDS_PER_DAY
_NEIGHBOURS = 30  # samples: enough for a local covariance in four dimensions
_MOST_STATES = 2**17  # at a time: 100 MB with their derivatives


class Scores(NamedTuple):
    """Pairs of an orbit and a tracklet."""

    orbit: Integers
    tracklet: Integers
    chi2: Floats
    cost: Floats  # −2 ln of the likelihood, so that a vague orbit does not win by its vagueness
    agree: Booleans


class Matcher(NamedTuple):
    """A 1-D catalogue and the detections to be set against it."""

    orbit: Orbit
    detections: Detections
    tolerance: float
    model: Model
    run: Run

    def scores(self, orbits: Integers, tracklets: Integers) -> Iterator[Scores]:
        """Of pairs whose orbits have a covariance, or no uncertainty at all."""
        known, order = self._has_covariance(orbits), np.argsort(orbits, kind="stable")
        sizes = self.detections.bounds()[1][tracklets]
        for has_covariance in (False, True):
            pairs = order[known[order] == has_covariance]
            for part in _batches(pairs, sizes[pairs], _MOST_STATES):
                rows = self.detections.of(tracklets[part])
                chi2, cost = _against(*self._errors(orbits[part], rows, has_covariance))
                yield Scores(orbits[part], tracklets[part], chi2, cost, _agree(chi2, rows))

    def sampled_scores(self, index: int) -> Iterator[Scores]:
        """Of an orbit that has samples, with every tracklet that its cloud may reach."""
        samples = self.orbit[index].samples
        assert samples is not None
        tracklets, sizes = self._within_cloud(samples), self.detections.bounds()[1]
        for part in _batches(tracklets, sizes[tracklets], _MOST_STATES // len(samples)):
            rows = self.detections.of(part)
            place, _ = project(self._seen_by_all(samples, rows), rows.axes)
            clouds = _reduced(
                np.moveaxis(place, 0, -1), rows._replace(sigma=np.hypot(rows.sigma, FLOOR))
            )
            chi2, cost = np.transpose([_among(cloud.T) for cloud in clouds])
            yield Scores(np.full(len(part), index), part, chi2, cost, _agree(chi2, rows))

    def separations(self, orbits: Integers, rows: Detections) -> Floats:
        """The angle from each row to the place of its own orbit."""
        members, owner = np.unique(orbits, return_inverse=True)
        states = self.orbit._states().take(members)
        seen = sample(states, rows.day, self.model, self.run, observer=rows.observer, owner=owner)
        with np.errstate(invalid="ignore"):
            return erfa.sepp(seen.barycentric[:, :3] - rows.observer, rows.axes[:, 2])

    def _has_covariance(self, orbits: Integers) -> Booleans:
        """Whether each has one that can be used. Those that cannot are named in a warning."""
        if (matrix := self.orbit.covariance) is None:
            return np.zeros(len(orbits), bool)
        stated = np.unique(orbits[np.isfinite(matrix[orbits, 0, 0])])
        positive = is_positive(matrix[stated])
        if not positive.all():
            names = [self.orbit[k].name or f"orbit {k}" for k in stated[~positive].tolist()]
            warn(
                f"{first_few(names)}: the covariance has a negative eigenvalue, so the orbit is "
                "matched as one that states no uncertainty, by within= (--within)"
            )
        return np.isin(orbits, stated[positive])

    @np.errstate(invalid="ignore")
    def _errors(self, orbits: Integers, rows: Detections, known: bool) -> tuple[Floats, Floats]:
        """Each pair's residuals (k, 4), and the shifts (k, 4, j) that independent errors make."""
        members, owner = np.unique(orbits[rows.tracklet], return_inverse=True)
        chosen, model, run = self.orbit[members], self.model, self.run
        states, matrix = chosen._states(), chosen.covariance if known else None
        where: dict[str, Any] = {"observer": rows.observer, "owner": owner}
        if matrix is None:
            seen = sample(states, rows.day, model, run, **where)
        else:
            terms = chosen.covariance_terms
            seen, jacobian = sample_with_partials(
                states, rows.day, model, run, terms=terms, **where
            )
        place, gradient = project(seen.barycentric[:, :3] - rows.observer, rows.axes)
        earth = open_kernel(model.kernel).state("earth", rows.day)
        rate = gradient @ (seen.barycentric - earth)[:, 3:, None]
        shifts = [place[..., None], rate * _CLOCK]
        sigma = np.full(len(place), self.tolerance / SIGMAS)
        if matrix is not None:
            shifts.append(gradient @ jacobian[:, :3] @ square_root(matrix)[owner])
            # A long ellipse is bent like the track, away from its axis by about its length squared.
            sigma = FLOOR + np.sum(shifts[-1] ** 2, axis=(1, 2))
        # An error of unknown cause may change by itself in a day, or while the body moves a radian.
        pace = 1 + np.linalg.norm(rate[..., 0], axis=1)
        drift = pace * (rows.day - rows.day[rows.bounds()[0]][rows.tracklet])
        shifts += [np.multiply.outer(size, np.eye(2)) for size in (sigma, sigma * drift)]
        reduced = _reduced(np.dstack(shifts), rows)
        return reduced[..., 0], reduced[..., 1:]

    def _seen_by_all(self, samples: Orbit, rows: Detections) -> Floats:
        seen = sample(samples._states(), rows.day, self.model, self.run, observer=rows.observer)
        return seen.barycentric[..., :3] - rows.observer

    def _within_cloud(self, samples: Orbit) -> Integers:
        """The tracklets that begin in a cone around the samples, laid for each site and hour."""
        rows = self.detections.take(self.detections.bounds()[0])
        rows = rows.take(np.lexsort([rows.day, rows.site]))
        new_hour = np.diff(np.floor(24 * rows.day), prepend=np.nan) != 0
        begins = new_hour | (np.diff(rows.site, prepend=-1) != 0)
        first = np.flatnonzero(begins)
        ends = np.column_stack([first, np.append(first[1:], len(begins)) - 1])
        axis, radius = np.empty((len(first), 3)), np.empty(len(first))
        for part in _batches(
            np.arange(len(first)), np.full(len(first), 2), _MOST_STATES // len(samples)
        ):
            offset = self._seen_by_all(samples, rows.take(ends[part].ravel()))
            sight = offset / np.linalg.norm(offset, axis=-1, keepdims=True)
            sight = sight.reshape(len(samples), -1, 2, 3)
            axis[part] = np.nansum(sight, axis=(0, 2))
            with np.errstate(invalid="ignore"):
                apart = erfa.sepp(sight, axis[part, None])
            radius[part] = np.max(apart, axis=(0, 2), where=np.isfinite(sight[..., 0]), initial=0)
        hour = np.cumsum(begins) - 1
        reach = 2 * radius[hour] + SIGMAS * (rows.sigma.max(axis=1) + FLOOR)
        return np.sort(rows.tracklet[erfa.sepp(rows.axes[:, 2], axis[hour]) < reach])


def _batches(items: Integers, sizes: Integers, most: int) -> list[Integers]:
    """The items in runs whose sizes add up to about `most`."""
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // max(most, 1))) + 1
    return np.split(items, cuts) if len(items) else []


def _reduced(angles: Floats, rows: Detections) -> Floats:
    """Angles (m, 2, j) at each row as (k, 4, j): the offset and the drift of each tracklet."""
    first, weight = rows.bounds()[0], rows.sigma**-2

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    elapsed = (rows.day - rows.day[first][rows.tracklet])[:, None]
    elapsed = elapsed - (total(weight * elapsed) / total(weight))[rows.tracklet]
    parts = []
    for basis in (np.ones_like(elapsed), elapsed):
        length = np.sqrt(total(weight * basis**2))
        parts.append(
            total((weight * basis)[..., None] * angles) / np.where(length > 0, length, 1)[..., None]
        )
    return np.concatenate(parts, axis=1)


def _against(residual: Floats, shifts: Floats) -> tuple[Floats, Floats]:
    """χ² and the cost of residuals (k, 4) whose covariance is I + shifts shiftsᵀ."""
    lost = ~np.isfinite(residual.sum(axis=1) + shifts.sum(axis=(1, 2)))
    # By QR, since an ellipse may be 10⁸ times as long as the errors of measurement.
    stacked = np.concatenate(
        [np.tile(np.eye(4), (len(lost), 1, 1)), np.nan_to_num(shifts.mT)], axis=1
    )
    root = np.matrix_transpose(np.linalg.qr(stacked, mode="r"))
    chi2 = np.sum(np.linalg.solve(root, np.nan_to_num(residual)[..., None]) ** 2, axis=(1, 2))
    chi2[lost] = np.inf
    return chi2, chi2 + 2 * np.log(np.abs(np.linalg.diagonal(root))).sum(axis=1)


def _among(cloud: Floats) -> tuple[float, float]:
    """χ² and the cost of the origin, for a cloud (n, 4) of residuals that need not be normal.

    χ² has two parts: how far the origin is from the samples that are nearest to it, and how few
    samples are farther from the middle than it is.
    """
    count, cloud = len(cloud), cloud[np.isfinite(cloud[:, 0])]
    if not len(cloud):
        return np.inf, np.inf
    middle = np.median(cloud, axis=0)
    core = _shortest(cloud - middle, len(cloud) * 9 // 10 + 1)
    whitening = np.linalg.inv(
        np.linalg.qr(np.vstack([np.eye(4), core / np.sqrt(len(core))]), mode="r")
    )
    round_cloud, round_middle = cloud @ whitening, middle @ whitening
    near = cloud[np.argsort(np.sum(round_cloud**2, axis=1))[:_NEIGHBOURS]]
    mean = near.mean(axis=0)
    # Neighbours lie closer together than the truth does to them, so their spread is doubled.
    (chi2,), (cost,) = _against(mean[None], 2 * (near - mean).T[None] / np.sqrt(len(near)))
    farther = np.sum(
        np.sum((round_cloud - round_middle) ** 2, axis=1) > round_middle @ round_middle
    )
    return chi2 - 2 * np.log((farther + 1) / (len(cloud) + 1)), cost - 2 * np.log(len(near) / count)


def _shortest(vectors: Floats, count: int) -> Floats:
    return vectors[np.argsort(np.sum(vectors**2, axis=1))[:count]]


def _agree(chi2: Floats, rows: Detections) -> Booleans:
    return chi2 < np.where(rows.bounds()[1] > 1, _TRACKLET_CHI2, SIGMAS**2)
