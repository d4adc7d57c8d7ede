"""Radar echoes and occultations."""

import json

import astropy.constants as const
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.table import QTable, vstack
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.dynamics._sampling import sample
from minorbody_astropy.fitting._measurements._radar import compare_echoes
from minorbody_astropy.fitting._prepare import prepare
from minorbody_astropy.planets._kernel import open_kernel
from tests.fitting.synthetic import EPOCH, MAIN_BELT, NEAR_EARTH, chi2, nights, observe, with_noise

GOLDSTONE = EarthLocation.from_geodetic(243.1104618, 35.4259009, 1001.39)
GREEN_BANK = EarthLocation.from_geodetic(280.1601614, 38.4331291, 823.64)
FREQUENCY = 8560 * u.MHz


def barycentric(time, site=None):
    """The position of a station, or else of the asteroid."""
    if site is None:
        return mb.planets.state("sun", time)[0] + mb.propagate(NEAR_EARTH, time).position
    return mb.planets.state("earth", time)[0] + site.get_gcrs_posvel(time)[0].xyz.T


def round_trip(received):
    """From Goldstone to Green Bank, through empty and flat space."""
    down = up = 0 * u.s
    for _ in range(4):
        body = barycentric(received - down)
        up = np.linalg.norm(body - barycentric(received - down - up, GOLDSTONE), axis=-1) / const.c
        down = np.linalg.norm(body - barycentric(received, GREEN_BANK), axis=-1) / const.c
    return (down + up).to(u.s)


@pytest.fixture(scope="module")
def echoes():
    time = EPOCH + [-0.1, 2.9] * u.day
    before, now, after = round_trip((time + [[-5], [0], [5]] * u.s).ravel()).reshape(3, 2)
    table = QTable(
        {"time": time, "delay": now, "doppler": -FREQUENCY * (after - before) / (10 * u.s)}
    )
    table["rms_delay"], table["rms_doppler"], table["frequency"] = 3 * u.us, 1 * u.Hz, FREQUENCY
    table["kind"], table["transmitter"], table["observer"] = "radar", "-14", "256"
    return table


@pytest.fixture(scope="module")
def places():
    table = with_noise(observe(NEAR_EARTH, nights(0, 1, 3, 6)), 0.3, 1)
    table["kind"] = "optical"
    return table


def test_a_bistatic_pair_pins_the_distance(places, echoes):
    optical, both = mb.fit_orbit(places), mb.fit_orbit(vstack([places, echoes]))
    assert both.residuals["used"].all()
    assert both.radar_rms < 1
    assert "Radar: 2 used" in str(both)
    assert both.residuals["delay_residual"].mask.tolist() == [True] * 12 + [False] * 2
    assert u.allclose(both.residuals["doppler_sigma"][-2:].unmasked, 1 * u.Hz)
    assert chi2(both.orbit, NEAR_EARTH) < 25
    assert (
        np.trace(both.orbit.covariance[:3, :3]) < np.trace(optical.orbit.covariance[:3, :3]) / 1e3
    )


def test_an_echo_from_the_surface_comes_early_by_the_radius(places, echoes):
    H, radius = 12, 1329 * u.km / np.sqrt(0.14) / 2 * 10 ** (-12 / 5)
    places, early = places.copy(), echoes.copy()
    places["mag"] = mb.ephemeris(NEAR_EARTH.replace(H=H), places["time"], "G96")["mag"]
    early["delay"] -= 2 * radius / const.c
    early["bounce"] = "surface"
    centre, surface = (mb.fit_orbit(vstack([places, x]), epoch=EPOCH) for x in (echoes, early))
    assert surface.residuals["delay_sigma"][-1].unmasked > radius / const.c
    ranges = [mb.ephemeris(fit.orbit, EPOCH, "253")["delta"][0] for fit in (centre, surface)]
    assert abs(ranges[0] - ranges[1]) < radius / 5


def test_an_echo_without_its_uncertainty_is_left_out(places, echoes):
    bare = echoes["time", "delay", "kind", "observer"]
    with pytest.warns(mb.MinorBodyWarning, match="left out: 2 radar without"):
        mb.fit_orbit(vstack([places, bare]))


