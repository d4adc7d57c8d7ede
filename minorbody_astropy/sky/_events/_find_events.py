"""The table of risings, oppositions and other events."""

import functools
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._errors import InputError, InputTypeError, first_few, unknown_name, warn
from ..._limits import check_rows
from ..._tasks import Run
from ..._units import strip
from ...dynamics._model import Model
from ...dynamics._trajectory import Trajectory, as_bodies
from ...orbits._orbit import Orbit
from .._observer import GEOCENTER
from ._definitions import EVENTS, HORIZON_EVENTS, SLOW_STEP, find, visible_horizon
from ._search import GROUND_STEP, Request, Scene, by_time, in_batches


def find_events(
    orbit: Orbit | Trajectory,
    start: Time,
    stop: Time,
    events: str | Iterable[str],
    observer: Any = GEOCENTER,
    *,
    horizon: u.Quantity | None = None,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """When bodies rise, transit and set, come to opposition, pass perihelion, and so on.

    Parameters
    ----------
    orbit : `Orbit` or `Trajectory`
        One body or many.
    start, stop : `~astropy.time.Time`
        In any scale. Strings are UTC.
    events : str or list of str
        Any of these:

        "rise", "set"
            The apparent altitude, without refraction, passes `horizon`.
        "transit"
            The apparent hour angle is zero, whether or not the body is above the horizon.
        "opposition", "conjunction"
            The apparent ecliptic longitude of date differs from the Sun's by 180°, or by 0°.
        "stationary"
            The astrometric right ascension turns back: ``ra_rate`` is zero.
        "perihelion", "aphelion"
            The distance from the Sun is least, or greatest. The time is that at the body.
        "brightest"
            The magnitude has a minimum. There may be several in a year.
    observer : str, `~astropy.coordinates.EarthLocation` or `Trajectory`
        One observer, as for `ephemeris`. Rising, transit and setting need a site on the ground.
        For such a site the other events are those of the Earth's centre, as in an almanac.
    horizon : `~astropy.units.Quantity`, optional
        The altitude of rising and setting. By default it is the visible horizon of JPL's Horizons:
        −34′ for refraction, less the dip of the sea's edge from the height of the site.
    model, workers, executor, progress : optional
        As for `propagate`.

    Returns
    -------
    `~astropy.table.QTable`
        In order of time: ``name``, ``event``, ``time``, the columns of `ephemeris` for that time
        (with those of ``extra="horizon"`` from the ground), and ``index``, of the body in
        ``orbit.ravel()``. The time is in the scale of `start` if that is UTC or TT, else in TDB.
        A body that never sets has no row for it, and one that rises twice in a day has two.

    Warns
    -----
    MinorBodyWarning
        If a body cannot be followed throughout, or has no magnitude to be "brightest" in.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> ceres = mb.read_orbits("example:orbits.ecsv")["Ceres"]
    >>> (row,) = mb.find_events(ceres, "2019-01-01", "2020-01-01", "opposition")
    >>> print(row["time"].iso[:16], f"{row['mag']:.1f}")
    2019-05-28 22:36 7.0 mag
    """
    (bodies, model), events = as_bodies(orbit, model), event_names(events)
    request = Request.from_arguments(start, stop, observer, model)
    daily = [event for event in events if event in HORIZON_EVENTS]
    if daily and request.site is None:
        raise InputError(
            f'"{daily[0]}" needs a site on the ground, not {request.label}: give an '
            "observatory's code or an EarthLocation as the observer"
        )
    check_rows(int(bodies.size * len(daily) * (request.stop - request.start)), "the events")
    altitude = _horizon(horizon, request)
    if "brightest" in events:
        _check_magnitudes(bodies)

    search, step = functools.partial(_search, events, altitude), GROUND_STEP if daily else SLOW_STEP
    batches = in_batches(search, bodies, request, step, Run(workers, executor, progress))
    index, days, event, heliocentric, barycentric = by_time(batches)
    table, _ = request.ephemeris(bodies, index, days, heliocentric, barycentric)
    table.add_column(np.array(EVENTS)[event], index=1, name="event")
    table["index"] = index
    table.meta.update(observer=request.label, model=str(model))
    if "rise" in events or "set" in events:
        table.meta["horizon_deg"] = float(np.degrees(altitude))
    return table


def event_names(events: Any) -> tuple[str, ...]:
    """The argument `events`, one name or several, after a check."""
    names = [events] if isinstance(events, str) else events
    if not np.iterable(names) or not (names := [str(name).strip().casefold() for name in names]):
        raise InputTypeError(f"events must name one or more of {', '.join(EVENTS)}")
    for name in names:
        if name not in EVENTS:
            raise unknown_name("event", name, EVENTS)
    return tuple(dict.fromkeys(names))


def _horizon(given: u.Quantity | None, request: Request) -> float:
    if given is None:
        return 0.0 if request.site is None else visible_horizon(request.site)
    altitude = strip(given, u.rad, "horizon")
    if altitude.size != 1 or not abs(altitude) <= np.pi / 2:
        raise InputError(f"horizon must be one angle from -90 to 90 degrees, not {given}")
    return altitude.item()


def _check_magnitudes(bodies: Orbit | Trajectory) -> None:
    known = bodies._photometry
    if (rows := np.flatnonzero(np.isnan([known.H, known.M1, known.M2]).all(axis=0))).size:
        names = first_few(bodies._names(rows[:5]), len(rows))
        warn(f'there is no absolute magnitude, and so no time of "brightest", for {names}')


def _search(events: tuple[str, ...], horizon: float, scene: Scene) -> tuple[Any, ...]:
    """The body, the day, the event and the two states at emission of each row."""
    found = [(*times, event) for times, event in find(scene, events, horizon)]
    body, days, event = map(np.concatenate, zip(*found, strict=True))
    wanted = np.isin(event, [EVENTS.index(name) for name in events])
    rows = scene.look(body[wanted], days[wanted])
    return body[wanted], days[wanted], event[wanted], rows.heliocentric, rows.barycentric
