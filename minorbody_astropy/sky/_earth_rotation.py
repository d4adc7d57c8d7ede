"""The attitude of the Earth, fast enough for many times and good to a decimetre on the ground."""

import erfa
import numpy as np
from astropy.time import Time

from .._units import J2000, Floats
from ..frames._orientation import time_orientation

_SPIN = 2 * np.pi * 1.00273781191135448  # rad/day: the rate of the Earth rotation angle
_GRID = 2.0  # days; a cubic on this grid follows the fortnightly nutation to 3 mas


def earth_attitude(time: Time) -> tuple[Floats, Floats]:
    """The matrices from ICRF to ITRS axes, and the Earth's angular velocity in ICRF axes."""
    ut1, xp, yp = time_orientation(time)
    # UT1 stands in for TT: the pole moves by 0.1 mas in the minute between them.
    x, y, s = np.moveaxis(_celestial_pole(ut1), -1, 0)
    intermediate = erfa.c2ixys(x, y, s)
    matrix = erfa.c2tcio(intermediate, erfa.era00(J2000, ut1), erfa.pom00(xp, yp, 0.0))
    return matrix, _SPIN * intermediate[..., 2, :]


def _celestial_pole(days: Floats) -> Floats:
    """X, Y and s of IAU 2000B. The grid is fixed, so no time's result depends on another's."""
    cell, p = np.divmod(np.asarray(days) / _GRID, 1.0)
    cells, which = np.unique(cell, return_inverse=True)
    nodes, stencil = np.unique(cells[:, None] + [-1, 0, 1, 2], return_inverse=True)
    values = np.stack(erfa.xys00b(J2000, nodes * _GRID), axis=-1)
    f0, f1, f2, f3 = np.moveaxis(values[stencil[which]], -2, 0)
    p = p[..., None]
    return (  # Lagrange's four-point formula
        (p + 1) * (p - 2) * ((p - 1) * f1 - p * f2) / 2
        + p * (p - 1) * ((p + 1) * f3 - (p - 2) * f0) / 6
    )
