"""The fit of a block of objects, from their table to plain arrays: the work of one task."""

from typing import Any, NamedTuple

import numpy as np
from astropy.table import QTable
from numpy.typing import NDArray

from .._errors import ConvergenceError, InputError, MinorBodyError
from .._time._scales import iso_date, time_from_days
from .._units import Booleans, Floats, Integers
from ..dynamics import propagate
from ..dynamics._partials import sample_with_partials
from ..dynamics._sampling import sample
from ..orbits._lookup import is_comet
from ..orbits._nongrav import INVERSE_SQUARE, NO_TERMS, WATER_ICE
from ..orbits._orbit import Orbit
from ..orbits._states import Photometry, States, Status
from ..planets._kernel import open_kernel
from . import _verdict
from ._arcs import RADAR, Arcs, Rows
from ._correction._linear import REJECT, excess
from ._correction._trials import ORBIT, SERIAL, Forces, Trials, compare, states
from ._initial._starts import NO_ORBIT, SPANS, best_windows
from ._measurements._magnitudes import absolute_magnitudes
from ._missing_forces import missing_forces
from ._prepare import prepare, row_names, several_objects
from ._ranging._solution import representative
from ._search import Outcomes, search
from ._verdict import Objections

#: What becomes of an object, and of a row of its table.
FIT = np.dtype(
    [
        ("epoch", "f8"),
        ("state", "f8", 6),
        ("nongrav", "f8", 9),
        ("photometry", "f8", len(Photometry._fields)),
        ("reduced_chi2", "f8"),
        ("converged", "?"),
    ]
)
RESIDUAL = np.dtype([("miss", "f8", 2), ("sigma", "f8", 2), ("used", "?"), ("radar", "?")])


class Task(NamedTuple):
    """Objects to fit. It names its kernel and its table of biases, and so pickles small."""

    table: QTable
    split: bool  # whether each name is an object of its own
    ranged: bool  # whether an orbit that is left open gives way to that of `range_orbits`
    forces: Forces
    starts: States | None  # one for each object, with NaN for those that have none
    comet: Booleans | None  # whether each start has a comet's name
    epoch: float | None
    bias_table: str


class Solved(NamedTuple):
    """The results for each object of a table, and for each row."""

    fits: NDArray[Any]
    covariance: Floats  # NaN unless converged
    names: Any
    messages: Objections
    errors: dict[int, MinorBodyError]  # why an object has no orbit at all
    residuals: NDArray[Any]
    left_out: Any
    samples: dict[int, Floats | None]  # of the orbits that were chosen by ranging


def fit_block(task: Task) -> Solved:
    """Fit every object. What goes wrong with one is recorded, not raised."""
    kernel = open_kernel(task.forces.model.kernel)
    table, names, arcs, errors, left_out = prepare(
        task.table, kernel, split=task.split, bias_table=task.bias_table
    )
    size = len(task.forces.columns)
    solved = Solved(
        fits=np.zeros(len(names), FIT),
        covariance=np.full((len(names), size, size), np.nan),
        names=names.astype(object),
        messages=np.full(len(names), "", object),
        errors=errors,
        residuals=np.zeros(len(table), RESIDUAL),
        left_out=left_out,
        samples={},
    )
    for name in ("state", "photometry", "reduced_chi2"):
        solved.fits[name] = np.nan
    solved.fits["nongrav"][:, 4:] = list(INVERSE_SQUARE.values())
    solved.residuals["miss"] = solved.residuals["sigma"] = np.nan
    if (live := np.flatnonzero(arcs.sizes)).size:
        _fit(task, Arcs(arcs.rows, arcs.sizes[live]), live, solved)
    for index, error in errors.items():
        solved.messages[index] = str(error)
    return solved


