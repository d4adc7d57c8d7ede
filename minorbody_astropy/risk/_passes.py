"""Where orbits cross the target plane of a body: all that the search asks of the propagator.

A *pass* is a closest approach or an impact. Its `miss` is Öpik's (ξ, ζ) in units of the capture
radius, so that the orbits that hit are those of the unit disk.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._tasks import Run
from .._units import KM_PER_AU, Floats, Integers
from ..dynamics._model import Model
from ..dynamics._partials import sample_with_partials
from ..dynamics._sampling import find_encounters
from ..dynamics._target_plane import b_plane
from ..orbits._states import States, Status
from ..planets._bodies import RADIUS_KM
from ..planets._kernel import open_kernel
from ..planets._series import LINKS
from ._region import Region

Passes: TypeAlias = NDArray[Any]
PASS = np.dtype(
    [
        ("orbit", np.int64),
        ("body", np.int64),  # an index in `LINKS`
        ("day", np.float64),  # NaN, as is what follows, where a pass was sought and not found
        ("state", np.float64, 6),  # about the body
        ("distance", np.float64),
        ("miss", np.float64, 2),
        ("capture", np.float64),  # the capture radius, in au
        ("impact", np.bool_),
        ("ended", np.bool_),  # not found because the orbit had already hit something
    ]
)

#: Passes of neighbouring orbits are the same encounter if they are this many days apart, or fewer.
#: It is half the time between the Earth's two crossings of a line of nodes.
SAME_ENCOUNTER = 90.0

# The radius of the target plane is 0.2 au for the Earth (Milani et al. 2005), and for another body
# in proportion to its distance from the Sun.
_PLANE_RADIUS = 0.2
# From afar the Moon's monthly swing gives each encounter several minima, so the Earth stands in.
_LUNAR_RANGE = 0.03  # au
_LUNAR_DAYS = 20.0  # the most by which a pass of the Moon and its pass of the Earth differ
_LEAD = 0.05  # how long before an impact its partials are taken, in distance over speed
_RELATIVE_STEP = 1e-6


class Target(NamedTuple):
    """A body, the days between which it may be hit, and how orbits are followed to it."""

    body: str
    start: float
    stop: float
    model: Model
    run: Run

    @property
    def link(self) -> int:
        """The body's index in `LINKS`."""
        return LINKS.index(self.body)

    @property
    def radius(self) -> float:
        """The body's radius, in au."""
        return RADIUS_KM[self.body] / KM_PER_AU

    @property
    def plane_radius(self) -> float:
        """How far from the body, in au, a pass is taken to vary smoothly with the orbit."""
        position = open_kernel(self.model.kernel).state(self.body, np.array([self.start]))[0, :3]
        return _PLANE_RADIUS * float(np.linalg.norm(position))

    def passes(
        self, states: States, start: Any, stop: Any, others: dict[str, float] | None = None
    ) -> tuple[Passes, NDArray[np.uint8]]:
        """The passes within twice `plane_radius`, by orbit and day, and the fate of each orbit.

        `others` are more bodies to list, each with its distance.
        """
        reach = 2 * self.plane_radius
        own = {"earth": reach, "moon": _LUNAR_RANGE} if self.body == "moon" else {self.body: reach}
        within = (others or {}) | own
        events, fates = find_encounters(states, start, stop, within, self.model, self.run)
        found = self.from_events(events)
        if self.body == "moon":
            found = self._with_earth_for_moon(found)
        return found[np.lexsort((found["day"], found["orbit"]))], fates

    def nearest(self, states: States, days: Floats) -> Passes:
        """For each orbit, its pass nearest in time to its own day."""
        result = absent(len(days))
        if not len(days):
            return result
        start = np.maximum(days - SAME_ENCOUNTER, self.start)
        found, fates = self.passes(states, start, np.minimum(days + SAME_ENCOUNTER, self.stop))
        found = found[found["body"] == self.link]
        match = nearest_in_time(found, np.arange(len(days)), days)
        result["ended"] = fates == Status.IMPACT
        result[match >= 0] = found[match[match >= 0]]
        return result

    def gradient(self, region: Region, points: Floats, passes: Passes) -> Floats:
        """The derivative (n, 2, size) of each point's `miss` by the point."""
        speed = np.linalg.norm(passes["state"][:, 3:], axis=1)
        days = passes["day"] - _LEAD * passes["impact"] * passes["distance"] / speed
        states, owner = region.states(points), np.arange(len(points))
        days = np.maximum(days, states.epoch)
        found, partials = sample_with_partials(
            states, days, self.model, self.run, terms=region.terms, owner=owner
        )
        planet = self._heliocentric(self.body, days)
        state = found.heliocentric - planet
        sizes = np.linalg.norm(state.reshape(-1, 2, 3), axis=-1)
        steps = _RELATIVE_STEP * np.repeat(sizes, 3, axis=1)[..., np.newaxis]
        above, below = (
            self._miss(self.body, state[:, np.newaxis] + shift, planet[:, np.newaxis, 3:])[0]
            for shift in (steps * np.eye(6), -steps * np.eye(6))
        )
        return ((above - below) / (2 * steps)).mT @ partials @ region.tangent(points)

    def from_events(self, events: NDArray[Any]) -> Passes:
        """The propagator's events, placed on the target planes of their bodies."""
        found = absent(len(events))
        for name in ("orbit", "body", "day", "state", "impact"):
            found[name] = events[name]
        found["distance"] = np.linalg.norm(events["state"][:, :3], axis=1)
        for link in np.unique(events["body"]):
            if (body := LINKS[link]) in RADIUS_KM and body != "sun":
                rows = events["body"] == link
                velocity = self._heliocentric(body, events["day"][rows])[:, 3:]
                found["miss"][rows], found["capture"][rows] = self._miss(
                    body, events["state"][rows], velocity
                )
        return found

    def _miss(self, body: str, state: Floats, velocity: Floats) -> tuple[Floats, Floats]:
        """`miss` and the capture radius.

        An orbit hits if its angular momentum is below that of one that grazes. That holds for a
        bound orbit too, which is given the axes of a hyperbola that is barely open.
        """
        gm = open_kernel(self.model.kernel).gm(body) if self.model.planets else 0.0
        radius = RADIUS_KM[body] / KM_PER_AU
        distance = np.linalg.norm(state[..., :3], axis=-1)
        speed2 = np.vecdot(state[..., 3:], state[..., 3:])
        grazing = radius * np.sqrt(speed2 - 2 * gm / distance + 2 * gm / radius)
        open_gm = np.minimum(gm, 0.495 * speed2 * distance)
        capture = grazing / np.sqrt(speed2 - 2 * open_gm / distance)
        return b_plane(state, open_gm, velocity) / capture[..., np.newaxis], capture

    def _heliocentric(self, body: str, days: Floats) -> Floats:
        kernel = open_kernel(self.model.kernel)
        return kernel.state(body, days) - kernel.state("sun", days)

    def _with_earth_for_moon(self, found: Passes) -> Passes:
        """Count a distant pass of the Earth as one of the Moon, unless the Moon has its own."""
        far = (found["body"] == LINKS.index("earth")) & (found["distance"] > 0.8 * _LUNAR_RANGE)
        lunar = found[found["body"] == self.link]
        lunar = lunar[np.lexsort((lunar["day"], lunar["orbit"]))]
        far[far] = nearest_in_time(lunar, found["orbit"][far], found["day"][far], _LUNAR_DAYS) < 0
        found["miss"][far] *= found["capture"][far, np.newaxis] / self.radius
        found["body"][far], found["capture"][far] = self.link, self.radius
        return found


