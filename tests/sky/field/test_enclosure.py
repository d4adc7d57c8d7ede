"""The screen's bound, against the propagator and the kernel."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.dynamics._sampling import sample
from minorbody_astropy.planets._bodies import MAJOR_BODIES
from minorbody_astropy.planets._kernel import open_kernel
from minorbody_astropy.sky._field._enclosure import RADIUS, enclose
from minorbody_astropy.sky._field._index import index_cones, touching
from minorbody_astropy.sky._field._perturbers import survey
from minorbody_astropy.sky._field._screen import Cones, make_screen
from tests.sky.field.populations import EPOCH, comets, flybys, main_belt, near_earth, wild

DAY = EPOCH.jd - 2451545.0


def filling(orbits, day, model="de200", half=4.0, observer="earth"):
    """How far each body is from the centre of its ball, in radii; NaN where there is no ball."""
    model = mb.Model.named(model) if isinstance(model, str) else model
    kernel, states = open_kernel(model.kernel), orbits._states()
    days = day + half * np.linspace(-0.999, 0.999, 5)
    place = kernel.state(observer, days)[:, :3]
    perturbers, [window], _ = make_screen(Cones(days, place, np.eye(5, 3), np.ones(5)), model)
    balls = enclose(states, model, perturbers, window)
    bounded = np.isfinite(balls[RADIUS])
    seen = sample(states, days, model, observer=place)
    assert not seen.status[bounded].any(), "an orbit that fails must have no ball"
    truth = seen.barycentric[..., :3] - kernel.state("sun", days)[:, :3]
    center = balls[:3].T[:, None] + balls[3:6].T[:, None] * (days - window.day)[:, None]
    miss = np.linalg.norm(truth - center, axis=-1).max(axis=1)
    return np.where(bounded, miss / balls[RADIUS], np.nan)


@pytest.mark.parametrize("population", [main_belt, near_earth, comets, wild])
@pytest.mark.parametrize("half", [0.0, 4.0])
@pytest.mark.parametrize("elapsed", [-150, -20, 0, 1, 60, 100, 250])
def test_bodies_stay_in_their_balls(population, half, elapsed):
    ratio = filling(population(1500), DAY + elapsed, half=half)
    assert np.isfinite(ratio).sum() > 30
    assert 0.2 < np.nanmax(ratio) < 1  # true, and not idly wide


@pytest.mark.parametrize("body", ["venus", "earth", "moon", "mars", "jupiter", "neptune"])
def test_the_bound_holds_or_gives_up_around_a_flyby(body):
    orbits = flybys(body, 400, widest=3e8)
    ratios = np.array(
        [filling(orbits, DAY + elapsed, half=0.0) for elapsed in (-30, -3, 2, 10, 90)]
    )
    assert 0.05 < np.isnan(ratios).mean() < 0.95
    assert np.nanmax(ratios) < 1


@pytest.mark.parametrize(
    "model",
    [
        "twobody",
        "classical",
        "de440",
        mb.Model(tolerance=1e-5),
        pytest.param("jpl", marks=pytest.mark.jpl),
    ],
    ids=str,
)
@pytest.mark.parametrize("observer", ["earth", "neptune"])
def test_every_model_and_a_distant_observer(model, observer):
    for elapsed in (-5, 70):
        assert np.nanmax(filling(wild(1000), DAY + elapsed, model, 0.0, observer)) < 1


@pytest.mark.parametrize("pace", [0.75, 1.35], ids=["aphelion", "perihelion"])
def test_a_flyby_at_an_apse_is_noticed_though_both_ends_are_clear(pace):
    position, velocity = mb.planets.state("earth", EPOCH, origin="sun")
    orbit = mb.Orbit.from_vectors(position + [0, 0, 5e4] * u.km, pace * velocity, EPOCH)
    assert np.isnan(filling(mb.propagate(orbit, EPOCH - 45 * u.day), DAY + 45, half=0.0))
    assert filling(mb.propagate(orbit, EPOCH + 40 * u.day), DAY + 50, half=0.0) < 1


def test_the_suns_tide_magnifies_a_steady_push():
    """By Hill's equations, two radians of a circle add 30% to the ½at² of a radial force."""
    push = mb.NonGrav(*[8e-7, 0, 0] * u.au / u.day**2, nm=3)
    angles = dict.fromkeys(["inc", "node", "argp", "M"], 0 * u.deg)
    orbit = mb.Orbit.from_elements(epoch=EPOCH, a=0.58 * u.au, e=0, nongrav=push, **angles)
    assert 0.4 < filling(orbit, DAY + 51, half=0.0) < 1