def misses(echoes, state, epoch):
    """Observed minus computed over its uncertainty, for a barycentric state."""
    sun = np.concatenate([x.value for x in mb.planets.state("sun", epoch, kernel="de440")])
    position, velocity = np.split(state - sun, 2)
    orbit = mb.Orbit.from_vectors(position * u.au, velocity * u.au / u.day, epoch)
    kernel = open_kernel("de440")
    rows = prepare(echoes, kernel, split=True, fewest=0).arcs.rows
    body = sample(
        orbit._states(),
        rows["day"].copy(),
        mb.Model.named("de440"),
        observer=rows["observer"].copy(),
    )
    ratios = compare_echoes(rows, body.barycentric[0], kernel)[0] / rows["sigma"]
    return ratios[np.isfinite(ratios)]


def test_jpls_echoes_of_apophis_against_jpls_orbit(reference):
    given = json.loads((reference / "radar/99942_apophis_2013_with_state.json").read_text())
    echoes = mb.read_observations(reference / "radar/99942_apophis_radar.txt")
    epoch = Time(given["reference"]["epoch_jd_tdb"], format="jd", scale="tdb")
    found = misses(
        echoes[abs(echoes["time"] - epoch) < 60 * u.day],
        given["reference"]["state_au_au_per_day"],
        epoch,
    )
    assert len(found) == 39
    assert np.sqrt(np.mean(found**2)) < 1


def test_two_echoes_of_apophis():
    # JPL's state of Apophis, and its radar astrometry from Arecibo.
    state = [
        -0.6885941010606326, 0.7853011708041518, 0.2744012411423299,
        -0.01236352140633316, -0.007926849409608376, -0.003263604704470501,
    ]  # fmt: skip
    echoes = mb.read_observations(
        b"99942 Apophis\t2013-02-18 01:37:00\t157906444.15\t0.25\tus\t2380\t251\t251\tC\n"
        b"99942 Apophis\t2013-02-18 01:37:00\t-78041.365\t0.2\tHz\t2380\t251\t251\tC\n"
    )
    assert np.all(np.abs(misses(echoes, state, Time(2456323.5, format="jd", scale="tdb"))) < 2)


def test_an_occultation_outweighs_the_images():
    images, event = (
        with_noise(observe(MAIN_BELT, nights(0, 9, 21, 40)), 0.5, 1),
        observe(MAIN_BELT, [30]),
    )
    images["kind"], event["kind"] = "optical", "occultation"
    event["rms_ra"] = event["rms_dec"] = 5 * u.mas
    fit = mb.fit_orbit(vstack([images, event]))
    assert fit.residuals["used"][-1]
    assert u.isclose(fit.residuals["ra_sigma"][-1], 5 * u.mas)
    (row,) = mb.ephemeris(fit.orbit, event["time"], "G96", extra="uncertainty")
    assert row["ellipse_major"] < 5.1 * u.mas


@pytest.mark.jpl
def test_the_yarkovsky_effect_on_apollo(reference):
    observations = mb.read_observations(reference / "radar/1862_apollo_fcct14.rwo.gz")
    fit = mb.fit_orbit(observations, model="jpl", fit="A2")
    assert fit.orbit.nongrav.A2.value == pytest.approx(-3.545e-15, abs=0.459e-15)  # OrbFit's
    assert fit.radar_rms < 1


@pytest.mark.jpl
def test_the_yarkovsky_effect_on_bennu(reference):
    files = [reference / f"radar/101955_bennu{end}" for end in (".obs", "_radar.txt")]
    fit = mb.fit_orbit(mb.read_observations(files), model="jpl", fit="A2")
    assert fit.orbit.nongrav.A2.value == pytest.approx(-4.605e-14, rel=0.03)  # ESA's


@pytest.mark.jpl
def test_the_yarkovsky_effect_on_apophis(reference):
    files = ["astrometry_obs80/99942_apophis.obs", "radar/99942_apophis_radar.txt"]
    fit = mb.fit_orbit(mb.read_observations([reference / f for f in files]), model="jpl", fit="A2")
    assert fit.orbit.nongrav.A2.value == pytest.approx(-2.902e-14, abs=2 * 0.019e-14)  # JPL's
    assert np.sqrt(fit.orbit.covariance[6, 6]) < 1.5 * 0.019e-14
    assert fit.radar_rms < 1


def test_the_residuals_that_esa_finds_with_the_same_weights_and_biases(reference):
    observations = mb.read_observations(reference / "radar/2020BX12_neocc.rwo")
    residuals = mb.fit_orbit(observations, model="de440").residuals
    for axis in ("ra", "dec"):
        difference = residuals[f"{axis}_residual"] - observations[f"residual_{axis}"]
        assert np.median(np.abs(difference.unmasked[~difference.mask])) < 0.02 * u.arcsec
