"""Write examples/astrometry.obs: synthetic observations of an invented near-Earth asteroid.

Run it from the top of the repository: ``python tools/make_example_astrometry.py``.
"""

from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

import minorbody_astropy as mb

ORBIT = mb.Orbit.from_elements(
    name="SYNTH01",
    epoch=Time("2024-10-01", scale="tdb"),
    a=1.62 * u.au,
    e=0.38,
    inc=7.5 * u.deg,
    node=352 * u.deg,
    argp=322 * u.deg,
    M=23 * u.deg,
    H=20.5,
)
# The first frame of each night, by station. Two more follow, 20 minutes apart.
NIGHTS = {
    "G96": ["2024-09-24 09:10", "2024-09-26 08:30", "2024-10-08 07:40", "2024-11-02 05:20"],
    "J04": ["2024-09-25 02:15", "2024-10-01 01:30", "2024-10-24 23:05"],
    "568": ["2024-09-28 11:45", "2024-10-27 09:00", "2024-11-23 07:10"],
}
NOISE = 0.3 * u.arcsec
BLUNDER_ROW, BLUNDER = 16, 6 * u.arcsec
HEADER = f"""\
COM SYNTHETIC DATA. This object does not exist, and these stations never saw it.
COM Made by tools/make_example_astrometry.py, with Gaussian errors of {NOISE}
COM and one blunder of {BLUNDER}.
"""


def record(time: Time, place: SkyCoord, mag: float, station: str) -> str:
    """One observation in the MPC's 80 columns."""
    date = time.strftime("%Y %m %d") + f"{time.mjd % 1:.6f}"[1:]
    ra = place.ra.to_string(u.hourangle, sep=" ", precision=3, pad=True)
    dec = place.dec.to_string(sep=" ", precision=2, pad=True, alwayssign=True)
    return f"     {ORBIT.name}  C{date}{ra}{dec}{mag:13.1f} V      {station}\n"


def main() -> None:
    """Observe the orbit, add the errors, and write the file."""
    visits = sorted((start, station) for station, starts in NIGHTS.items() for start in starts)
    starts, stations = np.repeat(visits, 3, axis=0).T
    time = Time(starts) + np.tile([0, 20, 40], len(visits)) * u.min
    exact = mb.ephemeris(ORBIT, time, stations)
    east, north = np.random.default_rng(1).standard_normal((2, len(time))) * NOISE
    north[BLUNDER_ROW] += BLUNDER
    places = SkyCoord(exact["ra"], exact["dec"]).spherical_offsets_by(east, north)
    records = map(record, time, places, exact["mag"].value, stations)
    Path("examples/astrometry.obs").write_text(HEADER + "".join(records))


if __name__ == "__main__":
    main()
