"""Impact monitoring: every way in which an orbit's uncertainty lets it hit a body."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Executor
from numbers import Real

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._errors import InputError, first_few, warn
from .._tasks import ProgressBar, Run, completed
from .._time._scales import interval, iso_date, one_day, one_time, result_scale
from .._units import Booleans, strip
from ..dynamics._model import Model, portable, resolve_model
from ..fitting._clones import generator
from ..orbits._orbit import Orbit, as_orbit
from ..planets._bodies import MAJOR_BODIES, body_name
from ..planets._kernel import open_kernel
from ._assessment import STAGES, Assessment, Task, assess
from ._doubts import warn_of_gaps, warn_of_model
from ._passes import Target
from ._results import Report
from ._table import ImpactRisks

_TARGETS = tuple(body for body in MAJOR_BODIES if body != "sun")
_FINEST, _COARSEST = 1e-10, 1e-2  # of the completeness; below that, rounding hides the keyholes
_NO_UNCERTAINTY = (
    "no uncertainty, and so no probability of impact: take an orbit from fit_orbit or "
    "range_orbits, or one with a covariance from fetch_orbits, JPL's SBDB or an OEF file"
)


def impact_risk(
    orbit: Orbit,
    stop: Time,
    *,
    start: Time | None = None,
    body: str = "earth",
    rng: np.random.Generator | int | None = None,
    completeness: float = 1e-7,
    albedo: float = 0.154,
    density: u.Quantity = 2600 * u.kg / u.m**3,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ImpactRisks:
    """The impacts that an orbit's uncertainty allows, and the probability of each.

    This is a tool for research, and no official warning service.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit or many, with a `~Orbit.covariance` or with `~Orbit.samples`.
    stop : `~astropy.time.Time`
        The end of the search, in any scale.
    start : `~astropy.time.Time`, optional
        Its beginning, from which the Palermo and Torino scales count the years. It is never before
        an orbit's epoch, which is the default.
    body : str
        "earth", "moon", another planet, or "pluto".
    rng : `numpy.random.Generator` or int, optional
        The source of random numbers, or a seed. A seed gives the same result however the work is
        shared out.
    completeness : float
        The smallest probability that must not be missed, from 1e-10 to 1e-2. For an orbit that
        flybys scatter, a tenth of it takes about ten times as long.
    albedo : float
        The geometric albedo, which gives the diameter from H.
    density : `~astropy.units.Quantity`
        Gives the mass from the diameter. Both defaults are those of JPL's Sentry.
    model, workers, executor, progress : optional
        As for `propagate`. The default model ends in 2060; "jpl" is the one for real objects.

    Returns
    -------
    `ImpactRisks`
        A `~astropy.table.QTable` with a row for each *virtual impactor*, a set of neighbouring
        orbits that hit at one encounter, by orbit and then by time. Its properties give an orbit
        that hits and the corridor of each. ``meta["completeness"]`` is the completeness reached.

        ``name``, ``body``, ``index``, ``impactor``
            ``index`` is of the orbit in ``orbit.ravel()``, and ``impactor`` numbers the rows.
        ``probability``, ``probability_error``
            The error is the standard deviation of the sampling alone.
        ``time``, ``v_impact``, ``latitude``, ``longitude``
            Of one likely orbit, where it meets the sphere of the body's equatorial radius, with no
            atmosphere. The time is in the scale of `stop` if that is UTC or TT, and else in TDB.
            The speed is about the body's centre. The place is geodetic on the Earth, in mean-Earth
            axes on the Moon, east-positive on both, and masked on a planet.
        ``sigma``, ``sigma_line``
            How many standard deviations that orbit is from the given one, and its signed place
            along the *line of variations*, the direction in which the orbit is least certain.
            Masked for an orbit with samples.
        ``diameter``, ``energy``
            In metres and joules, and masked without H. A megaton of TNT is 4.184e15 J.
        ``palermo``, ``torino``
            The two scales of hazard. They are for the Earth, and the second for a century.

    Notes
    -----
    The completeness assumes that the covariance and the forces are right, that the region of
    uncertainty is thin, and that it is evenly stretched where it passes the body. Samples are only
    counted, so n distinct ones are complete to 4.6/n. See :ref:`impact-monitoring`.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> from astropy.time import Time
    >>> orbit = mb.read_orbits("example:impactor.ecsv")
    >>> (risk,) = mb.impact_risk(orbit, Time("2032-01-01", scale="tdb"), rng=1)
    >>> print(risk["time"].iso[:10], f"{risk['probability']:.1%}", risk["torino"])
    2031-09-01 0.2% 1
    """
    orbit, model, run = as_orbit(orbit), resolve_model(model), Run(workers, executor, progress)
    orbits, body, stop = orbit.ravel(), body_name(body, _TARGETS), one_time(stop, "stop")
    first, last = (-np.inf, one_day(stop)) if start is None else interval(start, stop)
    _check_number(completeness, "completeness", _FINEST, _COARSEST)
    _check_number(albedo, "albedo", 0.001, 1.5)
    rho = strip(density, u.kg / u.m**3, "density")[()]
    _check_number(rho, "density, in kg/m³,", 30, 25_000)
    open_kernel(model.kernel).check_span([last])

    starts, rngs = np.maximum(orbits._fields.epoch, first), generator(rng).spawn(len(orbits))
    (rows,) = np.nonzero(_searchable(orbits, last, model))
    target = Target(body, first, last, portable(model), run)
    tasks = [
        Task(orbits[[i]], target._replace(start=starts[i]), completeness, rngs[i]) for i in rows
    ]
    assessments = dict(zip(rows.tolist(), _assess_all(tasks, run), strict=True))

    scale = result_scale(stop)
    table = Report(orbits, body, starts, scale, albedo, float(rho)).table(assessments, orbit.shape)
    table.meta.update(
        model=str(model),
        body=body,
        completeness=float(np.max(table.completeness, initial=completeness)),
        albedo=float(albedo),
        density=f"{rho:g} kg/m3",
    )
    warn_of_gaps(orbits, assessments, completeness)
    warn_of_model(orbits, assessments, table.orbit, target)
    return table


def _check_number(value: object, name: str, low: float, high: float) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise InputError(f"{name} must be one number from {low:g} to {high:g}, not {value}")


def _searchable(orbits: Orbit, stop: float, model: Model) -> Booleans:
    """The orbits that can be searched. The others get a warning or, if that is all, an error."""
    epoch, matrix = orbits._fields.epoch, orbits.covariance
    normal = np.zeros(len(orbits), bool) if matrix is None else np.linalg.trace(matrix) > 0
    covered = open_kernel(model.kernel).covers(epoch)
    faults = {
        _NO_UNCERTAINTY: ~(normal | orbits._sampled),
        "no valid state": (orbits._fields.status != 0) & ~orbits._sampled,
        f"an epoch after stop, {iso_date(stop)}": epoch >= stop,
        'an epoch outside the span of the kernel ("de440" has 1550 to 2650)': ~covered,
    }
    usable, reasons = np.ones(len(orbits), bool), []
    for fault, rows in faults.items():
        if (rows := rows & usable).any():
            reasons.append(
                f"{first_few(orbits._names(rows))} {'has' if rows.sum() == 1 else 'have'} {fault}"
            )
        usable &= ~rows
    if reasons and not usable.any():
        raise InputError("; ".join(reasons))
    if reasons:
        warn(
            f"{np.sum(~usable):,} of {len(orbits):,} orbits were not searched: {'; '.join(reasons)}"
        )
    return usable


def _assess_all(tasks: Sequence[Task], run: Run) -> list[Assessment]:
    """Share out whole orbits if there are enough to go round, and else the clones of each."""

    def within(inner: Run) -> list[Task]:
        return [task._replace(target=task.target._replace(run=inner)) for task in tasks]

    with ProgressBar(STAGES * len(tasks), run.progress) as bar:
        if len(tasks) < 2 * run.threads:
            return [assess(task, bar.advance) for task in within(run._replace(progress=False))]
        done, alone = {}, within(Run(1, None, False))
        with contextlib.closing(completed(assess, alone, len(tasks), run)) as results:
            for i, assessment in results:
                done[i] = assessment
                bar.advance(STAGES)
        return [done[i] for i in range(len(tasks))]
