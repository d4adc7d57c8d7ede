"""Osculating elements to and from state vectors, on plain arrays.

Elements refer to the ecliptic of J2000 and states to ICRF axes. The working set is the cometary
one (q, e, inc, node, argp, days since perihelion), which describes every conic.
"""

import math
from typing import NamedTuple

import numpy as np

from .._compiled import compiled
from .._units import GAUSS_GM, Floats
from ..frames._rotations import rotation_x, rotation_z
from ._kepler import kepler, time_from_perihelion

JPL_GM = 2.9591220828411956e-4  # au³/day²: the Sun in DE440, and so in JPL's current elements

ECLIPTIC_TO_ICRF = rotation_x(-np.radians(84381.448 / 3600))

# Corrects a state whose elements were taken as J2000 but are B1950 (FK4). It goes along the old
# ecliptic to the node of the two, across the angle between them, and back along the new one.
B1950_TO_J2000 = (
    ECLIPTIC_TO_ICRF
    @ rotation_z(np.radians(4.50001688))
    @ rotation_x(-np.radians(0.00651966))
    @ rotation_z(-np.radians(5.19856209))
    @ ECLIPTIC_TO_ICRF.T
)

# A ratio below this stands for zero. It is 18 units in the last place, which allows for the
# rounding of a state made from elements, turned to the ICRF and turned back.
_NOISE = 4e-15


class Elements(NamedTuple):
    """Both the cometary and the Keplerian elements. A parabola has a = ∞ and no M."""

    q: Floats
    e: Floats
    inc: Floats
    node: Floats
    argp: Floats
    since_perihelion: Floats
    a: Floats
    M: Floats


def rotate_state(matrix: Floats, state: Floats) -> Floats:
    """A state (..., 6) with its position and velocity multiplied by one 3×3 matrix."""
    vectors = np.reshape(state, (*np.shape(state)[:-1], 2, 3))
    # Not matmul: BLAS may round a row differently according to the size of its batch.
    return np.einsum("ij,...j->...i", matrix, vectors).reshape(np.shape(state))


def mean_motion(a: Floats | float, gm: float = GAUSS_GM) -> Floats:
    """Kepler's third law, in radians per day, for an ellipse or a hyperbola."""
    size = np.abs(a)
    return np.sqrt(gm / size) / size


@np.errstate(all="ignore")
def period(a: Floats, gm: float = GAUSS_GM) -> Floats:
    """The days that one revolution takes. Infinite for an open orbit."""
    return np.where(a < 0, np.inf, 2 * np.pi / mean_motion(a, gm))


def since_perihelion(M: Floats | float, a: Floats | float, gm: float = GAUSS_GM) -> Floats:
    """Days since the nearest perihelion, from the mean anomaly."""
    turns = np.where(np.greater(a, 0), np.rint(np.divide(M, 2 * np.pi)), 0)
    return (M - 2 * np.pi * turns) / mean_motion(a, gm)


def to_state(
    q: Floats | float,
    e: Floats | float,
    inc: Floats | float,
    node: Floats | float,
    argp: Floats | float,
    since_perihelion: Floats | float,
    gm: float = GAUSS_GM,
) -> Floats:
    """The state (..., 6) that cometary elements describe. They broadcast."""
    state = np.empty((*np.broadcast(q, e, inc, node, argp).shape, 6))
    for k, element in enumerate((q, e, inc, node, argp)):
        state[..., k] = element
    _to_perihelion(state.reshape(-1, 6), float(gm), ECLIPTIC_TO_ICRF)
    return kepler(state, since_perihelion, gm)


