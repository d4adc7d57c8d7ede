import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from minorbody_astropy import MinorBodyError, MinorBodyWarning, integrators
from minorbody_astropy.integrators import Everhart, everhart
from tests.integrators.kepler import ORBITS, first_order, gravity, miss, one_period

each_order = pytest.mark.parametrize("order", [7, 11, 15, 19, 23, 27])


def fall(t, y):
    """From rest at y = 1, this reaches the centre at t = π / √8 = 1.1107207."""
    return -y / abs(y) ** 3


def quadrature_error(order, degree, step):
    """On a Legendre polynomial, whose integral is 0 and whose high derivatives are huge."""
    legendre = np.polynomial.Legendre.basis(degree, domain=[0, 1])
    return abs(everhart(lambda t, y: legendre(t), (0, 1), 1e2, step=step, order=order).y[-1] - 1e2)


@each_order
def test_exact_below_its_order_and_converges_at_that_rate(order):
    assert max(quadrature_error(order, degree, 1) for degree in range(1, order)) < 1e-10
    assert quadrature_error(order, order, 1) > 0.1
    ratio = quadrature_error(order, order, 1) / quadrature_error(order, order, 0.5)
    assert math.log2(ratio) == pytest.approx(order, abs=0.01)


@pytest.mark.parametrize(("order", "count"), [(7, 32), (11, 8), (15, 4)])
def test_rate_of_convergence_on_an_orbit(order, count):
    span, y0, v0 = one_period(0.1)
    coarse, fine = (
        miss(everhart(gravity, span, y0, v0, step=span[1] / n, order=order).y[-1], 0.1)
        for n in (count, 2 * count)
    )
    assert math.log2(coarse / fine) == pytest.approx(order, rel=0.15)


@pytest.mark.parametrize(("order", "h"), [(7, 1.0), (11, 2.0), (15, 2.0)])
def test_truncation_error_is_the_theoretical_one(order, h):
    """One step of y' = y gives the Padé approximant of exp(h) with degrees (s, s - 1)."""

    def half(m, n, z):
        return sum(math.comb(m, k) / math.perm(m + n, k) * z**k for k in range(m + 1))

    s = (order + 1) // 2
    pade = half(s, s - 1, h) / half(s - 1, s, -h)
    result = everhart(lambda t, y: y, (0, h), 1.0, step=h, order=order).y[-1]
    assert result - math.exp(h) == pytest.approx(pade - math.exp(h), rel=0.01, abs=0)


@each_order
def test_three_classes_of_equation(order):
    t = np.linspace(0, 3, 40)
    first = everhart(lambda t, y: -2 * t * y**2, (0, 3), 1.0, order=order)
    assert_allclose(first(t), 1 / (1 + t**2), rtol=1e-10)
    assert first.v is None

    damped = everhart(lambda t, y, v: -2 * v - 5 * y, (0, 3), 0.0, 2.0, order=order)
    assert_allclose(damped(t), np.exp(-t) * np.sin(2 * t), atol=1e-10)

    forced = everhart(lambda t, y: t - y, (0, 3), 1.0, 1.0, uses_velocity=False, order=order)
    assert_allclose(forced(t), t + np.cos(t), atol=1e-10)
    assert_allclose(forced.derivative(t), 1 - np.sin(t), atol=1e-10)
    assert_allclose(forced.v, 1 - np.sin(forced.t), atol=1e-11)


@pytest.mark.parametrize("e", ORBITS)
def test_default_settings_close_an_orbit(e):
    assert miss(everhart(gravity, *one_period(e)).y[-1], e) < 1e-12


def test_fewer_evaluations_than_dop853_for_eleven_digits():
    span, y0, v0 = one_period(0.7)

    def cheapest(method):
        runs = (
            solve_ivp(first_order, span, [*y0, *v0], method=method, rtol=tol, atol=tol)
            for tol in np.logspace(-9, -13.5, 19)
        )
        return min(run.nfev for run in runs if miss(run.y[:, -1], 0.7) < 1e-11)

    ours = everhart(gravity, span, y0, v0)
    assert miss(ours.y[-1], 0.7) < 1e-11
    assert ours.evaluations < cheapest(Everhart) < cheapest("DOP853")


