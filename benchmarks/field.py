"""Time the search of a whole catalogue beside the ephemeris of every orbit in it.

Run it as ``python benchmarks/field.py [ROWS]``. Everything runs on one thread.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord, angular_separation
from astropy.table import QTable
from astropy.time import Time
from reading import ROWS, write_catalogue

import minorbody_astropy as mb

TIME = Time("2026-03-01 05:00")  # 100 days after the catalogue's epoch
CENTER = SkyCoord(162 * u.deg, 7.5 * u.deg)  # at opposition
RADIUS = 1.75 * u.deg
SITE = "X05"
NIGHTS, EACH_NIGHT = 10, 500


def _timed(work: Callable[[], QTable], repeats: int = 3) -> tuple[QTable, float]:
    """The result, and the least processor seconds that it took."""
    seconds = []
    for _ in range(repeats):
        result, start = None, time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def _peak_gb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def _survey() -> tuple[SkyCoord, Time]:
    """Exposures 40 s apart, scattered over the half of the sky around opposition."""
    rng = np.random.default_rng(1)
    night, slot = np.indices((NIGHTS, EACH_NIGHT))
    ra, dec = rng.uniform(72, 252, night.shape), rng.uniform(-60, 30, night.shape)
    return SkyCoord(ra, dec, unit="deg"), TIME + night * u.day + slot * 40 * u.s


def compare(orbits: mb.Orbit) -> None:
    """Print the time of one field, of brute force and of a survey."""
    mb.objects_in_field(orbits[:100], CENTER, RADIUS, TIME, SITE)  # compiled code, and the kernel
    found, ours = _timed(lambda: mb.objects_in_field(orbits, CENTER, RADIUS, TIME, SITE, workers=1))
    print(f"one field    {ours:6.2f} s  {len(found):,} objects, {_peak_gb():.2f} GB at peak")

    centers, times = _survey()
    many, seconds = _timed(
        lambda: mb.objects_in_field(orbits, centers, 0.5 * u.deg, times, SITE, workers=1), 1
    )
    print(
        f"{times.size:,} fields {seconds:6.2f} s  {len(many):,} rows, {_peak_gb():.2f} GB at peak"
    )

    table, brute = _timed(lambda: mb.ephemeris(orbits, TIME, SITE, workers=1))
    table = table[angular_separation(table["ra"], table["dec"], CENTER.ra, CENTER.dec) <= RADIUS]
    if not all(np.array_equal(found[name], table[name]) for name in ("name", "ra", "dec")):
        raise RuntimeError(f"the search found {len(found):,} objects, brute force {len(table):,}")
    print(f"brute force  {brute:6.2f} s  the same objects, at the same places")
    print(f"one field is {brute / ours:.1f} times as fast as brute force")


def main(rows: int = ROWS) -> None:
    """Generate a catalogue and search it. The peak memory includes reading it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "MPCORB.DAT")
        write_catalogue(path, rows)
        orbits = mb.read_orbits(path)
    print(f"{rows:,} orbits")
    compare(orbits)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
