import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from minorbody_astropy.orbits._kepler import kepler
from tests.orbits.examples import K2, assert_same_state


def at_perihelion(q, e):
    return np.array([q, 0, 0, 0, np.sqrt(K2 * (1 + e) / q), 0])


def on_conic(q, e, anomaly):
    """The time since perihelion and the state at an eccentric or hyperbolic anomaly."""
    a = q / abs(1 - e)
    cos, sin, sign = (np.cos, np.sin, 1) if e < 1 else (np.cosh, np.sinh, -1)
    n, b = np.sqrt(K2 / a**3), a * np.sqrt(abs(1 - e) * (1 + e))
    c, s = cos(anomaly), sin(anomaly)
    rate = n / (sign * (1 - e * c))
    state = [sign * a * (c - e), b * s, 0, -a * s * rate, b * c * rate, 0]
    return sign * (anomaly - e * s) / n, np.array(state)


@pytest.mark.parametrize("e", [0, 0.3, 0.99095, 0.999725, 1.001333, 1.2, 6.1, 200])
@pytest.mark.parametrize(("start", "stop"), [(0, 0.5), (0, np.pi), (-2, 3), (1, -9)])
def test_every_conic_follows_its_closed_form(e, start, stop):
    (t0, first), (t1, last) = on_conic(0.25, e, start), on_conic(0.25, e, stop)
    # Near e = 1, rounding the first state alone changes the period by about ε / (1 − e).
    assert_same_state(kepler(first, t1 - t0), last, 1e-12 + 1e-14 / abs(1 - e) ** 1.5)


@pytest.mark.parametrize("half_tangent", [-30, -1, 1e-3, 2])
def test_parabola_follows_barkers_equation(half_tangent):
    q, s = 5.341055, half_tangent
    days = np.sqrt(2 * q**3 / K2) * (s + s**3 / 3)
    found = kepler(at_perihelion(q, 1), days)
    assert_same_state(found[:3], [q * (1 - s * s), 2 * q * s, 0], 1e-12)


def test_motion_is_smooth_through_the_parabola():
    steps = np.array([-1e-8, -1e-10, -1e-12, 0, 1e-12, 1e-10, 1e-8])
    found = np.array([kepler(at_perihelion(1, 1 + step), 500.0) for step in steps])
    slope = (found[-1] - found[0]) / 2e-8
    assert_allclose(found, found[3] + steps[:, None] * slope, rtol=0, atol=2e-14)


def test_hyperbola_from_far_along_its_asymptote():
    (t0, first), (t1, last) = on_conic(1.36, 6.1, -15), on_conic(1.36, 6.1, 15)
    assert_same_state(kepler(first, t1 - t0), last, 1e-8)


@pytest.mark.parametrize("velocity", [[0, 0, 0], [0.03, 0, 0], [-0.004, 0.012, 0.009]])
def test_agrees_with_numerical_integration(velocity):
    def motion(_, y):
        return np.concatenate([y[3:], -K2 * y[:3] / np.linalg.norm(y[:3]) ** 3])

    start = np.array([1.0, 0, 0, *velocity])
    expected = solve_ivp(motion, (0, 50), start, "DOP853", rtol=1e-13, atol=1e-16).y[:, -1]
    assert_same_state(kepler(start, 50.0), expected, 1e-11)


def test_converges_over_the_whole_range_of_sizes_and_times():
    rng = np.random.default_rng(1)
    q, days = 10 ** rng.uniform(-3, 3, 50_000), 10 ** rng.uniform(-8, 6, (2, 50_000))
    e = np.abs(1 + rng.choice([-1, 1], q.size) * 10 ** rng.uniform(-16, 2, q.size))
    start = np.zeros((q.size, 6))
    start[:, 0], start[:, 4] = q, np.sqrt(K2 * (1 + e) / q)
    found = kepler(kepler(start, -days[0]), days[1])
    assert_same_state(found, kepler(start, days[1] - days[0]), 1e-5)


def test_no_time_changes_nothing():
    start = on_conic(1, 0.7, 2.0)[1]
    assert_array_equal(kepler(start, 0.0), start)


def test_a_row_without_a_solution_is_nan_and_leaves_the_others():
    good = at_perihelion(1, 0.5)
    found = kepler(np.array([good, 0 * good, np.nan * good])[:, None], [10, np.inf, np.nan])
    assert_array_equal(found[0, 0], kepler(good, 10))
    assert np.isnan(found.reshape(9, 6)[1:]).all()