@pytest.mark.parametrize("scale", [1e-20, 1.0, 1e20])
def test_accuracy_does_not_depend_on_the_units(scale):
    result = everhart(lambda t, y, v: -y * scale**2, (0, 10 / scale), scale, 0.0)
    assert result.y[-1] == pytest.approx(scale * math.cos(10), rel=1e-12, abs=0)


def test_starts_from_nothing():
    assert everhart(lambda t, y: 13 * t**12, (0, 2), 0.0).y[-1] == pytest.approx(2**13, rel=1e-13)
    assert not everhart(lambda t, y: y, (0, 2), [0.0, 0.0]).y.any()


def test_finds_a_jump_in_the_right_hand_side():
    result = everhart(lambda t, y: 1.0 if t < 0.7 else -1.0, (0, 1), 1.0)
    assert result.y[-1] == pytest.approx(1.4, abs=1e-8)


def test_a_trial_step_may_leave_the_domain():
    result = everhart(lambda t, y: -np.sqrt(y), (0, 1.99), 1.0)
    assert result.y[-1] == pytest.approx(0.005**2, rel=1e-8)


@each_order
def test_collision_is_reported_with_its_time(order):
    with pytest.raises(MinorBodyError, match=r"t = 1\.110720.*collision"):
        everhart(fall, (0, 2), 1.0, 0.0, uses_velocity=False, order=order, tolerance=1e-8)


@pytest.mark.parametrize("step", np.geomspace(0.03, 1, 12))
def test_a_fixed_step_does_not_jump_over_a_collision(step):
    with pytest.raises(MinorBodyError, match="collision"):
        everhart(fall, (0, 2), 1.0, 0.0, uses_velocity=False, step=step)


@pytest.mark.parametrize("start", [0.0, 0.5])
def test_nan_is_reported_with_its_time(start):
    with pytest.raises(MinorBodyError, match=f"NaN or infinite near t = {start:g};"):
        everhart(lambda t, y: np.sqrt(start - t), (0, 1), 1.0)


def test_the_number_of_automatic_steps_is_bounded(monkeypatch):
    monkeypatch.setattr(integrators._everhart, "MAX_STEPS", 5)
    with pytest.raises(MinorBodyError, match="split the span"):
        everhart(gravity, *one_period(0.7))


@pytest.mark.parametrize("option", [{"order": 8}, {"tolerance": 0}, {"tolerance": np.nan}])
def test_bad_options(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
        everhart(lambda t, y: y, (0, 1), 1.0, **option)


class TestAsScipySolver:
    @staticmethod
    def solve(span, **options):
        return solve_ivp(lambda t, y: [y[1], -y[0]], span, [0, 1], method=Everhart, **options)

    @pytest.mark.parametrize("sign", [1, -1])
    def test_output_times_dense_output_and_events(self, sign):
        t = sign * np.linspace(0, 7, 30)
        result = self.solve((0, t[-1]), t_eval=t, dense_output=True, events=lambda t, y: y[1])
        assert_allclose(result.y, [np.sin(t), np.cos(t)], atol=1e-10)
        assert_allclose(result.sol(sign), [sign * np.sin(1), np.cos(1)], atol=1e-10)
        assert_allclose(result.t_events[0], sign * np.pi * np.array([0.5, 1.5]), atol=1e-10)

    def test_endless_span_with_a_terminal_event(self):
        def top(t, y):
            return y[1]

        top.terminal = True
        assert self.solve((0, np.inf), events=top).t[-1] == pytest.approx(np.pi / 2, abs=1e-10)

    def test_first_and_longest_step(self):
        steps = np.diff(self.solve((0, 1), first_step=0.01, max_step=0.125).t)
        assert steps[0] == 0.01
        assert steps.max() == pytest.approx(0.125)

    def test_collision_is_a_failure(self):
        result = solve_ivp(lambda t, y: [y[1], fall(t, y[0])], (0, 2), [1, 0], method=Everhart)
        assert not result.success
        assert "collision" in result.message

    def test_foreign_options_warn(self):
        with pytest.warns(MinorBodyWarning, match="jac"):
            self.solve((0, 1), jac=None)

    @pytest.mark.parametrize("option", [{"max_step": 0}, {"atol": -1}, {"rtol": [1e-9] * 3}])
    def test_bad_options(self, option):
        with pytest.raises(ValueError, match=next(iter(option))):
            self.solve((0, 1), **option)
