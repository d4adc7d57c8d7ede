"""The links of the chain against ERFA, from 1900 to 2100."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, frames

MJD = np.linspace(15020, 88069, 2001)
TDB = Time(MJD, format="mjd", scale="tdb")
UT1 = Time(MJD, format="mjd", scale="ut1")
JD = (TDB.jd1, TDB.jd2)


def assert_close(actual, expected, tolerance=1e-14):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_same_angle(angle, radians, tolerance):
    assert_close(erfa.anpm(angle.rad - radians), 0, tolerance)


def test_precession():
    assert_close(frames.precession_matrix(TDB), erfa.pmat76(*JD))


def test_precession_between_any_two_epochs():
    start = TDB[::-40, None]
    zeta, z, theta = erfa.prec76(start.jd1, start.jd2, *JD)
    angles = frames.precession_angles(TDB, start=start)
    assert_close([angle.rad for angle in angles], [zeta, z, theta])
    expected = erfa.rz(-z, erfa.ry(theta, erfa.rz(-zeta, np.eye(3))))
    assert_close(frames.precession_matrix(TDB, start=start), expected)


def test_obliquity():
    assert_close(frames.mean_obliquity(TDB).rad, erfa.obl80(*JD))


def test_nutation():
    assert_close([angle.rad for angle in frames.nutation(TDB)], erfa.nut80(*JD))
    assert_close(frames.nutation_matrix(TDB), erfa.nutm80(*JD))
    assert_close(frames.nutation_matrix(TDB) @ frames.precession_matrix(TDB), erfa.pnm80(*JD))


def test_fundamental_arguments_are_near_those_of_2003():
    modern = (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)
    for angle, function in zip(frames.fundamental_arguments(TDB), modern, strict=True):
        assert np.all((angle.deg >= 0) & (angle.deg < 360))
        assert_same_angle(angle, function((MJD - 51544.5) / 36525), 12 * erfa.DAS2R)


def test_sidereal_times():
    assert_same_angle(frames.gmst(UT1), erfa.gmst82(*JD), 1e-10)
    # ERFA's includes the two terms of 1994, and takes the nutation at UT.
    assert_same_angle(frames.gast(UT1), erfa.gst94(*JD), 3e-3 * erfa.DAS2R)


def test_celestial_to_terrestrial():
    xp, yp = np.linspace(-0.3, 0.3, MJD.size) * u.arcsec, 0.4 * u.arcsec
    polar_motion = erfa.pom00(xp.to_value(u.rad), yp.to_value(u.rad), 0)
    expected = erfa.c2teqx(erfa.pnm80(*JD), frames.gast(TDB).rad, polar_motion)
    # ERFA turns about x and y in the other order, which matters at xp·yp.
    assert_close(frames.celestial_to_terrestrial_matrix(TDB, xp=xp, yp=yp), expected, 1e-11)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2,), (2, 3)])
def test_shapes(shape):
    time = Time(np.full(shape, 55000.0), format="mjd")
    for angles in (frames.precession_angles, frames.fundamental_arguments, frames.nutation):
        assert {angle.shape for angle in angles(time)} == {shape}
    for angle in (frames.mean_obliquity, frames.gmst, frames.gast):
        assert angle(time).shape == shape
    for matrix in (
        frames.precession_matrix,
        frames.nutation_matrix,
        frames.celestial_to_terrestrial_matrix,
    ):
        assert matrix(time).shape == (*shape, 3, 3)


def test_bare_numbers_are_refused():
    with pytest.raises(MinorBodyError, match="astropy Time"):
        frames.gast(2451545.0)
    with pytest.raises(MinorBodyError, match="xp needs a unit"):
        frames.celestial_to_terrestrial_matrix(TDB, xp=0.1)
