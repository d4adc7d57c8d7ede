import numpy as np
from numpy.testing import assert_allclose

from minorbody_astropy._roots import Grid, evaluate, with_insets, zeros


def solve(function, curves, days):
    grid = with_insets(Grid(np.arange(curves).repeat(len(days)), np.tile(days, curves)))
    return zeros(function, grid, evaluate(function, grid))


def test_both_zeros_of_every_graze_are_found_and_none_of_a_miss():
    rng = np.random.default_rng(1)
    peak, width = rng.uniform(0.01, 2.99, 400), 10 ** rng.uniform(-4, -2, 400)
    grazes = np.arange(400) < 300

    def function(k, days):
        return np.cos(days - peak[k]) - 1 + np.where(grazes[k], 1, -1) * (1 - np.cos(width[k]))

    (curve, days), upward = solve(function, 400, np.arange(4.0))
    assert curve.tolist() == np.arange(300).repeat(2).tolist()
    assert upward.tolist() == [True, False] * 300
    assert_allclose(days.reshape(-1, 2), np.c_[peak - width, peak + width][grazes], atol=1e-7)


def test_a_cusp_and_a_steep_curve_converge_and_a_gap_has_no_zero():
    def function(k, days):
        with np.errstate(divide="ignore"):
            cusp = np.sign(days - 0.3) * np.abs(days - 0.3) ** -0.37
        gap = np.where(abs(days - 0.5) < 0.1, np.nan, days - 0.5)
        return np.choose(k, [cusp, np.expm1(9 * (days - 0.2)), gap])

    (curve, days), _ = solve(function, 3, [0.0, 1.0])
    assert curve.tolist() == [0, 1]
    assert_allclose(days, [0.3, 0.2], atol=1e-7)
