import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError
from minorbody_astropy._time._scales import tdb_days
from minorbody_astropy.planets._kernel import open_kernel
from minorbody_astropy.practicum import ring_orientation, ring_plane_crossings
from minorbody_astropy.practicum._rings import _saturn

# The worked example: every 30 days from 2008 January 1.
DATES = Time(54466 + 30 * np.arange(10), format="mjd", scale="utc")
POSITION_ANGLES = [-5.63, -5.71, -5.85, -5.96, -6.01, -5.98, -5.87, -5.69, -5.48, -5.24]
OPENINGS = [-6.74, -7.49, -8.61, -9.56, -9.94, -9.61, -8.64, -7.20, -5.52, -3.80]


@pytest.mark.parametrize("kernel", ["de200", "de440"])
def test_worked_example(kernel):
    position_angle, opening = ring_orientation(DATES, kernel=kernel)
    assert_allclose(position_angle.to_value(u.deg), POSITION_ANGLES, rtol=0, atol=0.01)
    assert_allclose(opening.to_value(u.deg), OPENINGS, rtol=0, atol=0.01)


@pytest.mark.parametrize(("kernel", "arcsec"), [("de200", 0.5), ("de440", 0.1)])
def test_saturns_place(kernel, arcsec):
    place = SkyCoord(*_saturn(tdb_days(DATES[0]), open_kernel(kernel)), unit="rad")
    assert place.separation(SkyCoord("10h42m21.409887s +10d00m51.724476s")).arcsec < arcsec


def test_crossings_of_2009_and_2025():
    first, second = ring_plane_crossings("2000-01-01", "2026-06-01", kernel="de440")
    assert abs(first - Time("2009-09-04 13:42:11")) < 5 * u.s
    assert second.iso.startswith("2025-03-23")


def test_triple_crossing_of_1995():
    crossings = ring_plane_crossings("1990-01-01", "2000-01-01")
    observed = Time(["1995-05-22 12:00", "1995-08-10 12:00", "1996-02-11 12:00"])
    assert abs(crossings - observed).max() < 1 * u.day


@pytest.mark.parametrize("stop", ["2010-01-01", "2012-01-01"])
def test_no_crossing(stop):
    assert ring_plane_crossings("2010-01-01", stop).shape == (0,)


@pytest.mark.parametrize(
    ("start", "stop", "message"),
    [
        ("2010-01-01", "2009-01-01", "before start"),
        ("1900-01-01", "2009-01-01", "outside DE200"),
        (DATES, "2009-01-01", "one time"),
    ],
)
def test_bad_intervals(start, stop, message):
    with pytest.raises(MinorBodyError, match=message):
        ring_plane_crossings(start, stop)
