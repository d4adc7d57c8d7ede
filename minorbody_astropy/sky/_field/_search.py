"""Which orbits lie in which cones: a screen that loses none, and then the full model."""

import contextlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._limits import check_rows
from ..._parts import slices
from ..._tasks import ProgressBar, Run, abandoned, completed
from ..._units import Booleans, Floats, Integers
from ...dynamics._model import Model, portable
from ...dynamics._sampling import Samples, sample
from ...orbits._covariance import Covariance
from ...orbits._orbit import Orbit
from ...orbits._states import States
from .._uncertainty._covariance import linear_covariance
from .._uncertainty._ellipses import reaches_circle
from .._vectors import direction, norm
from ._screen import ALONE, Cones, Screen, candidates, make_screen

# Powers of two, not tuned: the largest keep one task under some 100 MB, and the least number of
# orbits is there so that a task outweighs the cost of starting it.
_FEWEST_ORBITS, _MOST_ORBITS = 256, 2**17
_MOST_SIGHTINGS = 2**22  # that a task is expected to find
_MOST_SAMPLES = 2**19  # states from one call of the propagator
_COVARIANCE_WEIGHT = 8  # a state with its derivatives, in states
_CROWDING = 10  # objects per square degree on the ecliptic, over the mean of the sky; generous


class Sightings(NamedTuple):
    """Orbits inside cones, with their states when the light left them."""

    orbit: Integers
    exposure: Integers
    heliocentric: Floats
    barycentric: Floats

    def take(self, index: Integers) -> "Sightings":
        """The rows with these indices."""
        return Sightings._make(column.take(index, axis=0) for column in self)

    @property
    def samples(self) -> Samples:
        """The states, in the form that an ephemeris table is made from."""
        return Samples(self.heliocentric, self.barycentric, np.zeros(len(self.orbit), "u1"))


class _Task(NamedTuple):
    states: States
    spread: Covariance | None  # the covariances, times the square of the number of sigmas
    model: Model
    cones: Cones
    screen: Screen


def search(
    orbit: Orbit, cones: Cones, model: Model, run: Run, sigmas: float = 0.0
) -> tuple[Sightings, NDArray[np.uint8]]:
    """Every sighting, by exposure and then by orbit, and the status of each of the 1-D `orbit`.

    A body is also sighted if the ellipse of so many `sigmas` of its covariance reaches the cone.
    """
    states, covariance = orbit._states(), orbit._covariance if sigmas else None
    found, status = [], np.zeros(orbit.size, np.uint8)
    if not orbit.size or not len(cones.days):
        return joined([]), status
    screen = make_screen(cones, model)
    samples_each = len(screen.windows) * (_COVARIANCE_WEIGHT if covariance else 1)
    parts = slices(orbit.size, _orbits_per_task(orbit.size, cones, samples_each, run))

    def task(part: slice) -> _Task:
        spread = covariance and Covariance(sigmas**2 * covariance.matrix[part], covariance.terms)
        return _Task(states.take(part), spread, portable(model), cones, screen)

    with (
        ProgressBar(orbit.size, run.progress) as bar,
        contextlib.closing(completed(_search_part, map(task, parts), len(parts), run)) as results,
    ):
        rows = 0
        for i, (pieces, status[parts[i]]) in results:
            found += [piece._replace(orbit=piece.orbit + parts[i].start) for piece in pieces]
            rows += sum(len(piece.orbit) for piece in pieces)
            check_rows(rows, "the objects found so far")
            bar.advance(len(status[parts[i]]))
    return joined(found), status


def joined(parts: list[Sightings]) -> Sightings:
    """The sightings of all the parts, by exposure and then by orbit. The list is emptied."""
    nothing = Sightings(np.empty(0, int), np.empty(0, int), np.empty((0, 6)), np.empty((0, 6)))
    found = Sightings(*map(np.concatenate, zip(nothing, *parts, strict=True)))
    parts.clear()
    return found.take(np.argsort(found.exposure * (found.orbit.max(initial=0) + 1) + found.orbit))


def crowded_share(radius: Floats) -> Floats:
    """The share of a catalogue that a cone may be expected to hold, at the most."""
    return np.minimum(_CROWDING * np.sin(np.minimum(radius, np.pi) / 2) ** 2, 1)


def _orbits_per_task(count: int, cones: Cones, samples_each: int, run: Run) -> int:
    sightings_each = crowded_share(cones.radius).sum() + 1
    size = min(_MOST_ORBITS, int(_MOST_SIGHTINGS / sightings_each), _MOST_SAMPLES // samples_each)
    if run.executor is not None or run.threads > 1:
        size = min(size, count // (8 * run.threads) + 1)  # so that no worker idles for long
    return max(size, _FEWEST_ORBITS)


def _search_part(task: _Task) -> tuple[list[Sightings], NDArray[np.uint8]]:
    """Put the candidates through the full model, from their epochs, as an ephemeris would."""
    states, spread, model, cones, screen = task
    found, rows, status = [], 0, np.zeros(len(states.epoch), np.uint8)
    at_once = _MOST_SAMPLES // (_COVARIANCE_WEIGHT if spread else 1)
    for orbit, exposure in candidates(states, spread, model, screen, at_once):
        if abandoned():
            break
        wanted = np.bincount(orbit, minlength=len(status)) > 0
        members, owner = states.take(wanted), np.cumsum(wanted)[orbit] - 1
        days, observer, axis, radius = (column.take(exposure, axis=0) for column in cones)
        seen = sample(members, days, model, ALONE, observer=observer, owner=owner)
        failed = np.flatnonzero(seen.status)
        np.maximum.at(status, orbit[failed], seen.status[failed])
        offset = seen.barycentric[:, :3] - observer
        inside = is_within(offset, axis, radius)
        if spread is not None:
            rest = np.flatnonzero(~inside & (seen.status == 0))
            covariance = linear_covariance(
                states, spread, orbit[rest], days[rest], observer[rest], model, ALONE
            )
            inside[rest] = reaches_circle(offset[rest], covariance, axis[rest], radius[rest])
        everything = Sightings(orbit, exposure, seen.heliocentric, seen.barycentric)
        found.append(everything.take(np.flatnonzero(inside)))
        check_rows(rows := rows + len(found[-1].orbit), "the objects found so far")
    return found, status


@np.errstate(invalid="ignore")
def is_within(offset: Floats, axis: Floats, radius: Floats) -> Booleans:
    """Whether each vector is inside its cone."""
    chord = np.where(radius < np.pi, 2 * np.sin(radius / 2), np.inf)
    return norm(direction(offset) - axis) <= chord
