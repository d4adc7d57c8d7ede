"""Covariances after flybys, and the warnings for results that are not to be trusted."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import minorbody_astropy as mb
from tests.dynamics.orbits import EPOCH, beside, comet, near_earth, population, with_covariance


@pytest.fixture(scope="module")
def apophis():
    return mb.read_orbits("example:orbits.ecsv")["Apophis"]


def test_apophis_s_sigmas_are_those_of_its_clones_after_two_flybys(apophis):
    time = Time(["2052-06-01", "2059-06-01"], scale="tdb")
    linear = mb.propagate(apophis, time, model="de440").covariance
    clones = mb.propagate(mb.sample_orbits(apophis, 2000, 1), time, model="de440")
    scatter = np.dstack([clones.position.value, clones.velocity.value]).std(axis=0)
    assert np.sqrt(np.diagonal(linear, axis1=1, axis2=2))[:, :6] == pytest.approx(scatter, rel=0.05)


@pytest.mark.jpl
def test_apophis_s_sigmas_in_2058_are_jpl_s_though_clones_scatter_far_more(reference):
    path = reference / "close_approach" / "sbdb_apophis_with_ca_data.json"
    listed = [row for row in json.loads(path.read_text())["ca_data"] if row["cd"][:4] == "2058"]
    with pytest.warns(mb.MinorBodyWarning, match="no longer linear.*2058-05-26"):
        ours = mb.close_approaches(
            mb.read_orbits(path), "2058-01-01", "2059-01-01", within=0.3 * u.au, model="jpl"
        )
    expected = [(float(row["dist_max"]) - float(row["dist_min"])) / 6 for row in listed]
    assert len(expected) == 2
    assert ours["distance_sigma"].to_value(u.au) == pytest.approx(expected, rel=0.25)


class TestLinearity:
    def test_an_uncertainty_as_wide_as_a_flyby(self):
        inbound = beside("earth", [-200_000, 40_000, 0], [6, 0, 0], name="vague")
        orbit = with_covariance(mb.propagate(inbound, EPOCH - 30 * u.day), 15_000, 1e-6)
        mb.propagate(orbit, EPOCH - 10 * u.day)
        with pytest.warns(mb.MinorBodyWarning, match="vague is no longer linear.*2025-01-31"):
            mb.propagate(orbit, EPOCH + [-10, 60, 30] * u.day)
        with pytest.warns(mb.MinorBodyWarning, match="no longer linear") as caught:
            mb.close_approaches(orbit, EPOCH - 9 * u.day, EPOCH + 9 * u.day)
        assert any("impact_risk" in str(warning.message) for warning in caught)

    @pytest.mark.parametrize("model", ["twobody", "de200"])
    def test_an_uncertainty_that_wraps_round_the_orbit(self, model):
        orbits = mb.Orbit.concatenate(
            [
                with_covariance(orbit, 1, speed)
                for orbit, speed in zip(population(2), (1e-4, 0.1), strict=True)
            ]
        )
        mb.propagate(orbits, EPOCH + 100 * u.day, model=model)
        with pytest.warns(mb.MinorBodyWarning, match="of body 1 is no longer linear"):
            mb.propagate(orbits, EPOCH + 20 * u.year, model=model)


class TestTheModelsError:
    def test_a_flyby_magnifies_it_past_the_sigma(self, apophis):
        mb.propagate(apophis, "2029-04-01")
        with pytest.warns(mb.MinorBodyWarning, match=r'de200.*Apophis.*"de440" or "jpl"'):
            old = mb.propagate(apophis, "2029-06-01")
        new = mb.propagate(apophis, "2029-06-01", model="de440")
        sigma = np.sqrt(np.trace(new.covariance[:3, :3])) * u.au
        assert np.linalg.norm(old.position - new.position) > 5 * sigma

    def test_the_asteroids_are_missed_by_a_precise_orbit_in_the_belt(self):
        orbit, later = population(1)[0], EPOCH + 30 * u.year
        mb.propagate(with_covariance(orbit, 100, 1e-5), later, model="de440")
        with pytest.warns(mb.MinorBodyWarning, match='use the model "jpl"'):
            mb.propagate(with_covariance(orbit, 0.01, 1e-9), later, model="de440")


class TestSelfAttraction:
    @staticmethod
    def shifted(orbit, angle):
        elements = {
            name: getattr(orbit, name) for name in ("epoch", "a", "e", "inc", "node", "argp")
        }
        return mb.Orbit.from_elements(**elements, M=orbit.M + angle * u.deg, name="mine")

    def test_pluto(self):
        pluto, later = beside("pluto", [0, 0, 0], [0, 0, 0]), EPOCH + 1 * u.day
        for angle in (0.01, 20):
            mb.propagate(self.shifted(pluto, angle), later)
        with pytest.warns(mb.MinorBodyWarning, match="mine.*Pluto"):
            mb.propagate(self.shifted(pluto, 0.1), later)

    @pytest.mark.jpl
    @pytest.mark.parametrize("function", [mb.propagate, mb.ephemeris])
    def test_ceres(self, function):
        ceres, later = mb.read_orbits("example:orbits.ecsv")["Ceres"], EPOCH + 1 * u.day
        function(ceres, later, model="jpl")
        function(self.shifted(ceres, 0.1), later, model="de440")
        with pytest.warns(mb.MinorBodyWarning, match=r'mine.*asteroid \(1\).*"de440"'):
            function(self.shifted(ceres, 0.1), later, model="jpl")


@pytest.mark.parametrize("model", ["twobody", "de200"])
class TestInsideTheSun:
    def test_a_comet_comes_in_and_hits_once(self, model):
        q, time = 0.003, EPOCH + [-1, 0, 1] * u.day
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            moved = mb.propagate(comet(q, 1.0, 0), time, model=model)
        assert moved.status.tolist() == ["ok", "impact", "impact"]
        barker = np.roots([1 / 3, 0, 1, -0.01720209895 / np.sqrt(2 * q**3)])
        r = q * (1 + barker[np.isreal(barker)].real[0] ** 2)
        assert np.linalg.norm(moved.position[0].value) == pytest.approx(r, rel=2e-4)
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            (row,) = mb.close_approaches(comet(q, 1.0, 0), *time[::2], body="sun", model=model)
        assert row["impact"]
        assert row["time"] < EPOCH

    def test_every_such_comet_of_the_mpc(self, model, reference):
        with pytest.warns(mb.MinorBodyWarning, match="unreadable"):
            comets = mb.read_orbits(reference / "mpc_orbits" / "allcometels_2025.json.gz")
        inside = comets[np.linalg.norm(comets.position, axis=1) < 695_700 * u.km]
        assert len(inside) >= 64
        with pytest.warns(mb.MinorBodyWarning, match="impact"):
            found = mb.close_approaches(inside, "1970-01-01", "2026-01-01", body="sun", model=model)
        assert sorted(found["index"][found["impact"]]) == list(range(len(inside)))


def test_a_start_below_a_surface_is_one_impact():
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        found = mb.close_approaches(
            beside("earth", [99, 0, 0], [0, 9, 0]), *EPOCH + [-1, 1] * u.day
        )
    assert found["impact"].tolist() == [True]


def test_approaches_follow_an_orbit_s_own_mean_motion():
    plain = near_earth(1)[0]
    elements = {
        name: getattr(plain, name) for name in ("epoch", "a", "e", "inc", "node", "argp", "M")
    }
    orbit = mb.Orbit.from_elements(**elements, n=1.01 * 360 * u.deg / plain.period)
    found = mb.close_approaches(
        orbit, EPOCH, EPOCH + 20 * u.year, body="sun", within=3 * u.au, model="twobody"
    )
    assert u.allclose(np.diff(found["time"].jd) * u.day, plain.period / 1.01, rtol=1e-9)
    there = mb.propagate(orbit, found["time"], model="twobody").position
    assert u.allclose(np.linalg.norm(there, axis=1), found["distance"], rtol=1e-9)
