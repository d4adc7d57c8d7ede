import math
import subprocess
import sys
from decimal import Context, localcontext
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import roots_jacobi

from minorbody_astropy.integrators._radau import radau_rule

each_order = pytest.mark.parametrize("order", [7, 11, 15, 19, 23, 27])


def test_nodes_of_order_15_are_the_published_ones():
    # Everhart (1985), in Dynamics of Comets.
    published = [0.05626256053692215, 0.18024069173689236, 0.35262471711316964, 0.54715362633055538]
    assert_array_equal(radau_rule(15).nodes[:5], [0, *published])


@each_order
def test_nodes_are_correctly_rounded(order):
    count = (order + 1) // 2

    def radau(tau):
        x, before, legendre = 2 * tau - 1, 0, 1
        for n in range(count):
            before, legendre = legendre, ((2 * n + 1) * x * legendre - n * before) / (n + 1)
        return before + legendre

    nodes = radau_rule(order).nodes
    assert_allclose(nodes[1:], (roots_jacobi(count - 1, 0, 1)[0] + 1) / 2, rtol=0, atol=1e-15)
    for node in nodes[1:]:
        half = Fraction(math.ulp(node)) / 2
        assert radau(Fraction(node) - half) * radau(Fraction(node) + half) < 0


@each_order
def test_tables_agree_with_gauss_legendre_quadrature(order):
    rule = radau_rule(order)
    x, weights = np.polynomial.legendre.leggauss(10)
    for j, tau in enumerate([*rule.nodes, 1.0]):
        t, dt = tau * (x + 1) / 2, tau * weights / 2
        for k in range(len(rule.nodes)):
            w = np.prod(t[:, None] - rule.nodes[:k], axis=1)
            noise = 1e-13 * dt @ abs(w)
            assert rule.basis[j, k] == pytest.approx(np.prod(tau - rule.nodes[:k]), 1e-13, abs=0)
            assert abs(rule.once[j, k] - dt @ w) <= noise
            assert abs(rule.twice[j, k] - dt @ ((tau - t) * w)) <= noise
    for k, row in enumerate(rule.power):
        assert_allclose(row[: k + 1], np.polynomial.polynomial.polyfromroots(rule.nodes[:k]), 1e-14)
        assert not row[k + 1 :].any()


def test_the_callers_decimal_context_has_no_effect():
    with localcontext(Context(prec=3)):
        assert_array_equal(radau_rule.__wrapped__(15).twice, radau_rule(15).twice)


def test_importing_the_rules_does_not_load_scipys_integrators():
    code = (
        "import sys, minorbody_astropy.integrators._radau;"
        "sys.exit('scipy.integrate' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
