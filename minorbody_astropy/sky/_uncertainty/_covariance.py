"""How uncertain the position is in each row of an ephemeris."""

import numpy as np

from ..._errors import InputError
from ..._tasks import Run
from ..._units import Floats, Integers
from ...dynamics._doubts import warn_doubts
from ...dynamics._model import Model
from ...dynamics._partials import sample_with_partials
from ...dynamics._sampling import Samples, sample
from ...orbits._covariance import Covariance, transform_covariance
from ...orbits._orbit import Orbit
from ...orbits._states import States
from ._scatter import position_scatter

# An error of the model gets no warning if it is smaller than good seeing, whatever the sigma.
_NEGLIGIBLE = np.radians(0.5 / 3600)
_MOST_ORBITS = 2**16  # with their derivatives at two times: some 50 MB


def uncertain_orbits(orbit: Orbit | None, asker: str) -> Orbit:
    """The orbits in one dimension, after a check that some say how uncertain they are."""
    if orbit is None or (orbit._covariance is None and not orbit._sampled.any()):
        raise InputError(
            f"{asker} an orbit with a covariance or with samples, such as one from fit_orbit, from "
            "range_orbits or from a file of JPL's Small-Body Database"
        )
    return orbit.ravel()


def sample_with_covariance(
    orbit: Orbit,
    days: Floats,
    observer: Floats,
    model: Model,
    run: Run,
    owner: Integers | None = None,
) -> tuple[Samples, Floats]:
    """`sample` of 1-D orbits, and the covariance (rows, 3, 3) of each position at emission.

    It comes from an orbit's samples if there are any, and is NaN if there is no covariance either.
    """
    states, everyone = orbit._states(), np.arange(orbit.size)[:, np.newaxis]
    rows = np.broadcast_arrays(everyone if owner is None else owner, np.arange(len(days)))
    if orbit._covariance is None:
        seen = sample(states, days, model, run, observer=observer, owner=owner)
        covariance = np.full((seen.status.size, 3, 3), np.nan)
    else:
        matrix, terms = orbit._covariance
        seen, jacobian = sample_with_partials(
            states, days, model, run, terms=terms, observer=observer, owner=owner
        )
        negligible = _NEGLIGIBLE * np.linalg.norm(seen.barycentric[..., :3] - observer, axis=-1)
        warn_doubts(
            orbit,
            days,
            seen,
            jacobian,
            model,
            run,
            observer=observer,
            owner=owner,
            negligible=negligible,
        )
        matrix = matrix[everyone if owner is None else owner]
        covariance = transform_covariance(jacobian[..., :3, :], matrix).reshape(-1, 3, 3)
    if (sampled := orbit._sampled[rows[0]]).any():
        whose, when = (index[sampled] for index in rows)
        offset = seen.barycentric[sampled, :3] - observer[when]
        covariance[sampled.ravel()] = position_scatter(
            orbit, whose, days[when], observer[when], offset, model, run
        )
    return seen, covariance


def warn_if_curved(orbit: Orbit, days: Floats, model: Model, run: Run) -> None:
    """Warn of the 1-D orbits whose region of uncertainty is no ellipse on some of the days."""
    if orbit._covariance is None:
        return
    known = np.flatnonzero(np.isfinite(orbit._covariance.matrix[:, 0, 0]) & ~orbit._sampled)
    for start in range(0, len(known), _MOST_ORBITS):
        some, terms = orbit[known[start : start + _MOST_ORBITS]], orbit._covariance.terms
        seen, jacobian = sample_with_partials(some._states(), days, model, run, terms=terms)
        warn_doubts(some, days, seen, jacobian, model, run, negligible=np.inf)


def linear_covariance(
    states: States,
    covariance: Covariance,
    owner: Integers,
    days: Floats,
    observer: Floats,
    model: Model,
    run: Run,
) -> Floats:
    """The covariance (k, 3, 3) of the position at emission, for orbit ``owner[j]`` in row j."""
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
