"""How each place is weighted."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable, vstack
from astropy.time import Time
from astropy.utils.masked import Masked

import minorbody_astropy as mb
from minorbody_astropy.fitting._measurements import _weights
from minorbody_astropy.fitting._prepare import prepare
from minorbody_astropy.planets._kernel import open_kernel
from tests.fitting.synthetic import MAIN_BELT, NEAR_EARTH, nights, observe, with_noise

DAYS = nights(0, 9, 21, 40)
MODES = {"CCD": "CCD", "PHOTO": "PHO", "MERIDIAN": "MER", "ENCODER": "ENC", "MICRO": "MIC"}


@pytest.fixture
def exact():
    return observe(NEAR_EARTH, DAYS)


def variance(observations):
    return np.diag(mb.fit_orbit(observations).orbit.covariance)


def default_sigma(date, station, **columns):
    table = QTable({"time": Time([date], scale="tt"), "ra": [0] * u.deg, "dec": [0] * u.deg})
    for name, value in {"observer": station, **columns}.items():
        table[name] = [value]
    table["observer_location"] = [[6000, 0, 0]] * u.km
    rows = prepare(table, open_kernel("de440"), split=True, fewest=0).arcs.rows
    return (rows["sigma"][0, 0] * u.rad).to_value(u.arcsec)


@pytest.mark.parametrize(
    ("date", "station", "columns", "arcsec"),
    [
        ("2024-01-01", "F51", {}, 0.2),
        ("2013-12-01", "703", {"mode": "CCD"}, 1.0),
        ("2014-02-01", "703", {"mode": "CCD"}, 0.8),
        ("2018-01-01", "568", {"catalog": "Gaia2"}, 0.1),
        ("2010-01-01", "568", {"catalog": "UCAC2"}, 1.0),
        ("2010-01-01", "033", {"mode": "CCD"}, 1.5),
        ("2024-01-01", "033", {"mode": "CMO"}, 1.0),
        ("1985-01-01", "691", {"mode": "PHO"}, 2.5),
        ("1938-01-01", "024", {}, 5.0),
        ("1880-01-01", "024", {"mode": "PHO"}, 10.0),
    ],
)
def test_the_defaults_of_veres(date, station, columns, arcsec):
    assert default_sigma(date, station, **columns) == pytest.approx(arcsec)


def test_every_rule_for_a_station_or_a_mode(reference):
    rules = QTable.read(reference / "weights/veres2017_tables.csv", converters={"*": str})
    tried = 0
    for rule in rules:
        first = {k: rule[k].split("|")[0].replace("*", "") for k in rules.colnames}
        if first["obs_mode"] in MODES:
            date = Time(first["date_min"] or first["date_max"] or "2012-01-01", scale="tt")
            date += (1 if first["date_min"] else -1) * u.day
            catalog = first["catalog_code"].replace("UNK", " ") or "UCAC2"
            columns = {"mode": MODES[first["obs_mode"]], "program": first["program_code"]}
            found = default_sigma(
                date, first["site_code"] or "033", catalog=catalog.strip(), **columns
            )
            assert found == pytest.approx(float(rule["sigma"])), rule["comment"]
            tried += 1
    assert tried > 50


def test_stated_uncertainties_replace_the_default_and_the_rounding(exact):
    exact["rms_ra"] = Masked([0.2, 0.001, 0, *[9] * 9] * u.arcsec, np.arange(12) > 2)
    exact["precision_ra"] = [60, 0, 0, 60, *[0] * 8] * u.arcsec
    expected = [0.2, 0.05, 0.5, np.hypot(0.5, 60 / 12**0.5), 0.5] * u.arcsec
    assert u.allclose(mb.fit_orbit(exact).residuals["ra_sigma"][:5], expected)


def test_final_weights_are_taken_as_they_are():
    once = observe(NEAR_EARTH, [0, 9, 21, 40])
    once["rms_ra"] = once["rms_dec"] = 0.01 * u.arcsec
    once["weighted"] = True
    assert u.allclose(mb.fit_orbit(once).residuals["ra_sigma"], 0.01 * u.arcsec)
    np.testing.assert_allclose(variance(once) / variance(vstack([once] * 9)), 9, rtol=1e-3)


def test_an_uncertain_time_widens_the_error_along_the_motion(exact):
    exact["rms_time"] = 30 * u.s
    motion = mb.ephemeris(NEAR_EARTH, exact["time"], "G96")
    residuals = mb.fit_orbit(exact).residuals
    for axis in ("ra", "dec"):
        expected = np.hypot(0.5 * u.arcsec, motion[f"{axis}_rate"] * 30 * u.s)
        assert u.allclose(residuals[f"{axis}_sigma"], expected, rtol=1e-2)


def test_a_stated_error_of_the_clock_is_shared_by_the_night(exact):
    exact["time"][3:6] += 100 * u.s
    assert (
        mb.fit_orbit(vstack([exact, observe(NEAR_EARTH, nights(4, 15))])).residuals["used"].sum()
        < 18
    )
    exact["unc_time"] = 100 * u.s
    fit = mb.fit_orbit(vstack([exact, observe(NEAR_EARTH, nights(4, 15, 30))]))
    assert fit.residuals["used"].all()


@pytest.mark.parametrize(("north", "used"), [(3, True), (-3, False)])
def test_a_correlation_tilts_the_error_ellipse(exact, north, used):
    exact["rms_ra"] = exact["rms_dec"] = np.where(np.arange(12) == 4, 3, 0.3) * u.arcsec
    exact["rms_corr"] = MaskedColumn(np.full(12, 0.95), mask=np.arange(12) != 4)
    exact["ra"][4] += 3 * u.arcsec
    exact["dec"][4] += north * u.arcsec
    assert mb.fit_orbit(exact).residuals["used"][4] == used


def test_a_crowded_night_counts_as_four_observations():
    once = observe(MAIN_BELT, [0, 9, 21, 40, 60])
    ratios = [variance(once) / variance(vstack([once] * copies)) for copies in (3, 4, 25)]
    np.testing.assert_allclose(ratios, np.repeat([[3], [4], [4]], 6, axis=1), rtol=1e-2)


def test_nights_are_split_by_station_by_daylight_and_every_day():
    stations = np.array([0, 1, 0, 0, *[2] * 6])
    days = np.array([0.9, 0.9, 1.1, 1.9, 0, 0.3, 0.6, 0.9, 1.2, 1.5])
    label = _weights.nights(stations, days)
    assert np.bincount(label)[label].tolist() == [2, 1, 2, 1, 4, 4, 4, 4, 2, 2]


@pytest.mark.parametrize(
    ("noise", "stated", "low", "high"),
    [
        (0.02, None, 0.24, 0.26),
        (0.4, None, 0.4, 0.6),
        (1.5, None, 1.4, 2.2),
        (0.1, 0.5, 0.5, 0.5),
        (0.5, 0.25, 0.35, 0.6),
    ],
    ids=["floor", "better", "worse", "stated too large", "stated too small"],
)
def test_a_station_with_many_rows_is_weighted_by_its_scatter(noise, stated, low, high):
    observations = with_noise(
        observe(MAIN_BELT, nights(*range(0, 80, 4)), observer="I41"), noise, 1
    )
    observations.remove_columns(["rms_ra", "rms_dec"])
    if stated:
        observations["rms_ra"] = observations["rms_dec"] = stated * u.arcsec
    sigma = mb.fit_orbit(observations).residuals["ra_sigma"].to_value(u.arcsec).round(6)
    assert np.all((low <= sigma) & (sigma <= high))
