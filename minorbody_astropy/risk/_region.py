"""An orbit's region of uncertainty, in coordinates where it is the standard normal distribution.

A *point* is a vector x of 6 + k independent standard normal numbers, for an orbit with k fitted
force terms. The origin is the orbit itself, and |x| is the distance from it in sigmas.
"""

import numpy as np

from .._units import GAUSS_GM, Floats
from ..fitting._clones import square_root
from ..orbits._covariance import Covariance, displaced
from ..orbits._elements import since_perihelion, to_elements, to_state
from ..orbits._states import States

FARTHEST = 7.0  # sigmas: one part in 10¹² lies beyond

# Within the observed arc the mean longitude is known about as well as the other elements, and the
# region is straightest in Cartesian coordinates. Away from it the region is drawn out along the
# orbit, whose curve only elements can follow.
_SHEAR = 3.0
_STEP = 1e-4  # of a five-point difference, which is then good to 1e-11


class Region:
    """The orbits that one covariance allows."""

    def __init__(self, nominal: States, covariance: Covariance) -> None:
        self.nominal, self.terms = nominal, covariance.terms
        self._root = square_root(covariance.matrix)
        self.size = len(self._root)
        self._elements: Floats | None = None
        elements = _to_equinoctial(nominal.state[0])
        if np.isfinite(elements).all() and np.hypot(*elements[1:3]) < 1 - 3 * _STEP:
            root = np.linalg.solve(_state_by_elements(elements), self._root[:6])
            if _is_sheared_ellipse(elements, np.linalg.norm(root, axis=1)):
                self._elements, self._root[:6] = elements, root

    def states(self, points: Floats) -> States:
        """The orbits at `points` (n, size)."""
        shift = np.einsum("ij,nj->ni", self._root, points)  # BLAS would round by the batch
        if self._elements is not None:
            origin = _from_equinoctial(self._elements)
            shift[:, :6] = _from_equinoctial(self._elements + shift[:, :6]) - origin
        states = self.nominal.take(np.zeros(len(points), int))
        return states._replace(**displaced(states.state, states.nongrav, self.terms, shift))

    def tangent(self, points: Floats) -> Floats:
        """The derivative (n, size, size) of the state and the force terms by the point."""
        tangent = np.tile(self._root, (len(points), 1, 1))
        if self._elements is not None:
            elements = self._elements + points @ self._root[:6].T
            tangent[:, :6] = _state_by_elements(elements) @ self._root[:6]
        return tangent


def _is_sheared_ellipse(elements: Floats, sigmas: Floats) -> bool:
    """Whether the region is drawn out along the orbit, and holds only ellipses."""
    n, h, k, *_ = elements
    closed = FARTHEST * sigmas[0] < n and np.hypot(h, k) + FARTHEST * np.hypot(*sigmas[1:3]) < 1
    return bool(closed and sigmas[5] > _SHEAR * max(sigmas[0] / n, *sigmas[1:5]))


@np.errstate(invalid="ignore")
def _to_equinoctial(state: Floats) -> Floats:
    """n, h, k, p, q and λ (Broucke and Cefola 1972); NaN for a hyperbola.

    It has the mean motion, in radians per Gaussian unit of time, where a is usual: λ grows linearly
    with it, so a normal distribution stays normal at any epoch.
    """
    _, e, inc, node, argp, _, a, M = to_elements(state)
    perihelion, tilt = node + argp, np.tan(inc / 2)
    h, k = e * np.sin(perihelion), e * np.cos(perihelion)
    return np.array([a**-1.5, h, k, tilt * np.sin(node), tilt * np.cos(node), perihelion + M])


def _from_equinoctial(elements: Floats) -> Floats:
    n, h, k, p, q, longitude = np.moveaxis(elements, -1, 0)
    a, e, perihelion, node = n ** (-2 / 3), np.hypot(h, k), np.arctan2(h, k), np.arctan2(p, q)
    days = since_perihelion(longitude - perihelion, a, GAUSS_GM)
    return to_state(a * (1 - e), e, 2 * np.arctan(np.hypot(p, q)), node, perihelion - node, days)


def _state_by_elements(elements: Floats) -> Floats:
    """The derivative (..., 6, 6) of `_from_equinoctial`. The step in n is relative."""
    steps = np.full(elements.shape, _STEP)
    steps[..., 0] *= elements[..., 0]
    shifts = steps[..., np.newaxis] * np.eye(6)
    f = {k: _from_equinoctial(elements[..., np.newaxis, :] + k * shifts) for k in (-2, -1, 1, 2)}
    return ((8 * (f[1] - f[-1]) - (f[2] - f[-2])) / (12 * steps[..., np.newaxis])).mT
