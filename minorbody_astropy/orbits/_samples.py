"""The samples of an orbit: equally likely orbits at its epoch, for where a covariance will not do.

They are stored as one array (..., n, 8), which is also the column ``samples`` of a table. A row is
x, y, z (au), vx, vy, vz (au/day), H and the `Status`. Four more columns hold A1, A2, A3 and dt, if
these vary. NaN for H or a force term stands for the orbit's own, and NaN for the status means that
the orbit has no samples.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import FormatError, InputError
from .._limits import check_rows
from .._units import Booleans, Floats
from ._fields import Fields
from ._nongrav import NO_TERMS
from ._states import Status

H, STATUS, TERMS = 6, 7, slice(8, 12)

_SAME_EPOCH = 1e-9  # days; a hundred times what a round trip through `Time` or an MJD can change


def sampled(fields: Fields) -> Booleans:
    """Which orbits have samples."""
    if fields.samples is None:
        return np.zeros(fields.epoch.shape, bool)
    return ~np.isnan(fields.samples[..., 0, STATUS])


def as_fields(fields: Fields) -> Fields:
    """The samples as orbits of their own, along one more axis."""
    assert fields.samples is not None
    stored, axes = fields.samples, fields.epoch.ndim
    parent = fields._replace(covariance=None, samples=None).map(
        lambda array, _: np.expand_dims(array, axes)
    )
    nongrav = parent.nongrav
    if stored.shape[-1] > TERMS.start:
        law = list(NO_TERMS.values()) if nongrav is None else nongrav
        nongrav = np.array(np.broadcast_to(law, (*stored.shape[:-1], len(NO_TERMS))))
        np.copyto(nongrav[..., :4], stored[..., TERMS], where=~np.isnan(stored[..., TERMS]))
    absolute = np.where(np.isnan(stored[..., H]), parent.photometry.H, stored[..., H])
    return parent._replace(
        state=stored[..., :6],
        status=np.nan_to_num(stored[..., STATUS], nan=Status.NOT_CONVERGED),
        photometry=parent.photometry._replace(H=absolute),
        nongrav=nongrav,
    )


def stored_form(state: Floats, absolute: Any = np.nan, status: Any = Status.OK) -> Floats:
    """The array for states (..., n, 6), with their absolute magnitudes."""
    stored = np.empty((*state.shape[:-1], TERMS.start))
    stored[..., :6], stored[..., H], stored[..., STATUS] = state, absolute, status
    return stored


def from_fields(samples: Fields, parent: Fields) -> Floats:
    """The array for the argument ``samples=``, after a check that they belong to the orbit."""
    shape = samples.epoch.shape
    if not shape or shape[:-1] != parent.epoch.shape or not shape[-1]:
        raise InputError(
            f"samples need the orbit's shape {parent.epoch.shape} and one more axis, not {shape}"
        )
    if np.any(np.abs(samples.epoch - parent.epoch[..., None]) > _SAME_EPOCH):
        raise InputError("samples must be at the epoch of their orbit: propagate them to it")
    stored = stored_form(samples.state, samples.photometry.H, samples.status)
    none = np.array(list(NO_TERMS.values()))
    theirs = none if samples.nongrav is None else samples.nongrav
    own = none if parent.nongrav is None else parent.nongrav[..., None, :]
    if np.all(theirs == own):
        return stored
    if np.any(np.any(theirs[..., 4:] != own[..., 4:], axis=-1) & theirs[..., :3].any(axis=-1)):
        raise InputError("samples must follow the same force law as their orbit")
    return np.concatenate([stored, np.broadcast_to(theirs[..., :4], (*shape, 4))], axis=-1)


def following(stored: Floats, changed: Sequence[str]) -> Floats:
    """The samples of an orbit that has been given a new "H" or "nongrav", which they take too."""
    if "nongrav" in changed:
        stored = stored[..., : TERMS.start]
    if "H" in changed:
        stored = np.where(np.arange(stored.shape[-1]) == H, np.nan, stored)
    return stored


def alike(parts: Sequence[Fields]) -> list[Fields]:
    """Parts whose samples have one size. Those with fewer repeat theirs in turn."""
    count, width = np.max([p.samples.shape[-2:] for p in parts if p.samples is not None], axis=0)
    check_rows(int(count) * sum(part.epoch.size for part in parts), "the samples of these orbits")

    def resized(stored: Floats | None) -> Floats:
        if stored is None:
            return np.full((count, width), np.nan)
        stored = stored[..., np.arange(count) % stored.shape[-2], :]
        absent = np.full((*stored.shape[:-1], width - stored.shape[-1]), np.nan)
        return np.concatenate([stored, absent], axis=-1)

    return [part._replace(samples=resized(part.samples)) for part in parts]


def from_column(column: Any) -> Floats | None:
    """The array that `to_table` wrote. None for a column of that name that holds something else."""
    if np.ndim(column) < 2 or not len(column):
        return None
    sized = (
        np.ndim(column) == 3 and column.shape[1] and column.shape[2] in (TERMS.start, TERMS.stop)
    )
    if not sized or column.dtype.kind != "f":
        raise FormatError(
            "each cell of the column samples must be a matrix with a row for each sample: "
            "x, y, z, vx, vy, vz, H and a status, and perhaps A1, A2, A3 and dt"
        )
    stored = np.where(getattr(column, "mask", False), np.nan, np.asarray(column, dtype=float))
    status, whole = stored[..., STATUS], np.isfinite(stored[..., :6]).all(axis=-1)
    sound = np.isin(status, list(Status)) & (whole | (status != Status.OK))
    if not np.all(sound.all(axis=-1) | np.isnan(status).all(axis=-1)):
        raise FormatError("the column samples has a row with no valid status, or with no state")
    return stored
