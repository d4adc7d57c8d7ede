"""Orbits at other times."""

from concurrent.futures import Executor

import numpy as np
from astropy.time import Time

from .._limits import check_rows
from .._tasks import Run
from .._time._scales import as_time, tdb_days
from .._units import Floats
from ..orbits._covariance import Covariance, transform_covariance
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import States
from ._failures import warn_failures
from ._model import Model, resolve_model
from ._partials import sample_with_partials
from ._sampling import sample


def propagate(
    orbit: Orbit,
    time: Time,
    *,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Orbit:
    """Each orbit at each time.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many.
    time : `~astropy.time.Time`
        Of any shape and scale, in any order, before or after the epochs.
    model : str or `Model`, optional
        The forces. By default ``conf.model``.
    workers : int, optional
        The number of threads. By default, one for each core. It changes no bit of the result.
    executor : `concurrent.futures.Executor`, optional
        Where to run the work instead, such as Dask's ``Client.get_executor()``.
    progress : bool, optional
        Whether to show a progress bar. By default a long run shows one on a terminal.

    Returns
    -------
    `Orbit`
        Of shape ``orbit.shape + time.shape``: heliocentric, geometric, osculating at `time`, with
        any covariance carried along linearly. Where an orbit cannot be followed its state is NaN,
        its `~Orbit.status` says why, and there is one warning.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> from astropy.time import Time
    >>> orbit = mb.read_orbits("examples/1994GK.csv")[0]
    >>> around_flyby = Time(["2008-03-28", "2008-04-07"], scale="tdb")
    >>> print(mb.propagate(orbit, around_flyby).a.round(4))
    [1.9872 1.9775] AU
    """
    orbit, time, model = as_orbit(orbit), as_time(time), resolve_model(model)
    check_rows(orbit.size * time.size, "the propagated orbits")
    states, days, run = orbit._states(), tdb_days(time).ravel(), Run(workers, executor, progress)
    samples = sample(states, days, model, run)
    warn_failures(orbit, samples.status)
    covariance = orbit.ravel()._covariance
    matrix = None if covariance is None else _carry(covariance, states, days, model, run)
    return orbit._at(time, samples.heliocentric, samples.status, matrix)


def _carry(covariance: Covariance, states: States, days: Floats, model: Model, run: Run) -> Floats:
    """The covariance (n, m, k, k) at each day. The force terms keep their own."""
    count, size, _ = covariance.matrix.shape
    check_rows(count * len(days) * size, "the covariances")
    known = ~np.isnan(covariance.matrix[:, 0, 0])
    _, partials = sample_with_partials(states.take(known), days, model, run, terms=covariance.terms)
    jacobian = np.tile(np.eye(size), (count, len(days), 1, 1))
    jacobian[known, :, :6] = partials
    return transform_covariance(jacobian, covariance.matrix[:, np.newaxis])
