"""Searching a whole catalogue, beside the ephemeris of every orbit in it."""

from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord, angular_separation
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.report import Row, in_own_process, timed

TIME = Time("2026-03-01 05:00")  # 100 days after the catalogue's epoch
CENTER = SkyCoord(162 * u.deg, 7.5 * u.deg)  # at opposition
RADIUS = 1.75 * u.deg
SITE = "X05"
NIGHTS, EACH_NIGHT = 10, 500


def _one_field(path: Path) -> tuple[float, QTable]:
    orbits = mb.read_orbits(path)
    return timed(lambda: mb.objects_in_field(orbits, CENTER, RADIUS, TIME, SITE, workers=1), 3)


def _brute_force(path: Path) -> tuple[float, QTable]:
    orbits = mb.read_orbits(path)
    seconds, table = timed(lambda: mb.ephemeris(orbits, TIME, SITE, workers=1), 3)
    inside = angular_separation(table["ra"], table["dec"], CENTER.ra, CENTER.dec) <= RADIUS
    return seconds, table[inside]


def _survey(path: Path) -> tuple[float, int]:
    """Exposures 40 s apart, scattered over the half of the sky around opposition."""
    orbits, rng = mb.read_orbits(path), np.random.default_rng(1)
    night, slot = np.indices((NIGHTS, EACH_NIGHT))
    ra, dec = rng.uniform(72, 252, night.shape), rng.uniform(-60, 30, night.shape)
    fields = SkyCoord(ra, dec, unit="deg"), 0.5 * u.deg, TIME + night * u.day + slot * 40 * u.s
    return timed(lambda: len(mb.objects_in_field(orbits, *fields, SITE, workers=1)))


def rows(catalogue: Path) -> list[Row]:
    """One field, and a survey. The peak memory includes reading the catalogue."""
    (ours, found), peak = in_own_process(_one_field, catalogue)
    (brute, table), _ = in_own_process(_brute_force, catalogue)
    if not all(np.array_equal(found[name], table[name]) for name in ("name", "ra", "dec")):
        raise RuntimeError(f"the search found {len(found):,} objects, brute force {len(table):,}")
    (survey, _), survey_peak = in_own_process(_survey, catalogue)
    return [
        (
            "One field against those",
            f"{ours:.2f} s, {peak:.1f} GB",
            f"brute force {brute:.1f} s",
            f"{brute / ours:.1f}",
        ),
        (
            f"{NIGHTS * EACH_NIGHT:,} fields in {NIGHTS} nights",
            f"{survey:.1f} s, {survey_peak:.1f} GB",
            "—",
            "—",
        ),
    ]
