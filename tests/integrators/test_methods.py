"""What the three integrators have in common."""

import math
import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.tests.helper import assert_quantity_allclose
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import MinorBodyError
from minorbody_astropy.integrators import euler, everhart, runge_kutta4

ACCURACY = {euler: 2e-2, runge_kutta4: 1e-6, everhart: 1e-13}  # with a step of 0.01
each_method = pytest.mark.parametrize("method", ACCURACY)


@pytest.mark.parametrize(("method", "order"), [(euler, 1), (runge_kutta4, 4)])
def test_rate_of_convergence_at_and_between_the_steps(method, order):
    t = np.linspace(0, 1, 257)
    coarse, fine = (
        abs(method(lambda t, y: -2 * t * y**2, (0, 1), 1.0, step=h)(t) - 1 / (1 + t**2)).max()
        for h in (0.02, 0.01)
    )
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.1)


@each_method
@pytest.mark.parametrize("stop", [1.005, -1.005])
def test_lands_on_the_stop_in_either_direction(method, stop):
    sine = method(lambda t, y: -y, (0, stop), 0.0, 1.0, step=0.01, uses_velocity=False)
    assert (sine.steps, sine.t[-1]) == (101, stop)
    assert_allclose([sine.y, sine.v], [np.sin(sine.t), np.cos(sine.t)], atol=ACCURACY[method])
    t = stop * np.array([[1, 0.123], [0, 0.777]])
    assert_allclose([sine(t), sine.derivative(t)], [np.sin(t), np.cos(t)], atol=ACCURACY[method])
    with pytest.raises(ValueError, match="within the span"):
        sine(-0.01 * stop)


@each_method
def test_counts_and_shapes(method):
    calls = []

    def f(t, y):
        calls.append(t)
        return y

    result = method(f, (0, 2.1), np.ones((2, 3)), step=0.3)  # 2.1 / 0.3 rounds to above 7
    assert (result.steps, result.evaluations) == (7, len(calls))
    assert repr(result) == f"<Solution from t = 0 to 2.1: 7 steps, {len(calls)} evaluations>"
    assert (result.y.shape, result(1).shape, result([]).shape) == ((8, 2, 3), (2, 3), (0, 2, 3))
    assert_array_equal(pickle.loads(pickle.dumps(result))(1.0), result(1.0))


@each_method
def test_quantities(method):
    g = 9.8 * u.m / u.s**2
    drop = method(lambda t, y, v: -g, [0, 0.1] * u.min, 1 * u.km, 0 * u.m / u.s, step=0.05 * u.s)
    assert_quantity_allclose(drop(6 * u.s), 1 * u.km - g * 18 * u.s**2, rtol=ACCURACY[method])
    assert_quantity_allclose([drop.v[-1], drop.derivative(6 * u.s)], -g * 6 * u.s, rtol=0.01)
    with pytest.raises(u.UnitsError, match="the value of f"):
        method(lambda t, y: -g, [0, 1] * u.s, 1 * u.km, step=1 * u.s)
    with pytest.raises(u.UnitsError, match="step needs a unit"):
        method(lambda t, y: y / u.s, [0, 1] * u.s, 1 * u.km, step=1)


@each_method
def test_f_may_overwrite_its_argument_and_reuse_its_result(method):
    out = np.empty(1)

    def f(t, y):
        out[:], y[:] = -y, np.nan
        return out

    assert_allclose(method(f, (0, 1), [1], step=0.01).y[-1], 1 / np.e, atol=ACCURACY[method])


@each_method
def test_nan(method):
    with pytest.raises(MinorBodyError, match=r"NaN or infinite near t = 0\.[56];"):
        method(lambda t, y: np.sqrt(0.55 - t), (0, 1), 1.0, step=0.1)


@each_method
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"f": 3}, "f must be a function"),
        ({"f": lambda t, y: None}, "real numbers"),
        ({"f": lambda t, y: 1j}, "real numbers"),
        ({"f": lambda t, y: y / u.s}, "quantities"),
        ({"f": lambda t, y: [y, y]}, r"returned shape \(2,\)"),
        ({"span": 1}, "two different times"),
        ({"span": (1, 1)}, "two different times"),
        ({"span": (0, np.inf)}, "span must be finite"),
        ({"span": (1e16, 1e16 + 10)}, "lost in rounding"),
        ({"y0": np.nan}, "y0 must be finite"),
        ({"y0": [1j]}, "y0 must be real"),
        ({"y0": []}, "empty"),
        ({"v0": [1, 2]}, "v0 has shape"),
        ({"step": 0}, "other than zero"),
        ({"step": 1e-320}, "1,000,000 steps"),
    ],
)
def test_bad_arguments(method, fault, message):
    with pytest.raises(MinorBodyError, match=message):
        method(**{"f": lambda t, y: y, "span": (0, 1), "y0": 1.0, "step": 0.1} | fault)
