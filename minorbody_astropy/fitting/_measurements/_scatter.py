"""What a station's own residuals say about its weight."""

import erfa
import numpy as np

from ..._units import Booleans, Floats, Integers
from .._arcs import MEDIAN_CHI2, Arcs, Rows, medians, opaque
from ._default_sigmas import GAIA_ERA
from ._weights import INDEPENDENT_PER_NIGHT, whiten

# So many rows give a scatter to a tenth, and so many nights keep the orbit from absorbing it.
_FEWEST_ROWS, _FEWEST_NIGHTS = 25, 6
_FEWEST_TO_DOUBT = 8  # rows that can show an uncertainty to be too small

# However small the scatter, a station's rows share errors that an orbit absorbs and the residuals
# hide: of its star catalogue, its optics and its clock. The margin is a judgement. The floor gives
# a median miss of two thirds of a sigma on the tuning arcs of benchmarks/fit_accuracy.py. Before
# Gaia those errors are too large for any default to fall.
_MARGIN, _FLOOR = 1.2, 0.25 * erfa.DAS2R
_NEWTON_STEPS = 5  # on the reciprocal of χ², which is nearly linear in the variance
_LARGEST_FACTOR = 3.0  # beyond it, the orbit is as likely to be at fault as the station


def learn_from_scatter(arcs: Arcs, sound: Booleans) -> Booleans:
    """Revise the errors of the `sound` arcs by their residuals, and say which arcs changed.

    A default can fall or rise. A stated uncertainty can only rise, when it is clearly too small.
    """
    rows, factor = arcs.rows, np.ones(len(arcs.rows))
    known = np.flatnonzero((rows["peers"] >= 0) & sound[arcs.owner])
    if np.bincount(rows["peers"][known]).max(initial=0) >= _FEWEST_TO_DOUBT:
        factor[known] = np.minimum(_factors(rows, known), _LARGEST_FACTOR)
    if (changed := factor != 1).any():
        rows["sigma"] *= factor[:, None]
        rows["scatter"] *= factor[:, None, None] ** 2
        rows["shared"][..., :2] *= factor[:, None, None]
    if (stated := known[rows["stated"][known]]).size:
        doubted = np.bincount(arcs.owner[stated], changed[stated], len(arcs)) > 0
        extra = _nightly_excess(arcs, stated[rows["used"][stated]], doubted)[arcs.owner[stated]]
        offset = np.hypot(rows["shared"][stated, 0, 0], np.sqrt(extra))
        rows["shared"][stated, 0, 0] = rows["shared"][stated, 1, 1] = offset
        changed[stated] |= extra > 0
    if changed.any():
        whiten(some := rows.compress(changed))
        opaque(rows)[changed] = opaque(some)
    return arcs.count(changed) > 0


def _nightly_excess(arcs: Arcs, index: Integers, doubted: Booleans) -> Floats:
    """For each arc, the variance that the nights of the rows `index` clearly share beyond theirs.

    It is what makes the χ² of the nights' mean residuals equal to its degrees of freedom (Paule
    and Mandel 1982). Where the uncertainties are `doubted` already, the excess need not be clear.
    """
    rows = arcs.rows
    _, first, night, frames = np.unique(
        rows["night"][index], return_index=True, return_inverse=True, return_counts=True
    )
    owner, count = arcs.owner[index[first]], len(arcs)
    own = np.linalg.diagonal(rows["scatter"])[index] + rows["timing"][index] ** 2
    variance = own / np.minimum(frames, INDEPENDENT_PER_NIGHT)[night, None]
    variance += np.sum(rows["shared"][index] ** 2, axis=-1)
    mean, variance = (
        np.column_stack([np.bincount(night, axis) / frames for axis in x.T])
        for x in (rows["miss"][index], variance)
    )
    share = np.bincount(arcs.owner[index], minlength=count) / arcs.sizes
    freedom = 2 * np.bincount(owner, minlength=count) - 6 * share  # the orbit absorbs six

    def total(power: int, extra: Floats) -> Floats:
        terms = mean**2 / (variance + extra[owner, None]) ** power
        return np.bincount(owner, terms[:, 0] + terms[:, 1], count).astype(float)

    extra = np.zeros(count)
    limit = freedom * np.where(doubted, 1, chance_limit(freedom))
    clear = (freedom >= 2) & (total(1, extra) > limit)
    for _ in range(_NEWTON_STEPS if clear.any() else 0):
        chi2 = total(1, extra)[clear]
        extra[clear] += chi2 * (chi2 / freedom[clear] - 1) / total(2, extra)[clear]
    return extra


def chance_limit(freedom: Floats) -> Floats:
    """The reduced χ² that chance exceeds once in a hundred times, after Wilson and Hilferty."""
    variance = 2 / (9 * np.maximum(freedom, 1))
    return (1 - variance + 2.326 * np.sqrt(variance)) ** 3


def _factors(rows: Rows, known: Integers) -> Floats:
    group, used, chi2 = (rows[name][known] for name in ("peers", "used", "chi2"))
    count, kept = np.maximum(np.bincount(group), 1), np.bincount(group, used)
    # The median heeds the rejected rows too, and a few blunders do not move it.
    typical = np.sqrt(medians(group, chi2, len(count)) / MEDIAN_CHI2)
    too_small = (count >= _FEWEST_TO_DOUBT) & (typical > 1 + 3 * 0.72 / np.sqrt(count))  # by 3σ
    factor = np.where(too_small, typical, 1.0)[group]
    if not (kept >= _FEWEST_ROWS).any():
        return factor
    each_night = np.unique(rows["night"][known], return_index=True)[1]
    nights = np.bincount(group[each_night], minlength=len(count))
    enough = ((kept >= _FEWEST_ROWS) & (nights >= _FEWEST_NIGHTS))[group] & ~rows["stated"][known]
    rms = np.sqrt(np.bincount(group, np.where(used, chi2, 0.0)) / (2 * np.maximum(kept, 1)))
    floor = np.where(rows["day"][known] < GAIA_ERA, np.inf, _FLOOR)
    lowest = np.minimum(1.0, floor / rows["sigma"][known].mean(axis=1))
    return np.where(enough, np.maximum(_MARGIN * np.maximum(rms, typical)[group], lowest), factor)
