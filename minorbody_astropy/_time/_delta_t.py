"""ΔT = TT − UT1: how far the Earth's rotation has fallen behind uniform time."""

import erfa
import numpy as np
from numpy.polynomial.polynomial import polyval

from .._units import Floats
from ._iers import installed_table

_IERS_START = -13879.5  # 1962 January 1

# Espenak and Meeus (2006), Five Millennium Canon of Solar Eclipses, NASA/TP-2006-214141.
# Each row: first year, the year and the unit (in years) of the argument, coefficients in seconds.
# fmt: off
_FITS = (
    (-np.inf, 1820, 100, (-20, 0, 32)),
    (-500, 0, 100, (10583.6, -1014.41, 33.78311, -5.952053, -0.1798452, 0.022174192,
                    0.0090316521)),
    (500, 1000, 100, (1574.2, -556.01, 71.23472, 0.319781, -0.8503463, -0.005050998,
                      0.0083572073)),
    (1600, 1600, 1, (120, -0.9808, -0.01532, 1 / 7129)),
    (1700, 1700, 1, (8.83, 0.1603, -0.0059285, 0.00013336, -1 / 1174000)),
    (1800, 1800, 1, (13.72, -0.332447, 0.0068612, 0.0041116, -0.00037436, 0.0000121272,
                     -0.0000001699, 0.000000000875)),
    (1860, 1860, 1, (7.62, 0.5737, -0.251754, 0.01680668, -0.0004473624, 1 / 233174)),
    (1900, 1900, 1, (-2.79, 1.494119, -0.0598939, 0.0061966, -0.000197)),
    (1920, 1920, 1, (21.20, 0.84493, -0.076100, 0.0020936)),
    (1941, 1950, 1, (29.07, 0.407, -1 / 233, 1 / 2547)),
)
# fmt: on


def delta_t(days: Floats) -> Floats:
    """ΔT in seconds: a fit before 1962, then the IERS table, then that table's last value."""
    days = np.asarray(days, dtype=float)
    if not (days < _IERS_START).any():
        return np.asarray(_tabulated(days))
    return np.piecewise(days, [days < _IERS_START], [_fitted, _tabulated])


def _fitted(days: Floats) -> Floats:
    year = 2000 + days / erfa.DJY
    seconds = np.empty_like(year)
    for first_year, origin, unit, coefficients in _FITS:
        later = year >= first_year
        seconds[later] = polyval((year[later] - origin) / unit, coefficients)
    return seconds


def _tabulated(days: Floats) -> Floats:
    table = installed_table()
    return np.interp(days, table.days, table.delta_t)
