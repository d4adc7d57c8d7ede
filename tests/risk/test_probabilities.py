"""Probabilities against plain Monte Carlo, closed forms and published figures."""

import dataclasses

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from scipy.stats import chi2, norm

import minorbody_astropy as mb
from tests.risk.impactors import IMPACT, RADIUS, blurred, doomed, monte_carlo, population

STOP = IMPACT + 30 * u.day


def tdb(text):
    return Time(text, scale="tdb")


def test_twenty_impactors_agree_with_monte_carlo():
    clones, scores = 2000, []
    for seed, (orbit, body) in enumerate(population(20, seed=1, longest=1.0)):
        risks = mb.impact_risk(orbit, STOP, body=body, rng=seed, workers=1)
        counted = len(monte_carlo(orbit, STOP, clones, body, seed)) / clones
        p, variance = risks["probability"].sum(), np.square(risks["probability_error"]).sum()
        scores.append((p - counted) / np.sqrt(variance + max(p * (1 - p), 1 / clones) / clones))
    assert np.abs(scores).max() < 3.5
    assert np.square(scores).sum() < chi2.ppf(0.99, 20)


@pytest.mark.parametrize("sigmas", [0.0, 3.0, 4.6])
def test_the_far_tail_of_a_needle_is_that_of_the_normal_distribution(sigmas):
    """With doubt in one direction alone, the ends of the stretch that hits give the probability."""
    orbit = doomed(np.random.default_rng(3))
    step = np.r_[0, 0, 0, 2e-4 * orbit.velocity.value]

    def moved(x, **options):
        velocity = orbit.velocity + np.multiply.outer(x, step[3:]) * u.au / u.day
        return mb.Orbit.from_vectors(orbit.position, velocity, orbit.epoch, **options)

    x = np.linspace(-0.5, 0.5, 4001)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        hit = x[mb.propagate(moved(x), STOP).status == "impact"]
    assert x[0] < hit[0] < hit[-1] < x[-1]
    expected = norm.cdf(hit[-1] - sigmas) - norm.cdf(hit[0] - sigmas)

    (risk,) = mb.impact_risk(moved(sigmas, covariance=np.outer(step, step)), STOP, rng=1)
    assert risk["probability"] == pytest.approx(expected, rel=0.015)
    assert risk["sigma"] == pytest.approx(sigmas, abs=0.3)


def test_the_stated_error_is_the_scatter_between_seeds():
    rng = np.random.default_rng(4)
    orbit = blurred(doomed(rng, years=0.1), rng, size=20_000, thinness=2)
    rows = [mb.impact_risk(orbit, STOP, rng=seed, workers=1)[0] for seed in range(8)]
    scatter = np.std([row["probability"] for row in rows], ddof=1)
    assert 0.4 < scatter / np.mean([row["probability_error"] for row in rows]) < 1.8


@pytest.mark.parametrize("tolerance", [1e-7, 1e-5])
def test_the_keyhole_of_apophis_for_2036_is_600_metres_wide(tolerance):
    """Chesley (2006) gives that width on the target plane of 2029. The covariance is inflated."""
    model = dataclasses.replace(mb.Model.named("de440"), tolerance=tolerance)
    orbit = mb.read_orbits("example:orbits.ecsv")["Apophis"]
    (flyby,) = mb.close_approaches(orbit, "2029-01-01", "2030-01-01", model="de440")
    spread = 1000 * u.km
    orbit = orbit.replace(covariance=orbit.covariance * (spread / flyby["zeta_sigma"]) ** 2)
    risks = mb.impact_risk(
        orbit, tdb("2036-06-01"), start=tdb("2036-01-01"), model=model, completeness=1e-5, rng=1
    )
    risk = risks[np.argmax(risks["probability"])]
    assert risk["time"].iso[:10] == "2036-04-13"
    width = risk["probability"] / norm.pdf(risk["sigma"]) * spread
    assert width.to_value(u.m) == pytest.approx(600, rel=0.15)


