import erfa
import numpy as np
import pytest

from minorbody_astropy.sky._deflection import deflect

OBSERVER = np.array([-1.0, 0.0, 0.0])
TWO_GM_OVER_C2 = 2953.25 / erfa.DAU  # the Sun's Schwarzschild radius, in au


def bending(elongation, distance, **options):
    """The shift away from the Sun, in radians, of a source seen from 1 au."""
    x, y, _ = deflect(erfa.s2p(elongation, 0.0, distance), OBSERVER, **options)
    return np.arctan2(y, x) - elongation


def test_a_star_at_the_limb_is_bent_by_einsteins_angle():
    assert bending(695700e3 / erfa.DAU, 1e9) / erfa.DAS2R == pytest.approx(1.751, abs=0.001)


@pytest.mark.parametrize("distance", [0.01, 2.0, 40.0])
def test_a_nearer_source_is_bent_less(distance):
    # At quadrature the angle at the Sun between the observer and the source is arctan(distance).
    expected = TWO_GM_OVER_C2 * np.tan(np.arctan(distance) / 2)
    assert bending(np.pi / 2, distance) == pytest.approx(expected, rel=1e-4, abs=0)
    against_stars = bending(np.pi / 2, distance, against_stars=True)
    assert against_stars == pytest.approx(expected - TWO_GM_OVER_C2, rel=1e-4, abs=0)


def test_light_that_reaches_the_sun_comes_straight():
    np.testing.assert_allclose(deflect(np.array([1.0, 2, 2]), np.zeros(3)), [1, 2, 2], rtol=1e-15)
