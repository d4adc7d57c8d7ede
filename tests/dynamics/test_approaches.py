import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers
from numpy.testing import assert_allclose
from scipy.signal import argrelmin

import minorbody_astropy as mb
from tests.dynamics.orbits import EPOCH, KM_PER_S, beside, near_earth, population, with_covariance

GM_EARTH = 398600.44  # km³/s²
WEEK = EPOCH + [-3.5, 3.5] * u.day


@pytest.mark.parametrize("model", ["de200", "twobody"])
@pytest.mark.parametrize(
    ("body", "within"), [("earth", 0.4), ("moon", 0.4), ("mercury", 1), ("sun", 9)]
)
def test_every_minimum_that_a_scan_shows(model, body, within):
    orbits, grid = near_earth(40), EPOCH + np.arange(-700, 700, 0.25) * u.day
    planet, _ = mb.planets.state(body, grid, origin="sun")
    distance = np.linalg.norm(mb.propagate(orbits, grid, model=model).position - planet, axis=-1)
    index, when = argrelmin(distance.value, axis=1)
    index, when = (array[distance[index, when] < within * u.au] for array in (index, when))

    found = mb.close_approaches(
        orbits, grid[0], grid[-1], body=body, within=within * u.au, model=model
    )
    assert np.all(np.diff(found["time"].jd) >= 0)
    found.sort(["index", "time"])
    assert len(index) > 10
    assert found["index"].tolist() == index.tolist()
    assert found["name"].tolist() == orbits.name[index].tolist()
    assert abs(found["time"] - grid[when]).max() < 0.25 * u.day
    assert np.all(found["distance"] <= distance[index, when] + 1 * u.km)


def test_a_hyperbola_is_what_the_closed_forms_say():
    planet_velocity = mb.planets.state("earth", EPOCH, origin="sun")[1].value
    behind = -planet_velocity / np.linalg.norm(planet_velocity)
    across = np.cross(behind, [0, 0, 1]) / np.linalg.norm(np.cross(behind, [0, 0, 1]))
    orbit = beside("earth", 30_000 * behind, 20 * across)
    (row,) = mb.close_approaches(orbit, *WEEK, model="classical")
    v_inf = np.sqrt(20**2 - 2 * GM_EARTH / 30_000)
    assert abs(row["time"] - EPOCH) < 1 * u.ms
    assert u.isclose(row["distance"], 30_000 * u.km, rtol=1e-8)
    assert u.isclose(row["v_rel"], 20 * KM_PER_S, rtol=1e-8)
    assert u.isclose(row["v_inf"], v_inf * KM_PER_S, rtol=1e-7)
    assert u.isclose(row["zeta"], 30_000 * 20 / v_inf * u.km, rtol=1e-7)
    assert abs(row["xi"]) < 1 * u.m
    assert not row["impact"]


def test_several_bodies_and_a_bound_orbit():
    orbit = beside("earth", [100_000, 0, 0], [0, 2.2, 0])
    found = mb.close_approaches(
        orbit, EPOCH + 1 * u.day, EPOCH + 12 * u.day, body=["Earth", "MOON"]
    )
    assert set(found["body"]) == {"earth", "moon"}
    assert found["v_inf"][found["body"] == "earth"].mask.all()


def test_more_events_than_the_log_holds():
    radius = 42_164
    orbit = beside("earth", [radius, 0, 0], [0, 1.1 * np.sqrt(GM_EARTH / radius), 0])
    period = 2 * np.pi * np.sqrt((radius / (2 - 1.1**2)) ** 3 / GM_EARTH) * u.s
    found = mb.close_approaches(orbit, EPOCH + 0.5 * period, EPOCH + 1500.5 * period)
    assert u.allclose(np.diff(found["time"].jd) * u.day, period, rtol=0.01)
    assert abs(len(found) - 1500) <= 2


def test_no_approach_gives_an_empty_table_with_its_columns():
    for orbits in (population(3), population(0)):
        found = mb.close_approaches(orbits, *WEEK)
        assert len(found) == 0
        assert found.colnames[:7] == [
            "name",
            "body",
            "time",
            "distance",
            "v_rel",
            "v_inf",
            "impact",
        ]


@pytest.mark.parametrize("sense", [1, -1])
def test_an_impact_has_its_time_and_place(sense):
    up = np.array([0.6, 0.0, 0.8])
    orbit = beside("earth", 20_000 * up, -sense * np.sqrt(2 * GM_EARTH / 20_000) * up)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (row,) = mb.close_approaches(orbit, *WEEK, within=1 * u.km, model="classical")
    fall = np.sqrt(2 / GM_EARTH) / 3 * (20_000**1.5 - 6378.137**1.5) * u.s  # on a parabola
    assert row["impact"]
    assert abs(row["time"] - (EPOCH + sense * fall)) < 1 * u.ms
    assert u.isclose(row["distance"], 6378.137 * u.km, atol=1 * u.m, rtol=0)
    with iers.conf.set_temp("auto_download", False):
        point = GCRS(CartesianRepresentation(6378.137 * up * u.km), obstime=row["time"])
        place = point.transform_to(ITRS(obstime=row["time"])).earth_location
    assert u.allclose(
        [row["latitude"], row["longitude"]], [place.lat, place.lon], atol=0.5 * u.arcsec
    )


