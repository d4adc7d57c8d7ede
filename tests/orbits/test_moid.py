import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from numpy.testing import assert_allclose
from scipy.ndimage import minimum_filter
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from minorbody_astropy import MinorBodyError, MinorBodyWarning, Orbit, moid, planets
from minorbody_astropy.orbits._elements import to_elements, to_state
from minorbody_astropy.orbits._moid import between
from tests.orbits.examples import EPOCH, failed, orbit


def distance(conic, ellipse):
    """Of two orbits given as q, e, inc, node, argp."""
    return between(*(to_elements(to_state(*one, 0.0)[None]) for one in (conic, ellipse)))[0]


def points(elements, nu):
    q, e, inc, node, argp = elements
    r = q * (1 + e) / (1 + e * np.cos(nu))
    in_plane = np.stack([r * np.cos(nu), r * np.sin(nu), 0 * r], axis=-1)
    return Rotation.from_euler("ZXZ", [node, inc, argp]).apply(in_plane)


def local_minima(conic, ellipse):
    """By brute force: a grid over both true anomalies, with each of its hollows refined."""
    limit = np.pi if conic[1] < 1 else np.arccos(-1 / conic[1]) - 1e-3
    first, second = np.linspace(-limit, limit, 300), np.linspace(-np.pi, np.pi, 300)
    grid = cdist(points(conic, first), points(ellipse, second))
    hollows = np.argwhere(grid == minimum_filter(grid, 3, mode="wrap"))

    def offset(nu):
        return points(conic, nu[0]) - points(ellipse, nu[1])

    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14, "method": "lm"}
    fits = (least_squares(offset, [first[i], second[j]], **tight) for i, j in hollows)
    return [np.linalg.norm(fit.fun) for fit in fits]


@pytest.mark.parametrize("e", [0.05, 0.5, 0.95, 1.0, 1.001, 4.0])
@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_brute_force(e, seed):
    rng = np.random.default_rng([seed, round(1000 * e)])
    conic = (rng.uniform(0.1, 1.5), e, rng.uniform(0, np.pi), *rng.uniform(0, 6, 2))
    ellipse = (0.9, rng.uniform(0, 0.25), *rng.uniform(0, 3, 3))
    assert_allclose(distance(conic, ellipse), min(local_minima(conic, ellipse)), 0, 1e-9)


@pytest.mark.parametrize("nudge", [-1e-7, 1e-7])
def test_tells_apart_two_minima_of_nearly_equal_depth(nudge):
    conic, circle = (0.7, 0.5, 0.4, 0, np.pi / 2 + nudge), (1, 0, 0, 0, 0)
    minima = local_minima(conic, circle)
    assert 1e-8 < np.ptp(minima) < 1e-6
    assert_allclose(distance(conic, circle), min(minima), rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("conic", "expected"),
    [
        ((1, 0, 0, 0, 0), 0),  # the same circle
        ((1, 0, 1e-5, 1, 0), 0),  # crossing at a tiny angle
        ((1.001, 0, 0, 0, 0), 0.001),  # every point is nearest
        ((0.5, 0, np.pi / 2, 0, 0), 0.5),  # through the circle's axis
        ((0.5, 3, 0, 0, 0), 0),
        ((40, 1, 1, 2, 0), 39),
    ],
)
def test_special_cases_beside_a_circle(conic, expected):
    assert_allclose(distance(conic, (1, 0, 0, 0, 0)), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("body", ["mercury", "Earth", "neptune"])
def test_a_body_at_a_planet_has_no_distance_from_its_orbit(body):
    position, _ = planets.state(body, EPOCH, origin="sun", kernel="de440")
    crossing = Orbit.from_vectors(position, [[[5, 20, -9]], [[60, 0, 3]]] * u.km / u.s, EPOCH)
    found = moid(crossing, body, kernel="de440")
    assert found.shape == (2, 1)
    assert found.max() < 1e-10 * u.au


def test_an_epoch_outside_the_kernel_is_a_fault_of_that_orbit():
    epochs = Time(["1800-01-01", "2023-02-25"], scale="tdb")
    both = orbit(epoch=epochs, name=["old", "new"])
    with pytest.warns(MinorBodyWarning, match="1 of 2 orbits. old: an epoch outside"):
        found = moid(both)
    assert np.isnan(found[0])
    assert found[1] == moid(orbit())
    assert u.allclose(moid(both, kernel="de440"), found[1], atol=0.01 * u.au)


def test_a_failed_orbit_is_named():
    with pytest.warns(MinorBodyWarning, match="lost: no valid state"):
        assert np.isnan(moid(failed(orbit(name="lost"), "impact")))


@pytest.mark.parametrize(("body", "message"), [("moon", "no orbit of its own"), ("erth", "earth")])
def test_the_body_must_be_a_planet(body, message):
    with pytest.raises(MinorBodyError, match=message):
        moid(orbit(), body)


@pytest.mark.parametrize(
    ("body", "column", "tolerance"), [("earth", "moid", 1e-6), ("jupiter", "moid_jup", 1e-5)]
)
def test_every_orbit_agrees_with_jpl(reference, body, column, tolerance):
    """JPL prints six digits."""
    jpl = Table.read(reference / "close_approach/sbdb_query_neos_2020.csv.gz", format="ascii.csv")
    assert_allclose(moid(Orbit.from_table(jpl), body).value, jpl[column], rtol=0, atol=tolerance)