def absent(count: int) -> Passes:
    """So many passes that were not found."""
    passes = np.zeros(count, PASS)
    for name in ("day", "state", "distance", "miss", "capture"):
        passes[name] = np.nan
    return passes


def nearest_in_time(
    passes: Passes, orbits: Integers, days: Floats, window: float = SAME_ENCOUNTER
) -> Integers:
    """The row of each orbit's pass nearest to a day, or -1. `passes` are by orbit and day."""
    if not len(passes):
        return np.full(len(days), -1)
    after = np.searchsorted(passes["orbit"] + 1j * passes["day"], orbits + 1j * days)
    rows = np.clip([after - 1, after], 0, len(passes) - 1)
    gap = np.where(passes["orbit"][rows] == orbits, np.abs(passes["day"][rows] - days), np.inf)
    return np.where(gap.min(axis=0) <= window, np.choose(gap.argmin(axis=0), rows), -1)


@np.errstate(invalid="ignore", divide="ignore")
def chord(first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
    """Of the line through two misses: its length, and where it comes nearest the body.

    That place is given as a fraction of the way, which may be outside 0 to 1, and a distance.
    """
    step = second - first
    length = np.linalg.norm(step, axis=-1)
    fraction = np.where(length == 0, 0.0, -np.vecdot(first, step) / length**2)
    return length, fraction, np.linalg.norm(first + fraction[..., np.newaxis] * step, axis=-1)
