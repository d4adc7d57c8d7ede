"""Orbits built from others, and with a covariance or a comet's magnitudes."""

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy import MinorBodyError, NonGrav, Orbit
from tests.orbits.examples import EPOCH, comet, failed, magnitudes, orbit, state

ACCELERATION = u.au / u.day**2
SMALL = np.diag([1e-16] * 3 + [1e-20] * 3)


def with_term(name, variance):
    matrix = np.pad(SMALL, (0, 1))
    matrix[6, 6] = variance
    return {"covariance": matrix, "covariance_terms": [name]}


def test_joined_orbits_move_as_they_do_alone():
    parts = [
        orbit(name="plain", H=15),
        orbit(name="quick", n=0.3 * u.deg / u.day),
        orbit(nongrav=NonGrav(A2=1e-10 * ACCELERATION), **with_term("A2", 1e-24)),
        comet(1, 1.0, M1=9, nongrav=NonGrav.comet(1e-8 * ACCELERATION), **with_term("A1", 1e-20)),
    ]
    joined = Orbit.concatenate(iter(parts))
    assert joined.name.tolist() == ["plain", "quick", "", ""]
    assert joined.covariance_terms == ("A1", "A2")
    assert_array_equal(magnitudes(joined), np.transpose([magnitudes(part) for part in parts]))
    for model in ("twobody", "de200"):
        together = mb.propagate(joined, EPOCH + 100 * u.day, model=model)
        for found, part in zip(together, parts, strict=True):
            alone = mb.propagate(part, EPOCH + 100 * u.day, model=model)
            assert_array_equal(state(found), state(alone))
            if part.covariance is None:
                assert np.isnan(found.covariance).all()
            else:
                assert_allclose(found.covariance[:3, :3], alone.covariance[:3, :3], rtol=1e-4)


def test_arrays_are_joined_along_their_first_axis():
    grid = orbit(a=[[1, 2, 3]] * u.au)
    joined = Orbit.concatenate([grid.replace(covariance=SMALL), grid[:0], failed(grid, "impact")])
    assert joined.status.tolist() == [["ok"] * 3, ["impact"] * 3]
    assert np.isnan(joined.covariance[..., 0, 0]).tolist() == [[False] * 3, [True] * 3]
    for bad, message in (([grid, grid[0]], "ravel"), ([], "no orbits"), ([1], "must be an Orbit")):
        with pytest.raises(MinorBodyError, match=message):
            Orbit.concatenate(bad)


def test_replace_changes_what_it_is_given_and_no_more():
    terms = NonGrav(A2=1e-10 * ACCELERATION)
    first = orbit(name="old", H=15, G=0.2, nongrav=terms, **with_term("A2", 1e-24))
    second = first.replace(name=["a", "b"], G=None, M1=8 * u.mag, covariance=4 * first.covariance)
    assert (first.name, second.name.tolist(), second.covariance_terms) == (
        "old",
        ["a", "b"],
        ("A2",),
    )
    assert_array_equal(magnitudes(second[1])[:3], [15, np.nan, 8])
    assert_array_equal(state(second[1]), state(first))
    assert second[0].nongrav == terms
    assert_array_equal(first.replace(nongrav=None).covariance, SMALL)
    assert first.replace(covariance=None).covariance is None
    with pytest.raises(MinorBodyError, match=r"cannot change epoch.*propagate"):
        first.replace(epoch=EPOCH)


def test_period():
    assert_allclose(orbit(a=1 * u.au).period.to_value(u.day), 365.2568983)  # the Gaussian year
    assert_allclose(orbit(n=0.25 * u.deg / u.day).period.to_value(u.day), 1440)
    assert np.isposinf(comet(1, [1, 2]).period).all()


def test_a_comets_magnitudes_reach_its_ephemeris():
    found = comet(1, 0.9, M1=9, K1=12, M2=14, K2=5, PC=0.03 * u.mag / u.deg)
    assert magnitudes(found)[2:] == [9, 12, 14, 5, 0.03]
    (row,) = mb.ephemeris(found, EPOCH)
    expected = 9 + 5 * np.log10(row["delta"].value) + 12 * np.log10(row["r"].value)
    assert_allclose(row["mag"].value, expected)


def test_an_ecliptic_covariance_is_turned_with_its_vectors():
    matrix = np.zeros((6, 6))
    matrix[2, 2] = 1e-12
    vectors = [1, 0, 0] * u.au, [0, 30, 0] * u.km / u.s
    found = Orbit.from_vectors(*vectors, EPOCH, frame="ecliptic", covariance=matrix).covariance
    obliquity = np.radians(84381.448 / 3600)
    pole = np.array([0, -np.sin(obliquity), np.cos(obliquity), 0, 0, 0])
    assert_allclose(found, 1e-12 * np.outer(pole, pole), atol=1e-27)


@pytest.mark.parametrize("how", [{}, {"frame": "equatorial", "origin": "ssb", "kernel": "de200"}])
@pytest.mark.parametrize(
    "rows", ["a e inc node argp M", "e q tp node argp inc", "M q e inc argp node"]
)
def test_a_covariance_of_elements_agrees_with_displaced_orbits(rows, how):
    names = rows.split()
    usual = {"a": 2.5, "q": 2.0, "e": 0.2, "inc": 10, "node": 80, "argp": 30, "M": 300, "tp": -900}
    units = {"a": u.au, "q": u.au, "e": u.one, "tp": u.day}

    def displaced(shift, **more):
        given = {k: (usual[k] + x) * units.get(k, u.deg) for k, x in zip(names, shift, strict=True)}
        if "tp" in given:
            given["tp"] = EPOCH + given["tp"]
        return Orbit.from_elements(epoch=EPOCH, **given, **how, **more)

    root = np.random.default_rng(5).normal(size=(6, 6))
    root *= np.array([1e-6 if name in ("a", "q", "e") else 1e-4 for name in names])[:, None]
    spread = (state(displaced(root)) - state(displaced(-root))) / 2
    found = displaced(np.zeros(6), covariance=root @ root.T, covariance_terms=names).covariance
    scale = np.outer(*[np.linalg.norm(spread, axis=0)] * 2)
    assert_allclose(found / scale, spread.T @ spread / scale, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("matrix", "terms", "message"),
    [
        (np.eye(7), None, "covariance_terms"),
        (np.eye(7), ["B2"], "A1, A2, A3, dt"),
        (np.eye(6), "a q e inc node argp", "M or tp"),
        (np.triu(np.ones((6, 6))), None, "not symmetric"),
        (-np.eye(6), None, "negative variance"),
        (2 - np.eye(6), None, "negative eigenvalue"),
        (np.diag([np.nan, 1, 1, 1, 1, 1]), None, "finite"),
        (np.eye(6) * u.km**2, None, "plain numbers"),
        (np.tile(np.eye(6), (3, 1, 1)), None, "do not broadcast"),
    ],
)
def test_a_bad_covariance_is_refused(matrix, terms, message):
    with pytest.raises(MinorBodyError, match=message):
        orbit(e=[0.1, 0.2], covariance=matrix, covariance_terms=terms)
