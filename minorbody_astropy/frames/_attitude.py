"""The attitude of the Earth, fast enough for many times and good to a decimetre on the ground."""

import erfa
import numpy as np
from astropy.time import Time

from .._time._grid import on_grid
from .._units import J2000, Floats
from ._orientation import pole, ut1_days

_SPIN = 2 * np.pi * 1.00273781191135448  # rad/day: the rate of the Earth rotation angle
_GRID = 2.0  # days; a cubic on this grid follows the fortnightly nutation to 3 mas


def earth_attitude(time: Time) -> tuple[Floats, Floats]:
    """The matrices from ICRF to ITRS axes, and the Earth's angular velocity in ICRF axes."""
    ut1 = ut1_days(time)  # stands in for TT too: either pole moves by under 0.1 mas in a minute
    x, y, s = on_grid(lambda days: erfa.xys00b(J2000, days), ut1, _GRID)
    intermediate = erfa.c2ixys(x, y, s)
    matrix = erfa.c2tcio(intermediate, erfa.era00(J2000, ut1), erfa.pom00(*pole(ut1), 0.0))
    return matrix, _SPIN * intermediate[..., 2, :]
