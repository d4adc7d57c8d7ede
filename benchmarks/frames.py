"""GCRS to EarthFixed against astropy's GCRS to ITRS, at 100,000 distinct times."""

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers

from benchmarks.report import Row, timed
from minorbody_astropy.frames import EarthFixed

SIZE = 100_000


def measure(frame: type, size: int) -> tuple[float, CartesianRepresentation]:
    """Seconds and the result. The times are new, as astropy caches their conversions."""
    rng = np.random.default_rng(1)
    obstime = Time(rng.uniform(44239, 60676, size), format="mjd", scale="utc")  # 1980 to 2025
    coord = GCRS(CartesianRepresentation(rng.normal(size=(3, size)) * u.au), obstime=obstime)
    return timed(lambda: coord.transform_to(frame(obstime=obstime)).cartesian)


def rows() -> list[Row]:
    """Both times. The results must agree as well as the two models do."""
    with iers.conf.set_temp("auto_download", False):
        for frame in (EarthFixed, ITRS):
            measure(frame, 10)  # reads the IERS tables
        (ours, classical), (theirs, modern) = measure(EarthFixed, SIZE), measure(ITRS, SIZE)
    if (angle := np.max((classical - modern).norm() / modern.norm()) * u.rad) > 60 * u.mas:
        raise RuntimeError(f"the frames differ by {angle.to(u.mas):.0f}")
    work = f"GCRS to ``EarthFixed``, {SIZE:,} times"
    return [(work, f"{ours:.2f} s", f"astropy's ITRS {theirs:.1f} s", f"{theirs / ours:.1f}")]
