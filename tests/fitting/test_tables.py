"""What goes into a fit, how it is weighted, and what comes out."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, EarthLocation, SkyCoord
from astropy.table import MaskedColumn, Table, vstack
from astropy.time import Time
from astropy.utils.masked import Masked

import minorbody_astropy as mb
from minorbody_astropy.fitting._measurements import _old_weights as _weights
from tests.fitting.synthetic import (
    HYPERBOLIC,
    MAIN_BELT,
    NEAR_EARTH,
    nights,
    observe,
    state,
    with_noise,
)

DAYS = nights(0, 9, 21, 40)


@pytest.fixture
def exact():
    return observe(NEAR_EARTH, DAYS)


def named(orbit, days, name):
    observations = observe(orbit, days)
    observations["name"] = name
    return observations


def variance(observations):
    return np.diag(mb.fit_orbit(observations).orbit.covariance)


def test_a_plain_table_with_text_times_and_numeric_codes():
    observations = observe(NEAR_EARTH, DAYS, observer="033")
    time = Time(observations["time"].utc, precision=6).isot
    plain = Table({"time": time, "ra": observations["ra"].to(u.hourangle), "observer": [33] * 12})
    plain["dec"] = observations["dec"]
    fit = mb.fit_orbit(plain)
    assert fit.rms < 5 * u.mas
    assert fit.stations["observer"].tolist() == ["033"]


def test_spacecraft_and_roving_observers(exact):
    time, site = exact["time"], EarthLocation.from_geodetic(20 * u.deg, -30 * u.deg)
    position = [5000, -3000, 4000] * u.km
    spacecraft = SkyCoord(*position, frame=GCRS(), representation_type="cartesian")
    for rows, code, observer in [(slice(0, 3), "C51", spacecraft), (slice(3, 6), "247", site)]:
        places = mb.ephemeris(NEAR_EARTH, time[rows], observer)
        exact["ra"][rows], exact["dec"][rows] = places["ra"], places["dec"]
        exact["observer"][rows] = code
    with pytest.raises(mb.MinorBodyError, match="needs a position: 247, C51"):
        mb.fit_orbit(exact)
    for name, code, xyz in [("position", "C51", position), ("location", "247", site.geocentric)]:
        absent = np.tile(exact["observer"] != code, (3, 1)).T
        exact[f"observer_{name}"] = Masked(np.tile(u.Quantity(xyz), (12, 1)), absent)
    fit = mb.fit_orbit(exact)
    assert fit.residuals["used"].all()
    assert fit.rms < 5 * u.mas


def test_other_records_are_counted_and_left_out(exact):
    exact["kind"] = ["radar", "radar", "occultation", *["optical"] * 9]
    exact["deprecated"] = np.arange(12) == 6
    exact["dec"][[2, 6]] += 1 * u.deg
    exact["ra"] = Masked(exact["ra"], np.isin(range(12), [0, 1, 9]))
    with pytest.warns(mb.MinorBodyWarning, match="1 incomplete, 1 occultation, 2 radar"):
        fit = mb.fit_orbit(exact)
    assert np.flatnonzero(fit.residuals["ra_residual"].mask).tolist() == [0, 1, 2, 6, 9]
    assert "7 used, 5 left out" in str(fit)
    assert fit.rms < 5 * u.mas


@pytest.mark.parametrize("function", [mb.fit_orbit, mb.initial_orbit])
def test_several_objects_are_refused(function):
    both = vstack([named(MAIN_BELT, DAYS, "one"), named(NEAR_EARTH, DAYS, "two")])
    with pytest.raises(ValueError, match=r"2 objects \(one, two\).*\['name'\] == 'one'"):
        function(both)


def test_designations_of_different_years_are_one_object_only_if_one_orbit_fits():
    first = named(MAIN_BELT, DAYS, "one")
    assert (
        mb.fit_orbit(vstack([first, named(MAIN_BELT, DAYS[:6] + 900, "two")])).orbit.name == "one"
    )
    with pytest.raises(ValueError, match="2 objects"):
        mb.fit_orbit(vstack([first, named(HYPERBOLIC, DAYS[:6] + 900, "two")]))


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("ra", 10.0, "'ra' needs a unit"),
        ("dec", 100 * u.deg, "between -90 and 90"),
        ("time", 59000.0, "column 'time'"),
        ("time", Time(["2022-01-01"] * 12), "three different times; there are 1"),
        ("observer", "no such place", "unknown observatory"),
        ("kind", "radar", "there are 0 .records left out: 12 radar"),
        ("rms_ra", 0.5, "'rms_ra' needs a unit"),
        ("rms_dec", -1 * u.arcsec, "not negative"),
        ("rms_corr", 2.0, "between -1 and 1"),
    ],
)
def test_bad_columns(exact, column, value, message):
    exact.remove_columns([column] if column in exact.colnames else [])
    exact[column] = value
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.fit_orbit(exact)


def test_bad_tables(exact):
    with pytest.raises(TypeError, match="read_observations"):
        mb.fit_orbit("observations.obs")
    with pytest.raises(ValueError, match="missing: observer"):
        mb.fit_orbit(exact["time", "ra", "dec"])
    with pytest.raises(ValueError, match="there are 0"):
        mb.fit_orbit(exact[:0])


@pytest.mark.parametrize(
    ("mode", "year", "arcsec"),
    [("CCD", 2024, 0.7), ("CCD", 2005, 1), ("PHO", 2005, 2.5), ("UNK", 1938, 5), ("MIC", 1880, 10)],
)
def test_default_uncertainties(mode, year, arcsec):
    sigma = _weights.default_sigma(np.array([mode]), np.array([(year - 2000) * 365.25])) * u.rad
    assert u.allclose(sigma, arcsec * u.arcsec)


def test_stated_uncertainties_replace_the_default_and_the_rounding(exact):
    exact["rms_ra"] = Masked([0.2, 0.001, 0, *[9] * 9] * u.arcsec, np.arange(12) > 2)
    exact["precision_ra"] = [60, 0, 0, 60, *[0] * 8] * u.arcsec
    expected = [0.2, 0.05, 0.7, np.hypot(0.7, 60 / 12**0.5), 0.7] * u.arcsec
    assert u.allclose(mb.fit_orbit(exact).residuals["ra_sigma"][:5], expected)


def test_an_uncertain_clock_widens_the_error_along_the_motion(exact):
    exact["rms_time"] = 30 * u.s
    motion = mb.ephemeris(NEAR_EARTH, exact["time"], "G96")
    residuals = mb.fit_orbit(exact).residuals
    for axis in ("ra", "dec"):
        expected = np.hypot(0.7 * u.arcsec, motion[f"{axis}_rate"] * 30 * u.s)
        assert u.allclose(residuals[f"{axis}_sigma"], expected, rtol=1e-2)


@pytest.mark.parametrize(("north", "used"), [(3, True), (-3, False)])
def test_a_correlation_tilts_the_error_ellipse(exact, north, used):
    exact["rms_ra"] = exact["rms_dec"] = np.where(np.arange(12) == 4, 3, 0.3) * u.arcsec
    exact["rms_corr"] = MaskedColumn(np.full(12, 0.95), mask=np.arange(12) != 4)
    exact["ra"][4] += 3 * u.arcsec
    exact["dec"][4] += north * u.arcsec
    assert mb.fit_orbit(exact).residuals["used"][4] == used


def test_a_crowded_night_counts_as_four_observations():
    once = observe(NEAR_EARTH, [0, 9, 21, 40])
    ratios = [variance(once) / variance(vstack([once] * copies)) for copies in (3, 4, 25)]
    np.testing.assert_allclose(ratios, np.repeat([[3], [4], [4]], 6, axis=1), rtol=1e-3)


def test_nights_are_split_by_station_by_daylight_and_every_day():
    stations = np.array(["G96", "703", "G96", "G96", *["C51"] * 6])
    days = np.array([0.9, 0.9, 1.1, 1.9, 0, 0.3, 0.6, 0.9, 1.2, 1.5])
    label = _weights.nights(stations, days)
    assert np.bincount(label)[label].tolist() == [2, 1, 2, 1, 4, 4, 4, 4, 2, 2]


def test_the_report():
    codes = np.repeat(["568", "G96", "G96", "G96"], 3)
    observations = with_noise(observe(NEAR_EARTH, DAYS, observer=codes), 0.3, 1)
    observations["dec"][4] += 1 * u.arcmin
    observations["name"] = "<script>\x1b"
    fit = mb.fit_orbit(observations)
    rows = fit.residuals[fit.residuals["used"]]
    squares = (rows["ra_residual"] ** 2 + rows["dec_residual"] ** 2) / 2
    assert u.isclose(fit.rms, np.sqrt(squares.mean()))
    assert fit.stations["observer", "used", "rejected"].as_array().tolist() == [
        ("G96", 8, 1),
        ("568", 3, 0),
    ]
    assert u.isclose(fit.stations["rms"][1], np.sqrt(squares[:3].mean()))
    assert u.isclose(fit.stations["dec_mean"][0], rows["dec_residual"][3:].mean())
    for shown in (str(fit), fit._repr_html_()):
        assert all(part in shown for part in ("11 used, 1 rejected", "±", "G96", f"{fit.rms:.2f}"))
        assert "\x1b" not in shown
    assert "<script>" not in fit._repr_html_()


def test_the_input_is_left_alone(exact):
    before = exact.copy()
    assert np.isfinite(state(mb.fit_orbit(exact).orbit)).all()
    assert exact.colnames == before.colnames
    assert np.all(exact == before)
