"""Samples are stored with their orbit, and go wherever it goes."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import minorbody_astropy as mb
from tests.orbits.examples import EPOCH, orbit, state

ACCELERATION = u.au / u.day**2
COVARIANCE = np.diag([1e-12] * 3 + [1e-16] * 3)


def sampled(count=5, **changes):
    spread = orbit(a=np.linspace(2.4, 2.6, count) * u.au, H=np.linspace(15, 17, count), **changes)
    return orbit(name="cloud", H=16, G=0.2).replace(samples=spread)


def test_samples_share_what_they_do_not_vary():
    samples = sampled(nongrav=mb.NonGrav(A2=np.arange(5) * 1e-12 * ACCELERATION)).samples
    assert (samples.shape, samples.samples, samples.covariance) == ((5,), None, None)
    assert (samples[3].name, samples[3].G, samples[3].H.value) == ("cloud", 0.2, 16.5)
    assert samples[3].nongrav.A2.value == 3e-12
    assert_array_equal(state(samples[0]), state(orbit(a=2.4 * u.au)))
    assert orbit().samples is None


def test_replace_reaches_the_samples():
    assert_array_equal(sampled().replace(H=20).samples.H.value, 20)
    assert sampled().replace(name="other").samples[0].name == "other"
    assert sampled().replace(samples=None).samples is None
    assert sampled().replace(covariance=COVARIANCE).samples is None


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (orbit(), "one more axis"),
        (orbit(e=[0.1, 0.2], epoch=EPOCH + 1 * u.s), "at the epoch"),
        (orbit(e=[0.1, 0.2], nongrav=mb.NonGrav.comet(1e-9 * ACCELERATION)), "force law"),
        (np.eye(6), "must be an Orbit"),
    ],
)
def test_samples_of_another_orbit_are_refused(samples, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        orbit().replace(samples=samples)


def test_a_mixed_array_keeps_each_kind_of_uncertainty():
    parts = [sampled(2), orbit(covariance=COVARIANCE), sampled(5)]
    mixed = pickle.loads(pickle.dumps(mb.Orbit.concatenate(parts)))
    assert mixed.samples.shape == (3, 5)
    assert mixed[1].samples is None
    assert_array_equal(state(mixed[2].samples), state(parts[2].samples))
    assert_array_equal(state(mixed.samples[0]), state(parts[0].samples[[0, 1, 0, 1, 0]]))

    clones = mb.sample_orbits(mixed, 5, rng=1)
    assert_array_equal(np.sort(clones[2].a), parts[2].samples.a)
    assert 1e-7 < clones[1].position.value.std(axis=0).mean() < 1e-5


def test_samples_are_printed_as_ranges():
    words = " ".join(repr(sampled(101)).split())
    assert "a 2.5 (2.432 to 2.568) au" in words
    assert "samples 101" in words
    assert "samples" in repr(sampled().ravel())