def test_a_graze_between_two_samples_is_an_impact():
    at_closest = beside("moon", [0, 0, 1737.5], [30, 0, 0])
    inbound = mb.propagate(at_closest, EPOCH - 1 * u.hour)
    lower = mb.Orbit.from_vectors(
        inbound.position - [[0, 0, 0], [0, 0, 0.2]] * u.km, inbound.velocity, inbound.epoch
    )
    with pytest.warns(mb.MinorBodyWarning, match="1 of 2"):
        found = mb.close_approaches(lower, *WEEK, body="moon")
    assert dict(found.iterrows("index", "impact")) == {0: False, 1: True}


def test_an_impact_on_another_body_is_a_warning_and_not_a_row():
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        assert len(mb.close_approaches(beside("mars", [9000, 0, 0], [-9, 0, 0]), *WEEK)) == 0


@pytest.mark.parametrize("scale", ["utc", "tt", "tdb"])
def test_times_come_in_the_scale_of_the_start(scale):
    orbit = beside("earth", [0, 50_000, 0], [9, 0, 0])
    start = Time("2024-12-30", scale=scale)
    assert mb.close_approaches(orbit, start, WEEK[1])["time"].scale == scale


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"within": 0.05}, "within needs a unit"),
        ({"within": -1 * u.au}, "positive"),
        ({"body": "vulcan"}, "unknown body"),
        ({"stop": EPOCH - 9 * u.day}, "before start"),
        ({"stop": WEEK}, "one time"),
        ({"stop": "2070-01-01"}, "outside DE200"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.close_approaches(population(1), **{"start": WEEK[0], "stop": WEEK[1]} | arguments)


class TestAgainstClones:
    SIZE = 4000  # a standard deviation is then good to 1.1%

    @pytest.mark.parametrize("model", ["de200", "twobody"])
    def test_a_propagated_covariance(self, model):
        orbit, later = with_covariance(near_earth(1)[0], 5, 1e-6), EPOCH + [-900, 0, 2000] * u.day
        clones = mb.propagate(mb.sample_orbits(orbit, self.SIZE, 1), later, model=model)
        moved = mb.propagate(orbit, later, model=model)
        states = np.dstack([clones.position.value, clones.velocity.value])
        assert moved.covariance.shape == (3, 6, 6)
        for j, covariance in enumerate(moved.covariance):
            whitened = np.linalg.solve(np.linalg.cholesky(covariance), (states[:, j]).T)
            assert_allclose(np.cov(whitened), np.eye(6), rtol=0, atol=0.08)

    @pytest.mark.parametrize("miss", [4000, 30_000, 5e6])
    @pytest.mark.filterwarnings("ignore:.*impact:minorbody_astropy.MinorBodyWarning")
    def test_the_sigmas_of_an_encounter(self, miss):
        inbound = beside("earth", [-200_000, 0.6 * miss, 0.8 * miss], [6, 0, 0])
        orbit = with_covariance(mb.propagate(inbound, EPOCH - 30 * u.day), 3, 1e-6)
        (linear,) = mb.close_approaches(orbit, *WEEK)
        clones = mb.close_approaches(mb.sample_orbits(orbit, self.SIZE, 1), *WEEK)
        assert linear["impact"] == (miss == 4000)
        assert u.isclose(linear["time_sigma"], np.std((clones["time"] - EPOCH).to(u.s)), rtol=0.04)
        for name in ("xi", "zeta") if linear["impact"] else ("xi", "zeta", "distance"):
            assert u.isclose(linear[f"{name}_sigma"], np.std(clones[name]), rtol=0.04)

    def test_a_covariance_an_instant_before_an_impact(self):
        orbit = with_covariance(beside("earth", [6478.137, 0, 0], [-10, 0, 0]), 1, 1e-6)
        variances = np.diag(mb.propagate(orbit, EPOCH + 9.9 * u.s).covariance)
        assert_allclose(variances[:3], np.diag(orbit.covariance)[:3], rtol=1e-3)

    def test_an_orbit_without_one_among_those_with(self):
        orbits = beside("earth", [[0, 50_000, 0]] * 2, [9, 0, 0])
        matrix = with_covariance(orbits[0], 3, 1e-6).covariance
        orbits = orbits.replace(covariance=[matrix * np.nan, matrix])
        assert mb.close_approaches(orbits, *WEEK)["xi_sigma"].mask.tolist() == [True, False]
        moved = mb.propagate(orbits, WEEK[1])
        assert np.isnan(moved.covariance).all(axis=(1, 2)).tolist() == [True, False]


def test_an_orbit_as_the_body_is_refused_with_the_remedy():
    orbits = mb.read_orbits("example:orbits.ecsv")
    with pytest.raises(mb.MinorBodyError, match=r"Trajectory\.from_orbit"):
        mb.close_approaches(orbits[0], "2026-01-01", "2027-01-01", body=orbits[1])
