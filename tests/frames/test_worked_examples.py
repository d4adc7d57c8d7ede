"""The printed control examples of the classical chain, by the matrices and by the frames."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import GCRS, CartesianRepresentation
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import frames

EPOCH = Time(59152.0, format="mjd", scale="tdb")
PRECESSION = [
    [0.999987104372264, -0.004657817791984, -0.002023813872801],
    [0.004657817791642, 0.999989152296765, -0.000004713477259],
    [0.002023813873587, -0.000004713139788, 0.999997952075499],
]
NUTATION = [
    [0.999999995979347, 0.000082275361072, 0.000035666114213],
    [-0.000082275089649, 0.999999996586437, -0.000007611504096],
    [-0.000035666740330, 0.000007608569633, 0.999999999334997],
]
PRECESSION_TIMES_NUTATION = [
    [0.999987555756883, -0.004575558874333, -0.001988112764180],
    [0.004575543743875, 0.999989532071017, -0.000012158772523],
    [0.001988147585937, 0.000003061924296, 0.999998023627948],
]
EARTH_ROTATION = [
    [-0.449121697258, 0.893470593278, 0],
    [-0.893470593278, -0.449121697258, 0],
    [0, 0, 1],
]
CELESTIAL_TO_TERRESTRIAL = [
    [-0.449194954530, 0.893433765159, 0.000009932203],
    [-0.893433764506, -0.449194953704, -0.000044796575],
    [-0.000035561277, -0.000028996161, 0.999999998947],
]


@pytest.fixture
def moment():
    time = Time("1999-12-07 02:45")
    time.delta_ut1_utc = 0.384  # as printed; the rounding is worth 1e-8 rad
    return time


def between(source, target, time):
    """The matrix that a transformation applies, from what it makes of the three axes."""
    axes = source(CartesianRepresentation(np.eye(3) * u.km), obstime=time)
    return axes.transform_to(target(obstime=time)).cartesian.xyz.to_value(u.km)


def test_precession():
    assert_allclose(frames.precession_matrix(EPOCH), PRECESSION, rtol=0, atol=1e-14)
    assert_allclose(between(GCRS, frames.MeanOfDate, EPOCH), PRECESSION, rtol=0, atol=1e-14)


def test_nutation():
    by_frames = between(frames.MeanOfDate, frames.TrueOfDate, EPOCH)
    assert_allclose(frames.nutation_matrix(EPOCH), NUTATION, rtol=0, atol=2e-12)
    assert_allclose(by_frames, NUTATION, rtol=0, atol=2e-12)


def test_the_printed_product_is_not_the_transformation():
    product = frames.precession_matrix(EPOCH) @ frames.nutation_matrix(EPOCH)
    assert_allclose(product, PRECESSION_TIMES_NUTATION, rtol=0, atol=1e-8)
    by_frames = between(GCRS, frames.TrueOfDate, EPOCH)
    assert_allclose(by_frames, np.matmul(NUTATION, PRECESSION), rtol=0, atol=2e-12)


def test_sidereal_time(moment):
    assert frames.mean_obliquity(moment).arcsec == pytest.approx(84381.481, abs=5e-4)
    assert frames.nutation(moment)[0].arcsec == pytest.approx(-14.939, abs=5e-4)
    assert frames.gmst(moment).rad == pytest.approx(2.036644850536, abs=2e-8)
    assert frames.gast(moment).rad == pytest.approx(2.036578399019, abs=2e-8)
    by_frames = between(frames.TrueOfDate, frames.PseudoEarthFixed, moment)
    assert_allclose(by_frames, EARTH_ROTATION, rtol=0, atol=2e-8)


def test_celestial_to_terrestrial(moment):
    for matrix in (
        frames.celestial_to_terrestrial_matrix(moment, xp=0 * u.rad, yp=0 * u.rad),
        between(GCRS, frames.PseudoEarthFixed, moment),
        between(frames.PseudoEarthFixed, GCRS, moment).T,
    ):
        assert_allclose(matrix, CELESTIAL_TO_TERRESTRIAL, rtol=0, atol=2e-8)
