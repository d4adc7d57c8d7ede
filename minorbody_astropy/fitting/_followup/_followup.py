"""A report on each tracklet of a night's work."""

import contextlib
from concurrent.futures import Executor
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import MaskedColumn, QTable, vstack
from astropy.time import Time

from ..._errors import InputError, MinorBodyError, first_few, warn
from ..._limits import check_rows
from ..._tasks import ProgressBar, Run, completed
from ..._time._scales import as_time, time_from_days
from ..._units import KM_PER_S, Floats, dress, strip
from ...dynamics._model import Model, portable, resolve_model
from ...dynamics._sampling import find_encounters
from ...orbits._orbit import Orbit
from ...orbits._to_table import nan_masked
from ...planets._kernel import open_kernel
from ...planets._series import EARTH
from .._arcs import Rows
from .._clones import generator
from .._measurements._columns import observation_table, station_codes
from .._prepare import objects, prepare
from .._ranging._solution import SIZE
from ._identify import identify
from ._pointing import pointings
from ._range_orbits import checked_size, range_object
from ._report import IMPACT_DAYS, KINDS, Followup

FIELD = 30 * u.arcmin

_NEAR_EARTH = 1.3  # au: the perihelion that defines the class
_BEYOND_THE_BELT = 4.6  # au: the semi-major axis half-way from the Hildas to the Trojans
_LEVELS = {"_low": 0.05, "": 0.5, "_high": 0.95}
_ALONE = Run(workers=1, progress=False)


class _Task(NamedTuple):
    table: QTable
    time: Time | None
    observer: Any
    field: Floats
    size: int
    rng: np.random.Generator
    model: Model


class _Followed(NamedTuple):
    orbit: Orbit
    facts: dict[str, float]
    samples: QTable
    pointings: QTable
    offsets: Floats
    message: str


