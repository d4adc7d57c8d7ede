"""From a few weeks of observations to all of them."""

from typing import Any

import erfa
import numpy as np
from numpy.typing import NDArray

from ..._units import Booleans, Floats, Integers
from ...dynamics._sampling import sample
from ...planets._kernel import open_kernel
from .._arcs import CONJUNCTION, Arcs, Rows, paired, ranges
from .._correction._least_squares import begin, correct, fitted_prior_chi2, rank, score
from .._correction._trials import SERIAL, Forces, Trials, states
from .._measurements._optical import project
from .._measurements._weights import DAYLIGHT
from ._distances import deepest_minima
from ._gauss import HILL_RADIUS
from ._linking import linking_orbits
from ._starts import SPANS, Windows, admissible

AS_GOOD = 9.0  # a difference in χ² too small to choose between two orbits: 3σ in one parameter

# Round figures, set by judgement and not optimised. They trade time against the chance of
# finding the orbit, and have no part in the orbit that is found.
_GROWTH = 4.0  # the factor by which each step lengthens the arc
_SIGMAS = np.linspace(-4, 4, 255)  # the places tried along the line of variations
_LINEAR = 0.1  # radians: a miss that least squares mends without a search
_FEW_NIGHTS = 4  # these may leave more than one direction of the parameters open
_MOST_RIVALS = 4
_HOPELESS = 50.0  # χ² above the best orbit's


def guesses_from(templates: NDArray[Any], windows: Windows, state: Floats) -> NDArray[Any]:
    """One orbit for each window, with the force terms that its object begins with."""
    orbits = templates.take(windows.object)
    orbits["epoch"], orbits["parameters"][:, :6] = windows.epoch, state
    return orbits


def grow(guesses: NDArray[Any], windows: Windows, places: Arcs, forces: Forces) -> Trials:
    """Rough fits to whole arcs, by object and then best first, from a window for each guess.

    Each step lengthens the windows by a fixed factor, so the total cost is a small multiple of the
    last step's. Rival orbits are carried along until the observations tell them apart.
    """
    first, last, days = places.first.copy(), places.last, places.rows["day"]
    first[windows.object], last[windows.object] = windows.first, windows.last
    trials = Trials(guesses, windows.cut(places), forces)
    begin(trials)
    finished: list[Trials] = []
    while True:
        trials = _refit(trials)
        whole = trials.arcs.sizes == places.sizes[trials.orbits["object"]]
        if whole.all():
            done = Trials.concatenate([*finished, trials])
            return done.take(np.argsort(done.orbits["object"], kind="stable")) if finished else done
        finished.append(trials.take(np.flatnonzero(whole)))
        orbits = trials.orbits.compress(~whole)
        index, before = orbits["object"], np.stack([first, last])
        first[index], last[index] = _widened(places, index, orbits["epoch"], *before[:, index])
        leap = (days[last[index]] - days[first[index]]) - np.diff(days[before[:, index]], axis=0)[0]
        if (far := leap > 3 * CONJUNCTION).any():
            orbits = orbits.compress(~(far & _captive(orbits, forces)))
            index = orbits["object"]
        trials = Trials(orbits, places.cut(first[index], last[index] + 1), forces)
        begin(trials)
        trials = _bridge_gaps(trials, *(before[:, index] - first[index]))


def _widened(
    places: Arcs, index: Integers, epoch: Floats, first: Integers, last: Integers
) -> tuple[Integers, Integers]:
    """The first and the last row of windows that are longer, and have at least one row more."""
    days = places.rows["day"]
    earlier = np.where(first > places.first[index], epoch - days[first - 1], np.inf)
    later = np.where(last < places.last[index], days.take(last + 1, mode="clip") - epoch, np.inf)
    reach = np.maximum(epoch - days[first], days[last] - epoch)
    reach = np.maximum(_GROWTH * reach, 1.1 * np.minimum(earlier, later))
    return places.search(index, epoch - reach), places.search(index, epoch + reach, "right") - 1


def _captive(orbits: NDArray[Any], forces: Forces) -> Booleans:
    """The satellites of the Earth. One can mimic a short arc, but a year of it takes seconds."""
    kernel, epoch = open_kernel(forces.model.kernel), orbits["epoch"]
    relative = (
        orbits["parameters"][:, :6] + kernel.state("sun", epoch) - kernel.state("earth", epoch)
    )
    distance, speed = erfa.ufunc.pm(relative[:, :3]), erfa.ufunc.pm(relative[:, 3:])
    return (distance * speed**2 < 2 * kernel.gm("earth")) & (distance < HILL_RADIUS / 2)


