"""The table of occultations: the times at which a body passes in front of a star, or nearly."""

import functools
from concurrent.futures import Executor
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._errors import InputError, UnitError
from ..._tasks import Run
from ..._units import KM_PER_S, Floats, Integers, dress, strip
from ...dynamics._model import Model
from ...dynamics._trajectory import Trajectory, as_bodies
from ...orbits._orbit import Orbit
from .._ephemeris import ephemeris
from .._observer import GEOCENTER
from .._stars import Stars, as_stars
from .._vectors import spherical
from .._viewpoint import Viewpoint
from ._appulses import Reach, StarIndex, search, step_of
from ._search import Request, by_time, in_batches

_FROM_THE_EPHEMERIS = ("delta", "mag", "elongation", "altitude", "sun_altitude")


def occultations(
    orbit: Orbit | Trajectory,
    stars: Any,
    start: Time,
    stop: Time,
    *,
    within: u.Quantity | None = None,
    observer: Any = GEOCENTER,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """When bodies pass in front of stars, or close to them.

    Each star is moved to the date by its proper motion, parallax and radial velocity, and the Sun
    bends its light and the body's, each by its own amount.

    Parameters
    ----------
    orbit : `Orbit` or `Trajectory`
        One body or many.
    stars : `~astropy.coordinates.SkyCoord`, table or path
        Coordinates, with an ``obstime`` if they have proper motions; or a table, or its file, with
        the columns of Gaia's archive or of VizieR. :ref:`occultations` lists them.
    start, stop : `~astropy.time.Time`
        In any scale. Strings are UTC.
    within : `~astropy.units.Quantity`, optional
        The largest miss to list: an angle on the sky, or a length at the body's distance. By
        default it is the Earth's radius plus the body's, as estimated from H. Seen from the Earth's
        centre, those are the passages whose shadow touches the Earth.
    observer : str, `~astropy.coordinates.EarthLocation` or `Trajectory`
        One observer, as for `ephemeris`.
    model, workers, executor, progress : optional
        As for `propagate`. A shadow is a few kilometres wide, so use "jpl" or "de440".

    Returns
    -------
    `~astropy.table.QTable`
        In order of time, a row for each least separation.

        ``name``, ``star``, ``time``
            ``star`` is an index into the flattened `stars`. The time is in the scale of `start` if
            that is UTC or TT, and else in TDB.
        ``separation``, ``position_angle``
            Of the body from the star, the latter from north through east.
        ``velocity``
            The speed of the shadow past the observer, negative if the body moves westward.
        ``ra``, ``dec``
            The star's astrometric place at that time.
        ``star_id``, ``star_mag``
            If a table of stars has them.
        ``delta``, ``mag``, ``elongation``; from the ground, ``altitude`` and ``sun_altitude``
            Those of the body, as in `ephemeris`.
        ``time_sigma``, ``path_sigma``
            Standard deviations along the shadow's path, in seconds, and across it, in km, if the
            orbit has an uncertainty. The star's own is not included.
        ``index``
            Of the body in ``orbit.ravel()``.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> ceres = mb.read_orbits("example:orbits.ecsv")["Ceres"]
    >>> table = mb.occultations(ceres, "example:stars.csv", "2027-01-01", "2027-03-01")
    >>> print(table["time"][0].iso[:19], f"{table['separation'][0]:.2f}")
    2027-01-09 23:12:17 1.53 arcsec
    """
    (bodies, model), stars = as_bodies(orbit, model), as_stars(stars)
    request = Request.from_arguments(start, stop, observer, model)
    run = Run(workers, executor, progress)
    task = functools.partial(search, StarIndex(stars, request), _reach(within))
    index, days, star, passage, heliocentric, barycentric = by_time(
        in_batches(task, bodies, request, step_of(request), run)
    )
    seen, view = request.ephemeris(bodies, index, days, heliocentric, barycentric)

    separation, position_angle, velocity, heading = passage.T
    columns = {
        "name": seen["name"],
        "star": star,
        "time": seen["time"],
        "separation": dress(separation, u.arcsec),
        "position_angle": dress(position_angle, u.deg),
        "velocity": dress(velocity, KM_PER_S),
        **_star_columns(stars.take(star), view),
        **{name: seen[name] for name in _FROM_THE_EPHEMERIS if name in seen.colnames},
    }
    source = bodies._orbit if isinstance(bodies, Trajectory) else bodies
    if source is not None and (source._covariance is not None or source._sampled.any()):
        along, across = _sigmas(source.ravel(), index, view.time, heading, request)
        columns["time_sigma"] = dress(along / np.abs(velocity), u.s)
        columns["path_sigma"] = dress(across, u.km)
    return QTable(columns | {"index": index}, meta={"observer": request.label, "model": str(model)})


def _reach(within: u.Quantity | None) -> Reach:
    if within is None:
        return Reach(None, None)
    unit = getattr(within, "unit", u.one)
    if not unit.is_equivalent((u.rad, u.au)):
        raise UnitError(f"within must be an angle or a length, such as 1 * u.arcsec, not {within}")
    is_angle = unit.is_equivalent(u.rad)
    value = strip(within, u.rad if is_angle else u.au, "within")
    if value.size != 1 or not 0 < value < np.inf:
        raise InputError(f"within must be one positive angle or length, not {within}")
    return Reach(value.item(), None) if is_angle else Reach(None, value.item())


def _star_columns(stars: Stars, view: Viewpoint) -> dict[str, Any]:
    ra, dec = spherical(stars.direction(view.days, view.position))
    columns = {"ra": dress(ra, u.deg), "dec": dress(dec, u.deg)}
    if stars.id is not None:
        columns["star_id"] = stars.id
    if stars.mag is not None:
        columns["star_mag"] = dress(stars.mag, u.mag)
    return columns


def _sigmas(orbit: Orbit, index: Integers, time: Time, heading: Floats, request: Request) -> Floats:
    """Standard deviations in au, along the position angle `heading` and across it."""
    sigmas = np.full((2, len(index)), np.nan)
    for body in np.unique(index):
        rows = index == body
        table = ephemeris(
            orbit[body], time[rows], request.observer, model=request.model, extra="uncertainty"
        )
        major, minor, angle = (
            strip(table[f"ellipse_{part}"], u.rad, part) for part in ("major", "minor", "pa")
        )
        cos, sin = np.cos(angle - heading[rows]), np.sin(angle - heading[rows])
        spread = np.hypot(major * [cos, sin], minor * [sin, cos])
        sigmas[:, rows] = spread * strip(table["delta"], u.au, "delta")
    return sigmas
