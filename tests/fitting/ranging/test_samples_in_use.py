"""Samples drawn from a small covariance must give what the covariance gives."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from tests.fitting.tracklets import NIGHT, beside_the_earth, impactor

COVARIANCE = np.diag([1e-12, 4e-12, 1e-12, 1e-13, 1e-13, 1e-13])


@pytest.fixture(scope="module")
def pair():
    """The same uncertainty as a covariance and as samples."""
    linear = beside_the_earth([0.02, 0.003, 0.001], [-7, 0, 0], covariance=COVARIANCE, H=24)
    sampled = linear.replace(covariance=None, samples=mb.sample_orbits(linear, 800, rng=1))
    return mb.Orbit.concatenate([linear, sampled])


def test_propagate_carries_them(pair):
    times = NIGHT + [[1, -2]] * u.day
    moved = mb.propagate(pair, times)
    assert moved.samples.shape == (2, 1, 2, 800)
    assert moved[0].samples is None
    alone = mb.propagate(pair[1].samples, times[0, 1])
    assert_array_equal(moved[1, 0, 1].samples.position, alone.position)


def test_samples_that_hit_keep_their_status():
    orbit = beside_the_earth([0.002, 0.0005, 0.0006], [-7, 0, -2.1])
    orbit = orbit.replace(samples=mb.Orbit.concatenate([impactor(), orbit]))
    assert mb.propagate(orbit, NIGHT + 2 * u.day).samples.status.tolist() == ["impact", "ok"]


def test_the_ellipse_on_the_sky(pair):
    linear, sampled = mb.ephemeris(pair, NIGHT + 2 * u.day, "G96", extra="uncertainty")
    for name in ("ra_sigma", "dec_sigma", "delta_sigma", "ellipse_major", "ellipse_minor"):
        assert u.isclose(sampled[name], linear[name], rtol=0.08), name


def test_the_sigmas_of_an_approach(pair):
    linear, sampled = mb.close_approaches(pair, NIGHT, NIGHT + 10 * u.day)
    for name in ("time_sigma", "distance_sigma", "xi_sigma", "zeta_sigma"):
        assert u.isclose(sampled[name], linear[name], rtol=0.08), name


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "xml"])
def test_files_keep_them(pair, suffix, tmp_path):
    mb.write_orbits(pair, path := tmp_path / f"orbits.{suffix}")
    found = mb.read_orbits(path)
    assert found[0].samples is None
    assert_array_equal(found[1].samples.position, pair[1].samples.position)
    assert_allclose(found[1].samples.H.value, 24)
    if suffix == "ecsv":
        assert QTable.read(path).meta["format_version"] == 2


def test_a_file_that_cannot_keep_them_says_so(pair, tmp_path):
    with pytest.warns(mb.MinorBodyWarning, match="without .*the samples"):
        mb.write_orbits(pair[1], tmp_path / "orbits.csv")
