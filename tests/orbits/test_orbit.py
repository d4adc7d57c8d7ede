import copy
import pickle

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import MinorBodyError, NonGrav, Orbit
from tests.orbits.examples import EPOCH, orbit, state

ACCELERATION = u.au / u.day**2


@pytest.fixture
def grid():
    a = np.arange(1.0, 7).reshape(2, 3)
    return orbit(a=a * u.au, name=[["one"], ["two"]], H=a, nongrav=NonGrav(a * ACCELERATION))


@pytest.mark.parametrize(
    "key",
    [
        0,
        (1, 2),
        (..., 1),
        np.s_[:, ::-1],
        [1, 0, 1],
        None,
        np.s_[:0],
        np.eye(2, 3) > 0,
        ([0, 1], 2),
    ],
)
def test_indexing_is_numpys(grid, key):
    part, expected = grid[key], np.arange(1.0, 7).reshape(2, 3)[key]
    assert part.shape == part.epoch.shape == np.shape(part.status) == expected.shape
    assert part.position.shape == (*expected.shape, 3)
    assert_allclose(part.a.value, expected)
    assert_array_equal(part.H.value, expected)
    assert_array_equal(part.name, np.where(expected < 4, "one", "two"))
    if expected.size:
        assert_array_equal(part.nongrav.A1.value, expected)


def test_shapes_lengths_and_iteration(grid):
    assert (len(grid), grid.ndim, grid.size, grid.isscalar) == (2, 2, 6, False)
    assert [one.name for one in grid.ravel()] == ["one"] * 3 + ["two"] * 3
    assert_array_equal(grid.reshape(3, 2).H.value, [[1, 2], [3, 4], [5, 6]])
    with pytest.raises(IndexError):
        grid[0, 0, 0]
    with pytest.raises(TypeError, match="no length"):
        len(grid[0, 0])


def test_what_is_absent():
    plain = orbit()
    assert (plain.name, plain.nongrav, plain.covariance, plain.status) == ("", None, None, "ok")
    assert np.isnan([plain.H.value, plain.G]).all()


def test_it_is_immutable_and_owns_its_arrays():
    position, H = [[1.0, 0, 0]] * u.au, np.array([15.0])
    found = Orbit.from_vectors(position, [0, 30, 0] * u.km / u.s, EPOCH, H=H)
    position[0, 0], H[0], found.e[0] = 2 * u.au, 0, 5
    assert (found.position[0, 0].value, found.H.value) == (1, 15)
    assert found.e < 1
    with pytest.raises(AttributeError, match="immutable"):
        found.e = 0.5
    with pytest.raises(ValueError, match="read-only"):
        found.position[0, 0] = 2 * u.au


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("key", [..., (0, 0), np.s_[:0]])
def test_copies_are_whole(grid, duplicate, key):
    first = grid[key]
    second = duplicate(first)
    assert_array_equal(state(second), state(first))
    assert_array_equal(second.name, first.name)
    assert second.nongrav == first.nongrav
    assert not second.position.flags.writeable


def test_ecliptic_vectors_are_turned_by_the_obliquity():
    found = Orbit.from_vectors([0, 1, 0] * u.au, [-30, 0, 0] * u.km / u.s, EPOCH, frame="ecliptic")
    obliquity = np.radians(84381.448 / 3600)
    assert_allclose(found.position.value, [0, np.cos(obliquity), np.sin(obliquity)])
    assert found.inc == 0


@pytest.mark.parametrize(
    ("position", "frame", "message"),
    [
        ([1, 0, 0], "ecliptic", "needs a unit"),
        ([1, 0] * u.au, "ecliptic", r"shape \(\.\.\., 3\)"),
        ([0, 0, 0] * u.au, "ecliptic", "centre of the Sun"),
        ([np.inf, 0, 0] * u.au, "ecliptic", "not finite"),
        ([1, 0, 0] * u.au, "galactic", "equatorial, ecliptic"),
    ],
)
def test_bad_vectors_are_refused(position, frame, message):
    with pytest.raises(MinorBodyError, match=message):
        Orbit.from_vectors(position, [0, 30, 0] * u.km / u.s, EPOCH, frame=frame)


def test_skycoord_is_heliocentric_and_keeps_the_velocity(grid):
    found = grid.to_skycoord()
    assert (found.frame.name, found.shape) == ("hcrs", (2, 3))
    assert np.all(found.obstime == EPOCH)
    assert u.allclose(found.cartesian.get_xyz(xyz_axis=-1), grid.position)
    assert u.allclose(found.velocity.get_d_xyz(xyz_axis=-1), grid.velocity)


@pytest.mark.parametrize(("law", "at_two_au"), [(NonGrav, 0.25), (NonGrav.comet, 0.1085)])
def test_both_laws_are_one_at_one_au(law, at_two_au):
    terms = orbit(nongrav=law(1e-9 * ACCELERATION)).nongrav
    x = [1, 2] / terms.r0.value
    assert_allclose(terms.aln * x**-terms.nm * (1 + x**terms.nn) ** -terms.nk, [1, at_two_au], 1e-3)


@pytest.mark.parametrize(
    ("terms", "message"),
    [({"A1": 1e-9}, "needs a unit"), ({"r0": 0 * u.au}, "positive"), ({"nk": np.nan}, "finite")],
)
def test_bad_force_terms_are_refused(terms, message):
    with pytest.raises(MinorBodyError, match=message):
        NonGrav(**terms)


def test_printing_one_orbit():
    words = " ".join(repr(orbit(name="Test", nongrav=NonGrav(A2=2e-14 * ACCELERATION))).split())
    for expected in ("Orbit Test", "2023-02-25 00:00:00.000 TDB", "a 2.5 au", "A2 2e-14"):
        assert expected in words


def test_printing_many_orbits_shows_both_ends():
    many = orbit(name=[f"body {k}" for k in range(1000)])
    lines = repr(many).splitlines()
    assert [len(lines), lines[2].split()[1], lines[-1].split()[1]] == [13, "0", "999"]
    assert "(0,)" in repr(many[:0])


def test_names_cannot_inject_markup_or_control_codes():
    named = orbit(name=["<b>bold</b>\x1b[2J"])
    for shown in (named, named[0]):
        assert "&lt;b&gt;bold" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
        assert "\x1b" not in repr(shown)
