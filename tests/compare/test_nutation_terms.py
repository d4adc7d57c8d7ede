import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time

from minorbody_astropy import MinorBodyError, compare

TIME = Time(np.linspace(1990, 2010, 700), format="jyear", scale="tdb")
DPSI, DEPS = erfa.nut80(TIME.jd1, TIME.jd2) * u.rad


def test_no_terms_and_all_terms():
    table = compare.nutation_terms(TIME, terms=[0, 106])
    none, whole = table[: len(TIME)], table[len(TIME) :]
    assert np.all(none["time"] == TIME)
    assert set(whole["terms"]) == {106}
    assert np.all(whole["pole"] == 0)
    assert_quantity_allclose(none["longitude"], -DPSI, atol=1 * u.uas)
    x, y, _ = erfa.nutm80(TIME.jd1, TIME.jd2)[:, 2].T * u.rad
    assert_quantity_allclose(none["pole"], np.hypot(x, y), rtol=5e-5)  # first order in Δε


def test_the_largest_term_is_that_of_the_node():
    t = (TIME.jyear - 2000) / 100
    node = erfa.faom03(t)
    table = compare.nutation_terms(TIME, terms=1)
    dpsi = (-17.1996 - 0.01742 * t) * np.sin(node) * u.arcsec
    deps = (9.2025 + 0.00089 * t) * np.cos(node) * u.arcsec
    assert_quantity_allclose(table["longitude"], dpsi - DPSI, atol=0.1 * u.mas)
    assert_quantity_allclose(table["obliquity"], deps - DEPS, atol=0.1 * u.mas)


def test_four_terms_do_what_meeus_says():
    """Astronomical Algorithms, chapter 22: 0.5″ in longitude and 0.1″ in obliquity."""
    table = compare.nutation_terms(TIME, terms=4)
    assert 0.2 * u.arcsec < abs(table["longitude"]).max() < 0.5 * u.arcsec
    assert 0.05 * u.arcsec < abs(table["obliquity"]).max() < 0.1 * u.arcsec


@pytest.mark.parametrize("terms", [-1, 107, 2.5, [], "all"])
def test_bad_terms(terms):
    with pytest.raises(MinorBodyError, match="from 0 to 106"):
        compare.nutation_terms(TIME, terms=terms)
