import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

from minorbody_astropy.orbits._covariance import element_sigmas, from_cometary
from tests.orbits.examples import comet, state

ANGLES = np.radians([10, 80, 30])  # inc, node, argp
SIGMAS = np.array([1e-6, 2e-6, 3e-4, 4e-6, 5e-6, 6e-6])


def displaced(e, shift):
    de, dq, dtp, *angles = shift
    node, argp, inc = (ANGLES[[1, 2, 0]] + angles) * u.rad
    return comet(1.2 + dq, e + de, 300 - dtp, inc=inc, node=node, argp=argp)


@pytest.mark.parametrize("e", [0.001, 0.6, 1.0, 3.0])
def test_conversion_agrees_with_displaced_orbits(e):
    root = np.random.default_rng(2).normal(size=(7, 7)) * np.append(SIGMAS, 1e-12)[:, None]
    moved = [(state(displaced(e, k)) - state(displaced(e, -k))) / 2 for k in root[:6].T]
    spread = np.vstack([np.transpose(moved), root[6]])
    expected = spread @ spread.T
    found = from_cometary(root @ root.T, 1.2, e, *ANGLES, 300.0)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert_allclose(found / scale, expected / scale, rtol=0, atol=1e-7)


def test_sigmas_of_a_and_m_agree_with_displaced_orbits():
    pairs = [(displaced(0.6, k), displaced(0.6, -k)) for k in np.diag(SIGMAS)]
    matrix = from_cometary(np.diag(SIGMAS**2), 1.2, 0.6, *ANGLES, 300.0)
    found = element_sigmas(state(comet(1.2, 0.6, 300.0)), matrix)
    for name, unit in (("a", u.au), ("M", u.rad), ("inc", u.rad)):
        changes = [(getattr(x, name) - getattr(y, name)).to_value(unit) / 2 for x, y in pairs]
        assert_allclose(found[name], np.linalg.norm(changes), rtol=1e-6)


def test_sigmas_are_printed():
    matrix = from_cometary(np.diag(np.append(SIGMAS, 7e-15) ** 2), 1.2, 0.6, *ANGLES, 300.0)
    fitted = comet(1.2, 0.6, 300.0).replace(covariance=matrix, covariance_terms=["A2"])
    words = " ".join(repr(fitted).split())
    assert "q 1.2 ± 2e-06 au" in words
    assert "inc 10 ± 0.00034 deg" in words
    assert "σ position" in repr(fitted.ravel())
