"""Which observations to begin with, and the first orbits through them."""

from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._units import GAUSS_GM, KM_PER_AU, SECONDS_PER_DAY, Booleans, Floats, Integers
from ...orbits._kepler import kepler
from .._arcs import CONJUNCTION, Arcs
from .._correction._prior import prior_chi2
from ._distances import misfit, search_distances
from ._gauss import bend, gauss
from ._linking import linking_orbits

NO_ORBIT = (
    "no orbit was found through these places: check their times, units and observers. If no three "
    "of them lie within a few months, give fit_orbit a start"
)

# Days, set by judgement. A month suits most objects; a flyby needs less, and a seldom seen
# object more.
SPANS = (30.0, 200.0, 4.0, 0.5, np.inf)

# At infinity. The fastest interstellar object yet seen arrived at 58 km/s.
_FASTEST = 200 * SECONDS_PER_DAY / KM_PER_AU
_FARTHEST = 1e5  # au: beyond it, the places are those of a star
_SHIFTS = np.array([[0, 0, 0], [1, 1, -1], [2, -1, -2]])  # from one triplet of rows to three


class Windows(NamedTuple):
    """A stretch of the places of each of some objects: the rows from `first` to `last`."""

    object: Integers
    first: Integers
    last: Integers
    nights: Integers
    epoch: Floats  # the time of a row near the middle

    def take(self, index: Any) -> "Windows":
        return Windows(*(field[index] for field in self))

    def cut(self, places: Arcs) -> Arcs:
        return places.cut(self.first, self.last + 1)


class Triplets(NamedTuple):
    """What the method of Gauss makes of three places of each window."""

    states: Floats  # (n, k, 6) at the window's epoch, best first; NaN after the last
    misfit: Floats  # (n, k) per place of the window; infinite after the last
    on_great_circle: Booleans


def best_windows(places: Arcs, span: float, among: Booleans | None = None) -> Windows:
    """Each object's best-observed stretch of that length, if it has one with three times in it.

    Nights matter most; of equals, the latest stretch is the most precise. It begins at one of the
    rows that `among` marks.
    """
    days, owner = places.rows["day"], places.owner
    last = places.search(owner, days + span, "right") - 1
    date = np.floor(days - days[places.first[owner]] + 0.5)
    night, instant = np.cumsum(np.diff(date, prepend=0) != 0), places.runs(0.0)
    nights, instants = night[last] - night + 1, instant[last] - instant + 1
    eligible = instants >= 3 if among is None else (instants >= 3) & among
    merit = np.where(eligible, nights * 2**32 + instants, 0)  # by nights, and then by times
    best = (merit == places.max(merit)[owner]) & (merit > 0)
    first = places.max(np.where(best, np.arange(len(days)), -1))
    found = np.flatnonzero(first >= 0)
    first = first[found]
    middle = _middle(places, found, first, last[first])
    return Windows(found, first, last[first], nights[first], days[middle])


def _middle(places: Arcs, index: Integers, first: Integers, last: Integers) -> Integers:
    """The row nearest to the centre of each stretch, but not at the time of either end."""
    days = places.rows["day"]
    centre = (days[first] + days[last]) / 2
    low, high = places.search(index, days[first], "right"), places.search(index, days[last]) - 1
    after = places.search(index, centre)
    before, after = np.clip(after - 1, low, high), np.clip(after, low, high)
    return np.where(np.abs(days[before] - centre) <= np.abs(days[after] - centre), before, after)


def best_triplets(places: Arcs, windows: Windows, *, thorough: bool) -> Triplets:
    """The orbits through the ends and the middle of each window.

    If `thorough`, the best of three such triplets. They share no observation if that is possible,
    so that one blunder cannot spoil them all.
    """
    count, days = len(windows.object), places.rows["day"]
    middle = _middle(places, windows.object, windows.first, windows.last)
    index = np.column_stack([windows.first, middle, windows.last])[:, None]
    if thorough:
        others = (index + _SHIFTS).clip(index[..., :1], index[..., 2:])
        index = np.where((np.diff(days[others]) > 0).all(axis=-1, keepdims=True), others, index)
    three = places.rows.take(index.reshape(-1, 3))
    each = np.repeat(np.arange(count), index.shape[1])
    states = gauss(three, nearby=thorough)
    states[~admissible(states)] = np.nan
    states = kepler(states, (windows.epoch[each] - three["day"][:, 1])[:, None])
    judges = windows.cut(places).thinned(40 if thorough else 10)
    cost = misfit(states, windows.epoch[each], judges, each)

    by_window = cost.min(axis=1).reshape(index.shape[:2])
    best = index.shape[1] * np.arange(count) + by_window.argmin(axis=1)
    states, cost, three = states[best], cost[best], three.take(best, axis=0)
    order = np.arange(count)[:, None], np.argsort(cost + prior_chi2(states), axis=1, kind="stable")
    mean_sigma = three["sigma"].sum(axis=2).sum(axis=1) / 6
    straight = bend(three["axes"][:, :, 2]) < 2 * mean_sigma
    return Triplets(states[order], cost[order] / judges.sizes[:, None], straight)


def all_guesses(places: Arcs, windows: Windows) -> tuple[Integers, Floats]:
    """Every state that Gauss's method or a search of distances suggests, and its window."""
    triplets = best_triplets(places, windows, thorough=True)
    judges = windows.cut(places).thinned(10)
    states = [
        np.concatenate([roots[np.isfinite(cost)], search_distances(judges, i, windows.epoch[i])])
        for i, (roots, cost) in enumerate(zip(triplets.states, triplets.misfit, strict=True))
    ]
    return np.repeat(np.arange(len(states)), list(map(len, states))), np.concatenate(states)


def linked_guesses(places: Arcs, windows: Windows) -> tuple[Integers, Floats]:
    """States that join the first two apparitions with some motion in them, and their windows."""
    states = [np.empty((0, 6))] * len(windows.object)
    for i, index in enumerate(windows.object):
        rows = places.one(index)
        parts = np.split(rows, np.flatnonzero(np.diff(rows["day"]) > CONJUNCTION) + 1)
        if len(moving := [part for part in parts if np.ptp(part["day"]) > 0]) >= 2:
            states[i] = linking_orbits(moving[0], moving[1], windows.epoch[i])
    which = np.repeat(np.arange(len(states)), np.array([*map(len, states)], int))
    return which, np.concatenate([np.empty((0, 6)), *states])


@np.errstate(all="ignore")
def admissible(state: Floats) -> Booleans:
    """Whether a body of the solar system, or a visitor to it, can move so."""
    r, speed = erfa.ufunc.pm(state[..., :3]), erfa.ufunc.pm(state[..., 3:6])
    return (r < _FARTHEST) & (speed**2 - 2 * GAUSS_GM / r < _FASTEST**2)
