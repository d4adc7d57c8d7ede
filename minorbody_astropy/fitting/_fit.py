"""The least-squares orbit."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import ConvergenceError, InputError, unknown_name, warn
from .._tasks import Run
from .._time._scales import iso_date, one_day
from .._units import Floats
from ..dynamics._model import Model, resolve_model
from ..dynamics._partials import sample_with_partials
from ..dynamics._sampling import sample
from ..orbits._covariance import Covariance
from ..orbits._fields import Fields
from ..orbits._lookup import is_comet
from ..orbits._nongrav import NO_TERMS, WATER_ICE
from ..orbits._orbit import Orbit, as_orbit
from ..orbits._states import NONGRAV_COLUMNS, Status
from ..planets._kernel import open_kernel
from . import _verdict
from ._arc import Arc, as_table, make_arc, several_objects
from ._growth import NO_ORBIT, first_guesses, grow, score
from ._initial._starts import middle, windows
from ._least_squares import Estimate, correct_and_reject
from ._residuals import Motion
from ._result import OrbitFit, report

_TERMS = NONGRAV_COLUMNS[:4]


class _Outcome(NamedTuple):
    """Where one way of starting has led."""

    motion: Motion
    rough: list[Estimate]  # these lean towards a circle, and so are plausible on any arc
    best: Estimate  # the first of them, set free


def fit_orbit(
    observations: QTable,
    *,
    start: Orbit | None = None,
    model: Model | str | None = None,
    epoch: Time | None = None,
    fit: str | Sequence[str] = (),
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> OrbitFit:
    """The orbit that fits astrometry best, by weighted least squares, with its covariance.

    It needs no starting orbit, and rejects outliers. :doc:`/explanation/fitting` gives the
    method, the default weights and the limits.

    Parameters
    ----------
    observations : `~astropy.table.QTable`
        Of one object, from `read_observations` or with at least the columns ``time``, ``ra`` and
        ``dec`` (astrometric ICRF, with units) and ``observer`` (MPC code). ``rms_ra`` (with
        cos dec), ``rms_dec``, ``rms_corr`` and ``rms_time`` replace the default weights. Radar,
        occultation, offset and replaced records are left out.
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
    workers, executor, progress : optional
        As in `propagate`.

    Returns
    -------
    `OrbitFit`
        If the fit failed or is under-determined, ``converged`` is false, the orbit has no
        covariance, and a warning says why.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> fit = mb.fit_orbit(mb.read_observations("examples/astrometry.obs"))
    >>> fit.converged
    True
    >>> print(fit.orbit.a.round(2), fit.rms.round(1))
    1.62 AU 0.3 arcsec
    """
    table, model, start = as_table(observations), resolve_model(model), _single(start)
    terms, kernel = _terms(fit, model), open_kernel(model.kernel)
    day = None if epoch is None else one_day(epoch, "epoch")
    arc, notice = make_arc(table, kernel)
    seeds = windows(arc)
    name = (start and start.name) or str(seeds[0].name[0])
    nongrav = _nongrav(start, name, terms)
    motion = Motion(middle(seeds[0]), model, Run(workers, executor, progress), nongrav, terms)

    motion, rough, best = _search(_attempts(arc, seeds, start, motion), arc)
    misfit, unlinked = _verdict.misrepresented(best, arc), _verdict.unlinked(best, arc)
    if (misfit or unlinked) and len(set(arc.name)) > 1:
        raise several_objects(arc)
    if failure := misfit or _verdict.undetermined(best, rough, arc, motion):
        message, best = f"no reliable orbit: {failure}", best if misfit else rough[0]
    else:
        message = unlinked or _verdict.weak(best, arc, motion)

    orbit = _at_epoch(best, motion, _central_day(arc, best) if day is None else day, name)
    if failure:
        orbit = orbit._replace(covariance=None)
    if start is not None:
        orbit = orbit._replace(photometry=start._photometry)
    if notice or message:
        warn("; ".join(filter(None, [message, notice])))
    return report(orbit, table, arc, best, not failure, message)


def _attempts(
    arc: Arc, seeds: list[Arc], start: Orbit | None, motion: Motion
) -> Iterator[tuple[Motion, list[Estimate]]]:
    """Rough fits to the whole arc, by one way of starting after another."""
    if start is not None:
        there = sample(start._states(), np.array([motion.epoch]), motion.model, motion.run)
        if there.status.any():
            raise InputError(
                f"start cannot be followed to the observations of {iso_date(motion.epoch)} "
                f"({Status(there.status.item()).name.lower()}); leave it out, or change the model"
            )
        yield motion, grow([motion.parameters(there.heliocentric[0, 0])], arc, arc, motion)
    for seed in seeds:
        motion = motion._replace(epoch=middle(seed))
        yield motion, grow(first_guesses(seed, motion), seed, arc, motion)


def _search(attempts: Iterator[tuple[Motion, list[Estimate]]], arc: Arc) -> _Outcome:
    """The first outcome that explains the observations, or else the least bad.

    It gives up once two starts have led to the same place.
    """
    outcomes: list[_Outcome] = []
    for motion, rough in attempts:
        if not rough:
            continue
        best = correct_and_reject(rough[0].parameters, motion, arc)
        confirmed = any(abs(score(best, arc) - score(seen.best, arc)) < 1 for seen in outcomes)
        outcomes.append(_Outcome(motion, rough, best))
        if not (_verdict.misrepresented(best, arc) or _verdict.unlinked(best, arc)):
            return outcomes[-1]
        if confirmed:
            break
    if not outcomes:
        raise ConvergenceError(NO_ORBIT)
    return min(outcomes, key=lambda outcome: score(outcome.best, arc))


def _at_epoch(estimate: Estimate, motion: Motion, day: float, name: str) -> Orbit:
    """The state and the covariance, carried from the epoch of the fit to `day`."""
    states, jacobian = motion.states(estimate.parameters), np.eye(len(estimate.parameters))
    there, jacobian[:6] = sample_with_partials(
        states, np.array([day]), motion.model, motion.run, terms=motion.terms
    )
    if there.status.any():
        raise InputError(
            f"the fitted orbit cannot be followed to the epoch {iso_date(day)} "
            f"({Status(there.status.item()).name.lower()}); choose one nearer the observations"
        )
    axes = jacobian @ estimate.axes
    covariance = Covariance(_verdict.variance_factor(estimate) * (axes @ axes.T), motion.terms)
    nongrav = None if states.nongrav is None else states.nongrav[0]
    state = there.heliocentric[0, 0]
    return Orbit._new(Fields(day, state, name, nongrav=nongrav, covariance=covariance))


def _central_day(arc: Arc, estimate: Estimate) -> float:
    """The median time of observation, moved to a midnight if there is one within the arc."""
    days = arc.days[estimate.residuals.reached]
    median = np.median(days)
    midnight = np.floor(median) + 0.5
    return float(midnight if days[0] <= midnight <= days[-1] else median)


def _single(start: Orbit | None) -> Orbit | None:
    if start is None:
        return None
    if (start := as_orbit(start)).size != 1:
        raise InputError(f"start must be one orbit, not {start.size:,}: choose one, as in start[0]")
    return start.reshape(())


def _terms(fit: str | Sequence[str], model: Model) -> tuple[str, ...]:
    asked = [fit] if isinstance(fit, str) else list(fit)
    for term in asked:
        if term not in _TERMS:
            raise unknown_name("force term", term, _TERMS)
    if asked and not model.nongrav:
        raise InputError(f'the model {model} has no non-gravitational force to fit; use "de200"')
    return tuple(term for term in _TERMS if term in asked)


def _nongrav(start: Orbit | None, name: str, terms: tuple[str, ...]) -> Floats | None:
    """The force terms to begin with, and their law."""
    nongrav = None if start is None else start._fields.nongrav
    if nongrav is None and terms:
        nongrav = np.array(list((NO_TERMS | WATER_ICE if is_comet(name) else NO_TERMS).values()))
    if terms == ("dt",) and nongrav is not None and not nongrav[:3].any():
        raise InputError("the delay dt needs a force to act on: fit A1, A2 or A3 as well")
    return nongrav
