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
_MOST_ITERATIONS = 8
_CELLS = 400  # across the ellipse


class Keyhole(NamedTuple):
    """The impacts of one encounter, near one point of the region, to first order."""

    point: Floats  # (size,)
    day: float
    axes: Floats  # (2, size): along and across
    frame: Floats  # (2, 2): the directions on the target plane in which they move the miss
    scales: Floats  # (2,): stretch and width
    offset: Floats  # (2,): in `frame`, the miss of the region's origin

    @classmethod
    def linearised(cls, point: Floats, day: float, miss: Floats, gradient: Floats) -> "Keyhole":
        """From the miss of one point, and its derivative."""
        frame, scales, axes = np.linalg.svd(gradient, full_matrices=False)
        signs = np.sign(axes[[0, 1], np.abs(axes).argmax(axis=1)])[:, np.newaxis]
        frame, axes, scales = signs * frame.T, signs * axes, np.maximum(scales, 1e-12)
        return cls(point, day, axes, frame, scales, frame @ miss - scales * (axes @ point))

    def likeliest(self) -> Floats:
        """The best fit to the covariance and to an impact (Roa, Farnocchia and Chesley 2021)."""
        return -(self.offset * self.scales / (self.scales**2 + _AIM**2)) @ self.axes

    def profile(self, radius: float = 1.0, extent: float = 1.0) -> tuple[Floats, Floats]:
        """Cells across a disk of radius `extent`, and in each the chance of a miss < `radius`."""
        (stretch, width), (along, across) = self.scales, self.offset
        ends = np.clip((np.array([-extent, extent]) - across) / width, -FARTHEST, FARTHEST)
        edges = np.linspace(*ends, _CELLS + 1)
        aside = across + width * (edges[:-1] + edges[1:]) / 2
        half = np.sqrt(np.maximum(radius**2 - aside**2, 0))
        chords = mass((-half - along) / stretch, (half - along) / stretch)
        return edges, mass(edges[:-1], edges[1:]) * chords

    def probability(self, radius: float = 1.0) -> float:
        """The chance of a miss below `radius`."""
        return float(self.profile(radius, radius)[1].sum())

    def shift_to(self, point: Floats) -> float:
        """How far the miss moves on the way to another point."""
        return float(np.linalg.norm(self.scales * (self.axes @ (point - self.point))))


def find_keyholes(
    region: Region, target: Target, points: Floats, passes: Passes, least: float
) -> tuple[list[Keyhole], list[Keyhole]]:
    """Move each candidate onto the body's disk by Gauss-Newton steps, or show that it misses.

    Returns the distinct keyholes that may hold a probability of `least`, and those of the
    candidates that did neither.
    """
    settled: list[Keyhole] = []
    moving: list[Keyhole] = []
    lost: list[Keyhole] = []
    for _ in range(_MOST_ITERATIONS):
        if not len(points):
            break
        gradients, moving = target.gradient(region, points, passes), []
        for point, found, gradient in zip(points, passes, gradients, strict=True):
            if np.isfinite(gradient).all():
                keyhole = Keyhole.linearised(point, found["day"], found["miss"], gradient)
                distance = np.linalg.norm(found["miss"])
                if distance < _NEAR or keyhole.shift_to(keyhole.likeliest()) < _AIM:
                    settled += [keyhole] * (keyhole.probability(1.05) > least)
                elif keyhole.probability(1 + 0.1 * distance) > least:
                    moving.append(keyhole)
        points = np.reshape([_step(keyhole) for keyhole in moving], (-1, region.size))
        passes = target.nearest(region.states(points), np.array([k.day for k in moving]))
        found = ~np.isnan(passes["day"])
        lost += [moving[i] for i in np.flatnonzero(~found & ~passes["ended"])]
        points, passes, moving = (
            points[found],
            passes[found],
            [moving[i] for i in np.flatnonzero(found)],
        )
    return _distinct(settled), lost + moving


def _step(keyhole: Keyhole) -> Floats:
    """The likeliest impact that is reached by moving along and across alone."""
    aside = keyhole.point - (keyhole.axes @ keyhole.point) @ keyhole.axes
    return np.clip(keyhole.likeliest() + aside, -FARTHEST, FARTHEST)


def _distinct(keyholes: list[Keyhole]) -> list[Keyhole]:
    kept: list[Keyhole] = []
    for new in sorted(keyholes, key=lambda keyhole: -keyhole.probability()):
        if not any(
            abs(new.day - old.day) < SAME_ENCOUNTER / 30
            and max(new.shift_to(old.point), old.shift_to(new.point)) < 2 * _NEAR
            for old in kept
        ):
            kept.append(new)
    return kept
