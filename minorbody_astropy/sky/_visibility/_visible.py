"""`visible`: a row for each body that can be seen in one night."""

from concurrent.futures import Executor
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._errors import warn
from ..._parts import in_turn, slices
from ..._tasks import Run
from ..._time._scales import iso_text, time_from_days
from ..._units import SECONDS_PER_DAY, Floats, strip
from ...dynamics._failures import warn_failures
from ...dynamics._lookalikes import warn_self_attraction
from ...dynamics._model import Model, resolve_model
from ...dynamics._sampling import Samples
from ...orbits._orbit import Orbit, as_orbit
from ...planets._kernel import open_kernel
from .._night import Site, dark_hours, night_date, night_number, whole_seconds
from .._rows._limits import Limits
from .._table import SkyTable, ephemeris_table
from ._constellations import constellations
from ._search import NightSearch, Observable

_BLOCK = 2**17  # orbits at a time: some 25 MB of states, and 64 tasks for threads or a cluster
_GAP = 2 / SECONDS_PER_DAY  # a shorter interruption is within the error of the times
_NOTHING = Observable(np.empty(0, int), *np.empty((4, 0)), *np.empty((2, 0, 6)))


def visible(
    orbit: Orbit,
    night: Any,
    observer: Any = None,
    *,
    min_altitude: u.Quantity | None = 20 * u.deg,
    max_sun_altitude: u.Quantity | None = -12 * u.deg,
    max_mag: float | None = None,
    model: str | Model | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """Which bodies can be seen in one night, and when.

    A body can be seen while it is high enough, the Sun is low enough, and it is bright enough, all
    at once. Altitudes are without refraction.

    Parameters
    ----------
    orbit : `Orbit`
        One orbit, or a whole catalogue.
    night : str, `datetime.date` or `~astropy.time.Time`
        The date of the evening, at the site. The night is sought between that day's noon and the
        next, by local mean solar time.
    observer : str or `~astropy.coordinates.EarthLocation`, optional
        An observatory's MPC code or name, or a place such as ``"48.1N,11.6E"``. By default,
        ``conf.observer``.
    min_altitude : `~astropy.units.Quantity`, optional
        How high a body must be. `None` is the horizon.
    max_sun_altitude : `~astropy.units.Quantity`, optional
        How low the Sun must be: −12° ends nautical twilight, and −18° astronomical twilight.
        `None` takes in the daytime too.
    max_mag : float, optional
        The faintest V magnitude. A body whose magnitude is not known passes, and one in the
        shadow of the Earth or the Moon is as dim as `ephemeris` says.
    model, workers, executor, progress : optional
        As for `ephemeris`.

    Returns
    -------
    `~astropy.table.QTable`
        Brightest first. Times are in UTC. ``meta`` has the ``dusk`` and the ``dawn``.

        ``name``, ``index``
            The body, and its place in the flattened `orbit`.
        ``start``, ``stop``, ``interrupted``
            The first and the last moment at which it can be seen, and whether it is lost in
            between, as one is that sets in the evening and rises again before dawn.
        ``time``
            The best moment: that of its greatest altitude while it can be seen.
        ``altitude``, ``azimuth``, ``ra``, ``dec``, ``mag``, ``moon_separation``
            At that moment, as in `ephemeris`: ``ra`` and ``dec`` are astrometric, in the ICRF.
        ``rate``, ``constellation``
            Its motion among the stars, in arcseconds an hour, and where it is.

    Warns
    -----
    MinorBodyWarning
        If the sky does not get dark enough, or if some orbits cannot be followed.

    Notes
    -----
    The night is cut into pieces across which a body strays under 10″ from even motion: one piece
    for most asteroids, and thousands for one that passes the Earth. So ``start`` and ``stop`` are
    good to a second or two, unless the body barely reaches the limit.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> orbits = mb.read_orbits("example:orbits.ecsv")
    >>> for row in mb.visible(orbits, "2025-12-19", "48.1N,11.6E", max_mag=12):
    ...     print(row["name"], f"{row['altitude']:.0f} in", row["constellation"])
    1 Ceres (A801 AA) 35 deg in Cetus
    433 Eros (A898 PA) 77 deg in Andromeda
    """
    orbit, model = as_orbit(orbit).ravel(), resolve_model(model)
    run = Run(workers, executor, progress)
    warn_self_attraction(orbit, model)
    limits = Limits.from_arguments(min_altitude, max_sun_altitude, max_mag)
    site, number = Site.of(observer, open_kernel(model.kernel)), night_number(night)
    darkness = 90.0 if limits.max_sun_altitude is None else limits.max_sun_altitude
    meta = {"observer": site.label, "night": night_date(number), "model": str(model)}
    if (hours := dark_hours(site, number, darkness)) is None:
        warn(
            f"the Sun does not sink to {darkness:g}° in the night of {meta['night']} at "
            f"{site.label}: raise the limit on the Sun's altitude"
        )
        return _table(orbit, _NOTHING, site, meta)

    def search(block: slice, run: Run) -> tuple[list[Observable], Any]:
        found, status = NightSearch(site, *hours, limits, model, run)(orbit[block])
        return [part._replace(owner=part.owner + block.start) for part in found], status

    results = list(in_turn(search, slices(len(orbit), _BLOCK), run))
    warn_failures(orbit, np.concatenate([status for _, status in results]))
    parts = [_NOTHING, *(part for found, _ in results for part in found)]
    dusk, dawn = iso_text(time_from_days(hours, "utc"), precision=0).tolist()
    found = Observable._make(map(np.concatenate, zip(*parts, strict=True)))
    return _table(orbit, found, site, meta | {"dusk": dusk, "dawn": dawn})


def _table(orbit: Orbit, found: Observable, site: Site, meta: dict[str, str]) -> QTable:
    days, instant = np.unique(found.best, return_inverse=True)
    view = site.view(days)
    samples = Samples(found.heliocentric, found.barycentric, np.zeros(len(instant), np.uint8))
    rows = ephemeris_table(orbit, found.owner, view, instant, samples, ("horizon", "moon"))
    order = np.lexsort([found.owner, strip(rows["mag"], u.mag, "mag")])
    toward = found.barycentric[:, :3] - view.position[instant]
    columns = {
        "name": rows["name"],
        "index": found.owner,
        "start": _utc(np.minimum(found.start, found.best)),
        "stop": _utc(np.maximum(found.stop, found.best)),
        "interrupted": found.stop - found.start - found.length > _GAP,
        **{name: rows[name] for name in ("time", "altitude", "azimuth", "ra", "dec", "mag")},
        "rate": np.hypot(rows["ra_rate"], rows["dec_rate"]),
        "constellation": constellations(toward),
        "moon_separation": rows["moon_separation"],
    }
    return SkyTable(
        {name: column[order] for name, column in columns.items()}, meta=meta, copy=False
    )


def _utc(days: Floats) -> Time:
    distinct, index = np.unique(whole_seconds(days), return_inverse=True)
    return time_from_days(distinct, "utc")[index]
