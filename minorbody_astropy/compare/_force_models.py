"""The same orbit under two force models."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._limits import check_rows
from .._tasks import Run
from .._time._scales import as_time
from .._units import Floats, Integers
from ..dynamics._failures import warn_failures
from ..dynamics._model import Model, resolve_model
from ..dynamics._sampling import sample
from ..orbits._orbit import Orbit, as_orbit
from ..planets._kernel import open_kernel
from ..sky._observer import resolve_observer
from ._tables import distance, sky_differences, study_table


def force_models(
    orbit: Orbit,
    time: Time,
    observer: Any = "500",
    *,
    model: str | Model = "classical",
    reference: str | Model = "de200",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """How far apart two force models carry the same orbit, in space and on the sky.

    Both start from the same heliocentric state. An orbit fitted anew under each model would
    absorb much of the difference over the span of its observations.

    Parameters
    ----------
    orbit : `~minorbody_astropy.Orbit`
        One orbit or many.
    time : `~astropy.time.Time`
        Times of any shape and scale.
    observer : str or `~astropy.coordinates.EarthLocation`
        As for `~minorbody_astropy.ephemeris`. Each model places it with its own planets.
    model, reference : str or `~minorbody_astropy.Model`
        The two models.
    workers, executor, progress
        As for `~minorbody_astropy.propagate`.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each orbit's ``name`` and each ``time``. Signed columns are `model` minus
        `reference`. Where either model loses the orbit, the cells are masked, with a warning.

        ``d_position``
            The distance between the two heliocentric positions, in km.
        ``d_delta``
            The difference in distance from the observer, in km.
        ``d_ra``, ``d_dec``, ``separation``
            The differences of the astrometric places, in arcseconds. ``d_ra`` is multiplied by
            cos dec.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> orbit = mb.read_orbits("example:1994GK.csv")
    >>> row = mb.compare.force_models(orbit, "2015-01-01", model="twobody")[0]
    >>> print(f"{row['separation'].to('deg'):.1f}")
    1.2 deg
    """
    orbit, time, run = as_orbit(orbit), as_time(time), Run(workers, executor, progress)
    first, second = resolve_model(model), resolve_model(reference)
    check_rows(orbit.size * time.size, "comparison")

    position, sight, status = _follow(orbit, time, observer, first, run)
    position0, sight0, status0 = _follow(orbit, time, observer, second, run)
    warn_failures(orbit, np.maximum(status, status0))
    columns = {
        "name": np.repeat(orbit.name, time.size),
        "time": np.broadcast_to(time.ravel(), status.shape, subok=True),
        "d_position": distance(position, position0),
        **sky_differences(sight, sight0),
    }
    return study_table("force_models", columns, model=str(first), reference=str(second))


def _follow(
    orbit: Orbit, time: Time, observer: Any, model: Model, run: Run
) -> tuple[Floats, Floats, Integers]:
    """Heliocentric positions, astrometric vectors and statuses, by orbit and by time."""
    place = resolve_observer(observer, time, open_kernel(model.kernel))
    days, station = place.days.ravel(), place.state.reshape(-1, 6)[:, :3]
    geometric = sample(orbit._states(), days, model, run)
    seen = sample(orbit._states(), days, model, run, observer=station)
    sight = np.asarray(seen.barycentric)[..., :3] - station
    return geometric.heliocentric[..., :3], sight, np.maximum(geometric.status, seen.status)
