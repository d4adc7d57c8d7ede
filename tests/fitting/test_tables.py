"""What goes into a fit, how it is weighted, and what comes out."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, EarthLocation, SkyCoord
from astropy.table import Table, vstack
from astropy.time import Time
from astropy.utils.masked import Masked

import minorbody_astropy as mb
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


def test_a_plain_table_with_text_times_and_numeric_codes():
    observations = observe(NEAR_EARTH, DAYS, observer="033")
    time = Time(observations["time"].utc, precision=6).isot
    plain = Table({"time": time, "ra": observations["ra"].to(u.hourangle), "observer": [33] * 12})
    plain["dec"] = observations["dec"]
    fit = mb.fit_orbit(plain)
    assert fit.rms < 5 * u.mas
    assert fit.stations["observer"].tolist() == ["033"]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_a_data_frame_has_the_units_of_read_observations(library):
    observations = mb.read_observations("example:astrometry.obs")
    frame, module = observations.to_pandas(), pytest.importorskip(library)
    if library != "pandas":
        frame = module.from_pandas(frame) if library == "polars" else module.table(frame)
    expected = mb.fit_orbit(observations).orbit
    np.testing.assert_allclose(state(mb.fit_orbit(frame).orbit), state(expected), rtol=1e-7)


def test_the_names_that_ades_gives_the_columns(exact):
    time = Time(exact["time"].utc, precision=6).isot
    columns = {"provID": "2022 SA", "obsTime": time, "stn": "G96", "rmsRA": 0.2, "rmsDec": 0.2}
    fit = mb.fit_orbit(columns | {x: exact[x].to_value(u.deg) for x in ("ra", "dec")})
    assert fit.rms < 5 * u.mas
    assert u.allclose(fit.residuals["ra_sigma"], 0.2 * u.arcsec)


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
    exact["kind"] = ["radar", "radar", "offset", *["optical"] * 9]
    exact["deprecated"] = np.arange(12) == 6
    exact["dec"][[2, 6]] += 1 * u.deg
    exact["ra"] = Masked(exact["ra"], np.isin(range(12), [0, 1, 9]))
    with pytest.warns(mb.MinorBodyWarning, match="1 incomplete, 1 offset, 2 radar"):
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


def test_the_report():
    codes = np.repeat(["568", "G96", "G96", "G96"], 3)
    observations = with_noise(observe(NEAR_EARTH, DAYS, observer=codes), 0.3, 1)
    observations["dec"][4] += 1 * u.arcmin
    observations["name"] = "<script>\x1b"
    fit = mb.fit_orbit(observations)
    rows = fit.residuals[fit.residuals["used"]]
    squares = (rows["ra_residual"] ** 2 + rows["dec_residual"] ** 2) / 2
    assert u.isclose(fit.rms, np.sqrt(squares.mean()))
    assert fit.reduced_chi2 == pytest.approx(
        2 * squares.sum().value / (0.3**2 + 0.1**2) / 16, rel=0.03
    )
    assert fit.stations["observer", "used", "rejected"].as_array().tolist() == [
        ("G96", 8, 1),
        ("568", 3, 0),
    ]
    assert u.isclose(fit.stations["rms"][1], np.sqrt(squares[:3].mean()))
    assert u.isclose(fit.stations["dec_mean"][0], rows["dec_residual"][3:].mean())
    for shown in (str(fit), fit._repr_html_()):
        assert all(
            part in shown
            for part in (
                "11 used, 1 rejected",
                f"reduced χ² {fit.reduced_chi2:.2f}",
                "±",
                "G96",
                f"{fit.rms:.2f}",
            )
        )
        assert "\x1b" not in shown
    assert "<script>" not in fit._repr_html_()


def test_the_input_is_left_alone(exact):
    before = exact.copy()
    assert np.isfinite(state(mb.fit_orbit(exact).orbit)).all()
    assert exact.colnames == before.colnames
    assert np.all(exact == before)
