"""The nutation series cut short, against the whole of it."""

from collections.abc import Sequence

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError
from .._time._scales import as_time, tdb_days
from .._units import dress
from ..frames._nutation import TERMS, nutation_angles
from ..frames._precession import obliquity
from ._tables import study_table


def nutation_terms(time: Time, *, terms: int | Sequence[int] = (1, 2, 4, 8, 16, 32, 64)) -> QTable:
    """The error of keeping only the largest terms of the IAU 1980 nutation.

    Terms are ranked by how far they move the pole, √((A sin ε)² + B²), where A and B are the
    amplitudes in longitude and in obliquity.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Times of any shape and scale. It takes 18.6 years to see the worst case.
    terms : int or sequence of int
        How many of the 106 terms to keep.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each number of ``terms`` and each ``time``. ``longitude`` and ``obliquity`` are
        the errors of Δψ and Δε (short series minus whole), and ``pole`` is how far the true pole
        is misplaced. All are in mas.

    Examples
    --------
    >>> import numpy as np
    >>> from astropy.time import Time
    >>> from minorbody_astropy import compare
    >>> time = Time(np.linspace(2000, 2020, 2000), format="jyear")
    >>> print(f"{compare.nutation_terms(time, terms=4)['pole'].max():.0f}")
    126 mas
    """
    time, counts = as_time(time).ravel(), np.ravel(terms)
    if counts.dtype.kind not in "iu" or not counts.size or counts.min() < 0 or counts.max() > TERMS:
        raise InputError(f"terms must be whole numbers from 0 to {TERMS}, not {terms!r}")

    days = tdb_days(time)
    short = np.stack([nutation_angles(days, count) for count in counts], axis=1)
    dpsi, deps = (short - np.array(nutation_angles(days))[:, None])[..., 0]
    columns = {
        "terms": np.repeat(counts, time.size),
        "time": np.broadcast_to(time, dpsi.shape, subok=True),
        "longitude": dress(dpsi, u.mas),
        "obliquity": dress(deps, u.mas),
        "pole": dress(np.hypot(dpsi * np.sin(obliquity(days)[:, 0]), deps), u.mas),
    }
    return study_table("nutation_terms", columns)
