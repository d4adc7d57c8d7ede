import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.fitting._initial._two_positions import state_between
from tests.fitting.synthetic import (
    DISTANT,
    EPOCH,
    HYPERBOLIC,
    MAIN_BELT,
    NEAR_EARTH,
    SUNWARD,
    miss,
    nights,
    observe,
    state,
    with_noise,
)

GAUSS_K = 0.01720209895


def relative_error(orbit, truth, model="twobody"):
    true = mb.propagate(truth, orbit.epoch, model=model).position
    return float(np.linalg.norm(orbit.position - true) / np.linalg.norm(true))


def oppolzer_holds(observations):
    """3 P cos ψ > R, which is the condition for a single solution."""
    ra, dec, time = observations["ra"], observations["dec"], observations["time"]
    sight = np.transpose([np.cos(ra) * np.cos(dec), np.sin(ra) * np.cos(dec), np.sin(dec)])
    sun = mb.planets.state("sun", time, origin="earth")[0].value
    pole = np.cross(sight[0], sight[2])
    n2 = (time[1] - time[0]).jd / (time[2] - time[0]).jd
    p = (sun @ pole) @ [n2 - 1, 1, -n2] / (sight[1] @ pole)
    r = np.linalg.norm(sun[1])
    return 3 * p * -(sight[1] @ sun[1]) / r > r


@pytest.mark.parametrize("degrees", [0.01, 5, 60, 150])
def test_two_positions_on_a_circle(degrees):
    angle = np.radians(degrees)
    ends = np.array([[1, 0, 0], [np.cos(angle), np.sin(angle), 0]])
    velocity = state_between(*ends, angle / GAUSS_K)[3:]
    np.testing.assert_allclose(velocity / GAUSS_K, [0, 1, 0], atol=1e-11)


@pytest.mark.parametrize("orbit", [MAIN_BELT, NEAR_EARTH, HYPERBOLIC], ids=lambda o: o.name)
def test_two_positions_give_the_velocity(orbit):
    later = mb.propagate(orbit, EPOCH + 120 * u.day, model="twobody")
    found = state_between(orbit.position.value, later.position.value, 120.0)
    np.testing.assert_allclose(found, state(orbit), rtol=1e-10)


@pytest.mark.parametrize("days", [[0, 10, 20], [-20, -11, 25]])
@pytest.mark.parametrize("orbit", [MAIN_BELT, NEAR_EARTH, HYPERBOLIC], ids=lambda o: o.name)
def test_gauss_represents_exact_observations(orbit, days):
    observations = observe(orbit, days, observer=["G96", "568", "I41"], model="twobody")
    (found,) = mb.initial_orbit(observations)
    assert miss(found, observations, "twobody").max() < 0.1 * u.arcsec
    assert relative_error(found, orbit) < 1e-4
    assert abs(found.epoch - observations["time"][1]) < 1 * u.ms
    assert found.covariance is None


def test_a_double_solution_is_returned_whole_and_announced():
    observations = observe(SUNWARD, [0, 10, 20], model="twobody")
    assert not oppolzer_holds(observations)
    assert oppolzer_holds(observe(MAIN_BELT, [0, 10, 20]))
    with pytest.warns(mb.MinorBodyWarning, match="double .Oppolzer"):
        found = mb.initial_orbit(observations)
    near, far = sorted(relative_error(orbit, SUNWARD) for orbit in found)
    assert near < 1e-4
    assert far > 0.1
    assert all(miss(orbit, observations, "twobody").max() < 0.1 * u.arcsec for orbit in found)


def test_further_observations_decide_a_double_solution():
    found = mb.initial_orbit(observe(SUNWARD, [0, 4, 10, 17, 24], model="twobody"))
    assert len(found) == 2
    assert relative_error(found[0], SUNWARD) < 1e-4


def test_places_on_a_great_circle_are_announced():
    zero = 0 * u.deg
    flat = mb.Orbit.from_elements(
        epoch=EPOCH, a=2.5 * u.au, e=0.1, inc=zero, node=zero, argp=zero, M=zero
    )
    observations = observe(flat, [0, 10, 20], observer="500", model="twobody")
    with pytest.warns(mb.MinorBodyWarning, match="great circle"):
        found = mb.initial_orbit(observations)
    assert miss(found[0], observations).max() < 1 * u.arcsec


def test_a_blunder_does_not_spoil_the_choice_of_triplet():
    observations = with_noise(observe(MAIN_BELT, nights(0, 6, 14, 28)), 0.2, 1)
    observations["dec"][0] += 1 * u.arcmin
    assert relative_error(mb.initial_orbit(observations)[0], MAIN_BELT) < 0.01


def test_the_search_finds_the_distance_of_a_distant_object_from_two_nights():
    observations = with_noise(observe(DISTANT, nights(0, 2)), 0.2, 1)
    with pytest.warns(mb.MinorBodyWarning, match="search over distances"):
        found = mb.initial_orbit(observations)
    assert relative_error(found[0], DISTANT) < 0.1
    assert miss(found[0], observations).max() < 1 * u.arcsec


def test_the_search_finds_a_body_inside_the_moons_orbit():
    position, velocity = mb.planets.state("earth", EPOCH, origin="sun")
    flyby = mb.Orbit.from_vectors(
        position + [2e5, 0, 5e4] * u.km, velocity + [-2, 3, 1] * u.km / u.s, EPOCH
    )
    observations = observe(flyby, np.linspace(0, 0.2, 8))
    with pytest.warns(mb.MinorBodyWarning, match="search over distances"):
        found = mb.initial_orbit(observations)
    assert relative_error(found[0], flyby, "de200") < (1000 * u.km / u.au).decompose()


def test_the_model_places_observers_outside_the_default_kernel():
    old = mb.propagate(MAIN_BELT, Time("1901-06-01", scale="tdb"), model="twobody")
    observations = observe(old, (old.epoch - EPOCH).jd + np.arange(0, 30, 4), model="de440")
    with pytest.raises(mb.MinorBodyError, match="de440"):
        mb.initial_orbit(observations)
    assert relative_error(mb.initial_orbit(observations, model="de440")[0], MAIN_BELT) < 0.01
