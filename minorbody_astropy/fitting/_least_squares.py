"""Differential correction of one orbit, and the rejection of outliers."""

from typing import NamedTuple

import numpy as np

from .._units import Booleans, Floats
from ._arc import Arc
from ._prior import prior_chi2, pseudo_observations
from ._residuals import Motion, Residuals, residuals

# χ² with two degrees of freedom. A good observation exceeds the first once in a hundred times.
# The second lies a little lower, so that no row goes in and out for ever. The third is 2 ln 2.
REJECT, _READMIT, _MEDIAN = 9.2, 8.0, 1.386

# Generous bounds on the loops, not tuned.
_MAX_ITERATIONS = 40
_MAX_HALVINGS = 12
_MAX_REJECTION_ROUNDS = 30

_FEWEST_KEPT = 4  # one more than an orbit needs


class Estimate(NamedTuple):
    """Where a correction ended."""

    parameters: Floats
    axes: Floats  # (k, k): columns are 1σ axes of the confidence ellipsoid, the weakest last
    residuals: Residuals
    used: Booleans
    weight: Floats  # (m,) as applied; zero where not used
    settled: bool

    @property
    def chi2(self) -> Floats:
        """Of each observation, before any weighting."""
        return np.sum(self.residuals.scaled**2, axis=-1)

    def separation(self, other: "Estimate") -> float:
        """How far `other` lies from this estimate, in its standard deviations."""
        shift = self.residuals.design @ (other.parameters - self.parameters)
        return float(np.sqrt(self.weight @ np.sum(shift**2, axis=-1)))


def correct(
    parameters: Floats, motion: Motion, arc: Arc, used: Booleans | None = None, *, guided: bool
) -> Estimate:
    """Gauss-Newton iteration, with steps shortened until they improve the fit.

    Residuals large enough to be rejected count linearly (Huber's loss), so that a blunder
    cannot drag the orbit far. A `guided` correction is rough, and leans towards a circular
    orbit wherever the observations leave the choice open.
    """
    used = np.ones(arc.size, bool) if used is None else used
    weight, tolerance = arc.weight * used, 0.2 if guided else 0.01
    now, fraction = residuals(parameters, motion, arc), 1.0
    for remaining in reversed(range(_MAX_ITERATIONS)):
        chi2 = np.sum(now.scaled**2, axis=-1)
        knee = REJECT * _excess(chi2[used])
        robust = weight * np.sqrt(knee / np.maximum(chi2, knee))
        axes, pull = _solve(
            now, robust, pseudo_observations(parameters, motion.terms) if guided else None
        )
        length = float(np.linalg.norm(pull) / np.sqrt(knee / REJECT))
        if length < tolerance or not remaining:
            break
        cost = _cost(now, weight, knee) + guided * prior_chi2(parameters, motion.terms)
        for _ in range(_MAX_HALVINGS):
            trial = parameters + fraction * axes @ pull
            then = residuals(trial, motion, arc)
            if _cost(then, weight, knee) + guided * prior_chi2(trial, motion.terms) < cost:
                parameters, now, fraction = trial, then, min(1.0, 2 * fraction)
                break
            fraction /= 2
        else:
            break
    # Rounding in the integration can hide the last small gain.
    return Estimate(parameters, axes, now, used, robust, length < 0.3)


def correct_and_reject(parameters: Floats, motion: Motion, arc: Arc) -> Estimate:
    """Least squares, repeated until it comes back to a set of outliers that it has tried."""
    estimate = correct(parameters, motion, arc, guided=False)
    tried = set()
    for _ in range(_MAX_REJECTION_ROUNDS):
        tried.add(estimate.used.tobytes())
        if (used := _inliers(estimate)).tobytes() in tried:
            break
        estimate = correct(estimate.parameters, motion, arc, used, guided=False)
        if not estimate.settled:
            break
    return estimate


def _solve(
    now: Residuals, weight: Floats, belief: tuple[Floats, Floats] | None
) -> tuple[Floats, Floats]:
    """The axes of the confidence ellipsoid, and the correction in units of them.

    Normal equations would square a condition number that reaches 1e9 on short arcs.
    """
    root = np.sqrt(weight)[:, None]
    target = (root * now.scaled).ravel()
    design = (root[..., None] * now.design).reshape(len(target), -1)
    if belief:
        target, design = np.r_[target, belief[0]], np.r_[design, belief[1]]
    norms = np.linalg.norm(design, axis=0)
    norms[norms == 0] = 1e-30
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    pull = np.where(singular > 1e-14, target @ left, 0.0)
    return right.T / np.maximum(singular, 1e-14) / norms[:, None], pull


def _cost(now: Residuals, weight: Floats, knee: float) -> float:
    chi2 = np.sum(now.scaled**2, axis=-1)
    return float(weight @ np.where(chi2 < knee, chi2, 2 * np.sqrt(chi2 * knee) - knee))


def _excess(chi2: Floats) -> float:
    """By how much the bulk of the observations exceed their variances; at least 1."""
    return max(1.0, float(np.median(chi2)) / _MEDIAN)


def _inliers(estimate: Estimate) -> Booleans:
    """The observations to use next: the worst few leave, and those that now fit come back."""
    used = estimate.used
    score = _surprise(estimate) / _excess(estimate.chi2[used])
    # One blunder spoils the residuals of its neighbours, so the worst go first.
    most = np.clip(used.sum() - _FEWEST_KEPT, 0, 1 + len(used) // 20)
    worst = np.argsort(np.where(used, -score, 0.0))[:most]
    keep = used | (score < _READMIT)
    keep[worst] &= score[worst] < max(REJECT, score[used].max() / 4)
    return keep


def _surprise(estimate: Estimate) -> Floats:
    """The χ² of each observation against the orbit that all the others give.

    With H the covariance of the computed place and w the weight, the residual of a good
    observation has the covariance (1 − wH)(1 + (1 − w)H): 1 − H if it was used in full, and
    1 + H if it was left out.
    """
    spread = estimate.residuals.design @ estimate.axes
    h, direction = np.linalg.eigh(spread @ spread.mT)
    w = estimate.weight[:, None]
    # The floor spares an observation that fits well and that the others can barely predict, such
    # as a precovery: their own systematic errors are then the likelier cause of a disagreement.
    variance = np.maximum((1 - w * h) * (1 + (1 - w) * h), 0.1)
    along = (estimate.residuals.scaled[:, None] @ direction)[:, 0]
    return np.sum(along**2 / variance, axis=-1)
