"""How the samples of an orbit are scattered on the sky."""

import numpy as np

from .._tasks import Run
from .._units import Floats, Integers
from ..dynamics._model import Model
from ..dynamics._sampling import sample
from ..orbits._orbit import Orbit

_MOST_STATES = 2**18  # from one call of the propagator: 25 MB
# A few samples that pass close to the Earth can be anywhere in the sky, and would set the whole
# ellipse. So none counts as farther than this times the angle that holds nine in ten. For a normal
# distribution that is five sigmas or more, and changes nothing.
_FARTHEST = 3.0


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
            steps = _unrolled(seen.barycentric[..., :3] - observer[part], offset[part])
            survivors = np.isfinite(steps[..., 0]).sum(axis=0)
            steps = np.nan_to_num(steps)
            with np.errstate(invalid="ignore"):
                scatter[part] = np.einsum("nki,nkj->kij", steps, steps) / survivors[:, None, None]
    return scatter


def _unrolled(offsets: Floats, own: Floats) -> Floats:
    """Displacements (n, k, 3) from `own` that give, to first order, the angles and distances."""
    distance = np.linalg.norm(own, axis=-1, keepdims=True)
    sight, distances = own / distance, np.linalg.norm(offsets, axis=-1, keepdims=True)
    along = np.vecdot(offsets, sight)[..., None]
    across = offsets - along * sight
    width = np.linalg.norm(across, axis=-1, keepdims=True)
    arc = distance * np.arctan2(width, along)
    ranked = np.sort(arc, axis=0)  # the lost come last
    nine_in_ten = np.take_along_axis(ranked, np.isfinite(arc).sum(0, keepdims=True) * 9 // 10, 0)
    arc = np.minimum(arc, _FARTHEST * nine_in_ten)
    return across * arc / np.where(width > 0, width, 1.0) + (distances - distance) * sight
