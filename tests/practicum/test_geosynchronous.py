import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError
from minorbody_astropy.practicum import geostationary_look_angles, ground_track
from minorbody_astropy.practicum._geosynchronous import GEOSTATIONARY_RADIUS


def test_worked_examples():
    lat, lon, satellite = ([[55, 37, 15], [45, 67, 55], [66, 35, 40]] * u.deg).T
    from_south_through_east = np.array([333.746335059321, 343.269202452725, 5.470433967700])
    altitudes = [24.197165673464, 36.804744895847, 15.522337715346]
    azimuth, altitude = geostationary_look_angles(lat, lon, satellite)
    assert_allclose(azimuth.to_value(u.deg), (180 - from_south_through_east) % 360, 0, 1e-9)
    assert_allclose(altitude.to_value(u.deg), altitudes, 0, 1e-9)
    assert_allclose(GEOSTATIONARY_RADIUS, 42164.202626042599, rtol=1e-14)


def test_compass_points_and_the_horizon():
    lat, lon = [-30, 0, 30, 0, 82, 0] * u.deg, [0, -30, 0, 30, 0, 0] * u.deg
    azimuth, altitude = geostationary_look_angles(lat, lon, 0 * u.deg)
    assert_allclose(azimuth[:4].value, [0, 90, 180, 270], atol=1e-12)
    assert altitude[4] < 0
    assert altitude[5] == 90 * u.deg


@pytest.mark.parametrize(("e", "inc"), [(0, 0), (0.02, 2), (0.02, 20), (0.6, 5), (0.3, 120)])
def test_ground_track_against_keplers_equation(e, inc):
    argp = np.radians(np.arange(0, 360, 30))[:, None]
    turned, i = np.radians(np.arange(361)), np.radians(inc)
    k = np.sqrt((1 - e) / (1 + e))
    E = 2 * np.arctan(k * np.tan(-argp / 2))
    M = E - e * np.sin(E) + turned
    for _ in range(100):
        E = M + e * np.sin(E)
    latitude_argument = argp + 2 * np.arctan(np.tan(E / 2) / k)
    ra = np.arctan2(np.sin(latitude_argument) * np.cos(i), np.cos(latitude_argument))

    lon, lat = ground_track(e, inc * u.deg, argp[:, 0] * u.rad)
    assert_allclose(np.exp(1j * lon.to_value(u.rad)), np.exp(1j * (ra - turned)), atol=1e-12)
    assert_allclose(np.sin(lat), np.sin(latitude_argument) * np.sin(i), atol=1e-12)
    assert abs(lon).max() <= 180 * u.deg


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (geostationary_look_angles, (55, 0 * u.deg, 0 * u.deg), "lat needs a unit"),
        (geostationary_look_angles, [91, 0, 0] * u.deg, "between -90 and 90"),
        (geostationary_look_angles, [0, np.nan, 0] * u.deg, "lon must be finite"),
        (ground_track, (1.0, 0 * u.deg, 0 * u.deg), "below 1"),
        (ground_track, ([0, 0.1], [1, 2, 3] * u.deg, 0 * u.deg), "do not broadcast"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(MinorBodyError, match=message):
        function(*arguments)
