"""Ranging, against the orbits that made its tracklets, against least squares, and on real ones."""

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest

import minorbody_astropy as mb
from minorbody_astropy.fitting._ranging._population import density
from tests.fitting.tracklets import (
    FOUR,
    NIGHT,
    distant,
    impactor,
    main_belt,
    near_earth,
    observed,
    sky,
)

TOMORROW = NIGHT + 1 * u.day


def impact_odds(observations, size=1000):
    orbit = mb.range_orbits(observations, size, rng=1)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        return np.mean(mb.propagate(orbit.samples, orbit.epoch + 30 * u.day).status == "impact")


@pytest.mark.filterwarnings("ignore:. of 1,000 orbits could not be followed")  # a few may hit
@pytest.mark.parametrize("after", [FOUR, FOUR[[0, 3]]], ids=["four", "two"])
@pytest.mark.parametrize("truth", [near_earth, main_belt, distant])
def test_samples_fit_and_surround_the_truth(truth, after):
    truth = truth(name="new")
    tracklet = observed(truth, after)
    orbit = mb.range_orbits(tracklet, rng=1)
    assert (orbit.shape, orbit.samples.shape, orbit.name) == ((), (1000,), "new")
    assert len(np.unique(orbit.samples.a)) > 800

    seen = mb.ephemeris(orbit.samples, tracklet["time"], "G96")
    misses = sky(seen).reshape(1000, -1).separation(sky(tracklet)).arcsec
    assert 0.2 < np.sqrt(np.mean(misses**2) / 2) < 0.5
    assert_allclose(np.median(seen["mag"].value), np.median(tracklet["mag"].value), atol=0.02)
    later, expected = (mb.ephemeris(body, TOMORROW, "G96") for body in (orbit.samples, truth))
    for name in ("ra", "dec", "delta"):
        assert 0.005 < np.mean(later[name] < expected[name]) < 0.995, name


@pytest.mark.parametrize("has_magnitudes", [True, False])
def test_the_prior_tells_the_kinds_apart(has_magnitudes):
    for truth, low, high in ((near_earth, 0, 1.3), (main_belt, 1.3, 4), (distant, 20, 60)):
        tracklet = observed(truth())
        if not has_magnitudes:
            del tracklet["mag"]
        samples = mb.range_orbits(tracklet, rng=1).samples
        assert np.mean((samples.q.value > low) & (samples.q.value < high)) > 0.9
        assert np.isfinite(samples.H).all() == has_magnitudes


def test_the_prior_holds_as_many_asteroids_as_it_says():
    """Over the belt's phase space. The table has 1.2e5 at H < 15, rising e-fold in 1 mag."""
    rng, count = np.random.default_rng(1), 200_000
    r, direction = rng.uniform(1.3, 4.4, count), rng.normal(size=(count, 3))
    position = r[:, None] * direction / np.linalg.norm(direction, axis=1, keepdims=True)
    side = 0.04  # au/day
    state = np.hstack([position, rng.uniform(-side / 2, side / 2, (count, 3))])
    number = density(state, r, np.zeros(count), 15.0) * 4 * np.pi * r**2 * 3.1 * side**3
    assert_allclose(number.mean(), 1.2e5, rtol=0.25)


@pytest.mark.parametrize(
    ("truth", "days"),
    [(near_earth, [0, 1, 2]), (near_earth, [0, 0.1, 0.2, 1]), (main_belt, [0, 20, 400])],
)
def test_a_longer_arc_gives_the_covariance_of_least_squares(truth, days):
    arc = observed(truth(), np.add.outer(days * u.day, FOUR).ravel(), sigma=0.1)
    orbit = mb.range_orbits(arc, rng=1)
    fitted = mb.fit_orbit(arc, epoch=orbit.epoch).orbit
    later = arc["time"][-1] + 10 * u.day
    expected = mb.ephemeris(fitted, later, extra="uncertainty")[0]
    found = mb.ephemeris(orbit.samples, later)
    scaled = ((found["delta"] - expected["delta"]) / expected["delta_sigma"]).decompose()
    assert kstest(scaled.value, "norm").statistic < 0.1
    assert u.isclose(found["dec"].std(), expected["dec_sigma"], rtol=0.12)
    assert sky(mb.ephemeris(orbit, later)).separation(sky(expected)) < expected["ellipse_major"] / 2


