import datetime
import warnings
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import MinorBodyError
from minorbody_astropy._time._delta_t import delta_t
from minorbody_astropy._time._scales import (
    as_time,
    iso_date,
    tdb_days,
    tdb_jd,
    tdb_minus_tt,
    time_from_days,
    tt_days,
    tt_jd,
)
from minorbody_astropy.frames._orientation import time_orientation, ut1_days
from tests.dubious import quiet_erfa

MJD_J2000 = 51544.5
MICROSECOND = 1e-6 / 86400


def days_in(time, scale):
    """What astropy makes of `time`."""
    with quiet_erfa():
        other = getattr(time.copy(), scale)
    return (other.jd1 - 2451545.0) + other.jd2


@pytest.fixture(scope="module")
def modern():
    return Time(np.linspace(41700.3, 60600.7, 400), format="mjd", scale="tai")


def test_worked_calendar_example():
    moscow = datetime.timezone(datetime.timedelta(hours=3))
    civil = datetime.datetime(2036, 2, 29, 5, 45, tzinfo=moscow)
    assert as_time(civil).mjd == pytest.approx(64752.11458333, abs=5e-9)
    with quiet_erfa():
        back = Time(64752.11458333, format="mjd").to_datetime(moscow)
    assert abs(back - civil) < datetime.timedelta(days=5e-9)


def test_worked_time_scale_example():
    time = as_time("1999-12-07 02:45")
    assert tt_days(time) + MJD_J2000 == pytest.approx(51519.11532620, abs=5e-9)
    assert tdb_days(time) + MJD_J2000 == pytest.approx(51519.11532619, abs=5e-9)


def test_classical_two_term_tdb_agrees_to_a_tenth_of_a_millisecond():
    tt = Time(np.linspace(15020, 88069, 3000), format="mjd", scale="tt")
    g = 0.017453 * (357.258 + 35999.050 * (tt.mjd - MJD_J2000) / 36525)
    classical = 0.001658 * np.sin(g + 0.0167 * np.sin(g))
    assert_allclose((days_in(tt, "tdb") - days_in(tt, "tt")) * 86400, classical, atol=1e-4)


def test_interpolated_tdb_follows_the_full_series():
    days = np.random.default_rng(1).uniform(-2e5, 2e5, 2000)
    assert_allclose(tdb_minus_tt(days), erfa.dtdb(2451545.0, days, 0, 0, 0, 0), rtol=0, atol=1e-8)


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tdb", "tcg", "tcb", "ut1"])
def test_every_scale_agrees_with_astropy(modern, scale):
    with quiet_erfa():
        converted = getattr(modern.copy(), scale)
    time = Time(converted.jd1, converted.jd2, format="jd", scale=scale)
    for ours, name in [(tdb_days, "tdb"), (tt_days, "tt"), (ut1_days, "ut1")]:
        assert_allclose(ours(time), days_in(modern, name), rtol=0, atol=MICROSECOND)


def test_a_leap_second_is_one_second_long():
    time = as_time(["2016-12-31 23:59:59.5", "2016-12-31 23:59:60.5", "2017-01-01 00:00:00.5"])
    assert_allclose(np.diff(tdb_days(time)) * 86400, 1, atol=1e-6)
    assert_allclose(np.diff(ut1_days(time)) * 86400, 1, atol=1e-6)


def test_a_time_does_not_depend_on_its_neighbours():
    time = Time(np.random.default_rng(2).uniform(1e4, 7e4, 50), format="mjd")
    assert_array_equal(np.transpose(tdb_jd(time)), [tdb_jd(one) for one in time])


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 3)])
def test_shapes(shape):
    time = Time(np.full(shape, 30000.0), format="mjd")
    assert tdb_days(time).shape == time_from_days(tdb_days(time), "utc").shape == shape
    assert [np.shape(part) for part in time_orientation(time)] == [shape] * 3


# Observed values, from the Astronomical Almanac.
@pytest.mark.parametrize(("year", "seconds"), [(1800, 13.7), (1900, -2.72), (1950, 29.15)])
def test_civil_time_before_1960_is_ut(year, seconds):
    time = as_time(f"{year}-01-01")
    civil = days_in(time, "utc")
    assert (tt_days(time) - civil) * 86400 == pytest.approx(seconds, abs=0.15)
    assert ut1_days(time) == pytest.approx(civil, abs=2 * MICROSECOND)


