"""The elements of orbits in any frame and about either origin, as a table."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import QTable

from .._time._scales import time_from_days
from ..planets._bodies import BARYCENTER
from ..planets._kernel import KernelName
from ._elements import mean_motion, period, rotate_state, to_elements
from ._frames import (
    GM_ABOUT,
    barycenter_kernel,
    elements_to_icrf,
    frame_name,
    origin_name,
    sun_state,
)
from ._to_table import exact_time, nan_masked

if TYPE_CHECKING:
    from ._orbit import Orbit


@np.errstate(all="ignore")
def element_table(orbit: "Orbit", frame: str, origin: str, kernel: KernelName | None) -> QTable:
    """A row for each orbit of a 1-D array."""
    frame, origin = frame_name(frame), origin_name(origin)
    fields, gm, meta = orbit._fields, GM_ABOUT[origin], {}
    state = fields.state
    if origin == BARYCENTER:
        planets = barycenter_kernel(kernel)
        planets.check_span(fields.epoch[fields.status == 0])
        state, meta["kernel"] = state + sun_state(fields.epoch, planets), planets.name
    if (rotation := elements_to_icrf(frame)) is not None:
        state = rotate_state(rotation.T, state)
    q, e, inc, node, argp, days, a, M = to_elements(state, gm)
    ratio = 1.0 if fields.n_ratio is None else fields.n_ratio

    def degrees(angle: Any) -> Any:
        return nan_masked(np.degrees(angle), u.deg)

    columns = {
        "name": orbit.name,
        "index": np.arange(len(orbit)),
        "epoch": exact_time(orbit.epoch),
        "a": nan_masked(a, u.au),
        "q": nan_masked(q, u.au),
        "e": nan_masked(e),
        "inc": degrees(inc),
        "node": degrees(node),
        "argp": degrees(argp),
        "M": degrees(M),
        "tp": exact_time(time_from_days(fields.epoch - days / ratio)),
        "aphelion": nan_masked(np.where(e >= 1, np.inf, a * (1 + e)), u.au),
        "true_anomaly": degrees(_true_anomaly(state, gm, e, M)),
        "n": nan_masked(np.degrees(mean_motion(a, gm) * ratio), u.deg / u.day),
        "period": nan_masked(period(a, gm) / ratio, u.day),
        "frame": np.full(len(orbit), frame),
        "origin": np.full(len(orbit), origin),
    }
    return QTable(columns, meta=meta)


def _true_anomaly(state: Any, gm: float, e: Any, M: Any) -> Any:
    """From 0 to 2π on an ellipse, and signed on an open orbit, as M is."""
    position, velocity = state[:, :3], state[:, 3:]
    r, h = np.linalg.norm([position, np.cross(position, velocity)], axis=-1)
    nu = np.arctan2(h * np.vecdot(position, velocity), h * h - gm * r)
    return np.select([e == 0, e < 1], [M, nu % (2 * np.pi)], nu)