def test_bodies_that_perturb_have_no_ball_of_their_own():
    position, velocity = mb.planets.state("pluto", EPOCH, origin="sun")
    assert np.isnan(filling(mb.Orbit.from_vectors(position, velocity, EPOCH), DAY + 10)).all()


def test_the_main_belt_is_bounded_for_months_but_not_for_years():
    assert np.isfinite(filling(main_belt(500), DAY + 150)).all()
    assert np.isnan(filling(main_belt(500), DAY + 900)).all()


def test_a_slow_orbit_is_bounded_only_as_far_as_the_planets_were_surveyed():
    angles = dict.fromkeys(["inc", "node", "argp", "M"], 40 * u.deg)
    orbit = mb.Orbit.from_elements(epoch=EPOCH, a=90 * u.au, e=0.1, **angles)
    assert filling(orbit, DAY + 990) < 1
    assert np.isnan(filling(orbit, DAY + 1010))


@pytest.mark.parametrize("elapsed", [-40, 10, 100])
def test_real_orbits_stay_in_their_balls(reference, elapsed):
    orbits = mb.read_orbits(reference / "mpc_orbits" / "NEA_2019.txt.gz")
    day = np.median(orbits._states().epoch) + elapsed
    ratio = filling(orbits[np.abs(orbits._states().epoch - day) < 1100], day, half=0.0)
    assert np.isfinite(ratio).sum() > 3000
    assert np.nanmax(ratio) < 1


@pytest.mark.parametrize("year", [1650, 2026, 2600])
def test_the_limits_hold_between_the_samples_of_the_kernel(year):
    kernel, day = open_kernel("de440"), Time(year, format="jyear", scale="tdb").jd - 2451545.0
    limits, _ = survey(mb.Model.named("de440"), kernel, np.array([day]))
    days = np.arange(limits.start, limits.stop, 0.25)
    sun = kernel.state("sun", days)
    for j, body in enumerate(MAJOR_BODIES[1:]):
        r, v = np.linalg.norm((kernel.state(body, days) - sun).reshape(-1, 2, 3), axis=-1).T
        assert limits.inner[j] < r.min() < r.max() < limits.outer[j]
        assert v.max() < limits.speed[j]
    assert np.linalg.norm(np.diff(sun[:, 3:], axis=0) / 0.25, axis=1).max() < limits.recoil


@pytest.mark.parametrize(
    ("count", "widest", "wander"), [(50, 1, 0), (3000, -1.5, 0), (3000, 0.5, 0.01)]
)
def test_a_ball_touches_a_cone_when_the_angles_add_up(count, widest, wander):
    rng = np.random.default_rng(1)
    center, size = rng.normal(size=(3, 203)), 10 ** rng.uniform(-4, -0.3, 203)
    velocity = 0.02 * rng.normal(size=(3, 203))
    size[0], size[1] = np.inf, np.nan
    axis = rng.normal(size=(count, 3))
    axis /= np.linalg.norm(axis, axis=1, keepdims=True)
    radius = np.minimum(10 ** rng.uniform(-4, widest, count), 1.57)
    after = np.linspace(-4, 4, count)
    observer = np.outer(after, [0.01, 0.02, 0]) + wander * rng.normal(size=(count, 3))
    index = index_cones(np.arange(count), after, observer, axis, radius)
    found = np.zeros((203, count), int)
    for pairs in touching(np.vstack([center, velocity, size]), index):
        np.add.at(found, pairs, 1)

    offset = center.T[:, None] + velocity.T[:, None] * after[:, None] - observer
    distance = np.linalg.norm(offset, axis=-1)
    beyond = np.arccos(np.vecdot(offset, axis) / distance) - radius
    exact = distance * np.sin(np.clip(beyond, 0, np.pi / 2)) <= size[:, None]
    assert (found[exact] == 1).all()
    assert np.array_equal(found[beyond < np.pi / 2], exact[beyond < np.pi / 2])
