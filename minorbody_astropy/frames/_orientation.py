"""UT1 and the position of the pole, from the installed IERS table.

Before the table (1962), UT1 follows a fit of ΔT and the pole is at its origin. After its year of
predictions, ΔT and the pole keep their last values.
"""

import erfa
import numpy as np
from astropy.time import Time

from .._time._delta_t import delta_t
from .._time._iers import installed_table
from .._time._scales import given_ut1_minus_utc, tdb_minus_tt, to_days, tt_jd, utc_jd
from .._units import SECONDS_PER_DAY, Floats


def time_orientation(time: Time) -> tuple[Floats, Floats, Floats]:
    """UT1 in days from J2000.0, and the pole's x and y in radians."""
    return ut1_days(time), *pole(to_days(tt_jd(time)))


def ut1_days(time: Time, days: Floats | None = None) -> Floats:
    """UT1 in days from J2000.0. A `delta_ut1_utc` set on `time` overrides the table.

    A caller that has the time as TDB `days` can spare its conversion.
    """
    if time.scale == "ut1":
        return to_days((time.jd1, time.jd2))
    if (ut1_minus_utc := given_ut1_minus_utc(time)) is not None:
        return to_days(erfa.ufunc.utcut1(*utc_jd(time), ut1_minus_utc)[:2])
    if days is not None:
        return ut1_from_tdb(days)
    jd1, jd2 = tt = tt_jd(time)
    return to_days((jd1, jd2 - delta_t(to_days(tt)) / SECONDS_PER_DAY))


def ut1_from_tdb(days: Floats) -> Floats:
    """The same from TDB days."""
    return days - (tdb_minus_tt(days) + delta_t(days)) / SECONDS_PER_DAY


def pole(days: Floats) -> tuple[Floats, Floats]:
    """The pole's x and y in radians."""
    table = installed_table()
    xp = np.interp(days, table.days, table.xp, left=0.0)
    yp = np.interp(days, table.days, table.yp, left=0.0)
    return xp, yp
