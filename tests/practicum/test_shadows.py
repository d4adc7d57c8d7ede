import astropy.units as u
import numpy as np
import pytest
from astropy.tests.helper import assert_quantity_allclose

from minorbody_astropy import MinorBodyError
from minorbody_astropy.practicum import moon_shadow


def test_worked_example():
    shadow = moon_shadow("Phobos")
    assert round(shadow.obliquity.to_value(u.deg), 4) == 25.1918
    assert round(shadow.umbra_length.to_value(u.km), 3) == 3628.596
    assert round(shadow.height.to_value(u.km), 2) == 5978.81


@pytest.mark.parametrize(
    ("moon", "radius", "a", "hours", "limit"),
    [("phobos", 11.08, 9375, 7.65384, 21.24), ("deimos", 6.2, 23458, 30.29858, 8.32)],
)
def test_against_the_view_from_the_ground(moon, radius, a, hours, limit):
    """An eclipse lasts while the two discs overlap in the sky of an observer on the equator."""
    t = np.arange(0, 100, 0.002)
    site = 3396.19 * np.exp(2j * np.pi * t / (24.622962 * 3600))
    to_moon, to_sun = a * np.exp(2j * np.pi * t / (hours * 3600)) - site, 2.27939e8 - site
    overlap = abs(np.angle(to_moon / to_sun)) < radius / abs(to_moon) + 696000 / abs(to_sun)
    last = np.flatnonzero(overlap)[-1]

    shadow = moon_shadow(moon)
    assert_quantity_allclose(shadow.duration, 2 * t[last] * u.s, rtol=1e-3)
    gap = (to_moon[last].imag * u.km, shadow.penumbra_radius, shadow.speed * t[last] * u.s)
    assert_quantity_allclose(gap[1:], gap[0], rtol=1e-3)
    assert_quantity_allclose(shadow.limiting_latitude, limit * u.deg, atol=0.005 * u.deg)
    assert (shadow.every_orbit, shadow.umbra_radius.value) == (False, 0)


def test_a_lower_moon_gives_a_total_eclipse_on_every_orbit():
    shadow = moon_shadow("phobos", a=5000 * u.km, radius=20 * u.km)
    sun_radius, orbital_speed = 696000 / 2.27939e8, np.sqrt(42828.4 / 5000)
    assert shadow.every_orbit is True
    assert shadow.umbra_radius.value == pytest.approx(20 - 1603.81 * sun_radius, rel=1e-4)
    assert shadow.speed.to_value(u.km / u.s) == pytest.approx(orbital_speed - 0.2407, rel=1e-3)


def test_bad_arguments():
    with pytest.raises(MinorBodyError, match="choose from phobos, deimos"):
        moon_shadow("moon")
    with pytest.raises(MinorBodyError, match="fit between"):
        moon_shadow("phobos", a=3400 * u.km)
    with pytest.raises(MinorBodyError, match="positive"):
        moon_shadow("phobos", radius=-1 * u.km)
