"""The IERS tables that are installed with astropy, read directly.

Astropy's own reader takes about a second, and tries to download new predictions once the
installed ones are a month old.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from .._units import J2000_MJD, SECONDS_PER_DAY, Floats

# Where the MJD, UT1 − UTC and the pole's x and y stand in a line of each file.
_C04_COLUMNS = ((16, 26), (50, 62), (26, 38), (38, 50))
_BULLETIN_A_COLUMNS = ((7, 15), (58, 68), (18, 27), (37, 46))


class IersTable(NamedTuple):
    """One row a day. Unlike UT1 − UTC, ΔT has no leaps, so it can be interpolated."""

    days: Floats  # TT, from J2000.0
    delta_t: Floats  # TT − UT1, seconds
    xp: Floats  # radians
    yp: Floats


@functools.cache
def installed_table() -> IersTable:
    """The final C04 series from 1962, continued by Bulletin A and its year of predictions."""
    final = _read(astropy_iers_data.IERS_B_FILE, _C04_COLUMNS)
    rapid = _read(astropy_iers_data.IERS_A_FILE, _BULLETIN_A_COLUMNS)
    mjd, ut1_minus_utc, xp, yp = np.hstack([final, rapid[:, rapid[0] > final[0, -1]]])
    tai_minus_utc, _ = erfa.ufunc.dat(*erfa.jd2cal(erfa.DJM0, mjd))
    tt_minus_utc = erfa.TTMTAI + tai_minus_utc
    days = mjd - J2000_MJD + tt_minus_utc / SECONDS_PER_DAY
    return IersTable(days, tt_minus_utc - ut1_minus_utc, xp * erfa.DAS2R, yp * erfa.DAS2R)


def _read(path: str, columns: tuple[tuple[int, int], ...]) -> Floats:
    """Fixed columns of a file, without its comments and its rows that hold only a date."""
    layout = {
        "names": ["mjd", "ut1", "x", "y"],
        "offsets": [start for start, _ in columns],
        "formats": [f"S{stop - start}" for start, stop in columns],
    }
    dtype = np.dtype(layout)  # type: ignore[call-overload]
    with Path(path).open("rb") as file:
        lines = [line[: dtype.itemsize] for line in file if not line.startswith(b"#")]
    rows = np.array(lines, f"S{dtype.itemsize}").view(dtype)
    rows = rows[np.strings.strip(rows["ut1"]) != b""]
    return np.array([rows[name].astype(float) for name in dtype.names])
