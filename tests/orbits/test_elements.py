import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, CartesianRepresentation, FK4NoETerms
from astropy.coordinates.matrix_utilities import rotation_matrix
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import MinorBodyError, Orbit, propagate
from tests.orbits.examples import EPOCH, K2, assert_same_state, comet, orbit, state

ANGLES = ("inc", "node", "argp", "M")


def classical(a, e, *angles):
    epoch = Time(53000, format="mjd", scale="tdb")
    return orbit(epoch=epoch, a=a * u.au, e=e, **dict(zip(ANGLES, angles * u.deg, strict=True)))


def rebuilt(first):
    elements = {name: getattr(first, name) for name in ("epoch", "q", "e", "tp", *ANGLES[:3])}
    return Orbit.from_elements(**elements)


def test_worked_example_there_and_back():
    angles = [11.878789, 171.418697, 26.433709, 335.308176]
    start = classical(1.91997795, 0.43460482, *angles)
    later = propagate(start, start.epoch + 1000 * u.day, model="twobody")
    assert_allclose(later.position.value, [-1.088981018, 0.386338321, 0.114106614], 0, 1e-9)
    assert_allclose(
        later.velocity.value, [-2.909948721e-3, -18.262604782e-3, -3.68728917e-3], 0, 1e-12
    )
    back = propagate(later, start.epoch, model="twobody")
    assert_allclose([back.a.value, back.e], [1.91997795, 0.43460482], rtol=1e-13)
    assert_allclose([getattr(back, name).value for name in ANGLES], angles, rtol=1e-13)


def test_worked_example_of_1994_gk():
    found = classical(1.986611, 0.61091653, 5.71454, 15.205993, 111.733859, 186.566521)
    assert_allclose(found.position.value, [2.005833101, -2.15264686, -1.250913326], 0, 1e-9)
    assert_allclose(
        found.velocity.value, [4.465973888e-3, 3.577829357e-3, 1.846207706e-3], 0, 1e-12
    )


@given(
    q=st.floats(0.01, 100),
    e=st.floats(0, 10) | st.floats(1 - 1e-9, 1 + 1e-9) | st.floats(0, 1e-9),
    inc=st.floats(0, 180) | st.sampled_from([0, 180, 1e-9]),
    node=st.floats(-360, 360),
    argp=st.floats(-360, 360),
    days=st.floats(-3000, 3000),
)
def test_vectors_survive_the_round_trip(q, e, inc, node, argp, days):
    first = comet(q, e, days, inc=inc * u.deg, node=node * u.deg, argp=argp * u.deg)
    assert_same_state(state(rebuilt(first)), state(first), 1e-10)


@given(st.floats(0.3, 100), st.floats(0.01, 0.99), st.floats(1, 179), *[st.floats(1, 359)] * 3)
def test_elements_survive_the_round_trip(a, e, inc, node, argp, M):
    found = classical(a, e, inc, node, argp, M)
    assert_allclose([found.a.value, found.e, found.q.value], [a, e, a * (1 - e)], rtol=1e-11)
    assert_allclose([getattr(found, k).value for k in ANGLES], [inc, node, argp, M], 0, 1e-9)


def test_degenerate_orbits_follow_the_stated_conventions():
    batch = orbit(e=[0, 0.2, 0.2, 0.2], inc=[10, 0, 180, 10] * u.deg)
    assert_allclose(batch.node.value, [80, 0, 0, 80], atol=1e-12)
    assert_allclose(batch.argp.value, [0, 110, 310, 30], atol=1e-12)
    assert_allclose(batch.M.value, [130, 100, 100, 100])
    assert_same_state(state(rebuilt(batch)), state(batch), 1e-13)
    assert_array_equal(state(batch[3]), state(orbit()))


def test_parabola_without_an_epoch_osculates_at_perihelion():
    found = comet(5.341055, 1.0, epoch=None)
    assert found.epoch == EPOCH - 100 * u.day
    assert (found.e, found.a.value) == (1, np.inf)
    assert np.isnan(found.M)
    assert_allclose(np.linalg.norm(found.position.value), 5.341055)


def test_hyperbola_has_a_negative_axis_and_a_signed_anomaly():
    found = comet(1.0, 2.0, days=-1000.0)
    assert_allclose([found.a.value, found.M.to_value(u.rad)], [-1, -1000 * np.sqrt(K2)])
    assert_same_state(state(orbit(a=found.a, e=2.0, M=found.M)), state(found), 1e-13)


def test_aphelion_of_a_narrow_ellipse():
    found = orbit(e=0.99095, M=180 * u.deg)
    assert_allclose(np.linalg.norm(found.position.value), 2.5 * 1.99095, rtol=1e-13)


def test_a_fall_from_rest_has_elements():
    found = Orbit.from_vectors([0, 0, 2] * u.au, [0, 0, 0] * u.km / u.s, EPOCH, frame="ecliptic")
    assert_allclose([found.a.value, found.e, found.q.value, found.inc.value], [1, 1, 0, 90])


def test_b1950_agrees_with_astropys_fk4():
    ecliptic = rotation_matrix(84381.448 * u.arcsec, "x") @ orbit().position
    fk4 = rotation_matrix(-84404.836 * u.arcsec, "x") @ ecliptic  # Newcomb's obliquity
    expected = FK4NoETerms(CartesianRepresentation(fk4)).transform_to(FK5()).cartesian.xyz
    milliarcsecond = 4.85e-9
    assert_same_state(orbit(equinox="B1950").position.value, expected.value, 10 * milliarcsecond)


def test_a_given_mean_motion_drives_the_anomaly_and_leaves_the_state():
    start = orbit(n=0.25 * u.deg / u.day)
    assert_array_equal(state(start), state(orbit()))
    assert abs(start.tp - (EPOCH - 400 * u.day)) < 1 * u.us
    assert_same_state(
        state(orbit(n=0.25 * u.deg / u.day, M=None, tp=start.tp)), state(start), 1e-13
    )
    later = propagate(start, EPOCH + 200 * u.day, model="twobody")
    assert_allclose([later.M.value, later.a.value], [150, 2.5], rtol=1e-13)


def test_mean_motion_alone_sets_the_size():
    assert_allclose(orbit(a=None, n=np.sqrt(K2 / 64) * u.rad / u.day).a.value, 4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": 2.5}, "a needs a unit"),
        ({"inc": 10 * u.au}, "inc must be in units"),
        ({"q": 1 * u.au}, "either a or q"),
        ({"a": None}, "either a or q"),
        ({"tp": EPOCH}, "either M or tp"),
        ({"epoch": None}, "epoch is missing"),
        ({"epoch": 2460000.5}, "must be an astropy Time"),
        ({"e": [0.1, -0.1]}, r"e is negative \(at index 1\)"),
        ({"e": np.nan}, "e is missing"),
        ({"e": 1.0}, "parabola"),
        ({"e": 1.5}, "negative for e > 1"),
        ({"a": None, "q": 0 * u.au}, "q is not positive"),
        ({"inc": 181 * u.deg}, "inc is outside"),
        ({"n": -1 * u.deg / u.day}, "n must be positive"),
        ({"equinox": "J1900"}, "J2000, B1950"),
        ({"e": [0.1, 0.2], "a": [1, 2, 3] * u.au}, r"e \(2,\), a \(3,\)"),
        ({"e": [0.1, 0.2], "name": ["a", "b", "c"]}, r"name \(3,\)"),
        ({"nongrav": 1e-9}, "must be a NonGrav"),
    ],
)
def test_bad_elements_are_refused_with_their_cause(changes, message):
    with pytest.raises(MinorBodyError, match=message):
        orbit(**changes)