def test_a_region_far_from_its_arc_is_sampled_in_elements():
    """Years on, a Cartesian ellipsoid leaves the orbit. The probability must not change."""
    rng = np.random.default_rng(5)
    early = blurred(doomed(rng, years=12), rng, size=20_000, thinness=1e5, offset=0.5)
    late = mb.propagate(early, IMPACT - 1 * u.yr)
    expected, found = (
        mb.impact_risk(orbit, STOP, start=IMPACT - 30 * u.day, completeness=1e-5, rng=1)
        for orbit in (early, late)
    )
    assert len(expected) == 1
    assert found["probability"].sum() == pytest.approx(expected["probability"].sum(), rel=0.05)


def test_a_certain_impact_has_a_probability_of_one_and_a_short_corridor():
    rng = np.random.default_rng(6)
    risks = mb.impact_risk(blurred(doomed(rng, years=0.01), rng, size=1), STOP, rng=1)
    assert risks["probability"].tolist() == pytest.approx([1], abs=1e-9)
    assert risks["torino"].tolist() == [8]
    assert np.ptp(risks.corridor["latitude"]) < 0.1 * u.deg


def test_two_body_motion_hits_a_disk_of_the_body_s_own_radius():
    rng = np.random.default_rng(7)
    orbit = blurred(doomed(rng, years=0.02), rng, size=10_000)
    risks = mb.impact_risk(orbit, STOP, model="twobody", rng=1)
    counted = len(monte_carlo(orbit, STOP, 4000, model="twobody")) / 4000
    assert risks["probability"].sum() == pytest.approx(counted, abs=0.025)
    assert u.allclose(risks.passes["capture_radius"], RADIUS["earth"] * u.km)


@pytest.mark.parametrize(("rows", "published"), [(42, 0.16), (52, 0.19)])
def test_the_exercise_of_2027(reference, rows, published):
    observations = mb.read_observations(reference / "impact/2026PDC27_epoch1_EXERCISE.psv")
    orbit = mb.fit_orbit(observations[:rows], model="de440").orbit.replace(H=23.071)
    risks = mb.impact_risk(orbit, tdb("2039-01-01"), model="de440", rng=1)
    (risk,) = risks
    assert risk["probability"] == pytest.approx(published, abs=0.02)
    assert abs(risk["time"] - tdb("2038-07-10 05:30:45")) < 1 * u.min
    assert (risk["torino"], risk["palermo"]) == (3, pytest.approx(0.8, abs=0.15))

    east, north = risks.corridor["longitude"].value % 360, risks.corridor["latitude"].value
    assert 150 < max(east[[0, -1]]) < 230, "one end is in the Pacific"
    assert 10 < min(east[[0, -1]]) < 36, "the other is at the Mediterranean"
    assert np.any((east > 4) & (east < 9) & (north > 38) & (north < 43)), "and crosses it"


def test_2018_vp1(reference):
    orbit = mb.read_orbits(reference / "impact/2018VP1.eq0")
    (risk,) = mb.impact_risk(orbit, tdb("2021-01-01"), model="de440", rng=1)
    assert risk["time"].iso[:10] == "2020-11-02"
    assert risk["probability"] == pytest.approx(5.3e-3, rel=0.15)


@pytest.mark.jpl
def test_apophis_in_2068(reference):
    """The keyhole is two metres wide, and a second flyby, in 2051, lies on the way to it."""
    orbit = mb.read_orbits(reference / "close_approach/sbdb_apophis_with_ca_data.json")
    span = {"start": tdb("2068-01-01"), "stop": tdb("2068-06-01")}
    risks = mb.impact_risk(orbit, **span, model="jpl", completeness=1e-6, rng=1)
    risk = risks[np.argmax(risks["probability"])]
    assert abs(risk["time"] - tdb("2068-04-12") - 0.63 * u.day) < 0.01 * u.day
    assert risk["v_impact"].value == pytest.approx(12.62, abs=0.005)
    assert risk["probability"] == pytest.approx(1.1e-6, rel=0.35)
    assert risk["sigma"] == pytest.approx(1.60, abs=0.02)
