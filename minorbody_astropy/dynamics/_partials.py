"""How a propagated state depends on the initial one, by central differences.

An orbit and its displaced clones take the same steps, so their truncation errors cancel and the
derivatives are good to about six digits. They fill lanes that one orbit would leave idle.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._limits import check_rows
from .._tasks import Run
from .._units import GAUSS_GM, Floats, Integers
from ..orbits._nongrav import NO_TERMS
from ..orbits._states import NONGRAV_COLUMNS, States
from ._model import Model
from ._sampling import Samples, sample

# A displacement, relative to the distance from the Sun, must stand clear of rounding at the start
# and still be small after shear has stretched it.
_FINAL_DISPLACEMENT, _SMALLEST_DISPLACEMENT = 1e-7, 1e-9
_SHORTEST_SPAN = 0.01  # days
_DELAY_STEP = 0.01  # days


def sample_with_partials(
    states: States,
    days: Floats,
    model: Model,
    run: Run = Run(),
    *,
    terms: Sequence[str] = (),
    observer: Floats | None = None,
    owner: Integers | None = None,
) -> tuple[Samples, Floats]:
    """`sample`, and the derivative (..., 6, 6 + k) by the initial state and the k force `terms`.

    With an observer it is that of the barycentric state at emission, else of the heliocentric one.
    """
    days, count, family = np.asarray(days), len(states.epoch), 1 + 2 * (6 + len(terms))
    check_rows(
        len(days) * family * (count if owner is None else 1), "the clones for the covariance"
    )
    clones, widths = _clones(states, terms, _spans(states, days, owner))
    if owner is None:
        found = sample(clones, days, model, run, observer=observer, family=family)
        rows, widths = count, widths[:, np.newaxis]
    else:
        found = sample(
            clones,
            np.repeat(days, family),
            model,
            run,
            observer=None if observer is None else np.repeat(observer, family, axis=0),
            owner=(family * np.asarray(owner)[:, np.newaxis] + np.arange(family)).ravel(),
            family=family,
        )
        rows, widths = len(days), widths[owner]
    fields: list[Any] = [
        None if f is None else f.reshape(rows, family, *f.shape[1:]) for f in found
    ]
    state = np.moveaxis(fields[0] if observer is None else fields[1], 1, -1)
    jacobian = _differences(state) / widths[..., np.newaxis, :]
    return Samples._make(None if f is None else f[:, 0].copy() for f in fields), jacobian


def _differences(state: Floats) -> Floats:
    """Across each pair of clones. Just before an impact one may be lost, and the other must do."""
    own, above, below = state[..., :1], state[..., 1::2], state[..., 2::2]
    across = above - below
    if np.isnan(across).any():
        one_sided = 2 * np.where(np.isnan(above), own - below, above - own)
        return np.where(np.isnan(across), one_sided, across)
    return across


def _spans(states: States, days: Floats, owner: Integers | None) -> Floats:
    """How far from its epoch each orbit is followed."""
    spans = np.full(len(states.epoch), _SHORTEST_SPAN)
    if owner is not None:
        np.fmax.at(spans, owner, np.abs(days - states.epoch[owner]))
    elif days.size:
        spans = np.fmax(spans, np.fmax(days.max() - states.epoch, states.epoch - days.min()))
    return spans


def _clones(states: States, terms: Sequence[str], spans: Floats) -> tuple[States, Floats]:
    """Each orbit, then a pair on either side of it in each parameter; and each pair's width."""
    count, size = len(spans), 6 + len(terms)
    r = np.linalg.norm(states.state[:, :3], axis=1)
    radian = np.sqrt(r**3 / GAUSS_GM)  # days
    shift = r * np.maximum(_FINAL_DISPLACEMENT / (1 + spans / radian), _SMALLEST_DISPLACEMENT)
    push = r * _FINAL_DISPLACEMENT / spans**2
    steps = [
        *[shift] * 3,
        *[shift / np.minimum(spans, radian)] * 3,
        *(np.full(count, _DELAY_STEP) if term == "dt" else push for term in terms),
    ]
    nongrav = states.nongrav
    if nongrav is None:
        nongrav = np.tile(list(NO_TERMS.values()), (count, 1))
    parameters = np.repeat(np.hstack([states.state, nongrav])[:, np.newaxis], 1 + 2 * size, axis=1)
    columns = [*range(6), *(6 + NONGRAV_COLUMNS.index(term) for term in terms)]
    above, below = np.arange(1, 2 * size, 2), np.arange(2, 2 * size + 1, 2)
    parameters[:, above, columns] += np.transpose(steps)
    parameters[:, below, columns] -= np.transpose(steps)
    widths = parameters[:, above, columns] - parameters[:, below, columns]
    flat = parameters.reshape(-1, parameters.shape[-1])
    clones = states.take(np.repeat(np.arange(count), 1 + 2 * size))
    return clones._replace(state=flat[:, :6], nongrav=flat[:, 6:]), widths
