"""The samples of an orbit: equally likely orbits at its epoch, for where a covariance will not do.

They are stored as one array (..., n, 8). A row is x, y, z (au), vx, vy, vz (au/day), H and the
`Status`. Four more columns hold A1, A2, A3 and dt, if these vary. NaN for H or a force term stands
for the orbit's own, and NaN for the status means that the orbit has no samples.
"""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from .._errors import FormatError, InputError, LimitError
from .._limits import check_rows
from .._units import Booleans, Floats
from ._fields import Fields
from ._nongrav import NO_TERMS
from ._states import Status

H, STATUS, TERMS = 6, 7, slice(8, 12)

# Python's reader of text, which astropy uses, refuses a cell of over 131,072 characters, and a
# sample takes up to 300. A table may have 1,000 columns.
_PER_COLUMN, _MOST_IN_A_TABLE = 400, 300_000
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
    parts = [part if sampled(part).any() else part._replace(samples=None) for part in parts]
    if all(part.samples is None for part in parts):
        return list(parts)
    count, width = np.max([p.samples.shape[-2:] for p in parts if p.samples is not None], axis=0)
    check_rows(int(count) * sum(part.epoch.size for part in parts), "the samples of these orbits")

    def resized(stored: Floats | None) -> Floats:
        if stored is None:
            return np.full((count, width), np.nan)
        return _widened(stored[..., np.arange(count) % stored.shape[-2], :], width)

    return [part._replace(samples=resized(part.samples)) for part in parts]


def to_columns(stored: Floats) -> dict[str, Floats]:
    """The columns ``samples``, ``samples_2`` and so on, of 1-D orbits. All have the force terms."""
    count = stored.shape[1]
    if count > _MOST_IN_A_TABLE:
        raise LimitError(
            f"a table holds at most {_MOST_IN_A_TABLE:,} samples of an orbit, not {count:,}: keep "
            "fewer, or write orbit.samples as orbits of their own"
        )
    blocks = np.split(_widened(stored, TERMS.stop), range(_PER_COLUMN, count, _PER_COLUMN), axis=1)
    return {_label(k): block for k, block in enumerate(blocks)}


def from_columns(columns: Mapping[str, Any]) -> Floats | None:
    """The reverse of `to_columns`. None if there is no such column, or it holds something else."""
    labels = list(takewhile(columns.__contains__, map(_label, range(len(columns)))))
    if not labels or np.ndim(columns["samples"]) < 2 or not len(columns["samples"]):
        return None
    blocks = []
    for label in labels:
        column = columns[label]
        if column.dtype.kind != "f" or TERMS.stop not in column.shape[1:] or not column.size:
            raise FormatError(
                f"each cell of the column {label} must be a matrix with a row for each sample: "
                "x, y, z, vx, vy, vz, H, a status, A1, A2, A3 and dt"
            )
        values = np.where(getattr(column, "mask", False), np.nan, np.asarray(column, dtype=float))
        # A VOTable comes back with the lengths of its axes exchanged, and its numbers in order.
        blocks.append(values.reshape(len(column), -1, TERMS.stop))
    stored = np.concatenate(blocks, axis=1)
    status, whole = stored[..., STATUS], np.isfinite(stored[..., :6]).all(axis=-1)
    sound = np.isin(status, list(Status)) & (whole | (status != Status.OK))
    if not np.all(sound.all(axis=-1) | np.isnan(status).all(axis=-1)):
        raise FormatError("the column samples has a row with no valid status, or with no state")
    return stored[..., : TERMS.start] if np.isnan(stored[..., TERMS]).all() else stored


def _label(block: int) -> str:
    return f"samples_{block + 1}" if block else "samples"


def _widened(stored: Floats, width: int) -> Floats:
    absent = np.full((*stored.shape[:-1], width - stored.shape[-1]), np.nan)
    return np.concatenate([stored, absent], axis=-1)
