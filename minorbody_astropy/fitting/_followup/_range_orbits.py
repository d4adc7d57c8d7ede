"""The orbits that a short arc allows."""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..._errors import ConvergenceError, InputError, warn
from ..._limits import check_rows
from ..._tasks import Run
from ...dynamics._model import Model, resolve_model
from ...orbits._orbit import Orbit
from ...planets._kernel import open_kernel
from .._clones import generator, sample_orbits
from .._fit import fit_quietly
from .._prepare import Prepared, prepare
from .._ranging._solution import SIZE, Ranged, range_rows

# Beyond these, least squares is tried first: it is quicker, and surer with outliers and long gaps.
_SHORT_DAYS, _SHORT_ROWS = 3.0, 20
# An uncertainty of position, as a part of the distance. The prior goes roughly as the square of the
# distance, so across this it shifts the samples by a fiftieth of a sigma.
_NARROW = 0.01


def range_orbits(
    observations: Any,
    size: int = SIZE,
    *,
    rng: np.random.Generator | int | None = None,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Orbit:
    """The orbits that fit a few positions of one object, and the most representative of them.

    One night's positions give a direction and a motion, but hardly a distance. This tries every
    distance and radial velocity, fits the rest, and weighs each orbit by how well it fits and by
    how many asteroids of that brightness are on such orbits. The method is the systematic ranging
    of Farnocchia, Chesley and Micheli (2015); :doc:`/explanation/ranging` states the prior.

    Parameters
    ----------
    observations : table-like
        As for `fit_orbit`, with optical positions at two or more times. Give the magnitudes if you
        have them. The longer the arc, the nearer the samples come to the least-squares covariance.
    size : int, optional
        The number of samples. Odds much below ``10 / size`` are not resolved.
    rng : `numpy.random.Generator` or int, optional
        The source of random numbers, or a seed for one.
    model, workers, executor, progress : optional
        As for `propagate`.

    Returns
    -------
    `Orbit`
        A single orbit amid the others, at a time within the arc, whose `~Orbit.samples` are the
        `size` equally likely ones. Each has the H that its distance implies. The representative is
        the best guess at where to point, but its elements may be far from the truth.

    Warns
    -----
    MinorBodyWarning
        If the source may be a star or a satellite, or if some positions fit no orbit.

    Raises
    ------
    MinorBodyError
        If the positions are all of one time, or no orbit about the Sun fits them.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> observations = mb.read_observations("example:tracklets.obs")
    >>> orbit = mb.range_orbits(observations[observations["name"] == "NEW0001"], rng=1)
    >>> orbit.samples.shape
    (1000,)
    >>> print(f"{(orbit.samples.q.value < 1.3).mean():.0%} are near-Earth orbits")
    100% are near-Earth orbits
    """
    size, model = checked_size(size), resolve_model(model)
    prepared = prepare(observations, open_kernel(model.kernel), split=False, fewest=2)
    if prepared.problems:
        raise prepared.problems[0]
    orbit, doubts = range_object(
        prepared, size, generator(rng), model, Run(workers, executor, progress)
    )
    for doubt in filter(None, [prepared.notice, *doubts]):
        warn(f"{orbit.name}: {doubt}" if orbit.name else doubt)
    return orbit


def checked_size(size: Any) -> int:
    """The argument `size`."""
    if not isinstance(size, int | np.integer) or size < 1:
        raise InputError(f"size must be a whole number of samples from 1 up, not {size!r}")
    check_rows(int(size), "the samples")
    return int(size)


def range_object(
    prepared: Prepared, size: int, rng: np.random.Generator, model: Model, run: Run
) -> Ranged:
    """The orbit of the one object that has been `prepared`."""
    rows, every = prepared.arcs.places().rows, prepared.arcs.rows
    is_long = np.ptp(rows["day"]) > _SHORT_DAYS or len(rows) > _SHORT_ROWS or len(every) > len(rows)
    fit = fit_quietly(prepared.table, model) if is_long else None
    if fit is None or not fit.converged or not _is_narrow(fit.orbit, model):
        try:
            orbit, doubts = range_rows(rows, size, rng, model, run)
        except ConvergenceError:
            if fit is None or not fit.converged:
                raise
        else:
            echoes = ["the radar echoes are not used"] * (len(every) > len(rows))
            return Ranged(orbit._replace(name=prepared.names[0]), doubts + echoes)
    samples = sample_orbits(fit.orbit, size, rng)
    doubts = [fit.message] if fit.message and fit.message != prepared.notice else []
    return Ranged(fit.orbit.replace(covariance=None, samples=samples), doubts)


def _is_narrow(orbit: Orbit, model: Model) -> bool:
    assert orbit.covariance is not None
    (day,), (state,), *_ = orbit._states()
    kernel = open_kernel(model.kernel)
    distance = np.linalg.norm((state + kernel.state("sun", day) - kernel.state("earth", day))[:3])
    return bool(np.sqrt(np.trace(orbit.covariance[:3, :3])) < _NARROW * distance)
