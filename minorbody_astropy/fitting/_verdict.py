"""Whether an estimate deserves to be believed. Each check gives its objection, or ""."""

import erfa
import numpy as np

from .._errors import first_few
from .._time._scales import iso_date
from .._units import GAUSS_GM
from ._arc import Arc
from ._growth import AS_GOOD, implausibility
from ._least_squares import Estimate
from ._prior import prior_chi2
from ._residuals import Motion, residuals

# Round figures, set by judgement: each lies far beyond what chance does to a sound fit.
_MOST_REJECTED = 1 / 3
_WORST_RMS = 3.0  # standard deviations
_RUNAWAY = 25.0  # the rise in `prior_chi2` when the prior is lifted
_FAR_APART = 6.0  # standard deviations
_MORE_DATA = "observations over a longer time are needed"


def misrepresented(best: Estimate, arc: Arc) -> str:
    """Whether the orbit fails to explain the observations."""
    advice = "check that they are of one object, and whether it needs force terms, as in fit='A2'"
    rejected = np.count_nonzero(~best.used)
    if rejected > _MOST_REJECTED * arc.size:
        return f"the best orbit rejects {rejected:,} of {arc.size:,} observations; {advice}"
    if (rms := np.sqrt(best.chi2[best.used].mean() / 2)) > _WORST_RMS:
        return f"the residuals are {rms:,.0f} times the uncertainties of the observations; {advice}"
    return ""


def undetermined(best: Estimate, rough: list[Estimate], arc: Arc, motion: Motion) -> str:
    """Whether the observations allow orbits that the covariance would rule out.

    `best` comes from the first of the `rough` estimates, and the others are its rivals.
    """
    if 2 * best.used.sum() < len(best.parameters):
        return "there are fewer coordinates than parameters to fit"
    leader, *rivals = rough
    distance, sigma = _distance(best, arc, motion)
    if sigma > distance / 3:
        return f"the arc is too short to determine the distance; {_MORE_DATA}"
    freed, guided = (prior_chi2(s.parameters, motion.terms) for s in (best, leader))
    if not best.settled or freed > guided + _RUNAWAY:
        return f"the corrections did not settle on a plausible orbit; {_MORE_DATA}"
    for rival in rivals:
        behind = implausibility(rival, arc, motion) - implausibility(leader, arc, motion)
        if behind < AS_GOOD and best.separation(rival) > _FAR_APART:
            return (
                f"two orbits fit equally well, at distances of {distance:.3g} and "
                f"{_distance(rival, arc, motion)[0]:.3g} au; {_MORE_DATA}"
            )
    return ""


def unlinked(best: Estimate, arc: Arc) -> str:
    """Whether most of an apparition was rejected, so that it may be the orbit that is wrong."""
    apparition = arc.apparitions()
    count, used = np.bincount(apparition), np.bincount(apparition, best.used)
    lost = np.flatnonzero((count >= 2) & (used < count / 2))
    if len(lost) <= len(count) / 20:  # among dozens, one can simply be bad
        return ""
    dates = first_few([iso_date(day) for day in arc.days[np.searchsorted(apparition, lost)]])
    return f"the orbit rejects most observations of the apparitions that begin on {dates}"


def weak(best: Estimate, arc: Arc, motion: Motion) -> str:
    """Whether the orbit, though determined, is too uncertain for its covariance to be exact."""
    if 2 * best.used.sum() == len(best.parameters):
        return "there are only as many coordinates as parameters, so nothing checks this orbit"
    circular_speed = np.sqrt(GAUSS_GM / np.linalg.norm(best.parameters[:3]))
    distance, sigma = _distance(best, arc, motion)
    relative_error = max(sigma / distance, np.linalg.norm(best.axes[3:6]) / circular_speed)
    if relative_error > 0.1 or _curved(best, arc, motion):
        return "the orbit is weakly determined, and its covariance only a rough guide"
    return ""


def variance_factor(best: Estimate) -> float:
    """The reduced χ² if it is too large to be chance, and else 1: a covariance never shrinks."""
    from scipy.special import chdtri

    freedom = 2 * best.used.sum() - len(best.parameters)
    chi2 = best.chi2[best.used].sum()
    return chi2 / freedom if freedom > 0 and chi2 > chdtri(freedom, 0.01) else 1.0


def _distance(estimate: Estimate, arc: Arc, motion: Motion) -> tuple[float, float]:
    """From the observer at the epoch of the fit, and its standard deviation."""
    observer = arc.heliocentric_observer[np.argmin(np.abs(arc.days - motion.epoch))]
    distance, sight = erfa.pn(estimate.parameters[:3] - observer)
    return distance, float(np.linalg.norm(sight @ estimate.axes[:3]))


def _curved(best: Estimate, arc: Arc, motion: Motion) -> bool:
    """Whether orbits two standard deviations away fit much worse than the covariance implies."""
    for step in (2 * best.axes[:, -1], -2 * best.axes[:, -1]):
        expected = best.residuals.scaled - best.residuals.design @ step
        excess = residuals(best.parameters + step, motion, arc).scaled - expected
        if best.weight @ np.sum(excess**2, axis=-1) > AS_GOOD:
            return True
    return False
