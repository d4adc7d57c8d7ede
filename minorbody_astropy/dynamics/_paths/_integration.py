"""Records from the propagator: the polynomials of its steps."""

import numpy as np

from ..._errors import LimitError
from ..._tasks import Run
from ..._units import LIGHT_SPEED, Floats
from ...orbits._kepler import kepler
from ...orbits._orbit import Orbit
from ...orbits._states import States
from ...planets._chebyshev import Series
from ...planets._kernel import open_kernel
from ...planets._spk import Arc
from .._model import Model, portable
from .._sampling import keep_steps
from .._steps import Steps
from ._bodies import NO_CODE, Bodies
from ._records import BARYCENTER, SUN, Origin, Records

_MAX_STEPS = 10_000_000  # some 3 GB
_USUAL_STEP = 16.0  # days: between those of the main belt and of near-Earth orbits

_FARTHEST_OBSERVER = 200.0  # au from the Sun: beyond every spacecraft


def integrate(
    orbit: Orbit, start: float, stop: float, model: Model, run: Run
) -> tuple[Records, Bodies]:
    """The paths of orbits, begun early enough for their light to reach an observer by `start`."""
    if (count := orbit.size * (2 + (stop - start) / _USUAL_STEP)) > _MAX_STEPS:
        raise LimitError(
            f"{orbit.size:,} trajectories of {stop - start:,.0f} days would keep some {count:,.0f} "
            f"steps, and the limit is {_MAX_STEPS:,}: take fewer orbits, or a shorter span"
        )
    kernel, states = open_kernel(model.kernel), orbit._states()
    kernel.check_span([start, stop])
    early = np.fmax(start - _longest_light_time(states, start), kernel.start)
    paths = keep_steps(states, early, stop, model, run)
    arcs = [_arc(steps, BARYCENTER if model.planets else SUN) for steps in paths]
    records = Records(arcs, Origin({}, portable(model).kernel, kernel.constants["AU"]))
    first, last = np.maximum(records.start[: orbit.size], start), records.stop[: orbit.size]
    last = np.where(first <= last, np.minimum(last, stop), np.nan)
    return records, Bodies(
        row=np.arange(orbit.size),
        name=np.ravel(orbit.name),
        code=np.full(orbit.size, NO_CODE),
        photometry=np.column_stack([np.ravel(values) for values in orbit._photometry]),
        start=np.where(np.isnan(last), np.nan, first),
        stop=last,
        fate=np.array([steps.fates[1] or steps.fates[0] for steps in paths], np.uint8),
    )


def _longest_light_time(states: States, day: float) -> Floats:
    """To the farthest observer, from twice as far as Kepler's motion takes each body."""
    distance = np.linalg.norm(kepler(states.state, day - states.epoch)[:, :3], axis=1)
    return (2 * np.nan_to_num(distance) + _FARTHEST_OBSERVER) / LIGHT_SPEED


def _arc(steps: Steps, center: int) -> Arc | None:
    if not len(steps.coefficients):
        return None
    low, high = steps.edges[:-1], steps.edges[1:]
    edges = steps.edges.clip(steps.start, steps.stop)
    series = Series(edges[:-1], (low + high) / 2, (high - low) / 2, steps.coefficients)
    return Arc(series, edges[1:], np.full(len(low), center))
