"""The scales of hazard, and places on the Moon."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.risk import _scales
from minorbody_astropy.risk._ground import places
from minorbody_astropy.risk._passes import absent


def test_palermo_values_of_esa(reference):
    """ESA lists the energy times the probability, and counts from the last observation."""
    text = (reference / "impact/1979XB.risk").read_text()
    rows = [line.split() for line in text.splitlines() if "+/-" in line and line[1] == "2"]
    mjd, p, expected_energy, palermo, torino = np.array(rows)[:, [1, 8, 9, 10, 11]].astype(float).T
    hazard = p, expected_energy / p, (mjd - 44222.43) / 365.25
    assert len(rows) == 8
    np.testing.assert_allclose(_scales.palermo(*hazard), palermo, atol=0.05)
    np.testing.assert_array_equal(np.nan_to_num(_scales.torino(*hazard)), torino)


def test_sentry_s_figures_for_apophis():
    """For 2068, from JPL's solution 199."""
    speed = (12.62 * u.km / u.s).to_value(u.au / u.day)
    diameter = (6.075e10 / 2600 * 6 / np.pi) ** (1 / 3)
    assert _scales.energy(diameter, 2600, speed) == pytest.approx(1151, rel=0.005)
    assert _scales.palermo(6.7e-6, 1151, 53.51) == pytest.approx(-2.93, abs=0.01)


@pytest.mark.parametrize(
    ("probability", "megatons", "category"),
    [
        (0.027, 1200, 4),  # Apophis, 2004 December 27
        (1 / 233, 1600, 2),  # and on December 23
        (1 / 5500, 1200, 1),  # and in 2005
        (1 / 45_000, 510, 0),  # and in 2006
        (0.031, 7.7, 3),  # 2024 YR4 at its height
        (0.0028, 7.7, 1),  # and two days on
        (4e-5, 7.7, 0),
        (1, 0.001, 0),  # 2008 TC3
        *[(1, 10.0**k, category) for k, category in [(1, 8), (3, 9), (6, 10)]],
        (0.5, 5e4, 5),
        (1e-3, 1e7, 6),
        (0.1, 1e6, 7),
    ],
)
def test_torino(probability, megatons, category):
    assert _scales.torino(np.array(probability), np.array(megatons), 20) == category
    assert np.isnan(_scales.torino(np.array(probability), np.array(megatons), 101))


def test_the_earth_stands_over_the_moon_s_libration():
    """Meeus, Astronomical Algorithms, example 53.a: l = −1.23°, b = +4.20°."""
    time = Time("1992-04-12", scale="tt")
    toward_earth = absent(1)
    toward_earth["day"] = time.jd - 2451545
    toward_earth["state"][0, :3] = -mb.planets.state("moon", time, origin="earth")[0].value
    place = np.degrees(places("moon", toward_earth)).ravel()
    np.testing.assert_allclose(place, [4.20, -1.23], atol=0.03)
