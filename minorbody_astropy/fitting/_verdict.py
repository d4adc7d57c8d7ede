"""Whether an orbit deserves to be believed. Each check gives each trial's objection, or ""."""

from collections.abc import Callable
from typing import Any, TypeAlias

import erfa
import numpy as np
from numpy.typing import NDArray

from .._errors import first_few
from .._time._scales import iso_date
from .._units import GAUSS_GM, Booleans, Floats
from ._arcs import CONJUNCTION, RADAR
from ._correction._least_squares import fitted_prior_chi2, settled
from ._correction._trials import Trials, compare, squared, whitened
from ._initial._growth import AS_GOOD, implausibility
from ._initial._linking import integrals
from ._measurements._scatter import chance_limit
from ._measurements._weights import DAYLIGHT

Objections: TypeAlias = NDArray[np.object_]

_MORE_DATA = (
    "observations over a longer time are needed, and range_orbits (minorbody followup) shows where "
    "to look for them"
)
ADVICE = "check that they are of one object, and whether it needs force terms, as in fit='A2'"

# Round figures, set by judgement: each lies far beyond what chance does to a sound fit.
_MOST_REJECTED = 1 / 3
_WORST_RMS = 3.0  # standard deviations
_RUNAWAY = 25.0  # the rise in the prior's χ² when the prior is lifted
_FEW_NIGHTS = 6  # too few to say which of two apparitions is at fault
_FAR_APART = 6.0  # standard deviations

# Uncertainties, also by judgement: of the distance over itself, of the eccentricity of a hyperbola,
# and of the distance or the velocity at which a covariance begins to bend.
_OPEN_DISTANCE, _OPEN_HYPERBOLA, _ROUGH = 1 / 3, 0.5, 0.1
_MISWEIGHTED = 0.03  # a scatter so far below the weights makes them meaningless, as for Hubble
_SAMPLE = 10  # degrees of freedom that give the scatter to a quarter
_SURELY_LINEAR = 1e-4  # its square is far below any error of observation, in radians


def objections(*checks: tuple[Booleans, str | Callable[[int], str]]) -> Objections:
    """For each trial, the words of the first check that it fails."""
    found = np.full(len(checks[0][0]), "", object)
    for fails, words in checks:
        for i in np.flatnonzero(fails & (found == "")).tolist() if fails.any() else ():
            found[i] = words if isinstance(words, str) else words(i)
    return found


def either(*all_found: Objections) -> Objections:
    """Each trial's first objection."""
    first, *rest = all_found
    return np.where(first != "", first, either(*rest)) if rest else first


def misrepresented(best: Trials) -> Objections:
    """Whether the orbit fails to explain the observations."""
    arcs, used = best.arcs, best.rows["used"]
    rejected, (chi2, measured) = arcs.count(~used), _chi2(best)
    rms = np.sqrt(chi2 / measured)
    return objections(
        (
            rejected > _MOST_REJECTED * arcs.sizes,
            lambda i: f"the best orbit rejects {rejected[i]:,} of {arcs.sizes[i]:,} observations",
        ),
        (
            ~(rms <= _WORST_RMS),
            lambda i: (
                f"the residuals are {rms[i]:,.0f} times the uncertainties of the observations"
            ),
        ),
    )


def undetermined(best: Trials, leader: Trials) -> Objections:
    """Whether the observations leave the orbit open. `leader` is the same fit with the prior."""
    distance_error, velocity_error = relative_errors(best)
    # Three places of one night can always be joined, and a small error passes for a near body.
    days = best.rows["day"]
    unchecked = (freedom(best) == 0) & (days[best.arcs.last] - days[best.arcs.first] < 1)
    runaway = fitted_prior_chi2(best) > fitted_prior_chi2(leader) + _RUNAWAY
    return objections(
        (freedom(best) < 0, "there are fewer coordinates than parameters to fit"),
        (
            ~(distance_error <= _OPEN_DISTANCE) | unchecked,
            f"the arc is too short to determine the distance; {_MORE_DATA}",
        ),
        (
            _shape_is_open(best, velocity_error),
            f"the arc is too short to determine the shape of the orbit; {_MORE_DATA}",
        ),
        (
            ~settled(best) | runaway,
            f"the corrections did not settle on a plausible orbit; {_MORE_DATA}",
        ),
    )


