"""The geometry of an encounter, from a state about the planet, and how uncertain it is."""

from typing import NamedTuple

import numpy as np

from .._units import Floats

_RELATIVE_STEP = 1e-6  # near the cube root of rounding, where a central difference is at its best


class Sigmas(NamedTuple):
    """Standard deviations, in days and au."""

    time: Floats
    distance: Floats
    xi: Floats
    zeta: Floats


@np.errstate(invalid="ignore")
def speed_at_infinity(state: Floats, gm: Floats) -> Floats:
    """The hyperbolic excess speed. NaN for a body bound to the planet."""
    return np.sqrt(_norm(state[..., 3:]) ** 2 - 2 * gm / _norm(state[..., :3]))


@np.errstate(invalid="ignore", divide="ignore")
def b_plane(state: Floats, gm: Floats, planet_velocity: Floats) -> Floats:
    """ξ and ζ, (..., 2), where the incoming asymptote crosses the plane normal to it.

    The axes are Öpik's: ζ is opposite to the projection of the planet's heliocentric velocity,
    η is along the asymptote, and (ξ, η, ζ) is right-handed.
    """
    d, w = state[..., :3], state[..., 3:]
    momentum, v_inf = np.cross(d, w), speed_at_infinity(state, gm)[..., np.newaxis]
    gm = gm[..., np.newaxis]
    lenz = np.cross(w, momentum) - gm * _unit(d)  # GM times the eccentricity vector
    eta = _unit(gm * lenz + v_inf * np.cross(momentum, lenz))
    impact = np.cross(eta, momentum) / v_inf
    xi = _unit(np.cross(planet_velocity, eta))
    return np.stack([np.vecdot(impact, xi), np.vecdot(impact, np.cross(xi, eta))], axis=-1)


def sigmas(
    state: Floats,
    acceleration: Floats,
    covariance: Floats,
    gm: Floats,
    planet_velocity: Floats,
    impact: Floats,
) -> Sigmas:
    """Linear uncertainties of n events, from the covariance (n, 6, 6) of the state at each.

    A closest approach is where d·w = 0 and an impact is where |d| is the radius, so a change in the
    state moves the time by the change in that quantity over its rate.
    """
    d, w = state[:, :3], state[:, 3:]
    outward = np.hstack([_unit(d), 0 * w])
    approach = np.hstack([w, d]) / (np.vecdot(w, w) + np.vecdot(d, acceleration))[:, np.newaxis]
    delay = np.where(impact[:, np.newaxis], outward / _rate(state), approach)
    gradients = np.dstack([delay, outward, _b_plane_gradient(state, gm, planet_velocity)])
    variances = np.einsum("nik,nij,njk->kn", gradients, covariance, gradients)
    time, distance, xi, zeta = np.sqrt(np.abs(variances))
    return Sigmas(time, np.where(impact, np.nan, distance), xi, zeta)


def coasting(state: Floats, gm: Floats, dt: Floats) -> Floats:
    """The transition matrix (n, 6, 6) of a short time `dt` near the planet, to first order."""
    outward = _unit(state[:, :3])
    tide = 3 * outward[:, :, np.newaxis] * outward[:, np.newaxis] - np.eye(3)
    rate = np.zeros((len(state), 6, 6))
    rate[:, :3, 3:] = np.eye(3)
    rate[:, 3:, :3] = tide * (gm / _norm(state[:, :3]) ** 3)[:, np.newaxis, np.newaxis]
    return np.eye(6) + rate * dt[:, np.newaxis, np.newaxis]


def _b_plane_gradient(state: Floats, gm: Floats, planet_velocity: Floats) -> Floats:
    """(n, 6, 2), by central differences."""
    steps = _RELATIVE_STEP * np.repeat(_norm(state.reshape(-1, 2, 3)), 3, axis=1)[..., np.newaxis]
    above, below = (
        b_plane(
            state[:, np.newaxis] + sign * steps * np.eye(6),
            gm[:, np.newaxis],
            planet_velocity[:, np.newaxis],
        )
        for sign in (1, -1)
    )
    return (above - below) / (2 * steps)


def _rate(state: Floats) -> Floats:
    """The range rate (n, 1), kept from zero, which it is at a closest approach."""
    rate = np.vecdot(_unit(state[:, :3]), state[:, 3:])[:, np.newaxis]
    return np.where(rate == 0, np.nan, rate)


def _norm(vector: Floats) -> Floats:
    return np.linalg.norm(vector, axis=-1)


def _unit(vector: Floats) -> Floats:
    return vector / _norm(vector)[..., np.newaxis]
