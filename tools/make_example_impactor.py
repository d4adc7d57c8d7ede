"""Write impactor.psv and impactor.ecsv: an invented asteroid that hits the Earth in 2031.

Run it from the top of the repository: ``python tools/make_example_impactor.py``.
"""

from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

import minorbody_astropy as mb

FOLDER = Path("minorbody_astropy/data")
NAME, H, NOISE = "SYNTH02", 22.5, 0.2 * u.arcsec
IMPACT = Time("2031-09-01 15:00", scale="tdb")
# About the Earth, just above the air. The period is near 2.5 years, so it also passes in 2026.
POSITION, VELOCITY = [-6500, -1200, -100] * u.km, [13.29, 2.53, 4.37] * u.km / u.s
DISCOVERY = Time("2026-09-20 11:00")
NIGHTS = [0, 1, 3, 5, 8, 11, 15, 20, 26, 33, 42, 55, 70, 90]
NIGHTS_FITTED = 8  # for impactor.ecsv
HEADER = """\
# version=2022
# comment
! line SYNTHETIC DATA. This object does not exist, and this station never saw it.
! line Made by tools/make_example_impactor.py.
trkSub|mode|stn|obsTime|ra|dec|rmsRA|rmsDec|astCat|mag|band
"""


def main() -> None:
    """Follow the impactor back, observe it three times a night, and fit the first nights."""
    position, velocity = mb.planets.state("earth", IMPACT, origin="sun")
    orbit = mb.Orbit.from_vectors(position + POSITION, velocity + VELOCITY, IMPACT, H=H)
    time = DISCOVERY + np.add.outer(NIGHTS, np.array([0, 20, 40]) / 1440).ravel() * u.day
    exact = mb.ephemeris(orbit, time, "568")
    east, north = np.random.default_rng(1).standard_normal((2, len(time))) * NOISE
    places = SkyCoord(exact["ra"], exact["dec"]).spherical_offsets_by(east, north)
    rms = f"{NOISE.value}|{NOISE.value}"
    rows = [
        f"{NAME}|CCD|568|{when}Z|{ra:.6f}|{dec:+.6f}|{rms}|Gaia3|{mag:.1f}|V\n"
        for when, ra, dec, mag in zip(
            time.isot, places.ra.deg, places.dec.deg, exact["mag"].value, strict=True
        )
    ]
    (FOLDER / "impactor.psv").write_text(HEADER + "".join(rows))
    fit = mb.fit_orbit(mb.read_observations(FOLDER / "impactor.psv")[: 3 * NIGHTS_FITTED])
    mb.write_orbits(fit.orbit.replace(H=H), FOLDER / "impactor.ecsv", overwrite=True)


if __name__ == "__main__":
    main()