def test_an_impactor_shows_by_its_parallax():
    assert impact_odds(observed(impactor(), np.arange(0, 100, 12) * u.min)) > 0.95


def test_a_seed_repeats_the_result_at_any_size():
    tracklet = observed(main_belt())
    first, second = (mb.range_orbits(tracklet, size, rng=5) for size in (3, 1000))
    assert_array_equal(first.position, second.position)
    assert_array_equal(first.samples.position, second.samples.position[:3])


@pytest.mark.parametrize("bad", [0, 3, 5])
def test_one_wild_position_is_left_out(bad):
    tracklet = observed(main_belt(), np.arange(6) * 10 * u.min)
    tracklet["dec"][bad] += 20 * u.arcsec
    with pytest.warns(mb.MinorBodyWarning, match=f"left out: those of 2025-11-20 06:{bad}0:00 UTC"):
        orbit = mb.range_orbits(tracklet, rng=1)
    assert np.mean(orbit.samples.q > 1.3 * u.au) > 0.9


def test_a_star_is_named():
    star = observed(main_belt())
    star["ra"], star["dec"] = star["ra"][0], star["dec"][0]
    with pytest.warns(mb.MinorBodyWarning, match="may be a star"):
        mb.range_orbits(star, rng=1)


@pytest.mark.parametrize(("rate", "step"), [(15, 10 * u.min), (15, 20 * u.s), (2000, 2 * u.s)])
@pytest.mark.parametrize("count", [2, 4])
def test_a_satellite_is_named(rate, step, count):
    after = np.arange(count) * step
    track = observed(main_belt(), after)
    track["ra"], track["dec"] = 40 * u.deg + rate * u.arcsec / u.s * after, -5.2 * u.deg
    # Warnings are errors here, and either will do.
    with pytest.raises((mb.MinorBodyError, mb.MinorBodyWarning), match="satellite"):
        mb.range_orbits(track, rng=1)


def test_what_cannot_be_ranged_is_refused():
    with pytest.raises(mb.MinorBodyError, match="two different times"):
        mb.range_orbits(observed(main_belt(), [0, 0] * u.min))
    with pytest.raises(mb.MinorBodyError, match="size must be"):
        mb.range_orbits(observed(main_belt()), 0)
    with pytest.raises(mb.MinorBodyError, match="2 objects"):
        mb.range_orbits(observed(main_belt(name=["a", "b"])))


@pytest.mark.parametrize(("name", "first"), [("2008TC3", 4), ("2014AA", 3)])
def test_the_first_two_impactors(reference, name, first):
    observations = mb.read_observations(reference / f"astrometry_obs80/{name}.obs")
    observations = observations[observations["observer"] == "G96"]
    assert 0.002 < impact_odds(observations[:first]) < 0.3
    assert impact_odds(observations[:7]) > 0.9


@pytest.mark.parametrize(
    ("name", "first", "later", "arcmin"), [("2023DW", 3, 6, 2), ("2007VV7", 4, 12, 3)]
)
def test_a_fit_of_a_first_tracklet_finds_the_object_again(reference, name, first, later, arcmin):
    """Least squares was 74′ and 8.8° off. A straight line is 2′ and 3′ off."""
    observations = mb.read_observations(reference / f"astrometry_obs80/{name}.obs")
    with pytest.warns(mb.MinorBodyWarning, match="followup"):
        fit = mb.fit_orbit(observations[:first])
    assert not fit.converged
    assert fit.orbit.samples.shape == (1000,)
    row = observations[later]
    (found,) = mb.ephemeris(fit.orbit, row["time"], row["observer"], extra="uncertainty")
    miss = sky(found).separation(sky(row))
    assert miss < min(arcmin * u.arcmin, found["ellipse_major"])
