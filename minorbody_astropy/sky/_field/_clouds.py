"""The fields that an orbit's samples may reach. Such orbits are few, so none is screened."""

import numpy as np

from ..._tasks import Run
from ...dynamics._model import Model
from ...dynamics._sampling import sample
from ...orbits._orbit import Orbit
from .._uncertainty._ellipses import reaches_circle
from .._uncertainty._scatter import position_scatter
from ._screen import Cones
from ._search import Sightings, joined


def with_clouds(
    found: Sightings, orbit: Orbit, cones: Cones, sigmas: float, model: Model, run: Run
) -> Sightings:
    """The sightings, with those of orbits that have samples judged by the samples' ellipse."""
    if not orbit._sampled.any():
        return found
    parts = [found.take(np.flatnonzero(~orbit._sampled[found.orbit]))]
    days, observer, axis, radius = cones
    for index in np.flatnonzero(orbit._sampled):
        seen = sample(orbit[index]._states(), days, model, run, observer=observer)
        owner, offset = np.full(len(days), index), seen.barycentric[0, :, :3] - observer
        scatter = position_scatter(orbit, owner, days, observer, offset, model, run)
        reached = reaches_circle(offset, sigmas**2 * scatter, axis, radius)
        cloud = Sightings(owner, np.arange(len(days)), seen.heliocentric[0], seen.barycentric[0])
        parts.append(cloud.take(np.flatnonzero(reached)))
    return joined(parts)