@np.errstate(all="ignore")
def _shape_is_open(best: Trials, velocity_error: Floats) -> Booleans:
    """Whether the orbit might be an ellipse or a hyperbola alike, or have almost any velocity."""
    # Residuals far below their uncertainties show that the orbit is better than its covariance.
    scatter = np.where(freedom(best) >= _SAMPLE, np.sqrt(np.minimum(reduced_chi2(best), 1)), 1)
    is_open = ~(velocity_error * scatter <= np.sqrt(2))  # the escape speed
    if (index := np.flatnonzero((velocity_error > _ROUGH) & (scatter > _MISWEIGHTED))).size:
        state, steps = best.state[index, None], 1e-6 * best.orbits["axes"][index, :6].mT
        e, moved = (erfa.ufunc.pm(integrals(x)[..., 3:]) for x in (state, state + steps))
        e, sigma = e[:, 0], 1e6 * np.sqrt(np.sum((moved - e) ** 2, axis=1))
        either_conic = np.abs(e - 1) < 3 * sigma
        is_open[index] |= either_conic & (sigma > np.where(e > 1, _OPEN_HYPERBOLA, 1))
    return is_open


def ambiguous(best: Trials, rough: Trials) -> Objections:
    """Whether the rivals of an orbit, which follow it among the `rough`, fit as well as it does."""
    rival = np.full(best.size, np.nan)
    if rough.size > best.size:
        objects, cost = rough.orbits["object"], implausibility(rough)
        leader = np.searchsorted(objects, objects)  # the first rough fit of the same object
        own = np.searchsorted(best.orbits["object"], objects)
        close = np.flatnonzero((leader != np.arange(rough.size)) & (cost - cost[leader] < AS_GOOD))
        close = close[best.separation(own[close], rough.orbits["parameters"][close]) > _FAR_APART]
        close = close[np.unique(own[close], return_index=True)[1]]
        rival[own[close]] = _distances(rough)[0][close]
        rival[best.arcs.count(best.rows["used"] & (best.rows["kind"] == RADAR)) > 0] = np.nan

    def words(i: int) -> str:
        both = f"{distance[i]:.3g} and {rival[i]:.3g} au"
        return f"two orbits fit equally well, at distances of {both}; {_MORE_DATA}"

    distance = _distances(best)[0] if np.isfinite(rival).any() else rival
    return objections((np.isfinite(rival), words))


def unlinked(best: Trials) -> tuple[Objections, Booleans]:
    """Whether half of a link between apparitions is rejected, so that the orbit may be at fault.

    Also whether the orbit hangs by what is left of that link: with the wrong number of revolutions
    an orbit can still pass through a place or two.
    """
    arcs, used = best.arcs, best.rows["used"]
    if used.all():
        return np.full(best.size, "", object), np.zeros(best.size, bool)
    apparition, night = arcs.runs(CONJUNCTION), arcs.runs(DAYLIGHT)
    begins, night_begins = (np.flatnonzero(np.diff(x, prepend=-1)) for x in (apparition, night))
    owner, of_night = arcs.owner[begins], apparition[night_begins]
    apparitions, nights = np.bincount(owner), np.bincount(of_night)

    def half_rejected(label: Any) -> Booleans:
        return (np.bincount(label) >= 2) & (2 * np.bincount(label, used) <= np.bincount(label))

    linking = (nights <= 2) & (apparitions[owner] > 1) & (apparitions[owner] <= 3)
    lost = half_rejected(apparition) | (linking & (np.bincount(of_night, half_rejected(night)) > 0))
    hangs = lost & (apparitions[owner] == 2) & (np.bincount(apparition, ~used) >= 2)
    few_nights = np.bincount(owner, nights)[owner] <= _FEW_NIGHTS
    hangs &= (np.bincount(apparition, used) > 0) | few_nights

    def words(i: int) -> str:
        dates = first_few([iso_date(day) for day in best.rows["day"][begins[lost & (owner == i)]]])
        return f"the orbit rejects most or half of a link to the apparitions that begin on {dates}"

    # Among dozens of apparitions, one can simply be bad.
    too_many = np.bincount(owner, lost) > apparitions / 20
    return objections((too_many, words)), np.bincount(owner, hangs) > 0


