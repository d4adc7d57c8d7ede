"""What users stored with version 0.1.0 opens whole.

The files in data/ were written by that version, and values.json holds what went into them.
The orbits of Apophis, 67P and Eros among them are by NASA/JPL Solar System Dynamics.
"""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from tests.release.interface import DATA
from tests.release.stored import nongrav_values, orbit_values, table_values

VALUES = json.loads((DATA / "values.json").read_text())
VECTORS = ("x", "y", "z", "vx", "vy", "vz")


def unpickled(stem):
    return pickle.loads((DATA / f"{stem}.pickle").read_bytes())


def assert_holds(found, expected, but=(), **tolerance):
    """Every expected value is there: exactly, unless a tolerance is given for its name."""
    for name in expected.keys() - set(but):
        if name in tolerance:
            pair = (np.array(values[name], float) for values in (found, expected))
            assert_allclose(*pair, rtol=0, atol=tolerance[name], err_msg=name)
        else:
            assert found[name] == expected[name], name


@pytest.mark.parametrize("stem", ["orbits", "one_orbit", "grid"])
def test_a_pickled_orbit(stem):
    orbit = unpickled(stem)
    assert_holds(orbit_values(orbit), VALUES[stem])
    assert_holds(orbit_values(pickle.loads(pickle.dumps(orbit))), VALUES[stem])


def test_a_pickled_orbit_can_be_used():
    comet = unpickled("orbits")["67P"]
    same = mb.read_orbits(DATA / "one_orbit.ecsv.gz")[0]
    rows = [mb.ephemeris(o, "2015-11-01", extra=["uncertainty", "comet"]) for o in (comet, same)]
    assert table_values(rows[0]) == table_values(rows[1])
    assert np.isfinite(rows[0]["mag_nuclear"]).all()


@pytest.mark.parametrize("name", ["orbits.ecsv", "one_orbit.ecsv.gz"])
def test_ecsv(name):
    found = orbit_values(mb.read_orbits(DATA / name, strict=True))
    assert_holds(found, VALUES[name.partition(".")[0]], but=["shape"])


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize(
    ("suffix", "format", "not_written"),
    [
        ("csv", "csv", ["covariance", "covariance_terms"]),
        ("fits", "fits", []),
        ("xml", "votable", []),
    ],
)
def test_other_tables(suffix, format, not_written, given):
    """Their epochs are MJDs, which a float holds to 1e-11 days."""
    orbits = mb.read_orbits(DATA / f"orbits.{suffix}", format if given else None, strict=True)
    found = orbit_values(orbits)
    assert_holds(found, VALUES["orbits"], not_written, epoch=1e-11)


@pytest.mark.parametrize("format", [None, "mpcorb"])
def test_mpcorb(format):
    """The format has angles to 1e-5 degrees, and H and G to two decimals."""
    found = orbit_values(mb.read_orbits(DATA / "ellipses.dat", format, strict=True))
    expected = {name: VALUES["ellipses"][name] for name in ("epoch", "H", "G", *VECTORS)}
    digits = dict(zip(VECTORS, [2e-6] * 3 + [1e-8] * 3, strict=True))
    assert_holds(found, expected, epoch=1e-11, H=0.005, G=0.005, **digits)
    numbered = ["(99942) Apophis", "67P/Churyumov-Gerasimenko", "(433) Eros", "(2867) Šteins"]
    assert found["name"] == [*numbered, "=1+1", 'a "b", c; <d> & #e', "1994 GK"]


def test_a_table_of_observations():
    found = table_values(mb.read_observations(DATA / "observations.ecsv", strict=True))
    assert_holds(found, VALUES["observations"], time=1e-11)


def test_a_pickled_model():
    model = unpickled("model")
    assert_holds(dataclasses.asdict(model), VALUES["model"])
    assert model == mb.Model(**VALUES["model"])


def test_pickled_force_terms():
    assert nongrav_values(unpickled("nongrav")) == VALUES["nongrav"]
