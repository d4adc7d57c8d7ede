"""What the samples of an orbit give where another orbit has its covariance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import check_rows
from .._tasks import Run
from .._units import Floats
from ..orbits._orbit import Orbit
from ..orbits._samples import STATUS
from ..planets._kernel import open_kernel
from ..planets._series import LINKS
from ._model import Model
from ._sampling import find_encounters, sample
from ._target_plane import b_plane

_ANYWHERE = 1e6  # au


def carry(orbit: Orbit, moved: Orbit, days: Floats, model: Model, run: Run) -> Orbit:
    """`moved`, which is `orbit` at each of `days`, with the samples that `orbit` has.

    A sample that is lost has a status to say why, and gives no warning: that some of them hit the
    Earth is a result.
    """
    flat = orbit.ravel()
    if (samples := flat[flat._sampled].samples) is None:
        return moved
    stored, (count, size) = flat._fields.samples, samples.shape
    assert stored is not None
    check_rows(orbit.size * len(days) * size, "the propagated samples")
    found = sample(samples._states(), days, model, run)
    stored = np.repeat(stored[:, np.newaxis], len(days), axis=1)
    stored[flat._sampled, ..., :6] = found.heliocentric.reshape(count, size, -1, 6).swapaxes(1, 2)
    stored[flat._sampled, ..., STATUS] = found.status.reshape(count, size, -1).swapaxes(1, 2)
    return moved._replace(samples=stored.reshape(moved.shape + stored.shape[-2:]))


def approach_sigmas(
    orbit: Orbit, events: NDArray[Any], start: float, stop: float, model: Model, run: Run
) -> Floats:
    """The scatter (4, k) in time, distance, ξ and ζ of the samples about each of k events.

    Each sample counts with its own approach to the body that is nearest in time. The result is NaN
    for an orbit with no samples, and where most of them make no approach in the interval.
    """
    spread = np.full((4, len(events)), np.nan)
    for index in np.intersect1d(events["orbit"], np.flatnonzero(orbit._sampled)):
        samples, rows = orbit[index].samples, np.flatnonzero(events["orbit"] == index)
        assert samples is not None
        anywhere = {LINKS[link]: _ANYWHERE for link in events["body"][rows]}
        theirs, _ = find_encounters(samples._states(), start, stop, anywhere, model, run)
        for row in rows:
            own, alike = events[row : row + 1], theirs[theirs["body"] == events["body"][row]]
            alike = alike[np.argsort(np.abs(alike["day"] - own["day"]))]
            alike = alike[np.unique(alike["orbit"], return_index=True)[1]]
            if len(alike) > len(samples) / 2:
                squares = np.ma.masked_invalid(
                    (_measures(alike, model) - _measures(own, model)) ** 2
                )
                spread[:, row] = np.sqrt(squares.mean(axis=1).filled(np.nan))
    return spread


def _measures(events: NDArray[Any], model: Model) -> Floats:
    """The time, the distance, ξ and ζ of approaches to one body."""
    kernel, body, days = open_kernel(model.kernel), LINKS[events["body"][0]], events["day"]
    gm = np.full(len(events), kernel.gm(body) if model.planets else 0.0)
    velocity = (kernel.state(body, days) - kernel.state("sun", days))[:, 3:]
    distance = np.linalg.norm(events["state"][:, :3], axis=1)
    return np.vstack([days, distance, b_plane(events["state"], gm, velocity).T])