def rejected_echoes(best: Trials) -> Objections:
    """Whether radar, which is seldom wrong, disagrees with the orbit."""
    radar = best.rows["kind"] == RADAR
    count, rejected = best.arcs.count(radar), best.arcs.count(radar & ~best.rows["used"])
    advice = 'check their stations and times, or try model="jpl"'
    return objections(
        (
            rejected > count / 5,
            lambda i: f"the orbit rejects {rejected[i]:,} of {count[i]:,} radar echoes; {advice}",
        )
    )


def weak(best: Trials) -> Objections:
    """Whether the orbit, though determined, is too uncertain for its covariance to be exact."""
    error = np.maximum(*relative_errors(best))
    rough = error > _ROUGH
    if (doubtful := np.flatnonzero(~rough & (error > _SURELY_LINEAR))).size:
        rough[doubtful] = _curved(best.take(doubtful))
    return objections(
        (
            freedom(best) == 0,
            "there are only as many coordinates as parameters, so nothing checks this orbit",
        ),
        (rough, "the orbit is weakly determined, and its covariance only a rough guide"),
    )


def freedom(best: Trials) -> Floats:
    """The degrees of freedom: the numbers that were measured and used, less the parameters."""
    return _chi2(best)[1] - len(best.forces.columns)


def reduced_chi2(best: Trials) -> Floats:
    """NaN if there is no degree of freedom."""
    left = freedom(best)
    return _chi2(best)[0] / np.where(left > 0, left, np.nan)


def variance_factor(best: Trials) -> Floats:
    """The reduced χ² if chance gives one so large under once in a hundred times, and else 1."""
    reduced = reduced_chi2(best)
    return np.where(reduced > chance_limit(freedom(best)), reduced, 1.0)


def relative_errors(trials: Trials) -> tuple[Floats, Floats]:
    """The uncertainty of the distance over itself, and of the velocity over the circular speed."""
    axes, (distance, sight) = trials.orbits["axes"], _distances(trials)
    along = sum(sight[:, k, None] * axes[:, k] for k in range(3))
    speed2 = np.sum(axes[:, 3:6] ** 2, axis=2).sum(axis=1)
    radius = erfa.ufunc.pm(trials.state[:, :3])
    return np.sqrt(np.sum(along**2, axis=1)) / distance, np.sqrt(speed2 * radius / GAUSS_GM)


def _chi2(best: Trials) -> tuple[Floats, Floats]:
    """The χ² of the rows in use, and how many numbers they measure."""
    rows, used = best.rows, best.rows["used"]
    return best.arcs.sum(np.where(used, rows["chi2"], 0.0)), best.arcs.sum(used * rows["freedom"])


def _distances(trials: Trials) -> tuple[Floats, Floats]:
    """The distance and the direction from the observer, at the epoch of each fit."""
    row = trials.arcs.search(np.arange(trials.size), trials.orbits["epoch"])
    observer = trials.rows["observer"][row] - trials.rows["sun"][row]
    return erfa.ufunc.pn(trials.state[:, :3] - observer)


def _curved(best: Trials) -> Booleans:
    """Whether orbits two standard deviations away fit much worse than the covariance implies."""
    axes, radius = best.orbits["axes"], erfa.ufunc.pm(best.state[:, :3])[:, None, None]
    relative = np.hstack([axes[:, :3] / radius, axes[:, 3:6] * np.sqrt(radius / GAUSS_GM)])
    weakest = np.linalg.svd(relative, full_matrices=False)[2][:, :1]
    step = 2 * np.sum(axes * weakest, axis=2)
    step = np.stack([step, -step], axis=1).reshape(2 * best.size, -1)
    moved = best.take(np.repeat(np.arange(best.size), 2))
    rows = moved.rows
    expected = rows["miss"] - np.vecdot(rows["design"], step[moved.arcs.owner, None])
    moved.orbits["parameters"] += step
    compare(moved, partials=False)
    excess = np.where(
        rows["used"], rows["applied"] * squared(whitened(rows, rows["miss"] - expected)), 0.0
    )
    return ~(moved.arcs.sum(excess).reshape(-1, 2).max(axis=1) <= AS_GOOD)
