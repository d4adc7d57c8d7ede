"""JPL's own trajectories, as cases that the tests and the accuracy benchmark both run."""

import re
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

import minorbody_astropy as mb

AU_PER_DAY = u.au / u.day
_OBLIQUITY = np.radians(84381.448 / 3600)
_NUMBER = r"[-+]?\d\.\d+E[-+]\d+"


class Case(NamedTuple):
    """An orbit, and the heliocentric ICRF positions that JPL gets from it."""

    orbit: mb.Orbit
    time: Time
    position: u.Quantity

    def worst_error(self, position):
        return np.linalg.norm(position - self.position, axis=-1).max().to(u.km)

    def until(self, date):
        keep = self.time < tdb(date)
        return Case(self.orbit, self.time[keep], self.position[keep])


def tdb(value):
    return Time(value, scale="tdb", format="iso" if isinstance(value, str) else "jd")


def sun(time):
    return mb.planets.state("sun", time, kernel="de440")


def vector_table(folder, name):
    """A saved Horizons table of vectors, starting from the orbit in its header."""
    path = folder / "horizons_vectors" / f"{name}.txt"
    header, body = path.read_text().split("$$EOE")[0].split("$$SOE")
    _, *parts = re.split(r"(?m)^(\d{7}\.\d+)", body)
    time = tdb(np.double(parts[::2]))
    position = np.double([re.findall(_NUMBER, part)[:3] for part in parts[1::2]])
    if re.search(r"Reference frame\s*: Ecliptic", header):
        cos, sin = np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)
        position = position @ [[1, 0, 0], [0, cos, sin], [0, -sin, cos]]
    position <<= u.km if "KM-S" in header else u.au
    if "Center body name: Solar System Barycenter" in header:
        position -= sun(time)[0]
    return Case(mb.read_orbits(path)[0], time, position)


def isis(folder):
    """(42) Isis from 1900 to 2030, starting from the sample nearest 2017-06-10."""
    table = Table.read(folder / "spk" / "42_isis_JPL127_1900-2030_sampled.csv")
    time, first = tdb(table["jd_tdb"].data), np.abs(table["jd_tdb"] - 2457914.5).argmin()
    position = np.transpose([table[f"{axis}_km"] for axis in "xyz"]) * u.km
    velocity = np.transpose([table[f"v{axis}_kms"] for axis in "xyz"]) * u.km / u.s
    return Case(
        mb.Orbit.from_vectors(position[first], velocity[first], time[first]), time, position
    )


def integrator_run(folder, name):
    """A run of JPL's small-body integrator: its final state, or a position for every day."""
    table = Table.read(folder / "jpl_integrator" / "states.csv")
    rows = table[table["case"] == name]
    time = tdb(rows["jd_tdb"].data)
    position = np.transpose([rows[f"{axis}_au"] for axis in "xyz"]) * u.au
    velocity = np.transpose([rows[f"v{axis}_aud"] for axis in "xyz"]) * AU_PER_DAY
    if rows["origin"][0] == "ssb":
        position, velocity = position - sun(time)[0], velocity - sun(time)[1]
    terms = [rows[term].filled(0)[0] * u.au / u.day**2 for term in ("A1", "A2", "A3")]
    orbit = mb.Orbit.from_vectors(position[0], velocity[0], time[0], nongrav=mb.NonGrav(*terms))
    if name == "apophis_daily":
        lines = (folder / "jpl_integrator" / "apophis_sb_daily_v2.txt").read_text().splitlines()
        daily = np.double([line.split()[-4:] for line in lines if "d:" in line])
        return Case(orbit, tdb(daily[:, 0]), daily[:, 1:] * u.km)
    return Case(orbit, time[1:], position[1:])
