"""Several arrays of orbits as one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._shapes import compact
from ._covariance import Covariance
from ._fields import Fields
from ._nongrav import NO_TERMS
from ._samples import alike


def concatenate(batches: Iterable[Fields]) -> Fields:
    """Arrays of orbits joined along their first axis. What only some have, the rest get blank.

    Each orbit keeps its own force law, which is stored beside its terms.
    """
    parts = [batch for batch in batches if len(batch.epoch)]
    if len(parts) < 2:
        return parts[0] if parts else Fields(np.empty(0), np.empty((0, 6)))
    if any(part.nongrav is not None for part in parts):
        none = np.array(list(NO_TERMS.values()))
        parts = [p._replace(nongrav=none) if p.nongrav is None else p for p in parts]
    if any(part.n_ratio is not None for part in parts):
        parts = [p._replace(n_ratio=np.ones(())) if p.n_ratio is None else p for p in parts]
    if any(part.aliases is not None for part in parts):
        parts = [p._replace(aliases="") if p.aliases is None else p for p in parts]
    if any(part.samples is not None for part in parts):
        parts = alike(parts)
    if fitted := [part.covariance.terms for part in parts if part.covariance]:
        terms = tuple(term for term in NO_TERMS if any(term in some for some in fitted))
        parts = [part._replace(covariance=_widened(part.covariance, terms)) for part in parts]
    arrays = [_arrays(part.broadcast()) for part in parts]
    joined = (_join(column) for column in zip(*arrays, strict=True))
    return parts[0].map(lambda array, extra: next(joined))


def _widened(covariance: Covariance | None, terms: tuple[str, ...]) -> Covariance:
    """The covariance of more terms. One that an orbit's fit held fixed has no variance."""
    size = 6 + len(terms)
    if covariance is None:
        return Covariance(np.full((size, size), np.nan), terms)
    index = np.array([*range(6), *(6 + terms.index(term) for term in covariance.terms)])
    matrix = np.zeros((*covariance.matrix.shape[:-2], size, size))
    matrix[..., index[:, None], index] = covariance.matrix
    matrix[np.isnan(matrix[..., 0, 0])] = np.nan
    return Covariance(matrix, terms)


def _arrays(fields: Fields) -> list[Any]:
    arrays: list[Any] = []
    fields.map(lambda array, extra: arrays.append(array))
    return arrays


def _join(arrays: Sequence[Any]) -> Any:
    """A number that every orbit shares, such as an absent magnitude, is not repeated."""
    shared = [compact(array) for array in arrays]
    if all(value.size == 1 for value in shared) and len({repr(v.item()) for v in shared}) == 1:
        return np.broadcast_to(shared[0], (sum(map(len, arrays)), *arrays[0].shape[1:]))
    return np.concatenate(arrays)
