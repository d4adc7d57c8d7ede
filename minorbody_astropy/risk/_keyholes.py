"""The linear theory of each candidate: where in the region its impacts lie, and how many.

Near a point, miss = offset + J x. The singular vectors of J give two directions in the region:
*along*, in which the miss moves by `stretch` capture radii a sigma, and *across*, in which it moves
by the much smaller `width`. No other direction moves it. The impacts fill an ellipse in those two,
which after a flyby is a slit: the keyhole.
"""

from typing import NamedTuple

import numpy as np

from .._units import Floats
from ._normal import mass
from ._passes import SAME_ENCOUNTER, Passes, Target
from ._region import FARTHEST, Region

_AIM = 0.5  # capture radii: the sigma of the pseudo-observation of an impact
_NEAR = 2.0  # capture radii: from here the linear theory covers the disk
_GRAZING = 1.05  # capture radii: what comes this near in theory is tried in fact
_DOUBT = 0.1  # the error of the linear theory, as a fraction of how far it is carried
_MOST_STEPS, _SHORTEST_STEP = 16, 0.02
_CELLS = 400  # across the ellipse


class Keyhole(NamedTuple):
    """The impacts of one encounter, near one point of the region, to first order."""

    point: Floats  # (size,)
    day: float
    axes: Floats  # (2, size): along and across
    frame: Floats  # (2, 2): the directions on the target plane in which they move the miss
    scales: Floats  # (2,): stretch and width
    offset: Floats  # (2,): in `frame`, the miss of the region's origin
    jitter: float  # capture radii: how far the integration's own errors scatter the miss

    @classmethod
    def linearised(
        cls, point: Floats, found: Passes, gradient: Floats, rounding: float
    ) -> "Keyhole":
        """From the pass of one point, the derivative of its miss, and `Thread.rounding`."""
        frame, scales, axes = np.linalg.svd(gradient, full_matrices=False)
        signs = np.sign(axes[[0, 1], np.abs(axes).argmax(axis=1)])[:, np.newaxis]
        frame, axes, scales = signs * frame.T, signs * axes, np.maximum(scales, 1e-12)
        offset = frame @ found["miss"] - scales * (axes @ point)
        return cls(point, float(found["day"]), axes, frame, scales, offset, rounding * scales[0])

    @property
    def miss(self) -> Floats:
        """That of the point, in `frame`."""
        return self.offset + self.scales * (self.axes @ self.point)

    def step(self) -> Floats:
        """To the best fit to the covariance and to an impact (Roa, Farnocchia and Chesley 2021).

        A keyhole bends, so the step goes across it only if that is needed to reach the disk.
        """
        likeliest = -self.offset * self.scales / (self.scales**2 + _AIM**2)
        step = np.clip(likeliest, -FARTHEST, FARTHEST) - self.axes @ self.point
        across = abs(self.miss[1])
        if across < 1 or abs(self.scales[0] * step[0]) > max(across, _NEAR):
            step[1] = 0
        return step @ self.axes

    def is_settled(self) -> bool:
        """Whether the point is near enough the impacts for the linear theory to describe them."""
        along, across = np.abs(self.miss)
        near = np.hypot(max(along - 4 * self.jitter, 0), across) < _NEAR
        return bool(near or self.shift(self.step()) < _AIM + 4 * self.jitter)

    def may_hold(self, probability: float) -> bool:
        """Whether so much could hit, given that the theory is poorer the farther it reaches."""
        return self.probability(_GRAZING + _DOUBT * np.linalg.norm(self.miss)) > probability

    def profile(self, radius: float = 1.0, extent: float = 1.0) -> tuple[Floats, Floats]:
        """Cells across a disk of radius `extent`, and in each the chance of a miss < `radius`."""
        (stretch, width), (along, across) = self.scales, self.offset
        ends = np.clip((np.array([-extent, extent]) - across) / width, -FARTHEST, FARTHEST)
        edges = np.linspace(ends[0], ends[1], _CELLS + 1)
        aside = across + width * (edges[:-1] + edges[1:]) / 2
        half = np.sqrt(np.maximum(radius**2 - aside**2, 0))
        chords = mass((-half - along) / stretch, (half - along) / stretch)
        return edges, mass(edges[:-1], edges[1:]) * chords

    def probability(self, radius: float = 1.0) -> float:
        """The chance of a miss below `radius`."""
        return float(self.profile(radius, radius)[1].sum())

    def shift(self, step: Floats) -> float:
        """How far a step from the point moves the miss."""
        return float(np.linalg.norm(self.scales * (self.axes @ step)))


def find_keyholes(
    region: Region, target: Target, points: Floats, passes: Passes, least: float, rounding: float
) -> tuple[list[Keyhole], list[Keyhole]]:
    """Move each candidate onto the body's disk by Gauss-Newton steps, or show that it misses.

    Returns the distinct keyholes that may hold a probability of `least`, and the linear theories
    of the candidates that did neither.
    """
    settled: list[Keyhole] = []
    trials = [(keyhole, 1.0) for keyhole in _linearise(region, target, points, passes, rounding)]
    for steps_left in range(_MOST_STEPS, -1, -1):
        settled += [k for k, _ in trials if k.is_settled() and k.probability(_GRAZING) > least]
        trials = [(k, share) for k, share in trials if not k.is_settled() and k.may_hold(least)]
        if not (trials and steps_left):
            break
        points = np.array([k.point + share * k.step() for k, share in trials])
        passes = target.nearest(region.states(points), np.array([k.day for k, _ in trials]))
        before = np.array([np.linalg.norm(k.miss) for k, _ in trials])
        better = np.linalg.norm(passes["miss"], axis=1) < np.maximum(before, _NEAR)
        # A step that does not help is shortened. If even a short one fails, this is the least miss.
        failed = [trials[i] for i in np.flatnonzero(~better & ~passes["ended"])]
        trials = [(k, share / 4) for k, share in failed if share > _SHORTEST_STEP]
        trials += [
            (k, 1.0) for k in _linearise(region, target, points[better], passes[better], rounding)
        ]
    return _distinct(settled), [keyhole for keyhole, _ in trials]


def _linearise(
    region: Region, target: Target, points: Floats, passes: Passes, rounding: float
) -> list[Keyhole]:
    if not len(points):
        return []
    gradients = target.gradient(region, points, passes)
    return [
        Keyhole.linearised(point, found, gradient, rounding)
        for point, found, gradient in zip(points, passes, gradients, strict=True)
        if np.isfinite(gradient).all()
    ]


def _distinct(keyholes: list[Keyhole]) -> list[Keyhole]:
    kept: list[Keyhole] = []
    for new in sorted(keyholes, key=lambda keyhole: -keyhole.probability()):
        if not any(
            abs(new.day - old.day) < SAME_ENCOUNTER / 30
            and max(k.shift(new.point - old.point) for k in (old, new))
            < 2 * _NEAR + 20 * new.jitter
            for old in kept
        ):
            kept.append(new)
    return kept
