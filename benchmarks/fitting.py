"""How the time of a fit grows with the number of observations, and the time of a real one."""

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, Row, timed

SIZES = (1000, 4000, 16_000, 64_000)


def synthetic(size: int) -> QTable:
    """Places of a main-belt asteroid at random times in 20 years, with errors of 0.5″."""
    rng, epoch = np.random.default_rng(1), Time("2004-01-01", scale="tdb")
    angles = {"inc": 8 * u.deg, "node": 40 * u.deg, "argp": 70 * u.deg, "M": 0 * u.deg}
    orbit = mb.Orbit.from_elements(epoch=epoch, a=2.7 * u.au, e=0.15, **angles)
    table = mb.ephemeris(orbit, epoch + rng.uniform(0, 20, size) * u.yr, "G96")["time", "ra", "dec"]
    east, north = rng.normal(0, 0.5, (2, size)) * u.arcsec
    table["ra"] += east / np.cos(table["dec"])
    table["dec"] += north
    table["observer"] = "G96"
    return table


def seconds(observations: QTable, model: str) -> float:
    """The time of a fit from scratch, on one thread."""
    spent, fit = timed(lambda: mb.fit_orbit(observations, model=model, workers=1), repeats=3)
    if not fit.converged:
        raise RuntimeError(fit.message)
    return spent


def rows() -> list[Row]:
    """Growth is linear if each added observation costs the same. There is no peer."""
    times = [seconds(synthetic(size), "de200") for size in SIZES]
    added = ["", *(f", {x * 1e6:.0f} µs per added row" for x in np.diff(times) / np.diff(SIZES))]
    found = [
        (f"Fit {size:,} synthetic observations", f"{spent:.2f} s{each}", "—", "—")
        for size, spent, each in zip(SIZES, times, added, strict=True)
    ]
    holman = mb.read_observations(REFERENCE / "astrometry_obs80/3666_holman.obs")
    holman = holman[holman["kind"] == "optical"]
    work = f"Fit {len(holman):,} of Holman, over 86 years"
    return [*found, (work, f"{seconds(holman, 'de440'):.2f} s", "—", "—")]
