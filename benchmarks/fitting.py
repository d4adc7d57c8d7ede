"""How the time of a fit grows with the number of observations, and the time of a real one.

The real one is (3666) Holman. Its file is looked for in the reference data folder.
"""

import os
import time
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb

REFERENCE = os.environ.get("MINORBODY_REFERENCE_DATA", Path(__file__).parents[2] / "shared/data")
HOLMAN = Path(REFERENCE) / "astrometry_obs80/3666_holman.obs"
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


def measure(observations: QTable, model: str) -> tuple[float, mb.OrbitFit]:
    """Processor seconds of a fit from scratch on one thread, and the fit."""
    start = time.process_time()
    fit = mb.fit_orbit(observations, model=model, workers=1)
    if not fit.converged:
        raise RuntimeError(fit.message)
    return time.process_time() - start, fit


def main() -> None:
    """Print the times, and the cost of a further observation: constant if growth is linear."""
    measure(synthetic(SIZES[0]), "de200")  # loads the compiled code and the tables
    seconds = [measure(synthetic(size), "de200")[0] for size in SIZES]
    print(f"{SIZES[0]:6,} observations  {seconds[0]:5.2f} s")
    added = np.diff(seconds) / np.diff(SIZES)
    for size, spent, each in zip(SIZES[1:], seconds[1:], added, strict=True):
        print(f"{size:6,} observations  {spent:5.2f} s  {each * 1e6:3.0f} µs for each one added")
    if not HOLMAN.exists():
        print("Holman: skipped; set MINORBODY_REFERENCE_DATA to the reference data folder")
        return
    observations = mb.read_observations(HOLMAN)
    observations = observations[observations["kind"] == "optical"]
    for model in ("de440", "jpl"):
        spent, fit = measure(observations, model)
        print(f"Holman, {len(observations):,} rows, {model:5}  {spent:5.2f} s  RMS {fit.rms:.2f}")


if __name__ == "__main__":
    main()
