"""The speed of fits: of many short arcs, of one, and of one very long arc.

This module is also imported under version 0.1, which has no `fit_orbits`.
"""

import warnings
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.release import ROOT, release_folder, run_in, side_by_side
from benchmarks.report import REFERENCE, Row, in_own_process, print_table, timed

EPOCH = Time("2024-01-01", scale="tdb")
DAYS = np.add.outer(np.linspace(0, 60, 10), [0, 1 / 48]).ravel()  # 20 places over 60 days
SINGLY, TOGETHER = 40, (2000, 10_000, 100_000)
LONG_ARCS = (4000, 64_000)


def short_arcs(count: int) -> dict[str, Any]:
    """Places with errors of 0.3″, of asteroids in the night sky. One in five is near-Earth."""
    rng, size = np.random.default_rng(1), 4 * count
    near = rng.random(size) < 0.2
    a = np.where(near, rng.uniform(1.1, 2.5, size), rng.uniform(2.1, 3.3, size))
    e = np.where(near, 1 - rng.uniform(0.7, 1.1, size) / a, rng.uniform(0, 0.3, size))
    angles = dict(zip(("node", "argp", "M"), rng.uniform(0, 360, (3, size)) * u.deg, strict=True))
    inc = rng.rayleigh(8, size) * u.deg
    orbits = mb.Orbit.from_elements(epoch=EPOCH, a=a * u.au, e=e, inc=inc, **angles)
    dark = mb.ephemeris(orbits, EPOCH + 30 * u.day, "G96")["elongation"] > 80 * u.deg
    seen = mb.ephemeris(orbits[dark][:count], EPOCH + DAYS * u.day, "G96")
    east, north = rng.normal(0, 0.3, (2, len(seen))) * u.arcsec
    ra, dec = seen["ra"] + east / np.cos(seen["dec"]), seen["dec"] + north
    return {"ra": ra.to_value(u.deg), "dec": dec.to_value(u.deg)}


def table_of(places: dict[str, Any]) -> QTable:
    """The observations of `short_arcs`, which travel between processes as plain arrays."""
    count = len(places["ra"]) // len(DAYS)
    table = QTable({name: values * u.deg for name, values in places.items()})
    table["name"], table["observer"] = np.arange(count).astype("U6").repeat(len(DAYS)), "G96"
    table["time"] = (EPOCH + DAYS * u.day).utc[np.tile(np.arange(len(DAYS)), count)]
    table["rms_ra"] = table["rms_dec"] = 0.3 * u.arcsec
    return table


def singly(places: dict[str, Any]) -> float:
    """The mean time of `fit_orbit` on the first arcs."""
    warnings.simplefilter("ignore", mb.MinorBodyWarning)
    table = table_of(places)
    arcs = [table[k * len(DAYS) : (k + 1) * len(DAYS)] for k in range(SINGLY)]
    return timed(lambda: [mb.fit_orbit(arc, workers=1) for arc in arcs], repeats=2)[0] / SINGLY


def together(places: Any) -> tuple[float, float]:
    """The time of `fit_orbits` for each object, and the share that converge."""
    warnings.simplefilter("ignore", mb.MinorBodyWarning)
    table = table_of(places)
    mb.fit_orbits(table[: 200 * len(DAYS)], workers=1)
    spent, fits = timed(lambda: mb.fit_orbits(table, workers=1))
    return spent / len(fits), fits.converged.mean()


def from_file(path: Path, model: str, names: int | None) -> tuple[float, int]:
    """The time for each object of a file, and how many converge: at once, or the first singly."""
    warnings.simplefilter("ignore", mb.MinorBodyWarning)
    table = mb.read_observations(path)
    if names is None:
        spent, fits = timed(lambda: mb.fit_orbits(table, model=model, workers=1), repeats=2)
        return spent / len(fits), int(fits.converged.sum())
    arcs = [table[table["name"] == name] for name in list(dict.fromkeys(table["name"]))[:names]]
    spent, each = timed(lambda: [mb.fit_orbit(arc, model=model, workers=1) for arc in arcs], 2)
    return spent / len(arcs), sum(fit.converged for fit in each)


def long_arc(size: int) -> float:
    """The time of a fit to places of a main-belt asteroid at random times in 20 years."""
    rng, epoch = np.random.default_rng(1), Time("2004-01-01", scale="tdb")
    angles = {"inc": 8 * u.deg, "node": 40 * u.deg, "argp": 70 * u.deg, "M": 0 * u.deg}
    orbit = mb.Orbit.from_elements(epoch=epoch, a=2.7 * u.au, e=0.15, **angles)
    table = mb.ephemeris(orbit, epoch + rng.uniform(0, 20, size) * u.yr, "G96")["time", "ra", "dec"]
    east, north = rng.normal(0, 0.5, (2, size)) * u.arcsec
    table["ra"] += east / np.cos(table["dec"])
    table["dec"] += north
    table["observer"] = "G96"
    spent, fit = timed(lambda: mb.fit_orbit(table, workers=1), repeats=2)
    if not fit.converged:
        raise RuntimeError(fit.message)
    return spent


def _row(work: str, ours: float, old: float, remark: str = "") -> Row:
    return (
        work,
        f"{ours * 1e3:,.2f} ms{remark}",
        f"version 0.1: {old * 1e3:,.0f} ms",
        f"{old / ours:.1f}",
    )


def rows(sizes: tuple[int, ...] = TOGETHER[:2]) -> list[Row]:
    """Times for each object, on one thread."""
    ours, old = side_by_side(singly, short_arcs(SINGLY))
    found = [_row("fit_orbit: 20 places over 60 days", ours, old)]
    for size in sizes:
        (spent, converged), peak = in_own_process(together, short_arcs(size))
        remark = f" each; {converged:.1%} converge; {peak:.2f} GB"
        found.append(_row(f"fit_orbits: {size:,} such arcs", spent, old, remark))
    rubin = REFERENCE / "astrometry_more/rubin_tnos.csv.gz"
    spent, converged = run_in(ROOT, from_file, rubin, "de200", None)
    old = run_in(release_folder(), from_file, rubin, "de200", 20)[0]
    found.append(
        _row("fit_orbits: Rubin's 560 distant objects", spent, old, f" each; {converged} converge")
    )
    (ours, _), (old, _) = side_by_side(
        from_file, REFERENCE / "astrometry_obs80/3666_holman.obs", "de440", 1
    )
    found.append(_row("fit_orbit: 4,313 places of Holman, over 86 years", ours, old))
    for size in LONG_ARCS:
        found.append(
            (
                f"fit_orbit: {size:,} places",
                f"{long_arc(size) / size * 1e6:.0f} µs a place",
                "—",
                "—",
            )
        )
    return found


if __name__ == "__main__":
    print_table(["Work", "Ours", "Peer", "Ratio"], rows(TOGETHER))