def followup(
    observations: Any,
    catalogue: Orbit | None = None,
    *,
    time: Any = None,
    observer: Any = None,
    field: u.Quantity = FIELD,
    within: u.Quantity | None = None,
    size: int = SIZE,
    rng: np.random.Generator | int | None = None,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Followup:
    """For each tracklet: is it known, what is it, can it hit, and where should one look next.

    Parameters
    ----------
    observations : table-like
        As for `range_orbits`, but of any number of objects, told apart by ``name``.
    catalogue : `Orbit`, optional
        Known objects, for `identify`. A match does not change the other answers, which rest on the
        tracklet alone.
    time : `~astropy.time.Time` or str, optional
        When the next exposures may be. By default, a day after each tracklet's last position.
    observer : str or `~astropy.coordinates.EarthLocation`, optional
        From where, as for `ephemeris`. By default, the site of each tracklet's last position, or
        the geocentre if that has no fixed place.
    field : `~astropy.units.Quantity`, optional
        The side of a square field of view, or its width and height. North is up.
    within : `~astropy.units.Quantity`, optional
        As for `identify`.
    size, rng : optional
        As for `range_orbits`.
    model, workers, executor, progress : optional
        As for `propagate`.

    Returns
    -------
    `Followup`
        The tables and the orbits. It prints as a report.

    Warns
    -----
    MinorBodyWarning
        If some tracklets have no orbit or a doubtful one. If none has an orbit, that is an error.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> report = mb.followup(mb.read_observations("example:tracklets.obs"), rng=0)
    >>> for row in report.summary:
    ...     print(row["name"], "near-Earth" if row["near_earth"] > 0.5 else "not")
    NEW0001 near-Earth
    NEW0002 not
    NEW0003 near-Earth
    """
    table, model = observation_table(observations), resolve_model(model)
    size, sides, run = checked_size(size), _sides(field), Run(workers, executor, progress)
    time = None if time is None else as_time(time).ravel()
    if not len(table) or (time is not None and not time.size):
        raise InputError("there are no observations" if not len(table) else "time is empty")
    names, owner = objects(table)
    check_rows(len(names) * size * (1 if time is None else time.size), "the places of the samples")
    known = None
    if catalogue is not None:
        known = identify(table, catalogue, within=within, model=model, **run._asdict())

    tasks = (
        _Task(table[owner == k], time, observer, sides, size, stream, portable(model))
        for k, stream in enumerate(generator(rng).spawn(len(names)))
    )
    results: list[Any] = [None] * len(names)
    with (
        ProgressBar(len(names), progress) as bar,
        contextlib.closing(completed(_follow, tasks, len(names), run)) as finished,
    ):
        for k, result in finished:
            results[k] = result
            bar.advance()
    if not (followed := [result for result in results if isinstance(result, _Followed)]):
        raise results[0]

    summary = _summary(names, results, table["time"].scale)
    if known is not None:
        _add_matches(summary, known, owner)
    if notes := [f"{row['name']}: {row['message']}" for row in summary if row["message"]]:
        warn(first_few(notes, most=3))
    summary.meta["model"] = str(model)
    return Followup(
        summary,
        _stacked(followed, "pointings"),
        Orbit.concatenate(one.orbit for one in followed),
        _stacked(followed, "samples"),
        (np.concatenate([one.offsets for one in followed]) * u.rad).to(u.arcmin),
        (sides * u.rad).to(u.arcmin),
    )


def _sides(field: Any) -> Floats:
    sides = strip(field, u.rad, "field")
    if sides.shape not in ((), (1,), (2,)) or not np.all((sides > 0) & (sides <= np.pi / 2)):
        raise InputError(f"field must be one angle or two, above zero and at most 90°, not {field}")
    return np.broadcast_to(sides, 2)


def _follow(task: _Task) -> _Followed | MinorBodyError:
    """One tracklet. What is wrong with it alone is returned, so that the others go on."""
    model = task.model
    try:
        prepared = prepare(task.table, open_kernel(model.kernel), split=False, fewest=2)
        if prepared.problems:
            return prepared.problems[0]
        orbit, doubts = range_object(prepared, task.size, task.rng, model, _ALONE)
        rows = prepared.arcs.places().rows
        samples = _samples(orbit, rows, model)
    except MinorBodyError as error:
        return error.with_traceback(None)
    last = rows["day"][-1]
    time = time_from_days([last + 1], "utc") if task.time is None else task.time
    observer = _site(task.table[[rows["row"][-1]]]) if task.observer is None else task.observer
    facts = {"positions": len(rows), "last": last, "span": last - rows["day"][0]}
    facts |= {kind: np.mean(samples["kind"] == word) for kind, word in KINDS.items()}
    for name in ("H", "distance"):
        values = strip(samples[name], samples[name].unit, name)
        facts |= {name + end: np.quantile(values, level) for end, level in _LEVELS.items()}
    facts["impact"] = np.mean(samples["impact"])
    message = "; ".join(filter(None, [prepared.notice, *doubts]))
    where = pointings(orbit, time, observer, task.field, model, _ALONE)
    return _Followed(orbit, facts, samples, *where, message)


def _samples(orbit: Orbit, rows: Rows, model: Model) -> QTable:
    assert orbit.samples is not None
    samples, kernel, states = orbit.samples, open_kernel(model.kernel), orbit.samples._states()
    epoch, last = states.epoch[0], rows["day"][-1]
    events, _ = find_encounters(states, last, last + IMPACT_DAYS, {"earth": 1e-4}, model, _ALONE)
    struck = events["orbit"][events["impact"] & (events["body"] == EARTH)]

    seen = rows[np.argmin(np.abs(rows["day"] - epoch))]
    earth = kernel.state("earth", [epoch, seen["day"]])
    offset = states.state + kernel.state("sun", epoch) - earth[0]
    offset[:, :3] -= seen["observer"] - earth[1, :3]
    distance, a = np.linalg.norm(offset[:, :3], axis=1), samples.a.value
    kinds = [samples.q.value < _NEAR_EARTH, (a > 0) & (a < _BEYOND_THE_BELT)]
    return QTable(
        {
            "distance": distance * u.au,
            "radial_velocity": dress(np.vecdot(offset[:, :3], offset[:, 3:]) / distance, KM_PER_S),
            "H": nan_masked(samples.H),
            "kind": np.select(kinds, [KINDS["near_earth"], KINDS["main_belt"]], KINDS["distant"]),
            "impact": np.isin(np.arange(len(samples)), struck),
        }
    )


def _site(row: QTable) -> str:
    """The code of a row's observer, or the geocentre's if the row had to say where that was."""
    for name in {"observer_position", "observer_location"} & set(row.colnames):
        if np.isfinite(strip(row[name], u.km, name)).any():
            return "500"
    return str(station_codes(row["observer"])[0])


def _summary(names: Any, results: list[Any], scale: str) -> QTable:
    failed = np.array([not isinstance(result, _Followed) for result in results])
    summary = QTable({"name": names, "index": MaskedColumn(np.cumsum(~failed) - 1, mask=failed)})
    units = {"span": u.day, "H": u.mag, "distance": u.au}
    for name in results[np.argmin(failed)].facts:
        values = np.array([getattr(result, "facts", {}).get(name, np.nan) for result in results])
        if name == "last":
            summary[name] = time_from_days(values, scale)
        elif name == "positions":
            summary[name] = MaskedColumn(np.nan_to_num(values).astype(int), mask=failed)
        else:
            summary[name] = nan_masked(values, units.get(name.partition("_")[0]))
    summary["message"] = [
        str(x) if bad else x.message for x, bad in zip(results, failed, strict=True)
    ]
    return summary


def _add_matches(summary: QTable, known: QTable, owner: Any) -> None:
    """Each object's match in the first of its nights that has one."""
    order = np.lexsort([known["match"].mask, owner])
    first = order[np.searchsorted(owner[order], np.arange(len(summary)))]
    for name in ("match", "separation", "rivals"):
        summary[name] = known[name][first]


def _stacked(followed: list[_Followed], part: str) -> QTable:
    tables = [getattr(one, part) for one in followed]
    table, index = vstack(tables), np.repeat(np.arange(len(tables)), list(map(len, tables)))
    names = np.array([one.orbit.name for one in followed])
    table.add_columns([names[index], index], [0, 0], ["name", "index"])
    return table
