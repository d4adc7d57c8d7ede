"""The IAU 1982 sidereal time: Aoki et al. (1982), A&A 105, 359."""

import numpy as np

from .._units import Floats
from ._turns import moving, polynomial


def mean_sidereal_angle(ut1: Floats) -> Floats:
    """GMST as a moving angle, not reduced to one turn. `ut1` is in days from J2000.0."""
    time_of_day = moving((ut1 + 0.5) % 1.0, 1.0)
    seconds = (24110.54841, 8640184.812866, 0.093104, -6.2e-6)
    return 2 * np.pi * time_of_day + 15 * polynomial(ut1, *seconds)


def apparent_sidereal_angle(ut1: Floats, eps: Floats, dpsi: Floats) -> Floats:
    """GAST = GMST + Δψ cos ε, without the two small terms that the IAU added in 1994."""
    return mean_sidereal_angle(ut1) + dpsi * np.cos(eps[..., :1])
