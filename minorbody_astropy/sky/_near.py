"""The field search on plain arrays, for the packages that build on it."""

import numpy as np
from numpy.typing import NDArray

from .._tasks import Run
from .._units import Floats, Integers
from ..dynamics._model import Model
from ..orbits._orbit import Orbit
from ._field._screen import Cones
from ._field._search import search


def near(
    orbit: Orbit,
    days: Floats,
    observer: Floats,
    axis: Floats,
    radius: Floats,
    model: Model,
    run: Run,
    sigmas: float = 5.0,
) -> tuple[Integers, Integers, NDArray[np.uint8]]:
    """The orbit and the cone of each pair that meet, by cone; and the status of each orbit.

    There are m cones, each with a barycentric `observer` (m, 3) and a unit `axis` (m, 3). A body
    meets one if it is inside, or if the ellipse of so many `sigmas` of its covariance reaches it.
    """
    found, status = search(orbit.ravel(), Cones(days, observer, axis, radius), model, run, sigmas)
    return found.orbit, found.exposure, status