def _fit(task: Task, arcs: Arcs, live: Integers, solved: Solved) -> None:
    """Fill in the results of the objects `live`, which have these arcs."""
    aliases = np.empty(0) if task.split else row_names(task.table)[arcs.places().rows["row"]]
    if several := len(set(aliases.tolist())) > 1:
        solved.names[0] = str(aliases[_first_windows(arcs.places())[0][0]])
    comet = np.array([is_comet(name) for name in solved.names[live]])
    comet |= task.comet is not None and task.comet[live]
    templates, started, lost = _templates(task, arcs, live, comet)
    solved.errors.update(lost)

    outcomes = search(arcs, templates, started, task.forces)
    best, found = outcomes.best, outcomes.best.orbits["object"]
    for index in np.delete(live, found).tolist():
        solved.errors.setdefault(index, ConvergenceError(NO_ORBIT))
    if several and not (best.size and outcomes.explained[0]):
        solved.errors[0] = several_objects(aliases)
    if not (keep := np.flatnonzero([index not in solved.errors for index in live[found]])).size:
        return
    outcomes, found = outcomes.take(keep), found[keep]
    _report(task, outcomes, comet[found], live[found], solved)


def _first_windows(places: Arcs) -> tuple[Integers, Floats]:
    """The first row and the epoch of the best-observed month of each arc, or else of all of it."""
    whole, month = best_windows(places, np.inf), best_windows(places, SPANS[0])
    whole.first[month.object], whole.epoch[month.object] = month.first, month.epoch
    return whole.first, whole.epoch


def _templates(
    task: Task, arcs: Arcs, live: Integers, comet: Booleans
) -> tuple[NDArray[Any], Booleans, dict[int, MinorBodyError]]:
    """Each object's force terms and law; its start, if it has one; and why a start is of no use."""
    orbits, errors = np.zeros(len(arcs), ORBIT), dict[int, MinorBodyError]()
    orbits["object"], started = np.arange(len(arcs)), np.zeros(len(arcs), bool)
    orbits["law"] = np.where(
        comet[:, None], list(WATER_ICE.values()), list(INVERSE_SQUARE.values())
    )
    if task.starts is not None:
        starts = task.starts.take(live)
        if starts.nongrav is not None:
            # In an array where some orbits have terms, the others hold zeros and the default law.
            own = (starts.nongrav != list(NO_TERMS.values())).any(axis=1)
            own &= np.isfinite(starts.epoch)
            orbits["parameters"][own, 6:] = starts.nongrav[own, :4]
            orbits["law"][own] = starts.nongrav[own, 4:]
        if (index := np.flatnonzero(np.isfinite(starts.epoch))).size:
            orbits["epoch"] = epoch = _first_windows(arcs.places())[1]
            model, owner = task.forces.model, np.arange(len(index))
            there = sample(starts.take(index), epoch[index], model, SERIAL, owner=owner)
            lost = there.status != Status.OK
            orbits["parameters"][index, :6], started[index] = there.heliocentric, ~lost
            for i, status in zip(index[lost], there.status[lost], strict=True):
                errors[int(live[i])] = InputError(
                    f"start cannot be followed to the observations of {iso_date(epoch[i])} "
                    f"({Status(status).name.lower()}); leave it out, or change the model"
                )
    if task.forces.terms == ("dt",):
        for i in live[~orbits["parameters"][:, 6:9].any(axis=1)].tolist():
            errors[i] = InputError("the delay dt needs a force to act on: fit A1, A2 or A3 as well")
    return orbits, started, errors


def _report(
    task: Task, outcomes: Outcomes, comet: Booleans, index: Integers, solved: Solved
) -> None:
    """Judge the outcomes of the objects `index`, and store them."""
    best, fits = outcomes.best, solved.fits
    converged, solved.messages[index] = _judged(outcomes, comet)
    too_short = np.flatnonzero((outcomes.open != "") & (outcomes.misfit == "") & task.ranged)
    ranged = {i: orbit for i in too_short.tolist() if (orbit := _ranged(best, i)) is not None}
    days = _central_days(best) if task.epoch is None else np.full(best.size, task.epoch)
    state, status, covariance = _carried(best, days)
    converged &= status == Status.OK
    for i in np.flatnonzero(status).tolist():
        solved.errors[int(index[i])] = InputError(
            f"the fitted orbit cannot be followed to the epoch {iso_date(days[i])} "
            f"({Status(status[i]).name.lower()}); choose one nearer the observations"
        )
    fits["epoch"][index], fits["state"][index], fits["converged"][index] = days, state, converged
    fits["nongrav"][index] = states(best.orbits).nongrav
    fits["photometry"][index] = np.column_stack(absolute_magnitudes(best.arcs, comet))
    fits["reduced_chi2"][index] = _verdict.reduced_chi2(best)
    solved.covariance[index[converged]] = covariance[converged]
    for i, orbit in ranged.items():
        if status[i] == Status.OK:
            moved = propagate(orbit, time_from_days(days[i]), model=best.forces.model, workers=1)
            solved.samples[int(index[i])] = moved._fields.samples

    _store_residuals(best.rows, solved.residuals)


