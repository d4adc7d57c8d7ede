"""The constellation of each of a million directions, in a tenth of a second.

The boundaries are Roman's (1987) table, which astropy ships. `get_constellation` tests each
direction against each of its 357 rows; here they become a grid, once.
"""

import functools

import erfa
import numpy as np
from astropy.utils.data import get_pkg_data_contents
from numpy.typing import NDArray

from ..._units import Floats

_TO_B1875 = erfa.pmat06(*erfa.epb2jd(1875.0))  # the equinox along whose circles they run


def constellations(directions: Floats) -> NDArray[np.str_]:
    """The full names, for vectors (k, 3) in ICRF axes."""
    hours, degrees, cells, names = _grid()
    ra, dec = erfa.c2s(directions @ _TO_B1875.T)
    column = np.searchsorted(hours, np.degrees(ra) / 15 % 24, "right") - 1
    return names[cells[np.searchsorted(degrees, np.degrees(dec), "right") - 1, column]]


@functools.cache
def _grid() -> tuple[Floats, Floats, NDArray[np.intp], NDArray[np.str_]]:
    """The western and southern edges of the cells, the row that owns each, and the rows' names."""
    rows = [line.split() for line in _lines("constellation_data_roman87.dat")]
    full_names = {line[:3]: line[4:].strip() for line in _lines("constellation_names.dat")}
    west, east, south = np.array([row[:3] for row in rows], float).T
    hours, degrees = np.unique([west, east])[:-1], np.unique(south)
    cells = np.zeros((len(degrees), len(hours)), np.intp)
    for k in reversed(range(len(rows))):  # the first row that holds a place is the one that counts
        cells[np.ix_(degrees >= south[k], (west[k] <= hours) & (hours < east[k]))] = k
    return hours, degrees, cells, np.array([full_names[row[3]] for row in rows])


def _lines(file: str) -> list[str]:
    text = get_pkg_data_contents(f"data/{file}", package="astropy.coordinates", encoding="utf-8")
    return [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