@pytest.mark.parametrize("year", [-500, 500, 1600, 1700, 1800, 1860, 1900, 1920, 1941, 1962])
def test_the_pieces_of_delta_t_meet(year):
    before, after = delta_t((year - 2000) * 365.25 + np.array([-1.0, 1.0]))
    assert after == pytest.approx(before, abs=0.3, rel=1e-3)


@pytest.mark.parametrize("scale", ["utc", "tt", "tdb"])
def test_round_trip_in_any_year(scale, offline_in_2040):
    dates = ["1801-01-01 20:43", "1959-12-31 23:00", "1965-03-01 00:00", "2029-04-13 21:46"]
    with quiet_erfa():
        time = Time(dates, scale=scale)
        expected = time.iso
    back = time_from_days(tdb_days(time), scale)
    with quiet_erfa():
        assert (back.scale, list(back.value)) == (scale, list(expected))


def test_nan_days_become_masked_times():
    assert list(time_from_days([0.0, np.nan], "utc").mask) == [False, True]


def test_a_list_of_times_in_different_scales():
    times = [as_time("1900-01-01"), Time("2040-01-01", scale="tt")]
    assert_allclose(tdb_days(as_time(times)), [tdb_days(t) for t in times], rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("value", "builtin", "message"),
    [
        (2451545.0, TypeError, "Julian date"),
        ([1, 2], TypeError, "astropy Time"),
        (3 * u.day, TypeError, "astropy Time"),
        (None, TypeError, "astropy Time"),
        ("13 April", ValueError, "cannot read"),
        (Time("2020-01-01", scale="local"), ValueError, "local"),
        (Time(np.ma.array([5e4, 6e4], mask=[0, 1]), format="mjd"), ValueError, "masked"),
    ],
)
def test_what_is_not_a_time_is_refused(value, builtin, message):
    with pytest.raises(builtin, match=f"start.*{message}|{message}.*start") as error:
        as_time(value, "start")
    assert isinstance(error.value, MinorBodyError)


def test_utc_outside_the_calendar_is_refused():
    with pytest.raises(MinorBodyError, match="use TT or TDB"):
        tdb_days(Time(-1e6, format="jd"))


def test_iso_date():
    assert [iso_date(0.0), iso_date(-1e7)] == ["2000-01-01", "JD -7548455.0"]


@pytest.mark.parametrize("first", [38000, 41317, 57000, 57754, 61000])
def test_many_times_get_the_bits_that_each_gets_alone(first):
    time = Time(first + np.append(np.linspace(0, 300, 301), np.sqrt(np.arange(99))), format="mjd")
    together = np.transpose(tt_jd(time))
    assert np.array_equal(together, [tt_jd(one) for one in time])


def test_orientation_agrees_with_astropy_through_the_predictions():
    with quiet_erfa():
        table = iers.IERS_Auto.open()
        time = Time(np.linspace(41700.2, table["MJD"][-1].value - 1, 2000), format="mjd")
        expected_x, expected_y = table.pm_xy(time)
    ut1, xp, yp = time_orientation(time)
    # Astropy keeps to Bulletin A for a few weeks that the final series already covers.
    assert_allclose(ut1, days_in(time, "ut1"), rtol=0, atol=200 * MICROSECOND)
    assert_allclose([xp, yp] * u.rad, [expected_x, expected_y] << u.rad, rtol=0, atol=2e-9)


def test_orientation_outside_the_table(offline_in_2040):
    assert time_orientation(time_from_days(-20000.0))[1:] == (0, 0)
    days = np.array([40000.0, 50000.0])
    ut1, xp, yp = time_orientation(time_from_days(days))
    assert (xp[0], yp[0]) == (xp[1], yp[1])
    assert_allclose((days - ut1) * 86400, 69.184, atol=5)


@pytest.mark.parametrize("scale", ["utc", "tt", "ut1"])
def test_a_given_ut1_is_honoured(scale):
    time = Time("2010-01-01", scale=scale)
    time.delta_ut1_utc = -0.7
    assert time_orientation(time)[0] == pytest.approx(days_in(time, "ut1"), abs=MICROSECOND)
    assert tt_days(time) == pytest.approx(days_in(time, "tt"), abs=MICROSECOND)


def test_threads_leave_astropy_s_settings_as_they_were():
    before = iers.conf.auto_download, iers.conf.auto_max_age, list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(as_time, [["2049-01-01"] * 300] * 200))
    assert (iers.conf.auto_download, iers.conf.auto_max_age, warnings.filters) == before
