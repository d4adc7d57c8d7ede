"""GCRS to EarthFixed against astropy's GCRS to ITRS, at 100,000 distinct times."""

import time

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers

from minorbody_astropy.frames import EarthFixed

SIZE = 100_000


def measure(frame: type, size: int) -> tuple[float, CartesianRepresentation]:
    """Processor seconds and the result. The times are new, as astropy caches their conversions."""
    rng = np.random.default_rng(1)
    obstime = Time(rng.uniform(44239, 60676, size), format="mjd", scale="utc")  # 1980 to 2025
    coord = GCRS(CartesianRepresentation(rng.normal(size=(3, size)) * u.au), obstime=obstime)
    start = time.process_time()
    result = coord.transform_to(frame(obstime=obstime))
    return time.process_time() - start, result.cartesian


def main() -> None:
    """Print both times, their ratio, and how far apart the results are."""
    iers.conf.auto_download = False
    for frame in (EarthFixed, ITRS):
        measure(frame, 10)  # reads the IERS tables
    (ours, classical), (theirs, modern) = measure(EarthFixed, SIZE), measure(ITRS, SIZE)
    angle = np.max((classical - modern).norm() / modern.norm()) * u.rad
    print(f"GCRS to EarthFixed      {ours:6.2f} s")
    print(f"GCRS to ITRS (astropy)  {theirs:6.2f} s")
    print(f"ratio                   {theirs / ours:6.1f}")
    print(f"largest difference      {angle.to(u.mas):6.1f}")


if __name__ == "__main__":
    main()
