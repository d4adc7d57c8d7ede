"""How much of the Sun the Earth or the Moon hides from a body."""

import numpy as np

from ..._units import KM_PER_AU, LIGHT_SPEED, Booleans, Floats
from ...planets._bodies import RADIUS_KM
from ...planets._kernel import Kernel
from .._vectors import angle_between, direction, dot, norm

# From farther away, in au, a body hides under 1% of the Sun's disc, which is 0.01 magnitudes.
_REACH = {"earth": 0.1, "moon": 0.025}
_NEAREST, _FARTHEST = 0.98, 1.12  # au from the Sun: the ends of those shadows through the year
# From the axis of the Earth's shadow, in au: the Moon's orbit, a penumbra, and some to spare for
# the day's turn of that axis.
_WIDEST = 0.005


def hidden_sun(
    kernel: Kernel, days: Floats, position: Floats, from_sun: Floats, r: Floats
) -> Floats:
    """The hidden share of the Sun's disc, for bodies at a barycentric `position` on `days`.

    `from_sun` is the path of the sunlight that reaches each, and `r` its length. The Earth is a
    sphere with no air.
    """
    hidden = 0.0 * r
    rows = ((r > _NEAREST) & (r < _FARTHEST)).nonzero()[0]
    for body, reach in _REACH.items():  # the Moon's shadow lies within the Earth's reach
        if not rows.size:
            break
        state = kernel.state(body, np.maximum(days[rows], kernel.start))
        offset = state[:, :3] - position[rows]
        near = norm(offset) < reach
        rows, offset, velocity = rows[near], offset[near], state[near, 3:]
        offset -= velocity * (norm(offset) / LIGHT_SPEED)[:, None]  # when the sunlight passed it
        apart = angle_between(direction(offset), -direction(from_sun[rows]))
        covered = _covered(_size("sun", r[rows]), _size(body, norm(offset)), apart)
        hidden[rows] = np.maximum(hidden[rows], covered)
    return hidden


def may_be_shadowed(offset: Floats, path: Floats, sunlight: Floats) -> Booleans:
    """Whether bodies that move by `path` from an `offset` from the Earth can meet either shadow.

    `sunlight` (1, 3) is the direction in which that passes the Earth.
    """
    behind, room = dot(offset, sunlight), norm(path) + _WIDEST
    aside = norm(offset - behind[:, None] * sunlight)
    return (aside < room) & (behind > -room) & (behind < _REACH["earth"] + room)


def _size(body: str, distance: Floats) -> Floats:
    return np.arcsin(np.minimum(RADIUS_KM[body] / KM_PER_AU / distance, 1))


@np.errstate(all="ignore")
def _covered(a: Floats, b: Floats, d: Floats) -> Floats:
    """The share of a disc of radius a that is behind one of radius b, whose centre is d away."""
    sectors = sum(
        own**2 * np.arccos(np.clip((d**2 + own**2 - other**2) / (2 * d * own), -1, 1))
        for own, other in ((a, b), (b, a))
    )
    kite = np.sqrt(np.maximum((a + b - d) * (d + a - b) * (d - a + b) * (d + a + b), 0)) / 2
    return np.where(d <= b - a, 1.0, np.clip((sectors - kite) / (np.pi * a**2), 0, 1))
