"""Arithmetic on ``(k, 3)`` arrays, which numpy vectorises when they are stored column by column."""

import numpy as np

from .._units import LIGHT_SPEED, Floats


def dot(a: Floats, b: Floats) -> Floats:
    """The scalar products."""
    return a[:, 0] * b[:, 0] + a[:, 1] * b[:, 1] + a[:, 2] * b[:, 2]


def norm(a: Floats) -> Floats:
    """The lengths."""
    return np.sqrt(dot(a, a))


def direction(a: Floats) -> Floats:
    """The unit vectors; NaN where there is no length."""
    return a / norm(a)[:, None]


def angle_between(a: Floats, b: Floats) -> Floats:
    """The angle between unit vectors, accurate at every size."""
    return 2 * np.arctan2(norm(a - b), norm(a + b))


def polar_angle(y: Floats, x: Floats) -> Floats:
    """The angle of a point from the x axis, from 0 to 2π."""
    angle = np.arctan2(y, x)
    return angle + 2 * np.pi * (angle < 0)


def spherical(a: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude."""
    x, y, z = a.T
    return polar_angle(y, x), np.arctan2(z, np.sqrt(x * x + y * y))


def aberrate(p: Floats, velocity: Floats) -> Floats:
    """Where an observer with a barycentric `velocity` sees the unit vector `p`: a Lorentz boost."""
    beta = velocity / LIGHT_SPEED
    inverse_gamma = np.sqrt(1 - dot(beta, beta))[:, None]
    approach = dot(p, beta)[:, None]
    return (inverse_gamma * p + (1 + approach / (1 + inverse_gamma)) * beta) / (1 + approach)
