"""The argument ``covariance=``: checked, and turned into that of the stored state."""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError
from .._units import Floats
from ._covariance import COMETARY, Covariance, correlation_roots, from_cometary
from ._elements import Elements, mean_motion
from ._states import NONGRAV_COLUMNS

FITTED_TERMS = NONGRAV_COLUMNS[:4]

_ANGLES = ("node", "argp", "inc", "M")
_STANDS_FOR = {"a": "q", "M": "tp"}
_ASYMMETRY = 1e-6  # of a correlation: room for a matrix that was printed to seven digits


def checked(covariance: Any, terms: Sequence[str] | str | None) -> Covariance:
    """A copy of the matrices, with the names of their force terms."""
    names = row_names(terms)
    if len(set(names)) < len(names) or not set(names) <= set(FITTED_TERMS):
        raise InputError(
            f"covariance_terms must name each force term once, from {', '.join(FITTED_TERMS)}: "
            f"got {', '.join(names)}"
        )
    matrix, size = _numbers(covariance), 6 + len(names)
    if matrix.shape[-2:] != (size, size):
        raise InputError(
            f"covariance needs shape (..., {size}, {size}), not {matrix.shape}: six rows for the "
            'motion, and one for each force term that is named, as in covariance_terms=["A2"]'
        )
    known = matrix[~np.isnan(matrix).all(axis=(-2, -1))]
    if not np.isfinite(known).all():
        raise InputError("a covariance must be finite, or all NaN for an orbit that has none")
    variance = np.linalg.diagonal(known)
    if np.any(variance < 0):
        raise InputError("the covariance has a negative variance on its diagonal")
    if np.any((known - known.mT) ** 2 > _ASYMMETRY**2 * variance[:, None] * variance[..., None]):
        raise InputError("the covariance is not symmetric: give the whole matrix, not a triangle")
    correlation_roots(known)
    return Covariance(matrix, names)


def row_names(terms: Sequence[str] | str | None) -> tuple[str, ...]:
    """The argument `covariance_terms`, which may be one string of words."""
    if isinstance(terms, str):
        return tuple(terms.replace(",", " ").split())
    return () if terms is None else tuple(map(str, np.ravel(terms)))


def of_state(matrix: Floats, rows: Sequence[str], elements: Elements, gm: float) -> Floats:
    """The covariance of the state, from that of six ecliptic elements in au, days and degrees."""
    order = [_STANDS_FOR.get(name, name) for name in rows]
    if sorted(order) != sorted(COMETARY):
        raise InputError(
            "the covariance of elements has rows for e, inc, node and argp, for a or q, and for M "
            f"or tp, in any order: got {', '.join(rows)}"
        )
    if set(rows) & set(_STANDS_FOR) and np.any(elements.e == 1):
        raise InputError("the covariance of a parabola needs rows for q and tp, not a and M")
    index = np.array([*map(order.index, COMETARY), *range(6, matrix.shape[-1])])
    scale = np.ones(len(index))
    scale[:6] = [u.deg.to(u.rad) if name in _ANGLES else 1.0 for name in rows]
    ordered = (matrix * scale * scale[:, None])[..., index[:, None], index]

    shape = np.broadcast_shapes(matrix.shape[:-2], *map(np.shape, elements))
    result = np.array(np.broadcast_to(ordered, shape + ordered.shape[-2:]))
    columns = np.broadcast_arrays(*elements, np.empty(shape))[:-1]
    for k in np.ndindex(shape):
        one = Elements(*(column[k] for column in columns))
        chain = _to_cometary(rows, one, len(index), gm)
        result[k] = from_cometary(chain @ result[k] @ chain.T, *np.array([*one[:6], gm]).tolist())
    return result


def _to_cometary(rows: Sequence[str], orbit: Elements, size: int, gm: float) -> Floats:
    """The derivatives of COMETARY by the same list with a in place of q, or M in place of tp."""
    e, q, tp = map(COMETARY.index, ("e", "q", "tp"))
    chain = np.eye(size)
    if "a" in rows:  # q = a (1 − e)
        chain[q, q], chain[q, e] = 1 - orbit.e, -orbit.a
    if "M" in rows:  # tp = epoch − M / n, where n goes as a^(−3/2)
        by_a = (chain[q] + orbit.a * chain[e]) / (1 - orbit.e)
        chain[tp] = -chain[tp] / mean_motion(orbit.a, gm)
        chain[tp] -= 1.5 * orbit.since_perihelion / orbit.a * by_a
    return chain


def _numbers(covariance: Any) -> Floats:
    if getattr(covariance, "unit", None) not in (None, u.one):
        raise InputError(
            f"covariance cannot have the one unit {covariance.unit}, since its rows differ: give "
            "plain numbers in au, days and degrees"
        )
    try:
        matrix = np.array(covariance, dtype=float)
    except (TypeError, ValueError):
        raise InputError("covariance must be a matrix of numbers, or an array of them") from None
    return np.where(getattr(covariance, "mask", False), np.nan, matrix)
