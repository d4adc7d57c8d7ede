"""Naming real detections, and the cost of ranging and of matching.

``python -m benchmarks.identification [ztf|ranging|million]`` runs one part.
"""

import sys
import warnings

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.release import ROOT, release_folder, run_in
from benchmarks.report import REFERENCE, Row, in_own_process, print_table, timed

TRACKLETS = {"2007VV7": 4, "2023DW": 3, "2008TC3": 4, "2014AA": 3, "2005TM173": 4}
ORBITS, DETECTIONS, EXPOSURES = 1_500_000, 1_000_000, 1000


def ztf_rows() -> list[Row]:
    """Fit ZTF's 30 asteroids to their detections before 2021, and name the later ones."""
    from benchmarks.tracklets import ztf

    table = ztf("survey/ztf_30_asteroids_2019-2022.csv.gz")
    early = table["time"] < Time("2021-01-01")
    fits = [mb.fit_orbit(rows, workers=1) for rows in table[early].group_by("name").groups]
    fitted = mb.Orbit.concatenate(fit.orbit for fit in fits if fit.converged)
    others = mb.read_orbits(REFERENCE / "mpc_orbits/NEA_2019.txt.gz")
    catalogue = mb.Orbit.concatenate([others, fitted])
    later = table[~early]
    truth = np.array(later["name"])
    del later["name"]
    right = mb.identify(later, catalogue, workers=1)["match"].filled("") == truth
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, len(later))
    later["ra"] += 3 * u.arcmin * np.sin(angle) / np.cos(later["dec"])
    later["dec"] += 3 * u.arcmin * np.cos(angle)
    named = ~mb.identify(later, catalogue, workers=1)["match"].mask
    work = f"{len(later):,} later ZTF detections of {len(fitted)} asteroids"
    return [
        (f"{work}: named rightly", f"{right.sum():,} ({right.mean():.2%})", "—", "—"),
        ("The same, moved by 3′: named at all", f"{named.sum():,}", "—", "—"),
    ]


def short_arc_seconds(function: str) -> float:
    """The mean time of one call on five first tracklets."""
    warnings.simplefilter("ignore")
    seconds = []
    for name, count in TRACKLETS.items():
        rows = mb.read_observations(REFERENCE / f"astrometry_obs80/{name}.obs")[:count]
        seconds.append(timed(lambda rows=rows: getattr(mb, function)(rows, workers=1), 7)[0])
    return float(np.mean(seconds))


def ranging_rows() -> list[Row]:
    """Ranging now, against the fit of the same tracklets by version 0.1."""
    ours = run_in(ROOT, short_arc_seconds, "range_orbits")
    old = run_in(release_folder(), short_arc_seconds, "fit_orbit")
    peer = f"fit_orbit of 0.1: {old * 1e3:.0f} ms"
    return [("Range a tracklet, 1,000 samples", f"{ours * 1e3:.0f} ms", peer, f"{old / ours:.1f}")]


def survey(sizes: tuple[int, int]) -> tuple[float, float]:
    """The seconds to identify a night's detections, and the share of the real ones that is found.

    One in ten is of a body in the catalogue, and the others lie at random near the ecliptic.
    """
    (count, detections), rng = sizes, np.random.default_rng(0)
    angles = {name: rng.uniform(0, 360, count) * u.deg for name in ("node", "argp", "M")}
    orbits = mb.Orbit.from_elements(
        epoch=Time("2025-11-01", scale="tdb"),
        a=rng.uniform(2.1, 3.3, count) * u.au,
        e=rng.uniform(0, 0.3, count),
        inc=rng.rayleigh(7, count) * u.deg,
        **angles,
    )
    times = Time("2025-11-20 02:00") + np.linspace(0, 10, EXPOSURES) * u.hour
    real = detections // 10
    seen = [
        mb.ephemeris(orbits[k:real:10], times[k * EXPOSURES // 10], "G96", workers=1)
        for k in range(10)
    ]
    ra = rng.uniform(0, 360, detections)
    dec = 23.4 * np.sin(np.radians(ra)) + rng.normal(0, 8, detections)
    exposure = rng.integers(0, EXPOSURES, detections)
    for k, table in enumerate(seen):
        ra[k:real:10], dec[k:real:10] = table["ra"].value, table["dec"].value
        exposure[k:real:10] = k * EXPOSURES // 10
    table = QTable({"time": times[exposure], "ra": ra * u.deg, "dec": dec * u.deg})
    table["observer"] = "G96"
    seconds, found = timed(lambda: mb.identify(table, orbits, workers=1))
    return seconds, np.mean(found["index"][:real].filled(-1) == np.arange(real))


def million_rows() -> list[Row]:
    """Memory that grew with the product of the two sizes would grow sixteenfold."""
    found = []
    for part in (4, 1):
        sizes = ORBITS // part, DETECTIONS // part
        (seconds, right), peak = in_own_process(survey, sizes)
        work = f"Identify {sizes[1]:,} detections among {sizes[0]:,} orbits"
        found.append((work, f"{seconds:.0f} s, {peak:.2f} GB; {right:.2%} right", "—", "—"))
    return found


PARTS = {"ztf": ztf_rows, "ranging": ranging_rows, "million": million_rows}


def rows() -> list[Row]:
    """The rows for the table of speeds."""
    return [*ranging_rows(), *million_rows()]


if __name__ == "__main__":
    chosen = [row for name in sys.argv[1:] or PARTS for row in PARTS[name]()]
    print_table(("Work", "Ours", "Peer", "Ratio"), chosen)
