"""The one parser of dates, against astropy's reading of the same instant in ISO form."""

import datetime

import numpy as np
import pytest
from astropy.time import Time

from minorbody_astropy import MinorBodyError
from minorbody_astropy._time._dates import parse_date
from minorbody_astropy._time._scales import as_time, in_scale, iso_text, tdb_days


@pytest.mark.parametrize(
    ("text", "iso", "scale"),
    [
        ("2016-Apr-13 21:46", "2016-04-13 21:46", "utc"),
        ("13 April 2016 6:00 TDB", "2016-04-13 06:00", "tdb"),
        ("2016-04-13T21:46:05.25 (TAI)", "2016-04-13 21:46:05.25", "tai"),
        ("2016-04-13 21:46:05+00:00", "2016-04-13 21:46:05", "utc"),
        ("2016-04-13T01:00:00+05:30", "2016-04-12 19:30", "utc"),
        ("2016-04-13T21:00-0800", "2016-04-14 05:00", "utc"),
        ("2017-01-01T02:59:60.5+03:00", "2016-12-31 23:59:60.5", "utc"),
        ("2016-Dec-31 18:00 UT", "2016-12-31 18:00", "utc"),
        ("2016 04 13.75", "2016-04-13 18:00", "utc"),
        ("JD 2451545.25 TT", "2000-01-01 18:00", "tt"),
        ("2451544.5", "2000-01-01", "utc"),
        ("MJD 51544,5", "2000-01-01 12:00", "utc"),
        ("K161D", "2016-01-13", "tt"),
    ],
)
def test_a_date_in_any_form_is_a_time(text, iso, scale):
    time = as_time(text)
    assert (time.scale, time.shape) == (scale, ())
    assert time == Time(iso, scale=scale)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2016-06-30 23:59:60", "no second 60"),
        ("2016-12-31 23:59:60 TT", "no second 60"),
        ("2016-04-13 12:00+03:00 TDB", "time zone"),
        ("2016-04-13 12:00 EST", "is not a JD"),
        ("2016-04-13 12:60", "not in the calendar"),
        ("60,000", "is not a JD"),
    ],
)
def test_what_is_no_date_says_why(text, cause):
    with pytest.raises(MinorBodyError, match=cause):
        parse_date(text)


def test_dates_in_several_scales_meet_in_tdb():
    days = tdb_days(as_time([["2020-01-01 TT"], ["2020-01-01 UTC"]]))
    assert (days[1] - days[0]) * 86400 == pytest.approx([32.184 + 37], abs=1e-5)


@pytest.mark.parametrize("precision", [0, 3, 6])
def test_text_and_scales_agree_with_astropy(precision):
    time = Time(["2016-12-31 23:59:60.25", "1999-02-03 04:05:06.7891"], precision=precision)
    assert iso_text(time, precision, "T").tolist() == time.isot.tolist()
    assert iso_text(in_scale(time, "tt"), precision).tolist() == time.tt.iso.tolist()


@pytest.mark.parametrize(
    ("text", "jd"),
    [  # Meeus, Astronomical Algorithms, chapter 7
        ("A.D. 0333-Jan-27.5", 1842713.0),
        ("0837 04 10.3", 2026871.8),
        ("0837-04-10.3", 2026871.8),
        ("-0123-12-31.0", 1676496.5),
        ("B.C. 1001-Feb-29 12:00 AM", 1355866.5),
        ("4 October 1582", 2299159.5),
        ("15 October 1582 12:00 pm", 2299161.0),
        ("1582-10-14", 2299159.5),  # ISO 8601 is Gregorian: the day before the reform
    ],
)
def test_the_calendar_is_julian_until_the_reform_except_in_iso_form(text, jd):
    assert parse_date(text).days + 2451545 == pytest.approx(jd, abs=1e-9)


@pytest.mark.parametrize(
    "value",
    [
        "2016-12-31 18:00:01.125", ["2016-12-31T23:59:60.5"], [["2010-1-2"], ["2011-03-04"]],
        "J2000.0", "2010:103:21:46", b"2010-01-02", datetime.datetime(2010, 1, 2, 3, 4, 5, 6),
        np.datetime64("2010-01-02"), np.array(["2010-01-02T03:04:05.123456789"], "M8[ns]"),
    ],
)  # fmt: skip
def test_what_astropy_reads_has_the_same_bits(value):
    ours, theirs = as_time(value), Time(value)
    assert (ours.format, ours.scale, ours.shape) == (theirs.format, theirs.scale, theirs.shape)
    assert np.array_equal([ours.jd1, ours.jd2], [theirs.jd1, theirs.jd2])


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_a_series_of_dates(library):
    module = pytest.importorskip(library)
    series = module.array if library == "pyarrow" else module.Series
    noon = datetime.datetime(2049, 1, 1, 12)
    moscow = noon.replace(hour=15, tzinfo=datetime.timezone(datetime.timedelta(hours=3)))
    for cell in ("2049-01-01 12:00", "2049-01-01T12:00:00+00:00", noon, moscow):
        assert as_time(series([cell] * 2)).jd.tolist() == [2469443.0] * 2
        with pytest.raises(MinorBodyError, match="missing values"):
            as_time(series([cell, None]))


def test_a_time_among_texts_cannot_lose_its_scale():
    with pytest.raises(MinorBodyError, match="mixes Time objects"):
        as_time(["2020-01-01", Time("2020-01-02", scale="tt")])