def _bridge_gaps(trials: Trials, first: Integers, last: Integers) -> Trials:
    """Better guesses for the orbits that have been fitted only to their rows `first` to `last`.

    After years, a short arc leaves the body anywhere along its orbit, even whole revolutions
    apart, and a correction from the wrong place would find the wrong minimum.
    """
    arcs, spread = trials.arcs, trials.spread()
    doubt = np.hypot(*trials.rows["miss"].T) + _SIGMAS[-1] * np.sqrt((spread**2).sum(2).sum(1))
    if not trials.size or not (lost := ~(arcs.max(doubt) < _LINEAR)).any():
        return trials
    parents, parameters, linked = [], [], set()
    for i in np.flatnonzero(lost):
        rows, known = arcs.one(i), np.arange(first[i], last[i] + 1)
        orbit, added = trials.orbits[i : i + 1], np.delete(np.arange(len(rows)), known)
        widest = arcs.first[i] + np.argmax(np.nan_to_num(doubt[arcs.first[i] :][: len(rows)]))
        found = [_along_the_line(orbit, spread[widest], rows.take(added), trials.forces)]
        if orbit["object"][0] not in linked:
            linked.add(orbit["object"][0])
            found.append(_across_the_gap(orbit, rows.take(known), rows.take(added)))
        parameters += found
        parents += [i] * sum(map(len, found))
    guesses = trials.take(np.array(parents))
    guesses.orbits["parameters"] = np.concatenate(parameters)
    begin(guesses)
    return Trials.concatenate([trials.take(np.flatnonzero(~lost)), guesses])


def _along_the_line(orbit: NDArray[Any], spread: Floats, added: Rows, forces: Forces) -> Floats:
    """Parameters along the line of variations that pass closest to the `added` places.

    That line is the direction in which the prediction is least certain.
    """
    if not np.isfinite(spread).all():
        return orbit["parameters"]
    added = Arcs(added, np.array([len(added)])).thinned(4).rows
    direction = orbit["axes"][0][:, forces.columns] @ np.linalg.svd(spread)[2][0]
    line = orbit.repeat(len(_SIGMAS))
    line["parameters"] += _SIGMAS[:, None] * direction
    observer = added["observer"].copy()
    there = sample(states(line), added["day"].copy(), forces.model, SERIAL, observer=observer)
    with np.errstate(all="ignore"):
        place, _ = project(there.barycentric[..., :3] - observer, added["axes"])
    miss = np.nan_to_num(np.linalg.norm(place, axis=-1).mean(axis=-1), nan=np.inf)
    if miss.max() < _LINEAR or np.isinf(miss).all():
        return orbit["parameters"]
    return line["parameters"][deepest_minima(miss)]


def _across_the_gap(orbit: NDArray[Any], known: Rows, added: Rows) -> Floats:
    """Parameters that join a window of few nights to the nearest other apparition."""
    epoch, days = orbit["epoch"][0], added["day"]
    nearest = days[np.argmin(np.abs(days - epoch))]
    here = known.compress(np.abs(known["day"] - epoch) < SPANS[0])
    there = added.compress(np.abs(days - nearest) < SPANS[0])
    nights = 1 + np.count_nonzero(np.diff(known["day"]) > DAYLIGHT)
    moving = np.ptp(here["day"]) > 0 and np.ptp(there["day"]) > 0
    if nights > _FEW_NIGHTS or abs(nearest - epoch) < CONJUNCTION or not moving:
        return orbit["parameters"][:0]
    found = linking_orbits(here, there, epoch)
    return np.hstack([found, np.tile(orbit["parameters"][:, 6:], (len(found), 1))])


def implausibility(trials: Trials) -> Floats:
    """`score`, plus the price of being an unusual orbit."""
    return score(trials) + fitted_prior_chi2(trials)


def _refit(trials: Trials) -> Trials:
    """The corrected orbits that are still in the running, best first, each only once."""
    correct(trials, guided=True)
    reached = trials.arcs.count(np.isfinite(trials.rows["miss"][:, 0])) > 0
    index, objects = np.flatnonzero(admissible(trials.state) & reached), trials.orbits["object"]
    if np.all(np.diff(objects) > 0):  # there are no rivals
        return trials if len(index) == trials.size else trials.take(index)
    cost = np.nan_to_num(implausibility(trials)[index], nan=np.inf)
    index = index[np.argsort(paired(objects[index], cost), kind="stable")]
    scores, leader = score(trials)[index], np.searchsorted(objects[index], objects[index])
    index = index[scores <= scores[leader] + _HOPELESS]

    behind = rank(objects[index])
    later, earlier = np.repeat(index, behind), index[ranges(np.arange(len(index)) - behind, behind)]
    same = trials.separation(earlier, trials.orbits["parameters"][later]) <= 1
    index = index[~np.isin(index, later[same])]
    return trials.take(index[rank(objects[index]) < _MOST_RIVALS])
