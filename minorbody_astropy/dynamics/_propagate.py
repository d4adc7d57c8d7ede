"""Orbits at other times."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, overload

import numpy as np
from astropy.time import Time

from .._limits import check_rows
from .._parts import grid_slices, in_turn, rows_per_part
from .._tasks import Run
from .._time._scales import as_time, tdb_days
from .._units import Floats
from ..orbits._covariance import transform_covariance
from ..orbits._orbit import Orbit, as_orbit
from ._doubts import warn_doubts
from ._failures import warn_failures
from ._lookalikes import warn_self_attraction
from ._model import Model, resolve_model
from ._partials import sample_with_partials
from ._sampled import carry
from ._sampling import Samples, sample


@overload
def propagate(orbit: Orbit, time: Time, *, chunk_size: None = None, **options: Any) -> Orbit: ...
@overload
def propagate(orbit: Orbit, time: Time, *, chunk_size: int, **options: Any) -> Iterator[Orbit]: ...
def propagate(  # type: ignore[misc]
    orbit: Orbit,
    time: Time,
    *,
    model: Model | str | None = None,
    chunk_size: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Orbit | Iterator[Orbit]:
    """Each orbit at each time.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many.
    time : `~astropy.time.Time`
        Of any shape and scale, in any order, before or after the epochs.
    model : str or `Model`, optional
        The forces. By default ``conf.model``.
    chunk_size : int, optional
        For a result too large to hold: return an iterator over 1-D orbits of at most this size,
        each computed when it is asked for. One after another they make the flattened result.
    workers : int, optional
        The number of threads. By default, one for each core. It changes no bit of the result.
    executor : `concurrent.futures.Executor`, optional
        Where to run the work instead, which may also be a Dask ``Client``.
    progress : bool, optional
        Whether to show a progress bar. By default a long run shows one on a terminal.

    Returns
    -------
    `Orbit`
        Of shape ``orbit.shape + time.shape``: heliocentric, geometric, osculating at `time`, with
        any covariance carried along linearly. Where an orbit cannot be followed its state is NaN,
        its `~Orbit.status` says why, and there is one warning.

    Warns
    -----
    MinorBodyWarning
        If a covariance is no longer linear, or is smaller than the error of the force model.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> from astropy.time import Time
    >>> orbit = mb.read_orbits("example:1994GK.csv")[0]
    >>> around_flyby = Time(["2008-03-28", "2008-04-07"], scale="tdb")
    >>> print(mb.propagate(orbit, around_flyby).a.round(4))
    [1.9872 1.9775] AU
    """
    orbit, time, model = as_orbit(orbit), as_time(time), resolve_model(model)
    run = Run(workers, executor, progress)
    warn_self_attraction(orbit, model)
    if chunk_size is None:
        return _move(orbit, time, model, run)
    orbits, times = orbit.ravel(), time.ravel()

    def part(which: tuple[slice, slice], run: Run) -> Orbit:
        return _move(orbits[which[0]], times[which[1]], model, run).ravel()

    return in_turn(part, grid_slices(orbit.size, time.size, rows_per_part(chunk_size)), run)


def _move(orbit: Orbit, time: Time, model: Model, run: Run) -> Orbit:
    check_rows(orbit.size * time.size, "the propagated orbits")
    days = tdb_days(time).ravel()
    if orbit._covariance is None:
        samples, matrix = sample(orbit._states(), days, model, run), None
    else:
        samples, matrix = _with_covariance(orbit.ravel(), days, model, run)
    warn_failures(orbit, samples.status)
    moved = orbit._at(time, samples.heliocentric, samples.status, matrix)
    return carry(orbit, moved, days, model, run)


def _with_covariance(orbit: Orbit, days: Floats, model: Model, run: Run) -> tuple[Samples, Floats]:
    """The states, and the covariance (n, m, k, k) at each day. The force terms keep their own."""
    covariance, states = orbit._covariance, orbit._states()
    assert covariance is not None
    count, size, _ = covariance.matrix.shape
    check_rows(count * len(days) * size, "the covariances")
    known = ~np.isnan(covariance.matrix[:, 0, 0])
    jacobian = np.tile(np.eye(size), (count, len(days), 1, 1))
    samples, jacobian[known, :, :6] = sample_with_partials(
        states.take(known), days, model, run, terms=covariance.terms
    )
    if not known.all():
        samples = sample(states, days, model, run)
    warn_doubts(orbit, days, samples, jacobian[:, :, :6], model, run)
    return samples, transform_covariance(jacobian, covariance.matrix[:, np.newaxis])
