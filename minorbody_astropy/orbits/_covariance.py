"""The covariance of an orbit, and its conversion between elements and vectors."""

from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._units import GAUSS_GM, Booleans, Floats
from ._elements import ECLIPTIC_TO_ICRF, mean_motion, to_elements, to_state
from ._states import NONGRAV_COLUMNS

COMETARY = ("e", "q", "tp", "node", "argp", "inc")  # the order of JPL's covariances

# How far below zero an eigenvalue of a correlation matrix may lie: as far as printing its entries
# to seven digits can move it.
_ROUNDING = 1e-6


class Covariance(NamedTuple):
    """Of the state and then of `terms`, at the epoch. NaN for an orbit that has none."""

    matrix: Floats  # (..., 6 + k, 6 + k)
    terms: tuple[str, ...] = ()


def transform_covariance(jacobian: Floats, matrix: Floats) -> Floats:
    """J C Jᵀ, exactly symmetric."""
    product = jacobian @ matrix @ jacobian.mT
    return (product + product.mT) / 2


def displaced(
    state: Floats, nongrav: Floats | None, terms: tuple[str, ...], step: Floats
) -> dict[str, Any]:
    """The fields `state` and `nongrav`, after a step (..., 6 + k) in a covariance's parameters."""
    if terms:
        assert nongrav is not None
        nongrav = np.broadcast_to(nongrav, (*step.shape[:-1], len(NONGRAV_COLUMNS))).copy()
        nongrav[..., [NONGRAV_COLUMNS.index(term) for term in terms]] += step[..., 6:]
    return {"state": state + step[..., :6], "nongrav": nongrav}


def correlation_roots(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The sigmas (..., k, 1), and the roots of the correlations' eigenvalues with their vectors.

    The variances span 30 decades, so only the correlations can be decomposed. They may be singular.
    """
    sigma, correlations = _correlations(matrix)
    values, vectors = np.linalg.eigh(correlations)
    if np.any(values < -_ROUNDING):
        raise InputError(
            "the covariance has a negative eigenvalue, so it describes no distribution"
        )
    return sigma, np.sqrt(np.maximum(values, 0)), vectors


def is_positive(matrix: Floats) -> Booleans:
    """Whether `correlation_roots` accepts each of these finite matrices."""
    return np.all(np.linalg.eigh(_correlations(matrix)[1]).eigenvalues >= -_ROUNDING, axis=-1)


def _correlations(matrix: Floats) -> tuple[Floats, Floats]:
    sigma = np.sqrt(np.abs(np.linalg.diagonal(matrix)))[..., None]
    scale = np.where(sigma > 0, sigma, 1.0)
    return sigma, matrix / scale / scale.mT


def from_cometary(
    matrix: Floats,
    q: float,
    e: float,
    inc: float,
    node: float,
    argp: float,
    since_perihelion: float,
    gm: float = GAUSS_GM,
) -> Floats:
    """One orbit's covariance, from that of COMETARY (au, days, radians) and its force terms."""
    jacobian = np.eye(len(matrix))
    jacobian[:6, :6] = _jacobian(q, e, inc, node, argp, since_perihelion, gm)
    return transform_covariance(jacobian, matrix)


@np.errstate(all="ignore")
def element_sigmas(state: Floats, matrix: Floats) -> dict[str, float]:
    """Standard deviations of one orbit's elements; none where some element is undefined."""
    q, e, inc, node, argp, days, a, _ = map(float, to_elements(state))
    if not (q > 0 and e > 0 and 0 < inc < np.pi):
        return {}
    rows = dict(zip(COMETARY, np.linalg.inv(_jacobian(q, e, inc, node, argp, days)), strict=True))
    if e != 1:
        n = mean_motion(a)
        rows["a"] = (rows["q"] + a * rows["e"]) * a / q
        rows["M"] = -n * (rows["tp"] + 1.5 * days / a * rows["a"])
    return {name: np.sqrt(row @ matrix[:6, :6] @ row) for name, row in rows.items()}


def _jacobian(
    q: float, e: float, inc: float, node: float, argp: float, days: float, gm: float = GAUSS_GM
) -> Floats:
    """The derivatives of the state (rows) by COMETARY (columns)."""
    state = to_state(q, e, inc, node, argp, days, gm)
    position, velocity = vectors = state.reshape(2, 3)
    r = np.linalg.norm(position)
    by_time = np.concatenate([velocity, -gm * position / r**3])

    # At a fixed e, lengths scale as q and times as q^(3/2).
    by_q = (np.concatenate([position, -velocity / 2]) - 1.5 * days * by_time) / q

    # The closed form for e is singular at e = 1, and a five-point difference is good to 1e-10.
    # Its error goes as step⁴ and its rounding as 1e-16 / step, which meet near a step of 1e-3.
    step = 1e-3 * q / max(r, abs(days) * np.linalg.norm(velocity))
    nearby = to_state(q, e + step * np.array([-2, -1, 1, 2]), inc, node, argp, days, gm)
    by_e = np.array([1, -8, 8, -1]) @ nearby / (12 * step)

    # Each angle turns the whole orbit about an axis.
    pole = np.cross(position, velocity)
    node_line = ECLIPTIC_TO_ICRF @ [np.cos(node), np.sin(node), 0]
    axes = ECLIPTIC_TO_ICRF[:, 2], pole / np.linalg.norm(pole), node_line
    return np.column_stack([by_e, by_q, -by_time, *(np.cross(k, vectors).ravel() for k in axes)])
