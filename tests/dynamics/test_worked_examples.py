"""Published worked examples of the classical model."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

import minorbody_astropy as mb

# 1994 GK every 12 hours from 2008 March 27, 12h TDB: a (au), e, i (deg), geocentric distance (km)
FLYBY = np.array(
    [
        [1.987122, 0.6110057, 5.71538, 7415060.2],
        [1.987183, 0.6110195, 5.71554, 6774476.5],
        [1.987254, 0.6110358, 5.71574, 6136942.5],
        [1.987337, 0.6110551, 5.71600, 5503106.1],
        [1.987436, 0.6110786, 5.71635, 4873990.6],
        [1.987554, 0.6111074, 5.71681, 4251264.1],
        [1.987695, 0.6111433, 5.71748, 3637772.4],
        [1.987861, 0.6111884, 5.71850, 3038667.6],
        [1.988038, 0.6112437, 5.72014, 2464013.3],
        [1.988152, 0.6113030, 5.72306, 1935264.2],
        [1.987905, 0.6113238, 5.72853, 1501317.6],
        [1.986500, 0.6111644, 5.73775, 1263645.6],
        [1.983756, 0.6107425, 5.74712, 1331739.1],
        [1.981340, 0.6103262, 5.75197, 1668575.4],
        [1.979875, 0.6100571, 5.75370, 2151503.0],
        [1.979022, 0.6098940, 5.75425, 2703478.9],
        [1.978496, 0.6097904, 5.75439, 3290133.3],
        [1.978148, 0.6097206, 5.75438, 3896068.1],
        [1.977906, 0.6096710, 5.75432, 4513783.7],
        [1.977729, 0.6096343, 5.75425, 5139306.7],
        [1.977595, 0.6096061, 5.75417, 5770381.2],
        [1.977491, 0.6095840, 5.75410, 6405655.9],
        [1.977407, 0.6095661, 5.75403, 7044287.7],
    ]
)


@pytest.fixture
def gk():
    return mb.Orbit.from_elements(
        epoch=Time(53000, format="mjd", scale="tdb"),
        a=1.98661100 * u.au,
        e=0.61091653,
        inc=5.714540 * u.deg,
        node=15.205993 * u.deg,
        argp=111.733859 * u.deg,
        M=186.566521 * u.deg,
    )


def test_acceleration():
    position = [-0.664508850, -1.509827068, -0.815520967] * u.au
    found = mb.acceleration(position, Time(53630, format="mjd", scale="tdb"), model="classical")
    printed = [0.000031549664505, 0.000071702302215, 0.000038730021005]
    assert_allclose(found.to_value(u.au / u.day**2), printed, rtol=0, atol=1e-13)


def test_the_flyby_of_1994_gk(gk):
    time = Time("2008-03-27 12:00", scale="tdb") + np.arange(len(FLYBY)) * 12 * u.hour
    path = mb.propagate(gk, time, model="classical")
    earth, _ = mb.planets.state("earth", time, origin="sun")
    a, e, inc, distance = FLYBY.T
    assert len(FLYBY) == 23
    assert_allclose(np.linalg.norm(path.position - earth, axis=1).to_value(u.km), distance, 0, 50)
    assert_allclose(path.a.to_value(u.au), a, rtol=0, atol=2e-5)
    assert_allclose(path.e, e, rtol=0, atol=1e-5)
    assert_allclose(path.inc.to_value(u.deg), inc, rtol=0, atol=1e-4)


def test_the_flyby_is_found(gk):
    (row,) = mb.close_approaches(gk, Time("2004-01-01"), Time("2010-01-01"), model="classical")
    # On a straight line the squared distance is a parabola in time.
    parabola = np.polynomial.Polynomial.fit([-12, 0, 12], FLYBY[10:13, 3] ** 2, 2)
    (hours,) = parabola.deriv().roots()
    assert abs(row["time"] - (Time("2008-04-02", scale="tdb") + hours * u.hour)) < 1 * u.min
    assert abs(row["distance"] - np.sqrt(parabola(hours)) * u.km) < 200 * u.km