def _store_residuals(rows: Rows, residuals: NDArray[Any]) -> None:
    """Put what the fit made of each row in that row's place in the table."""
    place, measured = rows["row"], np.isfinite(rows["sigma"])
    residuals["miss"][place] = np.where(measured, rows["miss"], np.nan)
    residuals["sigma"][place] = rows["sigma"]
    residuals["radar"][place] = rows["kind"] == RADAR
    residuals["used"][place] = rows["used"] & np.isfinite(rows["miss"][:, 0]) & measured.any(axis=1)


def _ranged(best: Trials, index: int) -> Orbit | None:
    """Replace one orbit by the most representative of all that fit, if ranging can find it."""
    trial = best.take(np.array([index]))
    if (
        trial.forces.terms
        or trial.orbits["parameters"][0, 6:9].any()
        or (trial.rows["kind"] == RADAR).any()
    ):
        return None  # ranging knows neither force terms nor radar
    if (orbit := representative(trial.rows, trial.forces.model)) is not None:
        trial.orbits["epoch"], trial.state[:] = orbit._fields.epoch, orbit._fields.state
        compare(trial, partials=False)
        trial.rows["used"] = trial.rows["chi2"] < REJECT * excess(trial)
        best.put(np.array([index]), trial)
    return orbit


def _judged(outcomes: Outcomes, comet: Booleans) -> tuple[Booleans, Objections]:
    """Whether each fit has converged, and what to tell the user."""
    best, _, misfit, unlinked, hangs, left_open = outcomes
    troubled = ~outcomes.explained | (_verdict.variance_factor(best) > 1)
    forces = np.full(best.size, "", object)
    determined = np.flatnonzero((left_open == "") | (misfit != ""))
    trials = best if len(determined) == best.size else best.take(determined)
    forces[determined] = missing_forces(trials, comet[determined], troubled[determined])

    advice = np.where(
        forces != "", forces + "; else check that they are of one object", _verdict.ADVICE
    )
    advised = np.where(misfit != "", misfit + "; " + advice, "")
    failure = _verdict.either(advised, left_open, np.where(hangs, unlinked, ""))
    converged = failure == ""
    both = np.where((forces != "") & (unlinked != ""), unlinked + ", or else " + forces, "")
    caveat = _verdict.either(both, forces, unlinked, _verdict.rejected_echoes(best))
    if (sound := np.flatnonzero(converged & (caveat == ""))).size:
        caveat[sound] = _verdict.weak(best if len(sound) == best.size else best.take(sound))
    return converged, np.where(converged, caveat, "no reliable orbit: " + failure)


def _central_days(best: Trials) -> Floats:
    """The median time of observation, moved to a midnight if there is one within the arc."""
    arcs, days, reached = best.arcs, best.rows["day"], np.isfinite(best.rows["miss"][:, 0])
    median = np.nan_to_num(arcs.median(days, reached))
    midnight = np.floor(median) + 0.5
    first = -arcs.max(np.where(reached, -days, -np.inf))
    last = arcs.max(np.where(reached, days, -np.inf))
    return np.where((first <= midnight) & (midnight <= last), midnight, median)


def _carried(best: Trials, days: Floats) -> tuple[Floats, Any, Floats]:
    """The states, their statuses and their covariances, carried from the epochs of the fits."""
    (model, terms), columns = best.forces, best.forces.columns
    there, jacobian = sample_with_partials(
        states(best.orbits), days, model, SERIAL, terms=terms, owner=np.arange(best.size)
    )
    axes = np.ascontiguousarray(best.orbits["axes"][:, columns[:, None], columns])
    axes[:, :6] = np.ascontiguousarray(jacobian) @ axes
    covariance = _verdict.variance_factor(best)[:, None, None] * (axes @ axes.mT)
    return there.heliocentric, there.status, covariance
