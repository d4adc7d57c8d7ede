"""The table of close approaches."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError, InputTypeError, first_few, warn
from .._tasks import Run
from .._time._scales import as_time, interval, result_scale, time_from_days
from .._units import KM_PER_AU, KM_PER_S, Floats, dress, strip
from ..frames._attitude import earth_attitude
from ..orbits._covariance import transform_covariance
from ..orbits._orbit import Orbit
from ..planets._bodies import MAJOR_BODIES, body_name
from ..planets._kernel import Kernel, open_kernel
from ..planets._series import EARTH, LINKS
from ._doubts import warn_doubts
from ._failures import warn_failures
from ._model import Model
from ._partials import sample_with_partials
from ._paths._encounters import mutual_encounters, path_encounters
from ._sampled import approach_sigmas
from ._sampling import find_encounters, sample
from ._target_plane import Sigmas, b_plane, coasting, sigmas, speed_at_infinity
from ._trajectory import Trajectory, as_bodies

# Fractions of an encounter's time scale, distance over speed:
_IMPACT_LEAD = 1e-4  # how long before an impact, where the orbit ends, its covariance is taken
_MOMENT = 1e-4  # over how long the acceleration is measured

_REACH = 3.0  # sigmas on the b-plane: if they reach past the body, the distance is not linear


def close_approaches(
    orbit: Orbit | Trajectory,
    start: Time,
    stop: Time,
    *,
    body: str | Sequence[str] | Trajectory = "earth",
    within: u.Quantity = 0.05 * u.au,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """Every minimum of the distance from a planet, and every impact on it, between two times.

    Parameters
    ----------
    orbit : `Orbit` or `Trajectory`
        One orbit or many.
    start, stop : `~astropy.time.Time`
        In any scale, before or after the epochs.
    body : str, list of str or `Trajectory`
        "earth", "moon", "sun", another planet, or "pluto". Or the trajectory of a spacecraft or of
        another small body, which has no mass and no surface, and gets no sigmas.
    within : `~astropy.units.Quantity`
        The largest distance to list, from the body's centre.
    model, workers, executor, progress : optional
        As for `propagate`.

    Returns
    -------
    `~astropy.table.QTable`
        In order of time. Everything is geometric, with no light time.

        ``name``, ``body``, ``time``
            The time is in the scale of `start` if that is UTC or TT, and else in TDB.
        ``distance``, ``v_rel``, ``v_inf``
            From the body's centre, in au and km/s. ``v_inf`` is masked for a bound body.
        ``impact``
            Whether the row is where the orbit meets the sphere of the body's equatorial radius.
        ``xi``, ``zeta``
            In km, where the orbit would cross the b-plane if the body did not attract it. That is
            the plane through the body's centre that faces the incoming orbit. In these axes of
            Öpik's, ζ points against the body's heliocentric motion: a late arrival has a larger ζ.
        ``index``
            Of the orbit in ``orbit.ravel()``.
        ``time_sigma``, ``distance_sigma``, ``xi_sigma``, ``zeta_sigma``
            Standard deviations, if `orbit` has a covariance or samples. Those from a covariance
            are linear, and come with a warning where they are not to be trusted.
        ``latitude``, ``longitude``
            Geodetic and east-positive, if some row is an impact on the Earth.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> from astropy.time import Time
    >>> orbit = mb.read_orbits("example:1994GK.csv")
    >>> (flyby,) = mb.close_approaches(orbit, Time("2005-01-01"), Time("2010-01-01"))
    >>> print(flyby["time"].iso[:16], flyby["distance"].round(5))
    2008-04-02 03:26 0.00835 AU
    """
    (bodies, model), run = as_bodies(orbit, model), Run(workers, executor, progress)
    start, stop = as_time(start, "start"), as_time(stop, "stop")
    bodies, days, kernel = bodies.ravel(), interval(start, stop), open_kernel(model.kernel)
    if isinstance(body, Trajectory):
        events, planet_velocity = mutual_encounters(bodies, body, *days, _limit(within), model, run)
        gm, names, source = np.zeros(len(events)), np.repeat(body.name, len(events)), None
    else:
        events = _encounters(bodies, *days, _limits(body, within), model, run)
        gm = np.array([kernel.gm(LINKS[link]) if model.planets else 0.0 for link in events["body"]])
        planet_velocity = _heliocentric(kernel, events["body"], events["day"])[:, 3:]
        names = np.array(LINKS)[events["body"]].astype("U7")
        source = bodies._orbit if isinstance(bodies, Trajectory) else bodies

    state = events["state"]
    xi, zeta = b_plane(state, gm, planet_velocity).T
    columns = {
        "name": bodies[events["orbit"]].name,
        "body": names,
        "time": time_from_days(events["day"], result_scale(start)),
        "distance": dress(np.linalg.norm(state[:, :3], axis=1), u.au),
        "v_rel": dress(np.linalg.norm(state[:, 3:], axis=1), KM_PER_S),
        "v_inf": dress(speed_at_infinity(state, gm), KM_PER_S),
        "impact": events["impact"],
        "xi": dress(xi, u.km),
        "zeta": dress(zeta, u.km),
        "index": events["orbit"],
    }
    if source is not None and (source._covariance is not None or source._sampled.any()):
        spread = _sigmas(source, events, days, gm, planet_velocity, model, run)
        for name, value, unit in zip(Sigmas._fields, spread, (u.s, u.au, u.km, u.km), strict=True):
            columns[f"{name}_sigma"] = dress(value, unit)
    if np.any(events["impact"] & (events["body"] == EARTH)):
        columns["latitude"], columns["longitude"] = (dress(a, u.deg) for a in ground_zero(events))
    return QTable(columns, meta={"model": str(model)})


def _limit(within: u.Quantity) -> float:
    distance = strip(within, u.au, "within")
    if distance.ndim or not distance > 0:
        raise InputError(f"within must be one positive distance, not {within}")
    return float(distance)


def _limits(body: str | Sequence[str], within: u.Quantity) -> dict[str, float]:
    if isinstance(body, Orbit):
        raise InputTypeError(
            "body cannot be an Orbit: give its path, Trajectory.from_orbit(body, start, stop)"
        )
    names = [body] if isinstance(body, str) or not np.iterable(body) else body
    return dict.fromkeys((body_name(name, MAJOR_BODIES) for name in names), _limit(within))


def _encounters(
    bodies: Orbit | Trajectory,
    start: float,
    stop: float,
    limits: dict[str, float],
    model: Model,
    run: Run,
) -> NDArray[Any]:
    if isinstance(bodies, Trajectory):
        return path_encounters(bodies, start, stop, limits, open_kernel(model.kernel))
    events, status = find_encounters(bodies._states(), start, stop, limits, model, run)
    warn_failures(bodies, status)
    return events[np.isin(events["body"], [LINKS.index(name) for name in limits])]


def _heliocentric(kernel: Kernel, links: NDArray[np.int64], days: Floats) -> Floats:
    """The state of a different body on each day."""
    state = -kernel.state("sun", days)
    for link in np.unique(links):
        state[links == link] += kernel.state(LINKS[link], days[links == link])
    return state


def _sigmas(
    orbit: Orbit,
    events: NDArray[Any],
    days: tuple[float, float],
    gm: Floats,
    planet_velocity: Floats,
    model: Model,
    run: Run,
) -> Floats:
    """The four `Sigmas` of each event: from its orbit's samples, or else from the covariance."""
    spread, sampled = np.full((4, len(events)), np.nan), orbit._sampled[events["orbit"]]
    state, impact = events["state"], events["impact"]
    if orbit._covariance is not None:
        covariance, acceleration = _local_covariance(orbit, events, gm, model, run)
        spread[:] = sigmas(state, acceleration, covariance, gm, planet_velocity, impact)
        wide = _REACH * np.hypot(*spread[2:]) > np.linalg.norm(state[:, :3], axis=1)
        if (rows := np.unique(events["orbit"][wide & ~sampled & ~impact])).size:
            warn(
                f"{first_few(orbit._names(rows[:5]), len(rows))}: the uncertainty of an approach "
                "is as large as its distance, so distance_sigma is no longer linear and says "
                "little: use impact_risk, or follow clones from sample_orbits"
            )
    if sampled.any():
        spread[:, sampled] = approach_sigmas(orbit, events[sampled], *days, model, run)
        spread[1, impact] = np.nan
    return spread


