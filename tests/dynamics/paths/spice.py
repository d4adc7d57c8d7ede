"""NAIF's own toolkit, as the judge of what is read and written."""

import contextlib

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

spiceypy = pytest.importorskip("spiceypy")

DAY = 86400.0


def tdb(days):
    return Time(2451545.0, days, format="jd", scale="tdb")


def days_of(time):
    return (time.jd1 - 2451545.0) + time.jd2


@contextlib.contextmanager
def loaded(*paths):
    try:
        for path in paths:
            spiceypy.furnsh(str(path))
        yield
    finally:
        spiceypy.kclear()


def spice_states(target, days, center=10):
    """In km and km/s."""
    return np.array([spiceypy.spkgeo(target, day * DAY, "J2000", center)[0] for day in days])


def our_states(trajectory, days):
    position, velocity = trajectory.state(tdb(days))
    return np.hstack([position.to_value(u.km), velocity.to_value(u.km / u.s)])


@contextlib.contextmanager
def new_kernel(path):
    handle = spiceypy.spkopn(str(path), "test", 0)
    try:
        yield handle
    finally:
        spiceypy.spkcls(handle)


def satellite(seconds, radius=42164.0):
    """States on a tilted ellipse with a period of a day."""
    angle, rate = 2 * np.pi * np.asarray(seconds) / DAY, 2 * np.pi / DAY
    axes = radius * np.array([[1.0, 0.0, 0.1], [0.0, 0.8, 0.4]])
    cos, sin = np.cos(angle), np.sin(angle)
    return np.hstack([np.c_[cos, sin] @ axes, rate * np.c_[-sin, cos] @ axes])


def add_table(handle, kind, window, seconds, *, target=-5, center=399, frame="J2000", radius=42164):
    """A segment of type 8, 9, 12 or 13 that holds the `satellite`."""
    degree = window - 1 if kind < 10 else 2 * window - 1
    head = handle, target, center, frame, seconds[0], seconds[-1], "test", degree, len(seconds)
    times = [seconds[0], seconds[1] - seconds[0]] if kind in (8, 12) else [seconds]
    getattr(spiceypy, f"spkw{kind:02}")(*head, satellite(seconds, radius), *times)
