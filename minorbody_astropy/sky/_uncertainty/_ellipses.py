"""Whether a body's error ellipse reaches a part of the sky.

The ellipse is drawn in the plane that keeps every angle and bearing from the body true. `offset`
(k, 3) runs from the observer to the body, and `covariance` (k, 3, 3) is that of its position, times
the square of the number of sigmas. Where that is NaN, nothing is reached.
"""

import numpy as np

from ..._units import Booleans, Floats
from .._vectors import angle_between, direction, norm

_STEPS = 45  # of a ternary search, which narrow it to a part in 10⁸
_WIDEST_RATIO = 20.0  # the logarithm of the greatest ratio between the sizes of ellipse and circle
_THINNEST = 1e-7  # of an ellipse's length: any thinner, and rounding would show


def reaches_circle(offset: Floats, covariance: Floats, axis: Floats, radius: Floats) -> Booleans:
    """Whether each ellipse has a point within `radius` of the unit vector `axis`.

    Two ellipses with the matrices A and B, and centres y apart, meet if and only if the concave
    function yᵀ (A / s + B / (1 − s))⁻¹ y stays at or below 1 for s from 0 to 1.
    """
    apart = angle_between(direction(offset), axis)
    ends = np.stack([axis, np.cross(offset, axis)], axis=1)
    toward, both, sideways = _on_sky(offset, covariance, ends)
    reached = (apart <= radius) & np.isfinite(covariance[:, 0, 0])
    unsure = np.flatnonzero((apart > radius) & (apart <= radius + np.sqrt(toward + sideways)))
    a, b, c, y, circle = (x[unsure] for x in (toward, both, sideways, apart, radius**2))

    def gap(logit: Floats) -> Floats:
        s, widening = 1 / (1 + np.exp(-logit)), circle * np.exp(logit)
        return s * y**2 / (a + widening - b**2 / (c + widening))

    low, high = np.full((2, len(unsure)), [[-_WIDEST_RATIO], [_WIDEST_RATIO]])
    for _ in range(_STEPS if len(unsure) else 0):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        rising = gap(left) < gap(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    reached[unsure] = gap(low) <= 1
    return reached


def reaches_outline(offset: Floats, covariance: Floats, outline: Floats) -> Booleans:
    """Whether each ellipse meets the line through the unit vectors `outline` (p, 3)."""
    sight = direction(offset)
    first = direction(np.cross(sight, np.eye(3)[abs(sight).argmin(axis=1)]))
    axes = np.stack([first, np.cross(sight, first)], axis=1)
    a, b, c = (x[:, np.newaxis] for x in _on_sky(offset, covariance, axes))
    x, y = (axes @ outline.T).swapaxes(0, 1)
    stretch = 1 / np.sinc(np.arctan2(np.hypot(x, y), sight @ outline.T) / np.pi)
    # In these coordinates the ellipse is the unit circle.
    a, c = a + _THINNEST**2 * (a + c), c + _THINNEST**2 * (a + c)
    with np.errstate(invalid="ignore", divide="ignore"):
        points = stretch * (x / np.sqrt(a) + 1j * (y - x * b / a) / np.sqrt(c - b * b / a))
        start, side = points[:, :-1], np.diff(points)
        nearest = start + side * np.clip(-(start / side).real, 0, 1)
    return (abs(nearest) <= 1).any(axis=1)


def _on_sky(offset: Floats, covariance: Floats, ends: Floats) -> tuple[Floats, Floats, Floats]:
    """The variances and covariance of the angles toward two directions `ends` (k, 2, 3)."""
    sight = direction(offset)[:, np.newaxis]
    axes = ends - sight * np.vecdot(ends, sight)[..., np.newaxis]
    with np.errstate(invalid="ignore"):
        axes /= np.linalg.norm(axes, axis=-1, keepdims=True) * norm(offset)[:, None, None]
    matrix = axes @ covariance @ axes.mT
    return np.maximum(matrix[:, 0, 0], 0), matrix[:, 0, 1], np.maximum(matrix[:, 1, 1], 0)