def _local_covariance(
    orbit: Orbit, events: NDArray[Any], gm: Floats, model: Model, run: Run
) -> tuple[Floats, Floats]:
    """The covariance of the state at each event, and the acceleration about the body there."""
    assert orbit._covariance is not None
    (matrices, terms), states = orbit._covariance, orbit._states()
    involved, owner = np.unique(events["orbit"], return_inverse=True)
    states, state = states.take(involved), events["state"]
    distance, speed = np.linalg.norm(state.reshape(-1, 2, 3), axis=-1).T
    time_scale = np.sign(events["day"] - states.epoch[owner]) * distance / speed

    lead = np.where(events["impact"], _IMPACT_LEAD * time_scale, 0.0)
    days = events["day"] - lead
    found, jacobian = sample_with_partials(states, days, model, run, terms=terms, owner=owner)
    warn_doubts(orbit[involved], days, found, jacobian, model, run, owner=owner)
    jacobian = coasting(state, gm, lead) @ jacobian

    days = events["day"] - _MOMENT * time_scale
    before = sample(states, days, model, run, owner=owner).heliocentric
    before -= _heliocentric(open_kernel(model.kernel), events["body"], days)
    with np.errstate(invalid="ignore", divide="ignore"):
        acceleration = (state - before)[:, 3:] / (events["day"] - days)[:, np.newaxis]
    return transform_covariance(jacobian, matrices[events["orbit"]]), acceleration


def ground_zero(events: NDArray[Any]) -> Floats:
    """Geodetic latitude and longitude of the impacts on the Earth, and NaN for other events."""
    hit = events["impact"] & (events["body"] == EARTH)
    rotation = earth_attitude(time_from_days(events["day"][hit]))
    metres = erfa.rxp(rotation, events["state"][hit, :3]) * KM_PER_AU * 1000
    place = np.full((2, len(events)), np.nan)
    place[1, hit], place[0, hit], _ = erfa.gc2gd(erfa.WGS84, metres)
    return place
