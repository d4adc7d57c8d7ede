"""What the searches share: bodies as an observer sees them at any time, a batch after another."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from astropy.table import QTable
from numpy.typing import NDArray

from ..._errors import InputError
from ..._roots import Curves, Grid, resolve, turns
from ..._tasks import ProgressBar, Run, completed
from ..._time._scales import interval, one_time, result_scale, time_from_days
from ..._units import Booleans, Floats, Integers
from ...dynamics._failures import warn_failures
from ...dynamics._model import Model, portable
from ...dynamics._path_grid import batches, first_grid, shared_times
from ...dynamics._sampling import Samples
from ...dynamics._trajectory import Trajectory
from ...orbits._orbit import Orbit
from ...orbits._states import Photometry
from ...planets._kernel import open_kernel
from .._observer import ground_observer, observer_or_geocenter, observer_shape
from .._rows._sightlines import Sightlines
from .._table import ephemeris_table
from .._vectors import direction, dot, norm
from .._viewpoint import Viewpoint

_Found = TypeVar("_Found")

#: Days between the first times of a search from the ground, where the Earth's turn sets the pace.
GROUND_STEP = 1 / 6


class Request(NamedTuple):
    """The arguments of a search, after a check."""

    start: float
    stop: float
    scale: str  # of the times in the result
    observer: Any
    site: Floats | None  # in the ITRS, if the observer is on the ground
    label: str
    model: Model

    @classmethod
    def from_arguments(cls, start: Any, stop: Any, observer: Any, model: Model) -> "Request":
        """Those of a public function."""
        start = one_time(start, "start")
        span, observer = interval(start, stop), observer_or_geocenter(observer, start)
        ends, kernel = time_from_days(span), open_kernel(model.kernel)
        kernel.check_span(span)
        if np.prod(observer_shape(observer, ends)) != 1:
            raise InputError(
                "a search takes one observer: a site, a planet, a Trajectory, or a spacecraft's "
                "positions with their obstime"
            )
        view, site = Viewpoint(observer, ends, kernel), None
        if np.isnan(view.velocity).any():
            raise InputError("a search needs a spacecraft's positions at three or more obstimes")
        with contextlib.suppress(InputError):
            site = view.ground()[0]
        scale = result_scale(start)
        return cls(*span, scale, observer, site, view.label, portable(model))

    def ephemeris(
        self,
        bodies: Orbit | Trajectory,
        index: Integers,
        days: Floats,
        heliocentric: Floats,
        barycentric: Floats,
    ) -> tuple[QTable, Viewpoint]:
        """A row for each of the bodies ``index`` on its day, from its two states at emission."""
        time, kernel = time_from_days(days, self.scale), open_kernel(self.model.kernel)
        view = Viewpoint(self.observer, time, kernel)
        samples = Samples(heliocentric, barycentric, np.zeros(len(days), np.uint8))
        extra = () if self.site is None else ("horizon",)
        return ephemeris_table(bodies, index, view, np.arange(len(days)), samples, extra), view


class Scene:
    """A batch of bodies, and an observer."""

    def __init__(self, paths: Trajectory, request: Request) -> None:
        self.paths, self.request = paths, request
        self.kernel = open_kernel(request.model.kernel)

    def look(self, body: Integers, days: Floats) -> Sightlines:
        """Each of these bodies on its day. Its states are NaN where its path has none."""
        view = self._viewpoint(days)
        records, rows = self.paths._records, self.paths._bodies.row[body]
        heliocentric, barycentric, known = records.emitted(rows, days, view.position, self.kernel)
        if not known.all():  # at the start of a file, a body may coast back for the light time
            unknown = ~known & ~records.covers(rows, days)
            heliocentric[unknown] = barycentric[unknown] = np.nan
        photometry = Photometry(*self.paths._bodies.photometry[body].T)
        return Sightlines(view, np.arange(len(days)), barycentric, heliocentric, photometry, None)

    def _viewpoint(self, days: Floats) -> Viewpoint:
        if (site := self.request.site) is None:
            return Viewpoint(self.request.observer, time_from_days(days), self.kernel)
        located = ground_observer(self.request.label, site, days, self.kernel)
        return Viewpoint(located, None, self.kernel)

    def heliocentric(self, body: Integers, days: Floats) -> Floats:
        """Geometric states, with no light time."""
        return self.paths._records.heliocentric(self.paths._bodies.row[body], days)

    def follow(self, step: float, measure: Curves) -> tuple[Grid, Floats]:
        """A grid that resolves some motions, and those motions on it.

        `measure` gives columns: six for each vector and its rate, and then up to five of any kind.
        """
        request = self.request
        times = shared_times(request.start, request.stop, step, request.observer)
        grid = first_grid(self.paths, times)
        return resolve(measure, grid, _too_long)


def _too_long(before: Floats, after: Floats, length: Floats) -> Booleans:
    vectors = (slice(first, first + 6) for first in range(0, before.shape[1] - 5, 6))
    # 150 m, or 0.2 mas between two unit vectors, is as near to nothing as need be resolved.
    return np.any([turns(before[:, v], after[:, v], length, least=1e-9) for v in vectors], axis=0)


def turning(vector: Floats, rate: Floats) -> Floats:
    """The direction of a moving vector, and the rate of that direction: (k, 6)."""
    unit, rate = direction(vector), rate / norm(vector)[:, None]
    return np.hstack([unit, rate - unit * dot(unit, rate)[:, None]])


def in_batches(
    search: Callable[[Scene], _Found],
    bodies: Orbit | Trajectory,
    request: Request,
    step: float,
    run: Run,
) -> list[tuple[int, _Found]]:
    """The index of each batch's first body, and what `search` finds among them, in order."""
    bodies = bodies.ravel()
    if isinstance(bodies, Trajectory):
        bodies._check_span([request.start, request.stop])
        run = run._replace(executor=None)  # there is nothing to propagate
    parts = batches(bodies.size, shared_times(request.start, request.stop, step, request.observer))
    results, status = {}, np.zeros(bodies.size, np.uint8)
    task = functools.partial(_search_batch, search, request)
    outcomes = completed(task, map(bodies.__getitem__, parts), len(parts), run)
    with ProgressBar(len(parts), run.progress) as bar, contextlib.closing(outcomes):
        for number, (found, fates) in outcomes:
            results[number], status[parts[number]] = found, fates
            bar.advance()
    if isinstance(bodies, Trajectory):
        bodies._warn(status)
    else:
        warn_failures(bodies, status)
    return [(some.start, results[number]) for number, some in enumerate(parts)]


def _search_batch(
    search: Callable[[Scene], _Found], request: Request, bodies: Orbit | Trajectory
) -> tuple[_Found, NDArray[np.uint8]]:
    start, stop = request.start, request.stop
    if isinstance(bodies, Orbit):
        bodies = Trajectory._integrated(bodies, start, stop, request.model, Run(1, None, False))
    with np.errstate(invalid="ignore", divide="ignore"):  # what is undefined has no event
        return search(Scene(bodies, request)), bodies._shortfall(start, stop)


def by_time(results: list[tuple[int, Any]]) -> list[NDArray[Any]]:
    """The arrays of all batches, which begin with bodies and days, joined and in order of time."""
    numbered = [(first + body, *rest) for first, (body, *rest) in results]
    arrays = [np.concatenate(parts) for parts in zip(*numbered, strict=True)]
    order = np.lexsort(arrays[:2])
    return [array[order] for array in arrays]
