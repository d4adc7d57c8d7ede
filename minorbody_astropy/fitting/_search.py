"""One way of starting after another, until each object has an orbit that explains its arc."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._units import Booleans, Floats, Integers
from . import _verdict
from ._arcs import CONJUNCTION, RADAR, Arcs
from ._correction._least_squares import begin, correct_and_reject, score
from ._correction._linear import REJECT, solve
from ._correction._prior import shadows_the_earth
from ._correction._trials import Forces, Trials
from ._initial._distances import safest_guess
from ._initial._growth import AS_GOOD, grow, guesses_from
from ._initial._starts import (
    SPANS,
    Windows,
    all_guesses,
    best_triplets,
    best_windows,
    linked_guesses,
)
from ._measurements._magnitudes import absolute_magnitudes
from ._measurements._radar import move_to_the_centre
from ._measurements._scatter import learn_from_scatter
from ._measurements._weights import DAYLIGHT
from ._verdict import Objections

# Most arcs yield to one root of Gauss's equations, at a tenth of the cost of the full search. That
# is tried on windows of up to so many days, if they have enough nights and days to leave no doubt
# and the root is within some 300σ of their places. It is accepted only if the distance comes out
# this well. All set by judgement.
_QUICK_SPANS, _QUICK_NIGHTS, _QUICK_DAYS = (90.0, 45.0), 4, 10.0
_QUICK_MISFIT, _QUICK_ERROR = 40.0, 0.03
_LONG_ARC = 100  # rows: so many fix an orbit, whatever becomes of one link


class Outcomes(NamedTuple):
    """Where one way of starting has led, for each object for which it led anywhere."""

    best: Trials  # if the orbit is left open, the fit that leans towards a circle
    score: Floats  # of the places, with the weights that they came with
    misfit: Objections
    unlinked: Objections
    hangs: Booleans  # by a link that is half rejected
    open: Objections

    @classmethod
    def concatenate(cls, parts: list["Outcomes"]) -> "Outcomes":
        trials, *rest = zip(*parts, strict=True)
        return cls(Trials.concatenate(trials), *map(np.concatenate, rest))

    def take(self, index: Integers) -> "Outcomes":
        if np.array_equal(index, np.arange(len(self.score))):
            return self
        rest: list[Any] = [field[index] for field in self[1:]]
        return Outcomes(self.best.take(index), *rest)

    @property
    def explained(self) -> Booleans:
        return (self.misfit == "") & (self.unlinked == "")


def search(arcs: Arcs, templates: NDArray[Any], started: Booleans, forces: Forces) -> Outcomes:
    """Each object's first outcome that explains its observations, or else its least bad.

    `templates` are the orbits to try first where `started`, and give the force terms of all. An
    object is given up once two starts have led to the same place, unless a link is in doubt.
    """
    pending, least = np.ones(len(arcs), bool), np.full(len(arcs), np.inf)
    chosen, found = np.full(len(arcs), -1), list[Outcomes]()
    for quick, rough in _attempts(arcs.places(), templates, started, forces, pending, chosen):
        outcomes = _conclude(rough, arcs)
        if quick:
            outcomes = outcomes.take(np.flatnonzero(~outcomes.explained | _beyond_doubt(outcomes)))
        index, cost = outcomes.best.orbits["object"], outcomes.score
        better = outcomes.explained | ~(cost >= least[index])
        same_place = np.abs(cost - least[index]) < 1
        long_arc = outcomes.best.arcs.sizes > _LONG_ARC
        confirmed = same_place & (long_arc | ((outcomes.unlinked == "") & (not quick)))
        pending[index[outcomes.explained | confirmed]] = False
        chosen[index[better]] = sum(len(seen.score) for seen in found) + np.flatnonzero(better)
        least[index[better]] = np.nan_to_num(cost[better], nan=np.inf)
        found.append(outcomes)
        if not pending.any():
            break
    if not found:
        return _conclude(Trials(templates[:0], arcs.take(chosen[:0]), forces), arcs)
    return Outcomes.concatenate(found).take(chosen[chosen >= 0])


def _attempts(
    places: Arcs,
    templates: NDArray[Any],
    started: Booleans,
    forces: Forces,
    pending: Booleans,
    chosen: Integers,
) -> Iterator[tuple[bool, Trials]]:
    """Rough fits to the objects that are `pending` at the time, and whether by the quick way.

    The caller keeps `pending` up to date, and `chosen`, which is negative until there is any orbit.
    """
    if (index := np.flatnonzero(started)).size:
        whole = best_windows(places, np.inf).take(index)
        yield False, grow(templates.take(index), whole, places, forces)

    for span, thorough in zip(_QUICK_SPANS, (False, True), strict=True):
        windows = best_windows(places, span)
        lasts = places.rows["day"][windows.last] - places.rows["day"][windows.first]
        fit = pending[windows.object] & (windows.nights >= _QUICK_NIGHTS) & (lasts >= _QUICK_DAYS)
        if fit.any():
            windows = windows.take(fit)
            states, misfit, _ = best_triplets(places, windows, thorough=thorough)
            alone = (misfit[:, 0] < _QUICK_MISFIT) & (misfit[:, 1] > misfit[:, 0] + AS_GOOD)
            if alone.any():
                windows = windows.take(alone)
                guesses = guesses_from(templates, windows, states[alone, 0])
                yield True, grow(guesses, windows, places, forces)

    tried: list[Integers] = []
    for windows in _windows(places):
        key = windows.first * len(places.rows) + windows.last
        fresh = pending[windows.object] & ~np.isin(key, np.concatenate([key[:0], *tried]))
        tried.append(key)
        if fresh.any():
            which, states = all_guesses(places, windows := windows.take(fresh))
            windows = windows.take(which)
            yield False, grow(guesses_from(templates, windows, states), windows, places, forces)

    # With two places in each apparition, none has a window.
    windows = best_windows(places, np.inf)
    bare = pending & ~np.isin(windows.object, best_windows(places, CONJUNCTION).object)
    which, states = linked_guesses(places, windows := windows.take(bare))
    if len(which):
        windows = windows.take(which)
        yield False, grow(guesses_from(templates, windows, states), windows, places, forces)

    # Where every fit ran away, an orbit through two of the places at least shows the misfit.
    windows = best_windows(places, np.inf).take(chosen < 0)
    judges = windows.cut(places).thinned(10)
    guessed = {i: safest_guess(judges, i, epoch) for i, epoch in enumerate(windows.epoch)}
    if which_found := [i for i, state in guessed.items() if state is not None]:
        windows = windows.take(which_found)
        guesses = guesses_from(templates, windows, np.array([guessed[i] for i in which_found]))
        begin(unfitted := Trials(guesses, windows.cut(places), forces))
        yield False, unfitted


def _windows(places: Arcs) -> Iterator[Windows]:
    """The best stretch of each length, and after the first, the best in another apparition."""
    yield (first := best_windows(places, SPANS[0]))
    apparition = places.runs(CONJUNCTION)
    yield best_windows(places, SPANS[0], ~np.isin(apparition, apparition[first.first]))
    for span in SPANS[1:]:
        yield best_windows(places, span)


def _beyond_doubt(outcomes: Outcomes) -> Booleans:
    precise = _verdict.relative_errors(outcomes.best)[0] < _QUICK_ERROR
    return (outcomes.open == "") & precise & ~shadows_the_earth(outcomes.best.state)


def _conclude(rough: Trials, arcs: Arcs) -> Outcomes:
    """Set the best of each object's rough fits free, give it all the data, and judge it."""
    if not rough.size:
        none = np.empty(0, object)
        return Outcomes(rough, np.empty(0), none, none, np.empty(0, bool), none)
    leaders = np.unique(rough.orbits["object"], return_index=True)[1]
    leader = rough if len(leaders) == rough.size else rough.take(leaders)
    best = rough.take(leaders)  # a copy, since `leader` is wanted as it was
    _apply(best, ~_aimless(best), correct_and_reject)
    cost, misfit = score(best), _verdict.misrepresented(best)
    unlinked, hangs = _verdict.unlinked(best)
    sound = misfit == ""
    best = _with_all_the_data(best, arcs, sound)
    misfit = _verdict.either(misfit, _verdict.misrepresented(best))
    left_open = _verdict.either(
        _verdict.undetermined(best, leader), _verdict.ambiguous(best, rough)
    )
    if (index := np.flatnonzero((misfit == "") & (left_open != ""))).size:
        best.put(index, _plausible(best.take(index), leader.orbits.take(index)))
    return Outcomes(best, cost, misfit, unlinked, hangs, left_open)