@compiled
def _to_perihelion(rows: Floats, gm: float, to_icrf: Floats) -> None:
    """Replace each row of q, e, inc, node and argp by the state at perihelion."""
    for k in range(len(rows)):
        q, e, inc, node, argp = rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3], rows[k, 4]
        cos_i, sin_i = math.cos(inc), math.sin(inc)
        cos_n, sin_n = math.cos(node), math.sin(node)
        cos_w, sin_w = math.cos(argp), math.sin(argp)
        px, qx = cos_w * cos_n - sin_w * sin_n * cos_i, -sin_w * cos_n - cos_w * sin_n * cos_i
        py, qy = cos_w * sin_n + sin_w * cos_n * cos_i, -sin_w * sin_n + cos_w * cos_n * cos_i
        pz, qz = sin_w * sin_i, cos_w * sin_i
        speed = math.sqrt(gm * (1 + e) / q)
        for axis in range(3):
            x, y, z = to_icrf[axis, 0], to_icrf[axis, 1], to_icrf[axis, 2]
            rows[k, axis] = q * (x * px + y * py + z * pz)
            rows[k, axis + 3] = speed * (x * qx + y * qy + z * qz)


@np.errstate(all="ignore")
def to_elements(state: Floats, gm: float = GAUSS_GM) -> Elements:
    """The elements of a state (..., 6). In the ecliptic node = 0; on a circle argp = 0."""
    position, velocity = np.split(rotate_state(ECLIPTIC_TO_ICRF.T, state), 2, axis=-1)
    momentum = np.cross(position, velocity)
    r, h = np.linalg.norm(position, axis=-1), np.linalg.norm(momentum, axis=-1)
    radial = h <= _NOISE * r * np.linalg.norm(velocity, axis=-1)
    momentum[radial] = np.cross(position[radial], [1, np.e, np.pi])  # any plane holds such a fall
    inc, node, latitude_argument = _orientation(position, momentum)

    p, sigma = h * h / gm, np.vecdot(position, velocity) / np.sqrt(gm)
    alpha = 2 / r - np.vecdot(velocity, velocity) / gm
    alpha = np.where(np.abs(alpha * r) < _NOISE, 0.0, alpha)
    e_cos, e_sin = p / r - 1, sigma * np.sqrt(p) / r
    e = np.hypot(e_cos, e_sin)
    q = p / (1 + e)
    e = np.select([e < _NOISE, e > 0.5], [0.0, 1 - alpha * q], e)  # keep e and a on one side of 1
    true_anomaly = np.where(e == 0, latitude_argument, np.arctan2(e_sin, e_cos))

    chi = _universal_anomaly(r, sigma, alpha, e, true_anomaly)
    days = time_from_perihelion(q, alpha, chi, gm)
    M = days * mean_motion(1 / alpha, gm)
    M = np.select([alpha > 0, alpha < 0], [_wrap(M), M], np.nan)
    return Elements(
        q, e, inc, _wrap(node), _wrap(latitude_argument - true_anomaly), days, 1 / alpha, M
    )


def _orientation(position: Floats, momentum: Floats) -> tuple[Floats, Floats, Floats]:
    """The inclination, the node, and the angle from the node to the body."""
    (x, y, z), (hx, hy, hz) = np.moveaxis(position, -1, 0), np.moveaxis(momentum, -1, 0)
    tilt = np.hypot(hx, hy)
    tilt = np.where(tilt < _NOISE * np.abs(hz), 0.0, tilt)
    inc, node = np.arctan2(tilt, hz), np.where(tilt == 0, 0.0, np.arctan2(hx, -hy))
    along = x * np.cos(node) + y * np.sin(node)
    across = (y * np.cos(node) - x * np.sin(node)) * np.cos(inc) + z * np.sin(inc)
    return inc, node, np.arctan2(across, along)


def _universal_anomaly(r: Floats, sigma: Floats, alpha: Floats, e: Floats, nu: Floats) -> Floats:
    """χ counted from perihelion. Near a circle it follows ν, so that their errors cancel."""
    k = np.sqrt(np.abs(alpha))
    from_nu = np.arctan2(np.sqrt(1 - e * e) * np.sin(nu), e + np.cos(nu))
    eccentric = np.where(e < 0.5, from_nu, np.arctan2(sigma * k, 1 - alpha * r))
    return np.select([alpha > 0, alpha < 0], [eccentric / k, np.arcsinh(sigma * k / e) / k], sigma)


def _wrap(angle: Floats) -> Floats:
    """An angle in [0, 2π), with a rounding error below zero kept from becoming a full turn."""
    return np.where(np.abs(angle) < _NOISE, 0.0, angle) % (2 * np.pi)
