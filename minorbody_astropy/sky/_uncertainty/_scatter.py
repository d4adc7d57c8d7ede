"""How the samples of an orbit are scattered on the sky."""

import numpy as np

from ..._tasks import Run
from ..._units import Floats, Integers
from ...dynamics._model import Model
from ...dynamics._sampling import sample
from ...orbits._orbit import Orbit

_MOST_STATES = 2**18  # from one call of the propagator: 25 MB
# A few samples that pass close to the Earth can be anywhere in the sky, and would set the whole
# ellipse. So none counts as farther than this times the angle that holds nine in ten. For a normal
# distribution that is five sigmas or more, and changes nothing.
_FARTHEST = 3.0
# The ellipse is then widened until, as for a normal distribution, this χ² holds 95% of the samples.
_CHI2_95 = 5.991


def position_scatter(
    orbit: Orbit,
    owner: Integers,
    days: Floats,
    observer: Floats,
    offset: Floats,
    model: Model,
    run: Run,
) -> Floats:
    """What stands in for the covariance (k, 3, 3) of the position, where an orbit has samples.

    Row j is the flat orbit ``owner[j]`` on ``days[j]``, at ``offset[j]`` from the barycentric
    ``observer[j]``. Seen from there, the matrix gives the mean square of the samples' angles and
    distances from the orbit's own. It is NaN for an orbit with no samples.
    """
    orbit, scatter = orbit.ravel(), np.full((len(owner), 3, 3), np.nan)
    for index in np.intersect1d(owner, np.flatnonzero(orbit._sampled)):
        samples, rows = orbit[index].samples, np.flatnonzero(owner == index)
        assert samples is not None
        for part in np.array_split(
            rows, min(len(rows), len(rows) * len(samples) // _MOST_STATES + 1)
        ):
            seen = sample(samples._states(), days[part], model, run, observer=observer[part])
            offsets = seen.barycentric[..., :3] - observer[part]
            scatter[part] = _moments(*_unrolled(offsets, offset[part]))
    return scatter


@np.errstate(invalid="ignore")
def _unrolled(offsets: Floats, own: Floats) -> tuple[Floats, Floats]:
    """Steps (n, k, 3) across and along `own`, as long as the angles and the distances are."""
    distance = np.linalg.norm(own, axis=-1, keepdims=True)
    sight, distances = own / distance, np.linalg.norm(offsets, axis=-1, keepdims=True)
    along = np.vecdot(offsets, sight)[..., None]
    across = offsets - along * sight
    width = np.linalg.norm(across, axis=-1, keepdims=True)
    arc = distance * np.arctan2(width, along)
    return across * arc / np.where(width > 0, width, 1.0), (distances - distance) * sight


@np.errstate(invalid="ignore", divide="ignore")
def _moments(across: Floats, along: Floats) -> Floats:
    """Second moments (k, 3, 3) of the samples that are not lost, made fit to draw an ellipse by."""
    alive = np.isfinite(across[..., 0])
    across, along, count = np.nan_to_num(across), np.nan_to_num(along), alive.sum(axis=0)

    def moments(steps: Floats) -> Floats:
        return np.einsum("nki,nkj->kij", steps, steps) / np.maximum(count, 1)[:, None, None]

    def holding(share: float, sizes: Floats) -> Floats:
        ranked = np.sort(np.where(alive, sizes, np.inf), axis=0)
        return ranked[(share * count).astype(int), np.arange(len(count))]

    arc = np.linalg.norm(across, axis=-1)
    drawn_in = across * np.fmin(1, _FARTHEST * holding(0.9, arc) / arc)[..., None]
    inverse = np.linalg.pinv(moments(drawn_in), rtol=1e-13, hermitian=True)
    needed = holding(0.95, np.einsum("nki,kij,nkj->nk", across, inverse, across)) / _CHI2_95
    result = moments(drawn_in * np.sqrt(np.maximum(needed, 1))[:, None] + along)
    return np.where(count[:, None, None] > 0, result, np.nan)
