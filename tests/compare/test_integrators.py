import astropy.units as u
import numpy as np
import pytest
from astropy.tests.helper import assert_quantity_allclose
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, MinorBodyWarning
from minorbody_astropy.compare import error_against_step, error_against_time, forward_and_back
from minorbody_astropy.integrators import euler, everhart, runge_kutta4
from tests.integrators.kepler import ORBITS, PERIGEE, gravity, one_period


def growth(t, y):
    """A step of Euler's method multiplies y by 1 + h."""
    return y


def test_error_against_step():
    table = error_against_step(euler, growth, (0, 1), 1.0, steps=[0.5, 0.25], exact=np.exp)
    assert_allclose(table["error"], [np.e - 1.5**2, np.e - 1.25**4])
    assert (list(table["step"]), list(table["evaluations"])) == ([0.5, 0.25], [2, 4])


def test_error_against_time():
    table = error_against_time(euler, growth, [0, 1, 2], 1.0, step=0.5, exact=np.exp)
    assert_allclose(table["error"], [np.e - 1.5**2, np.e**2 - 1.5**4])
    assert (list(table["time"]), list(table["evaluations"])) == ([1, 2], [2, 4])


def test_forward_and_back():
    (row,) = forward_and_back(euler, growth, (0, 1), 1.0, step=0.5)
    assert tuple(row) == (1 - 1.5**2 * 0.5**2, 4)


@pytest.mark.parametrize("e", ORBITS)
@pytest.mark.parametrize("order", [7, 11, 15, 19, 23, 27])
def test_curves_reach_the_round_off_floor(e, order):
    span, y0, v0 = one_period(e)
    count = {7: 200, 11: 50, 15: 30}.get(order, 20) / (1 - e) ** 1.5 * np.array([1, 1.5])
    table = error_against_step(everhart, gravity, span, y0, v0, steps=span[1] / count, order=order)
    assert table["error"].max() < 2e-13 * PERIGEE / (1 - e)


def test_error_of_a_periodic_orbit_grows_from_the_same_start():
    (_, period), y0, v0 = one_period(0.1)
    times, step = period * np.arange(4), period / 100
    table = error_against_time(runge_kutta4, gravity, times, y0, v0, step=step)
    unbroken = runge_kutta4(gravity, times[[0, -1]], y0, v0, step=step)
    assert_allclose(table["error"], np.linalg.norm(unbroken.y[100::100] - y0, axis=1), rtol=1e-6)


def test_a_step_that_is_too_long_is_masked():
    span, y0, v0 = one_period(0.7)
    with pytest.warns(MinorBodyWarning, match="no result for the steps 20000: .* too long"):
        table = error_against_step(everhart, gravity, span, y0, v0, steps=[2e4, 500])
    assert list(table["error"].mask) == list(table["evaluations"].mask) == [True, False]
    with pytest.raises(MinorBodyError, match="too long"):
        error_against_step(everhart, gravity, span, y0, v0, steps=[2e4])


def test_quantities():
    problem = euler, lambda t, y: y / u.s, [0, 1] * u.s, 1 * u.m
    exact, h, error = lambda t: np.exp(t / u.s) * u.m, 500 * u.ms, (np.e - 1.5**2) * u.m
    assert_quantity_allclose(error_against_step(*problem, steps=[h], exact=exact)["error"], error)
    assert_quantity_allclose(error_against_time(*problem, step=h, exact=exact)["error"], error)
    assert_quantity_allclose(forward_and_back(*problem, step=h)["error"], 43.75 * u.cm)


def test_bad_arguments():
    with pytest.raises(MinorBodyError, match="steps must be a list"):
        error_against_step(euler, growth, (0, 1), 1.0, steps=0.1)
    with pytest.raises(MinorBodyError, match="times must be a list"):
        error_against_time(euler, growth, [0], 1.0, step=0.1)
    with pytest.raises(MinorBodyError, match="exact returned shape"):
        error_against_step(euler, growth, (0, 1), [1.0, 2.0], steps=[0.1], exact=np.exp)
