"""Where to put a field so that it holds as many of an orbit's samples as it can."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from ..._errors import InputError
from ..._limits import check_rows
from ..._tasks import Run
from ..._units import Booleans, Floats, dress, strip
from ...dynamics._model import Model
from ...dynamics._sampling import sample
from ...orbits._orbit import Orbit
from ...orbits._to_table import nan_masked
from ...planets._kernel import open_kernel
from ...sky._table import ephemeris_table
from ...sky._viewpoint import Viewpoint

RATE = u.arcsec / u.hour

_CENTRES = 200  # samples that are tried as the centre: more would gain under 1% of the share
_AS_GOOD = 0.015  # the noise of a share: no reason to move the best guess towards the edge
_MEDIANS = {"ra_rate": RATE, "dec_rate": RATE, "mag": u.mag}
_ON_THE_GROUND = {"altitude": u.deg, "sun_altitude": u.deg}


def pointings(
    orbit: Orbit, time: Time, observer: Any, field: Floats, model: Model, run: Run
) -> tuple[QTable, Floats]:
    """A row for each time, and the samples' offsets (m, n, 2) east and north of its centre.

    `field` holds the width and the height. An offset is NaN for a sample that has hit something.
    """
    assert orbit.samples is not None
    bodies = Orbit.concatenate([orbit.replace(samples=None), orbit.samples])
    check_rows(len(bodies) * time.size, "the places of the samples")
    view = Viewpoint(observer, time, open_kernel(model.kernel))
    wanted = _MEDIANS | (_ON_THE_GROUND if _has_horizon(view) else {})
    seen = sample(bodies._states(), view.days, model, run, observer=view.position)
    owner, instant = np.indices(seen.status.shape).reshape(2, -1)
    table = ephemeris_table(
        bodies, owner, view, instant, seen, ["horizon"] * ("altitude" in wanted)
    )

    def by_time(name: str, unit: u.UnitBase) -> Floats:
        return strip(table[name], unit, name).reshape(len(bodies), -1).T

    places = np.dstack([by_time("ra", u.rad), by_time("dec", u.rad)])
    centre = np.array([_best_centre(each, field) for each in places])
    offsets = _offsets(places[:, 1:], centre[:, None])
    inside = _inside(offsets, field)
    # Tracking and exposure should suit the bodies that the field holds.
    typical = {
        name: _quantile(np.where(inside, by_time(name, unit)[:, 1:], np.nan), 0.5)
        for name, unit in wanted.items()
    }
    east, north = typical["ra_rate"], typical["dec_rate"]
    columns = {
        "time": view.time,
        "observer": np.full(len(centre), view.label),
        "ra": dress(centre[:, 0] % (2 * np.pi), u.deg),
        "dec": dress(centre[:, 1], u.deg),
        "share": inside.mean(axis=1),
        "radius": dress(_quantile(np.linalg.norm(offsets, axis=-1), 0.95), u.arcmin),
        "rate": nan_masked(np.hypot(east, north), RATE),
        "position_angle": dress(np.arctan2(east, north) % (2 * np.pi), u.deg),
    }
    columns |= {name: nan_masked(typical[name], unit) for name, unit in wanted.items()}
    return QTable(columns), offsets


def _has_horizon(view: Viewpoint) -> bool:
    try:
        view.ground()
    except InputError:
        return False
    return True


def _best_centre(places: Floats, field: Floats) -> Floats:
    """For places (1 + n, 2), of which the first is the best guess and the others are samples."""
    alive = np.isfinite(places[:, 0])
    if not alive[1:].any():
        return np.full(2, np.nan)
    centres, samples = places[alive][:_CENTRES], places[1:][alive[1:]]
    share = _inside(_offsets(samples, centres[:, None]), field).mean(axis=1)
    good = centres[share >= share.max() - _AS_GOOD]
    return good[np.argmin(np.linalg.norm(_offsets(good, centres[0]), axis=1))]


@np.errstate(invalid="ignore")
def _offsets(places: Floats, centre: Floats) -> Floats:
    """Standard coordinates, as on an image. What is over 60° away is put at 60°."""
    ra, dec = places[..., 0] - centre[..., 0], places[..., 1]
    sin, cos, towards = np.sin(centre[..., 1]), np.cos(centre[..., 1]), np.cos(dec) * np.cos(ra)
    depth = sin * np.sin(dec) + cos * towards
    across = np.stack([np.cos(dec) * np.sin(ra), cos * np.sin(dec) - sin * towards], axis=-1)
    return across / np.maximum(depth, np.linalg.norm(across, axis=-1) / np.sqrt(3))[..., None]


def _inside(offsets: Floats, field: Floats) -> Booleans:
    return np.all(np.abs(offsets) <= field / 2, axis=-1)


def _quantile(values: Floats, level: float) -> Floats:
    """Of the finite values in each row; NaN where there are none."""
    rows = (row[np.isfinite(row)] for row in values)
    return np.array([np.quantile(row, level) if row.size else np.nan for row in rows])
