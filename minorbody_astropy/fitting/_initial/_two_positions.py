"""The conic through two heliocentric positions, by Gauss's ratio of sector to triangle."""

import numpy as np

from ..._units import GAUSS_GM, Floats

_MAX_ITERATIONS = 30  # a generous bound for Newton's method


def sector_to_triangle(first: Floats, second: Floats, dt: Floats) -> Floats:
    """The area that the radius sweeps in `dt`, over that of the triangle; NaN if none is found.

    Solves Gauss's equations η = 1 + X(x) m/η² and x = m/η² − ℓ, which hold for every conic
    and for angles below 180°. X(x) is (4/3) F(3, 1; 5/2; x).
    """
    from scipy.special import hyp2f1

    r1, r2 = np.linalg.norm(first, axis=-1), np.linalg.norm(second, axis=-1)
    with np.errstate(all="ignore"):
        kappa = np.sqrt(2 * (r1 * r2 + np.vecdot(first, second)))
        m = GAUSS_GM * dt**2 / kappa**3
        ell = (r1 + r2) / (2 * kappa) - 0.5
        eta = np.maximum(1.0, np.sqrt(m / (ell + 0.5)))  # well short of the pole of X at x = 1
        for _ in range(_MAX_ITERATIONS):
            w = m / eta**2
            x = np.where(w - ell < 1, w - ell, np.nan)
            big_x, slope = 4 / 3 * hyp2f1(3, 1, 2.5, x), 8 / 5 * hyp2f1(4, 2, 3.5, x)
            step = (1 + w * big_x - eta) / (1 + 2 * w / eta * (big_x + w * slope))
            eta = eta + step
            unsettled = np.abs(step) > 1e-13 * eta
            if not unsettled.any():
                break
    return np.where(unsettled, np.nan, eta)


def state_between(first: Floats, second: Floats, dt: Floats) -> Floats:
    """The state at `first` of the orbit that reaches `second` after `dt`, the short way round."""
    r1, r2 = np.linalg.norm(first, axis=-1), np.linalg.norm(second, axis=-1)
    g = dt / sector_to_triangle(first, second, dt)
    f = 1 - GAUSS_GM * g**2 / (r1 * (r1 * r2 + np.vecdot(first, second)))
    return np.concatenate([first, (second - f[..., None] * first) / g[..., None]], axis=-1)
