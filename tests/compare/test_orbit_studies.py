import dataclasses

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import angular_separation
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time
from astropy.utils import iers

import minorbody_astropy as mb
from minorbody_astropy import compare, planets
from minorbody_astropy.compare import _dop853

EPOCH = Time(53000.0, format="mjd", scale="tdb")
TIME = EPOCH + [700, -400, 0, 30] * u.day


def orbits(a, e, **more):
    angles = {"inc": 5.7 * u.deg, "node": 15.2 * u.deg, "argp": 111.7 * u.deg, "M": 186.6 * u.deg}
    return mb.Orbit.from_elements(epoch=EPOCH, a=a * u.au, e=e, **angles, **more)


@pytest.fixture(scope="module")
def impactor():
    position, velocity = planets.state("earth", EPOCH, origin="sun")
    toward = np.array([1.0, 0, 0])
    position, velocity = position - 1e5 * u.km * toward, velocity + 15 * u.km / u.s * toward
    return mb.Orbit.from_vectors(position, velocity, EPOCH, name="impactor")


def test_force_models_agrees_with_two_separate_runs():
    orbit = orbits([1.99, 3.1], [0.61, 0.1], name=["near", "far"])
    table = compare.force_models(orbit, TIME, "J04", model="twobody", reference="de440")
    a, b = (mb.ephemeris(orbit, TIME, "J04", model=model) for model in ("twobody", "de440"))
    r, r0 = (mb.propagate(orbit, TIME, model=model).position for model in ("twobody", "de440"))
    assert list(table["name"]) == list(a["name"])
    assert np.all(table["time"] == a["time"])
    expected = {
        "d_position": np.linalg.norm(r - r0, axis=-1).ravel(),
        "d_delta": a["delta"] - b["delta"],
        "d_ra": (a["ra"] - b["ra"]) * np.cos(b["dec"]),
        "d_dec": a["dec"] - b["dec"],
        "separation": angular_separation(a["ra"], a["dec"], b["ra"], b["dec"]),
    }
    for name, values in expected.items():
        assert_quantity_allclose(table[name], values, atol=1e-5 * table[name].unit)


def test_relativity_makes_a_circular_orbit_lag():
    """The extra 3 (v/c)² of outward pull leaves a body 12π GM/c² behind after each turn."""
    orbit = orbits(0.55, 0.0)
    newtonian = mb.Model.named("classical")
    relativistic = dataclasses.replace(newtonian, relativity="sun")
    time = EPOCH + 3 * 0.55**1.5 * u.yr
    table = compare.force_models(orbit, time, model=newtonian, reference=relativistic)
    assert_quantity_allclose(table["d_position"], 3 * 12 * np.pi * 1.476625 * u.km, rtol=0.01)


@pytest.mark.parametrize("study", [compare.force_models, compare.cross_validation])
def test_a_lost_orbit_is_masked_with_one_warning(study, impactor):
    with pytest.warns(mb.MinorBodyWarning, match="impactor") as caught:
        table = study(impactor, EPOCH + [-1, 1] * u.day)
    assert len(caught) == 1
    assert list(table["d_position"].mask) == list(table["separation"].mask) == [False, True]


@pytest.mark.parametrize("kernel", ["de200", "de440"])
def test_everhart_agrees_with_dop853(kernel):
    table = compare.cross_validation(orbits(1.99, 0.61), TIME, kernel=kernel)
    assert 0 < table["d_position"].max() < 2 * u.m
    assert table["separation"].max() < 0.01 * u.mas


@pytest.mark.parametrize("year", [1955, 2004, 2060])
def test_the_frames_add_no_more_than_their_rotation(year):
    """Also before and after the IERS tables, where astropy's ITRS alone would warn or raise."""
    time = Time(year + np.linspace(0, 0.3, 8), format="jyear", scale="tdb")
    orbit = mb.Orbit.from_vectors([2, 0, 0.5] * u.au, [0, 20, 0] * u.km / u.s, time[0])
    before = iers.earth_orientation_table._value
    table, bound = compare.cross_validation(orbit, time, kernel="de440"), compare.iau_models(time)
    assert iers.earth_orientation_table._value is before
    for column, total in [("true_of_date", "total"), ("earth_fixed", "total_earth_fixed")]:
        assert np.all(table[column] < bound[total] + 0.1 * u.mas)
        assert table[column].max() > 0.1 * bound[total].max()


def test_cross_validation_takes_one_orbit():
    with pytest.raises(mb.MinorBodyError, match="one orbit, not 2"):
        compare.cross_validation(orbits([2, 3], 0.1), TIME)


@pytest.mark.parametrize("study", [compare.force_models, compare.cross_validation])
def test_arguments_in_the_wrong_order(study):
    with pytest.raises(mb.MinorBodyError, match="must be an Orbit"):
        study(TIME, orbits(2, 0.1))


def test_dop853_is_bounded(monkeypatch):
    monkeypatch.setattr(_dop853, "_MOST_EVALUATIONS", 50)
    with pytest.raises(mb.MinorBodyError, match="shorter span"):
        compare.cross_validation(orbits(2, 0.1), TIME)
