"""The one parser of dates, against astropy's reading of the same instant in ISO form."""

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
