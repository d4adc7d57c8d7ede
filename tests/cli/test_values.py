"""Dates, steps, distances and angles as people type them."""

import contextlib

import astropy.units as u
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from minorbody_astropy import MinorBodyError
from minorbody_astropy._tables import _measures
from minorbody_astropy.cli import _dates, _values
from tests.dubious import quiet_erfa


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2029-04-13 21:46", "2029-04-13 21:46 UTC"),
        ("2029-04-13T21:46:05.25Z", "2029-04-13 21:46:05.250 UTC"),
        ("2029-Apr-13", "2029-04-13 UTC"),
        ("13 April 2029 6:00 tdb", "2029-04-13 06:00 TDB"),
        ("2029 04 13.75", "2029-04-13 18:00 UTC"),
        ("20290413", "2029-04-13 UTC"),
        ("13/04/2029", "2029-04-13 UTC"),
        ("JD 2451545.0 TT", "2000-01-01 12:00 TT"),
        ("jd2451545.25", "2000-01-01 18:00 UTC"),
        ("2451544.5", "2000-01-01 UTC"),
        ("MJD 51544.5", "2000-01-01 12:00 UTC"),
        ("MJD 0", "1858-11-17 UTC"),
        ("51544", "2000-01-01 UTC"),
    ],
)
def test_dates(text, expected):
    assert str(_dates.date(text)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2025", "ambiguous"),
        ("2029", "a year or an MJD"),
        ("2029-02-30", "not in the calendar"),
        ("2029-04-13 25:00", "not in the calendar"),
        ("JD 62240", "between the years"),
        ("next week", "is not a JD"),
        ("", "is not a JD"),
    ],
)
def test_bad_dates(text, cause):
    with pytest.raises(MinorBodyError, match=cause):
        _dates.date(text)


def test_now_and_today(monkeypatch):
    monkeypatch.setattr(_dates.time, "time", lambda: 1234567890.0)  # 2009-02-13 23:31:30
    assert str(_dates.date("Now")) == "2009-02-13 23:31 UTC"
    assert str(_dates.date("today")) == "2009-02-13 UTC"


def test_steps_stay_round_across_a_leap_second():
    times = _dates.grid(_dates.date("2016-12-31"), 1.5, 0.5)
    expected = Time(["2016-12-31", "2016-12-31 12:00", "2017-01-01", "2017-01-01 12:00"])
    with quiet_erfa():
        assert abs(times - expected).max() < 1 * u.us


def test_the_stop_is_included_despite_rounding():
    start = _dates.date("2059-04-13 21:10")
    span = start.days_until(_dates.date("2059-04-13 21:11"))
    assert len(_dates.grid(start, span, _dates.duration("0.1s"))) == 601


def test_a_stop_in_another_scale():
    span = _dates.date("2020-01-01 TT").days_until(_dates.date("2020-01-01"))
    assert span * 86400 == pytest.approx(32.184 + 37, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("30s", 30),
        ("10m", 600),
        ("10 mins", 600),
        ("2H", 7200),
        ("1.5 days", 129600),
        ("+1w", 604800),
        ("1y", 31557600),
    ],
)
def test_durations(text, seconds):
    assert _dates.duration(text) * 86400 == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10", "needs a unit"),
        ("0d", "more than zero"),
        ("-1d", "more than zero"),
        ("1e999d", "more than zero"),
        ("1e-320s", "millisecond"),
        ("5ms", "cannot be read"),
        ("1mo", "cannot be read"),
    ],
)
def test_bad_durations(text, cause):
    with pytest.raises(MinorBodyError, match=cause):
        _dates.duration(text)


@pytest.mark.parametrize(
    ("text", "km"),
    [("0.005au", 747989.3535), ("1 AU", 149597870.7), ("4e5km", 4e5), ("2LD", 768800)],
)
def test_distances(text, km):
    assert _values.distance(text).to_value(u.km) == pytest.approx(km)


@pytest.mark.parametrize(
    ("parse", "text", "degrees"),
    [
        (_measures.right_ascension, "150.25", 150.25),
        (_measures.right_ascension, "10:01", 150.25),
        (_measures.right_ascension, "10 01 12.0", 150.3),
        (_measures.right_ascension, "10h01m12s", 150.3),
        (_measures.right_ascension, "10.5h", 157.5),
        (_measures.right_ascension, "150d15m", 150.25),
        (_measures.latitude, "-12:30", -12.5),
        (_measures.latitude, "-00:30:36", -0.51),
        (_measures.latitude, "−12°30′36″", -12.51),
        (_measures.latitude, "+5deg", 5),
    ],
)
def test_angles(parse, text, degrees):
    assert parse(text) == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (_measures.right_ascension, "150:15"),
        (_measures.right_ascension, "-1"),
        (_measures.latitude, "91"),
        (_measures.latitude, "12:60"),
        (_measures.latitude, "nan"),
        (_measures.radius, "0.5"),
        (_values.observer, "10,95,0"),
    ],
)
def test_bad_angles(parse, text):
    with pytest.raises(MinorBodyError):
        parse(text)


def test_a_site_by_its_coordinates():
    site = _values.observer("-16:30,28.3,2390m")
    assert (site.lon.deg, site.lat.deg, site.height.value) == pytest.approx((-16.5, 28.3, 2390))
    assert _values.observer("Palomar Mountain, ZTF") == "Palomar Mountain, ZTF"


@given(st.text("0123456789-+.:, /ehmsdjauTZ°", max_size=20))
def test_any_text_gives_a_value_or_our_error(text):
    parsers = (_values.distance, _measures.radius, _measures.right_ascension, _values.observer)
    for parse in (_dates.date_or_duration, *parsers):
        with contextlib.suppress(MinorBodyError):
            assert parse(text) is not None
