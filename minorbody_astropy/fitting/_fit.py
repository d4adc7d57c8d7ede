"""The least-squares orbit of one object, or of each object in a table."""

import contextlib
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError, first_few, unknown_name, warn
from .._tasks import ProgressBar, Run, completed
from .._time._scales import one_day
from .._units import Integers
from ..dynamics._model import Model, portable, resolve_model
from ..orbits._lookup import is_comet
from ..orbits._orbit import Orbit, as_orbit
from ..planets._kernel import open_kernel
from ._arcs import PARAMETERS
from ._block import Solved, Task, fit_block
from ._correction._trials import Forces
from ._initial._given import Starts, matched_starts
from ._measurements._biases import resolve_bias_table
from ._measurements._columns import column_text, observation_table
from ._prepare import left_out_notice, objects
from ._result import OrbitFit
from ._results import OrbitFits

_TERMS = PARAMETERS[6:]

# Rows in a block. Fewer would not repay the Python around them, and more would leave the cache.
_FEWEST_ROWS, _MOST_ROWS = 2_000, 12_000


def fit_orbit(
    observations: Any,
    *,
    start: Orbit | None = None,
    model: Model | str | None = None,
    epoch: Time | None = None,
    fit: str | Sequence[str] = (),
    bias_table: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> OrbitFit:
    """The orbit that fits astrometry best, by weighted least squares, with its covariance.

    It needs no starting orbit, and rejects outliers. :doc:`/explanation/fitting` gives the
    method, the default weights and the limits.

    Parameters
    ----------
    observations : table-like
        Of one object, from `read_observations` or with at least the columns ``time``, ``ra`` and
        ``dec`` (astrometric ICRF) and ``observer`` (MPC code). In an astropy table they need
        units; a data frame has those of `read_observations`, and UTC. ``rms_ra`` (with cos dec),
        ``rms_dec``, ``rms_corr``, ``rms_time`` and ``unc_time`` replace the default weights, and
        ``mag`` and ``band`` give the orbit a brightness. Radar echoes and occultations are fitted
        too. Offsets and replaced records are left out.
    start : `Orbit`, optional
        One orbit to try first. Its name, magnitudes and force terms pass to the result.
    model : str or `Model`, optional
        The forces. By default ``conf.model``.
    epoch : `~astropy.time.Time`, optional
        Of the result. By default the middle of the observations, where the covariance is at its
        most reliable.
    fit : str or sequence of str, optional
        The force terms to solve for, from "A1", "A2", "A3" and "dt". Their law is that of `start`;
        else that of water ice if the object has a comet's name, and 1/r² if not.
    bias_table : path-like, optional
        JPL's table of the errors of old star catalogues, ``bias.dat``. It corrects the rows that
        name their ``catalog`` and bring no bias of their own, and needs the "debias" extra. By
        default ``conf.bias_table``; "" means none.
    workers, executor, progress : optional
        As in `fit_orbits`. One object is the work of one thread.

    Returns
    -------
    `OrbitFit`
        If the fit failed or is under-determined, ``converged`` is false, the orbit has no
        covariance, and a warning says why. After too short an arc, the orbit is that of
        `range_orbits`, with `~Orbit.samples`.

    See Also
    --------
    fit_orbits : the same for every object of a table.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> fit = mb.fit_orbit(mb.read_observations("example:astrometry.obs"))
    >>> fit.converged
    True
    >>> print(fit.orbit.a.round(2), fit.rms.round(1))
    1.62 AU 0.3 arcsec
    """
    table = observation_table(observations)
    if start is not None and (start := as_orbit(start)).size != 1:
        raise InputError(f"start must be one orbit, not {start.size:,}: choose one, as in start[0]")
    starts = None if start is None else Starts(start.reshape(1), np.zeros(1, int))
    task = _task(table, False, model, epoch, fit, bias_table)
    owner = np.zeros(len(table), int)
    solved = _solve(task, owner, 1, starts, Run(workers, executor, progress))
    if solved.errors:
        raise solved.errors[0]
    if starts is not None and starts.orbits.name[0]:
        solved.names[0] = starts.orbits.name[0]
    result = OrbitFits._new(table, owner, solved, task.forces.terms, starts)[0]
    if remarks := "; ".join(filter(None, [result.message, left_out_notice(solved.left_out)])):
        warn(remarks)
    return result


def fit_orbits(
    observations: Any,
    *,
    start: Orbit | None = None,
    model: Model | str | None = None,
    epoch: Time | None = None,
    fit: str | Sequence[str] = (),
    bias_table: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> OrbitFits:
    """The least-squares orbit of every object in a table of observations.

    Each result is that of `fit_orbit` for the object's rows, to the last bit, at a small part of
    the cost. An object that cannot be fitted does not stop the others. There is one difference:
    after too short an arc, the orbit is a plausible one that fits and has no samples, since
    `range_orbits` would cost many times the rest.

    Parameters
    ----------
    observations : table-like
        As for `fit_orbit`, in any order. The column ``name`` tells the objects apart.
    start : `Orbit`, optional
        Orbits to try first, each for the object that has its name, number or designation. Their
        magnitudes and force terms pass to the results. Other objects start from nothing.
    model, epoch, fit, bias_table : optional
        As in `fit_orbit`. They hold for all objects.
    workers : int, optional
        The number of threads. By default, one for each core.
    executor : `concurrent.futures.Executor`, optional
        A process pool or a Dask client, to use in place of threads.
    progress : bool, optional
        Whether to show a bar. By default, once the work proves long.

    Returns
    -------
    `OrbitFits`
        In the order in which the names first appear. One warning counts the fits that have a
        ``message``.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> fits = mb.fit_orbits(mb.read_observations("example:astrometry.obs"))
    >>> fits.converged
    array([ True])
    >>> print(fits["SYNTH01"].orbit.a.round(2))
    1.62 AU
    """
    table = observation_table(observations)
    if "name" not in table.colnames:
        raise InputError(
            "fit_orbits needs a column 'name' to tell the objects apart; see fit_orbit"
        )
    names, owner = objects(table)
    starts = None if start is None else matched_starts(as_orbit(start).ravel(), names)
    task = _task(table, True, model, epoch, fit, bias_table)
    solved = _solve(task, owner, len(names), starts, Run(workers, executor, progress))
    results = OrbitFits._new(table, owner, solved, task.forces.terms, starts)
    if remarks := "; ".join(filter(None, [*_tally(results), left_out_notice(solved.left_out)])):
        warn(remarks)
    return results


def fit_quietly(table: QTable, model: Model) -> OrbitFit | None:
    """The least-squares fit of one object, with no warning and no ranging; None if it has none."""
    task = _task(table, False, model, None, (), None)._replace(ranged=False)
    solved = fit_block(task)
    if solved.errors:
        return None
    return OrbitFits._new(table, np.zeros(len(table), int), solved, (), None)[0]


def _task(table: QTable, split: bool, model: Any, epoch: Any, fit: Any, bias_table: Any) -> Task:
    """The work as a whole, after a check of the arguments."""
    model, terms = resolve_model(model), _force_terms(fit)
    if terms and not model.nongrav:
        raise InputError(f'the model {model} has no non-gravitational force to fit; use "de200"')
    day = None if epoch is None else one_day(epoch, "epoch")
    if day is not None and model.planets:
        open_kernel(model.kernel).check_span(day)
    return Task(
        table=_without_masked_times(table),
        split=split,
        ranged=not split,
        forces=Forces(portable(model), terms),
        starts=None,
        comet=None,
        epoch=day,
        bias_table=resolve_bias_table(bias_table),
    )


def _force_terms(fit: Any) -> tuple[str, ...]:
    """The argument `fit`, in the order of the covariance's rows."""
    if fit is None:
        return ()
    asked = list(fit) if np.iterable(fit) and not isinstance(fit, str) else [fit]
    for term in asked:
        if term not in _TERMS:
            raise unknown_name("force term", term, _TERMS)
    return tuple(term for term in _TERMS if term in asked)


def _without_masked_times(table: QTable) -> QTable:
    """Mark the rows that have no time by their kind, since a pickled `Time` loses its mask."""
    time = table["time"]
    if not (isinstance(time, Time) and time.masked):
        return table
    kind = column_text(table["kind"], "optical") if "kind" in table.colnames else "optical"
    table = table.copy(copy_data=False)
    table["time"], table["kind"] = time.unmasked, np.where(time.mask, "incomplete", kind)
    return table


def _solve(whole: Task, owner: Integers, count: int, starts: Starts | None, run: Run) -> Solved:
    """Cut the work into blocks of whole objects, and put their results together."""
    order = np.argsort(owner, kind="stable")
    ends = np.append(0, np.cumsum(np.bincount(owner, minlength=count)))
    shared_out = run.threads > 1 or run.executor is not None
    size = np.clip(len(owner) // (4 * run.threads), _FEWEST_ROWS, _MOST_ROWS)
    size = size if shared_out else _MOST_ROWS
    # The first object of each block, and then the end.
    cuts = np.append(np.unique(ends[:-1] // size, return_index=True)[1] if count else 0, count)
    blocks = len(cuts) - 1

    def task(k: int) -> Task:
        table = (
            whole.table if blocks == 1 else whole.table[order[ends[cuts[k]] : ends[cuts[k + 1]]]]
        )
        if starts is None:
            return whole._replace(table=table)
        states, names = starts.states(slice(cuts[k], cuts[k + 1]))
        return whole._replace(
            table=table, starts=states, comet=np.array([*map(is_comet, names)], bool)
        )

    parts: list[Any] = [None] * blocks
    with (
        ProgressBar(count, run.progress) as bar,
        contextlib.closing(completed(fit_block, map(task, range(blocks)), blocks, run)) as results,
    ):
        for k, part in results:
            parts[k] = part
            bar.advance(len(part.fits))
    return parts[0] if blocks == 1 else _joined(parts, cuts[:-1].tolist(), np.argsort(order))


def _joined(parts: list[Solved], firsts: list[int], table_order: Integers) -> Solved:
    """The results of blocks that begin with the objects `firsts`, with rows in `table_order`."""
    errors = {
        first + i: error
        for first, part in zip(firsts, parts, strict=True)
        for i, error in part.errors.items()
    }
    return Solved(
        fits=np.concatenate([part.fits for part in parts]),
        covariance=np.concatenate([part.covariance for part in parts]),
        names=np.concatenate([part.names for part in parts]),
        messages=np.concatenate([part.messages for part in parts]),
        errors=errors,
        residuals=np.concatenate([part.residuals for part in parts])[table_order],
        left_out=np.concatenate([part.left_out for part in parts])[table_order],
        samples={},  # only fit_orbit ranges, and it has one block
    )


def _tally(results: OrbitFits) -> list[str]:
    """What the one warning says of the fits that have a message."""
    noted, names = results.message != "", results.orbit.name
    groups = {
        "have not converged": ~results.converged,
        "come with a caveat": results.converged & noted,
    }
    counts = [
        f"{among.sum():,} of {len(results):,} fits {what} ({first_few(names[among], most=3)})"
        for what, among in groups.items()
        if among.any()
    ]
    return [*counts, "the result's message gives each reason"] if counts else []
