"""A weak belief about orbits, to choose among those that fit equally well.

It guides the search and ranks rivals, but takes no part in the final corrections.
"""

import erfa
import numpy as np

from .._units import GAUSS_GM, Booleans, Floats
from ..orbits._elements import ECLIPTIC_TO_ICRF

# Far more than any known body shows: au/day² for the accelerations, days for the delay.
_TERM_RANGE = {"A1": 1e-6, "A2": 1e-6, "A3": 1e-6, "dt": 100.0}


def prior_chi2(parameters: Floats, terms: tuple[str, ...] = ()) -> Floats:
    """A χ² against a direct circle in the ecliptic: a few units at most for an ordinary orbit."""
    return np.sum(_departures(parameters, terms) ** 2, axis=-1)


def pseudo_observations(parameters: Floats, terms: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The residuals and the design matrix that add `prior_chi2` to a least-squares problem."""
    steps = np.r_[[1e-7] * 3, [1e-9] * 3, _ranges(terms)]
    values = _departures(parameters + np.eye(len(steps) + 1, len(steps), -1) * steps, terms)
    return -values[0], (values[1:] - values[0]).T / steps


def shadows_the_earth(state: Floats) -> Booleans:
    """Whether an orbit is much like the observer's own. Such a one can mimic any slow motion."""
    return _departures(state, ())[..., 3] > 2


@np.errstate(invalid="ignore")
def _departures(parameters: Floats, terms: tuple[str, ...]) -> Floats:
    position, velocity = parameters[..., :3], parameters[..., 3:6]
    r, pole = erfa.pm(position), erfa.pxp(position, velocity)
    speed = np.log(np.vecdot(velocity, velocity) * r / GAUSS_GM)
    radial = np.vecdot(position, velocity) / np.sqrt(GAUSS_GM * r)
    tilt = 1 - pole @ ECLIPTIC_TO_ICRF[:, 2] / erfa.pm(pole)
    # Few bodies come within 5% of the Earth's own circle.
    from_earth2 = speed**2 + radial**2 + 2 * tilt + np.log(r) ** 2
    shape = np.stack([speed, radial, tilt, 4 / np.sqrt(1 + from_earth2 / 0.05**2)], axis=-1)
    return np.concatenate([shape, parameters[..., 6:] / _ranges(terms)], axis=-1)


def _ranges(terms: tuple[str, ...]) -> Floats:
    return np.array([_TERM_RANGE[term] for term in terms])
