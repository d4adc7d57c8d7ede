"""How uncertain the position is in each row of an ephemeris."""

import numpy as np

from .._errors import InputError
from .._tasks import Run
from .._units import Floats, Integers
from ..dynamics._model import Model
from ..dynamics._partials import sample_with_partials
from ..orbits._covariance import Covariance, transform_covariance
from ..orbits._orbit import Orbit
from ..orbits._states import States
from ._scatter import position_scatter


def check_uncertain(orbit: Orbit, asker: str) -> None:
    """Refuse orbits of which none says how uncertain it is."""
    if orbit._covariance is None and not orbit._sampled.any():
        raise InputError(
            f"{asker} an orbit with a covariance or with samples, such as one from fit_orbit, from "
            "range_orbits or from a file of JPL's Small-Body Database"
        )


def position_covariance(
    orbit: Orbit,
    owner: Integers,
    days: Floats,
    observer: Floats,
    offset: Floats,
    model: Model,
    run: Run,
) -> Floats:
    """The covariance (k, 3, 3) of the position at emission, from samples where there are any.

    Row j is ``orbit[owner[j]]`` on ``days[j]``, at ``offset[j]`` from the barycentric
    ``observer[j]``. It is NaN for an orbit that has neither samples nor a covariance.
    """
    covariance = position_scatter(orbit, owner, days, observer, offset, model, run)
    if orbit._covariance is not None:
        rows = np.flatnonzero(~orbit._sampled[owner])
        covariance[rows] = linear_covariance(
            orbit._states(), orbit._covariance, owner[rows], days[rows], observer[rows], model, run
        )
    return covariance


def linear_covariance(
    states: States,
    covariance: Covariance,
    owner: Integers,
    days: Floats,
    observer: Floats,
    model: Model,
    run: Run,
) -> Floats:
    """The same from the orbits' `covariance` alone."""
    result = np.full((len(owner), 3, 3), np.nan)
    rows = np.flatnonzero(np.isfinite(covariance.matrix[owner, 0, 0]))
    members, member = np.unique(owner[rows], return_inverse=True)
    if rows.size:
        _, jacobian = sample_with_partials(
            states.take(members),
            days[rows],
            model,
            run,
            terms=covariance.terms,
            observer=observer[rows],
            owner=member,
        )
        result[rows] = transform_covariance(jacobian[:, :3], covariance.matrix[owner[rows]])
    return result