def _plausible(free: Trials, guided: NDArray[Any]) -> Trials:
    """What stands in for orbits that are left open: the `guided` fits, or a tracklet's guess."""
    trials, days = free._replace(orbits=guided), free.rows["day"]
    judges = trials.arcs.places().thinned(10)
    for i in np.flatnonzero(days[trials.arcs.last] - days[trials.arcs.first] < DAYLIGHT).tolist():
        if (state := safest_guess(judges, i, guided["epoch"][i])) is not None:
            trials.state[i] = state
    trials.rows["used"] = trials.rows["freedom"] > 0
    begin(trials)
    return trials


def _aimless(best: Trials) -> Booleans:
    """The fits that are good already, and whose distance is so open that they could only wander."""
    solve(best, guided=False)
    no_outlier = best.arcs.max(best.rows["chi2"]) < REJECT
    little_to_gain = np.sum(best.orbits["pull"] ** 2, axis=1) < AS_GOOD
    return no_outlier & little_to_gain & (_verdict.relative_errors(best)[0] > 3)


def _with_all_the_data(best: Trials, arcs: Arcs, sound: Booleans) -> Trials:
    """Add the radar echoes, and the weights that the scatter of the `sound` fits suggests."""
    changed = learn_from_scatter(best.arcs, sound)
    if arcs.sizes[best.orbits["object"]].sum() > len(best.rows):
        H = absolute_magnitudes(best.arcs, np.zeros(best.size, bool)).H
        places, best = best.rows, best._replace(arcs=arcs.take(best.orbits["object"]))
        rows, radar = best.rows, best.rows["kind"] == RADAR
        rows[~radar] = places
        echoes = rows[rows["surface"]]
        move_to_the_centre(echoes, H[best.arcs.owner[rows["surface"]]])
        rows[rows["surface"]] = echoes
        changed |= best.arcs.count(radar) > 0

    def again(trials: Trials) -> None:
        begin(trials)
        correct_and_reject(trials)

    _apply(best, changed, again)
    return best


def _apply(trials: Trials, some: Booleans, change: Callable[[Trials], None]) -> None:
    """Apply a `change` that works in place to some of the trials."""
    if some.all():
        change(trials)
    elif some.any():
        change(chosen := trials.take(np.flatnonzero(some)))
        trials.put(np.flatnonzero(some), chosen)
