"""Tracklets of known orbits, for the tests of ranging and of identification."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

import minorbody_astropy as mb

NIGHT = Time("2025-11-20 06:00")
KM_PER_S = u.km / u.s
FOUR = np.array([0, 10, 20, 30]) * u.min


def beside_the_earth(offset, velocity, **more):
    """An orbit from vectors away from the Sun, along the Earth's motion and north: au, km/s."""
    position, motion = mb.planets.state("earth", NIGHT, origin="sun")
    out, along = ((vector / np.linalg.norm(vector)).value for vector in (position, motion))
    axes = np.array([out, along, np.cross(out, along)])
    vectors = position + offset @ axes * u.au, motion + velocity @ axes * KM_PER_S
    return mb.Orbit.from_vectors(*vectors, NIGHT, **more)


def near_earth(**more):
    return beside_the_earth([0.05, -0.01, 0.015], [-4, 3, 3.5], H=25, **more)


def main_belt(**more):
    return beside_the_earth([1.5, -0.3, 0.1], [1.5, -10, 2], H=17, **more)


def distant(**more):
    return beside_the_earth([42, -3, 1], [0.2, -25.6, 0.3], H=6.5, **more)


def impactor(**more):
    return beside_the_earth([0.002, 0, 0.0006], [-7, 0, -2.1], H=30, **more)


def observed(orbit, after=FOUR, sigma=0.3, rng=1, observer="G96"):
    """Positions at some times after `NIGHT`, with stated errors of `sigma` arcsec."""
    table = mb.ephemeris(orbit, NIGHT + after, observer)["name", "time", "ra", "dec", "mag"]
    east, north = np.random.default_rng(rng).normal(0, sigma, (2, len(table))) * u.arcsec
    table["ra"] += east / np.cos(table["dec"])
    table["dec"] += north
    table["observer"] = observer
    table["rms_ra"] = table["rms_dec"] = sigma * u.arcsec
    return table


def sky(table):
    return SkyCoord(table["ra"], table["dec"])
