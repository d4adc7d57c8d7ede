"""Rotations of the coordinate axes.

A positive angle turns the axes anticlockwise as seen from the tip of the axis of rotation, so a
fixed vector appears to turn clockwise. This is the convention of the IERS and of ERFA.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._units import Floats


def rotation_x(angle: ArrayLike) -> Floats:
    """R₁(angle), of shape ``angle.shape + (3, 3)``."""
    return _rotation(angle, 0, 1, 2)


def rotation_y(angle: ArrayLike) -> Floats:
    """R₂(angle), of shape ``angle.shape + (3, 3)``."""
    return _rotation(angle, 1, 2, 0)


def rotation_z(angle: ArrayLike) -> Floats:
    """R₃(angle), of shape ``angle.shape + (3, 3)``."""
    return _rotation(angle, 2, 0, 1)


def rotate(matrix: Floats, vector: Floats) -> Floats:
    """Matrices ``(..., k, k)`` times vectors ``(..., k)``, broadcast against each other."""
    return (matrix @ vector[..., None])[..., 0]


def _rotation(angle: ArrayLike, axis: int, i: int, j: int) -> Floats:
    cos, sin = np.cos(angle), np.sin(angle)
    matrix = np.zeros((*cos.shape, 3, 3))
    matrix[..., axis, axis] = 1.0
    matrix[..., i, i], matrix[..., i, j] = cos, sin
    matrix[..., j, i], matrix[..., j, j] = -sin, cos
    return matrix
