"""Orbits and measures that several test modules share."""

import astropy.units as u
import numpy as np
from astropy.time import Time

from minorbody_astropy import Orbit

EPOCH = Time(2460000.5, format="jd", scale="tdb")
K2 = 0.01720209895**2


def orbit(**changes):
    """An ordinary orbit, with some arguments replaced, or removed by None."""
    usual = {
        "epoch": EPOCH,
        "a": 2.5 * u.au,
        "e": 0.2,
        "inc": 10 * u.deg,
        "node": 80 * u.deg,
        "argp": 30 * u.deg,
        "M": 100 * u.deg,
    }
    return Orbit.from_elements(**(usual | changes))


def comet(q, e, days=100.0, **changes):
    """An orbit `days` after its perihelion."""
    return orbit(a=None, M=None, q=q * u.au, e=e, tp=EPOCH - days * u.day, **changes)


def state(orbit):
    return np.concatenate([orbit.position.value, orbit.velocity.value], axis=-1)


def assert_same_state(found, expected, rtol):
    """Positions agree relative to the distance, and velocities to the speed."""
    found, expected = np.reshape(found, (-1, 3)), np.reshape(expected, (-1, 3))
    error = np.linalg.norm(found - expected, axis=-1) / np.linalg.norm(expected, axis=-1)
    assert error.max() <= rtol


def failed(orbit, status):
    """Orbits as `propagate` leaves them: without a state wherever `status` is not "ok"."""
    table = orbit.to_table()
    table["status"] = status
    table.remove_columns(["a", "q", "e", "inc", "node", "w", "M", "Tp"])
    for name in ("x", "y", "z", "vx", "vy", "vz"):
        table[name][table["status"] != "ok"] = np.nan
    return Orbit.from_table(table).reshape(orbit.shape)


def magnitudes(orbit):
    return [np.asarray(getattr(orbit, name)) for name in ("H", "G", "M1", "K1", "M2", "K2", "PC")]
