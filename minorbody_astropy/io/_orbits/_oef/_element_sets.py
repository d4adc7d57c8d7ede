"""OrbFit's four sets of elements as states, and their covariances as those of the states.

Each function takes (..., 6) in au, days and degrees, and returns ICRF vectors on the assumption
that the elements are ecliptic. Elements that describe no orbit give NaN.
"""

from collections.abc import Callable

import numpy as np

from ...._units import GAUSS_GM, Floats
from ....orbits._column_names import KINDS
from ....orbits._covariance import transform_covariance
from ....orbits._elements import rotate_state, to_elements
from ....orbits._frames import rotate_covariance, to_icrf
from ....orbits._given_covariance import of_state
from ....orbits._validation import state_from_elements


def _cartesian(values: Floats) -> Floats:
    return to_icrf(values, "ecliptic")


def _keplerian(values: Floats) -> Floats:
    a, e, *angles = np.moveaxis(values, -1, 0)
    inc, node, argp, M = np.radians(angles)
    return _state(a=a, e=e, inc=inc, node=node, argp=argp, M=M)


def _cometary(values: Floats) -> Floats:
    """The time of perihelion counts from the epoch."""
    q, e, *angles, tp = np.moveaxis(values, -1, 0)
    inc, node, argp = np.radians(angles)
    return _state(q=q, e=e, inc=inc, node=node, argp=argp, tp=tp)


def _equinoctial(values: Floats) -> Floats:
    """(h, k) = e (sin ϖ, cos ϖ) and (p, q) = tan(i/2) (sin Ω, cos Ω), with ϖ = Ω + ω."""
    a, h, k, p, q, mean_longitude = np.moveaxis(values, -1, 0)
    perihelion, node = np.arctan2(h, k), np.arctan2(p, q)
    e, inc = np.hypot(h, k), 2 * np.arctan(np.hypot(p, q))
    M = np.radians(mean_longitude) - perihelion
    return _state(a=a, e=e, inc=inc, node=node, argp=perihelion - node, M=M)


def _state(**elements: Floats) -> Floats:
    _, state, faults = state_from_elements({"epoch": 0.0, **elements})
    return np.where(np.any(list(faults.values()), axis=0)[..., None], np.nan, state)


SETS: dict[str, Callable[[Floats], Floats]] = {
    "EQU": _equinoctial,
    "KEP": _keplerian,
    "CAR": _cartesian,
    "COM": _cometary,
}
_ROWS = {"KEP": KINDS["keplerian"], "COM": KINDS["cometary"]}


def to_vectors(
    kind: str, values: Floats, covariance: Floats | None, rotation: Floats | None
) -> tuple[Floats, Floats | None]:
    """The states (n, 6) and their covariances. `rotation` corrects those of another plane."""
    state = SETS[kind](values)
    if covariance is not None:
        covariance = _covariance(kind, values, state, covariance)
    if rotation is None:
        return state, covariance
    turned = None if covariance is None else rotate_covariance(rotation, covariance)
    return rotate_state(rotation, state), turned


def _covariance(kind: str, values: Floats, state: Floats, matrix: Floats) -> Floats:
    if kind in _ROWS:
        result, good = np.full_like(matrix, np.nan), np.isfinite(state).all(axis=-1)
        elements = to_elements(state[good])
        if kind == "KEP":  # no parabola has these elements, though rounding may make one
            elements = elements._replace(e=values[good, 1])
        result[good] = of_state(matrix[good], _ROWS[kind], elements, GAUSS_GM)
        return result
    # The other two sets have no singularity, so a five-point difference is good to 1e-10.
    step = np.ones((len(values), 6))
    if kind == "EQU":
        room = 1 - np.hypot(values[:, 1], values[:, 2])
        step = 1e-3 * room[:, None] ** 1.5 * [1, 1, 1, 1, 1, np.degrees(1)]
    offsets = np.multiply.outer([-2, -1, 1, 2], step[:, :, None] * np.eye(6))
    nearby = SETS[kind](values[:, None, :] + offsets)
    jacobian = np.tile(np.eye(matrix.shape[-1]), (len(values), 1, 1))
    jacobian[:, :6, :6] = np.einsum("s,snij->nji", [1, -8, 8, -1], nearby) / (12 * step[:, None])
    return transform_covariance(jacobian, matrix)
