from pathlib import Path

import astropy.units as u
import numpy as np
import pytest

import minorbody_astropy as mb
from tests.fitting.synthetic import EPOCH, MAIN_BELT, NEAR_EARTH, nights, observe, state

SIZE = 4000


@pytest.fixture(scope="module")
def orbit():
    return mb.fit_orbit(observe(NEAR_EARTH, nights(0, 20, 60, 830, 860, 3300)), fit="A2").orbit


def assert_clones_follow(clones, orbit):
    """In the axes of the covariance, clones must be uncorrelated and of unit variance."""
    a2 = (clones.nongrav.A2 - orbit.nongrav.A2).value
    offsets = np.column_stack([state(clones) - state(orbit), a2])
    normal = np.linalg.solve(np.linalg.cholesky(orbit.covariance), offsets.T)
    np.testing.assert_allclose(normal.mean(axis=1), 0, atol=4 / SIZE**0.5)
    np.testing.assert_allclose(np.cov(normal), np.eye(7), atol=4 * (2 / SIZE) ** 0.5)


def test_clones_have_the_covariance_of_the_orbit(orbit):
    clones = mb.sample_orbits(orbit, SIZE, rng=1)
    assert clones.shape == (SIZE,)
    assert clones.covariance is None
    assert_clones_follow(clones, orbit)


def test_linear_propagation_agrees_with_clones(orbit):
    later = EPOCH + 12 * u.yr
    clones = mb.propagate(mb.sample_orbits(orbit, SIZE, rng=1), later)
    assert_clones_follow(clones, mb.propagate(orbit, later))


def test_the_error_ellipse_agrees_with_clones():
    orbit = mb.fit_orbit(observe(MAIN_BELT, nights(0, 10, 30))).orbit
    later = EPOCH + 45 * u.day
    (linear,) = mb.ephemeris(orbit, later, extra=("uncertainty",))
    cloud = mb.ephemeris(mb.sample_orbits(orbit, SIZE, rng=1), later)
    assert u.isclose(cloud["ra"].std() * np.cos(linear["dec"]), linear["ra_sigma"], rtol=0.05)
    assert u.isclose(cloud["dec"].std(), linear["dec_sigma"], rtol=0.05)


def test_a_seed_repeats(orbit):
    draws = [state(mb.sample_orbits(orbit, 3, rng)) for rng in (7, np.random.default_rng(7), 8)]
    assert np.array_equal(draws[0], draws[1])
    assert not np.array_equal(draws[0], draws[2])


@pytest.mark.parametrize("size", [0, 1, 3])
def test_each_of_several_orbits_gets_its_clones(orbit, size):
    orbits = mb.propagate(orbit, EPOCH + [0, 100, 200] * u.day)
    clones = mb.sample_orbits(orbits, size, rng=1)
    assert clones.shape == (3, size)
    assert np.all(abs(clones.position - orbits.position[:, None]) < 1e-4 * u.au)


def test_bad_arguments(orbit):
    with pytest.raises(ValueError, match=r"no covariance .* main belt"):
        mb.sample_orbits(MAIN_BELT, 10)
    for size in (-1, 2.5, 10**12):
        with pytest.raises(mb.MinorBodyError, match="clones"):
            mb.sample_orbits(orbit, size)


@pytest.mark.parametrize("rng", ["seven", -1])
def test_a_bad_seed_is_named(rng):
    apophis = mb.read_orbits(Path(__file__).parents[2] / "examples" / "orbits.ecsv")["Apophis"]
    with pytest.raises(mb.MinorBodyError, match="rng must be"):
        mb.sample_orbits(apophis, 3, rng)


def test_a_force_term_varies_though_its_value_was_not_given():
    sigma = 1e-10
    covariance = np.diag([*[1e-18] * 6, sigma**2])
    orbit = MAIN_BELT.replace(covariance=covariance, covariance_terms="A2")
    clones = mb.sample_orbits(orbit, SIZE, rng=1)
    assert orbit.nongrav is None
    assert clones.nongrav.A2.value.std() == pytest.approx(sigma, rel=0.05, abs=0)


def test_a_truth_value_is_no_size(orbit):
    with pytest.raises(mb.MinorBodyError, match="whole number of clones"):
        mb.sample_orbits(orbit, True)
