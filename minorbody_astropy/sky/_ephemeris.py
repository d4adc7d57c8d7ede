"""Sky ephemerides."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import Any, overload

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._limits import check_rows
from .._parts import grid_slices, in_turn, rows_per_part
from .._tasks import Run
from .._time._scales import as_time
from ..dynamics._failures import warn_failures
from ..dynamics._model import Model
from ..dynamics._sampling import sample
from ..dynamics._trajectory import Trajectory, as_bodies
from ..orbits._orbit import Orbit
from ..planets._kernel import open_kernel
from ._columns import group_names
from ._observer import GEOCENTER, observer_at, observer_or_geocenter
from ._rows._limits import Limits
from ._table import ephemeris_table
from ._uncertainty._covariance import sample_with_covariance, uncertain_orbits
from ._viewpoint import Viewpoint


@overload
def ephemeris(*arguments: Any, chunk_size: None = None, **options: Any) -> QTable: ...
@overload
def ephemeris(*arguments: Any, chunk_size: int, **options: Any) -> Iterator[QTable]: ...
def ephemeris(  # type: ignore[misc]
    orbit: Orbit | Trajectory,
    time: Any,
    observer: Any = GEOCENTER,
    *,
    model: str | Model | None = None,
    extra: str | Iterable[str] = (),
    precession: str = "iau2006",
    min_altitude: u.Quantity | None = None,
    max_sun_altitude: u.Quantity | None = None,
    max_mag: float | u.Quantity | None = None,
    chunk_size: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable | Iterator[QTable]:
    """Where bodies appear on the sky, how they move and how bright they are.

    Parameters
    ----------
    orbit : `Orbit` or `Trajectory`
        One body or many.
    time : `~astropy.time.Time` or str
        The times of observation, in any scale and any order. Strings are UTC.
    observer : str, `~astropy.coordinates.EarthLocation`, coordinates or `Trajectory`
        An MPC observatory code or name (by default the geocentre), a planet or "moon", a place on
        the Earth (astroplan's ``Observer`` will do), or a spacecraft's `Trajectory`, or its
        positions as a `~astropy.coordinates.SkyCoord` in GCRS, HCRS or ICRS. An array of sites
        gives one for each time.
    model : str or `Model`, optional
        The force model; by default ``conf.model``, or that of a trajectory.
    extra : str or sequence of str, optional
        Further groups of columns, from "apparent", "horizon", "moon", "geometry", "comet",
        "coord" and "uncertainty". "coord" is a `~astropy.coordinates.SkyCoord` that astropy
        transforms rightly, to `~astropy.coordinates.AltAz` for one; a ``SkyCoord`` made of ``ra``,
        ``dec`` and ``delta`` is not, since astropy measures its distance from the barycentre.
    precession : {"iau2006", "classical"}, optional
        The equator of the "apparent" columns: IAU 2006/2000A, or IAU 1976/1980.
    min_altitude, max_sun_altitude : `~astropy.units.Quantity`, optional
        Keep only the rows where the body is at least this high, or the Sun at most this high,
        without refraction. Either needs an observer on the ground, and adds the "horizon" columns.
    max_mag : float or `~astropy.units.Quantity`, optional
        Keep only the rows at least this bright, and those of bodies that have no magnitude.
    chunk_size : int, optional
        For a result too large to hold: return an iterator over tables of at most this many rows,
        each computed when it is asked for. One after another they make the usual table.
    workers : int, optional
        The number of threads; by default one for each core.
    executor : `~concurrent.futures.Executor`, optional
        Where to run the propagation instead, such as a Dask cluster.
    progress : bool, optional
        Whether to show a progress bar; by default only for a long run on a terminal.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each orbit and time: orbit by orbit, with the times in the order and scale
        given. The columns are ``name``, ``time``, ``ra``, ``dec`` (astrometric, ICRF: corrected
        for light time alone, like a star catalogue), ``ra_rate`` (times cos dec), ``dec_rate``,
        ``delta``, ``delta_rate``, ``r``, ``elongation``, ``phase_angle`` and ``mag``, and then
        those of `extra`. :ref:`ephemeris-columns` defines them all.

    Warns
    -----
    MinorBodyWarning
        If some orbits cannot be followed to every time. Their cells are masked. With
        "uncertainty", also if the force model may err by more than the sigmas, or if those have
        grown too large to be carried linearly. Also if `time` has a ``location`` and no `observer`
        is given, since that location is not used.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> orbit = mb.read_orbits("example:1994GK.csv")
    >>> row = mb.ephemeris(orbit, "2008-04-03 05:00", "J04", extra="horizon")[0]
    >>> print(f"{row['ra']:.4f}, {row['dec']:.4f}, altitude {row['altitude']:.1f}")
    242.8833 deg, -13.4986 deg, altitude 47.6 deg
    """
    (orbit, model), time = as_bodies(orbit, model), as_time(time)
    observer = observer_or_geocenter(observer, time)
    limits = Limits.from_arguments(min_altitude, max_sun_altitude, max_mag)
    groups, run = group_names(extra, limits.groups), Run(workers, executor, progress)
    if chunk_size is None:
        return limits.apply(_compute(orbit, time, observer, model, groups, precession, run))
    orbits, times, observers = orbit.ravel(), time.ravel(), observer_at(observer, time)

    def part(which: tuple[slice, slice], run: Run) -> QTable:
        some, when = which
        table = _compute(orbits[some], times[when], observers(when), model, groups, precession, run)
        return limits.apply(table)

    return in_turn(part, grid_slices(orbit.size, time.size, rows_per_part(chunk_size)), run)


def _compute(
    orbit: Orbit | Trajectory,
    time: Time,
    observer: Any,
    model: Model,
    extra: tuple[str, ...],
    precession: str,
    run: Run,
) -> QTable:
    check_rows(orbit.size * time.size, "the ephemeris")
    view = Viewpoint(observer, time, open_kernel(model.kernel), precession)
    if "horizon" in extra:
        view.ground()  # refuse now, not after the propagation

    covariance, source = None, orbit._orbit if isinstance(orbit, Trajectory) else orbit
    if "uncertainty" in extra:
        orbits = uncertain_orbits(source, 'the "uncertainty" columns need')
        samples, covariance = sample_with_covariance(orbits, view.days, view.position, model, run)
    if isinstance(orbit, Trajectory):
        samples = orbit._sample(view.days, view.kernel, view.position)
        orbit._warn(samples.status)
    else:
        if covariance is None:
            samples = sample(orbit._states(), view.days, model, run, observer=view.position)
        warn_failures(orbit, samples.status)

    owner, instant = np.divmod(np.arange(samples.status.size), time.size or 1)
    table = ephemeris_table(orbit, owner, view, instant, samples, extra, covariance)
    table.meta["model"] = str(model)
    return table
