"""Axes that turn with time.

A *moving angle* is an array whose last axis holds an angle in radians and its rate in radians per
day. Sums and negatives of moving angles are moving angles, so one formula gives both the matrix
that turns positions and the 6×6 matrix that turns positions and velocities.
"""

import functools
from typing import NamedTuple

import erfa
import numpy as np

from .._units import Floats
from ._rotations import rotation_x, rotation_y, rotation_z

X, Y, Z = range(3)


class Turn(NamedTuple):
    """A rotation of the axes about X, Y or Z. A list of turns is written as their product is."""

    axis: int
    angle: Floats  # a moving angle

    def matrix(self) -> Floats:
        """The rotation R."""
        return (rotation_x, rotation_y, rotation_z)[self.axis](self.angle[..., 0])

    def state_matrix(self) -> Floats:
        """The block matrix [[R, 0], [dR/dt, R]]."""
        rotation, rate = self.matrix(), self.angle[..., 1, None]
        blocks = np.zeros((*rotation.shape[:-2], 6, 6))
        blocks[..., :3, :3] = blocks[..., 3:, 3:] = rotation
        # Each of the two moving axes advances toward where the other one is.
        i, j = (self.axis + 1) % 3, (self.axis + 2) % 3
        blocks[..., 3 + i, :3] = rate * rotation[..., j, :]
        blocks[..., 3 + j, :3] = -rate * rotation[..., i, :]
        return blocks


def matrix(turns: list[Turn]) -> Floats:
    """The product of the turns, for positions: shape ``(..., 3, 3)``."""
    return functools.reduce(np.matmul, map(Turn.matrix, turns))


def state_matrix(turns: list[Turn]) -> Floats:
    """The product of the turns, for positions and velocities per day: shape ``(..., 6, 6)``."""
    return functools.reduce(np.matmul, map(Turn.state_matrix, turns))


def inverse(turns: list[Turn]) -> list[Turn]:
    """The turns that undo `turns`."""
    return [Turn(axis, -angle) for axis, angle in reversed(turns)]


def moving(angle: Floats | float, rate: Floats | float = 0.0) -> Floats:
    """The moving angle with this value and rate."""
    return np.stack(np.broadcast_arrays(angle, rate), axis=-1)


def polynomial(days: Floats, *arcseconds: Floats | float) -> Floats:
    """The moving angle c₀ + c₁t + c₂t² + …, with t in Julian centuries."""
    t = days / erfa.DJC
    value = rate = np.zeros_like(t)
    for coefficient in reversed(arcseconds):
        value, rate = value * t + coefficient, rate * t + value
    return moving(value, rate / erfa.DJC) * erfa.DAS2R
