import astropy.units as u
import numpy as np
import pytest
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time
from scipy.integrate import solve_ivp

from minorbody_astropy import MinorBodyError, planets
from minorbody_astropy.orbits._elements import ECLIPTIC_TO_ICRF
from minorbody_astropy.practicum import hohmann
from minorbody_astropy.practicum._mean_orbits import MEAN_LONGITUDE, SUN_GM, planet

AFTER = Time("2020-01-01", scale="tdb")
ECCENTRICITY = [0.206, 0.007, 0.017, 0.093, 0.048, 0.056, 0.046, 0.009, 0.249]


def seconds(time):
    return (time.jd1 - 2451545.0 + time.jd2) * 86400


def test_earth_to_mars():
    trip = hohmann("Earth", "Mars", altitude=200 * u.km, after=AFTER)
    assert round(trip.dv_depart.to_value(u.km / u.s), 2) == 3.57
    assert round(trip.dv_arrive.to_value(u.km / u.s), 2) == 2.09
    assert round(trip.flight_time.to_value(u.day), 1) == 258.9
    assert round(trip.phase_angle.to_value(u.deg)) == 44
    assert round(trip.synodic_period.to_value(u.day)) == 780
    assert round(trip.wait.to_value(u.day)) == 454
    assert abs(trip.launch_date - Time("2020-07-30", scale="tdb")) < 45 * u.day  # Perseverance


@pytest.mark.parametrize(
    ("name", "million_km"),
    [("venus", 0.61696), ("mars", 0.57763), ("jupiter", 48.141)],
)
def test_spheres_of_influence_against_the_printed_table(name, million_km):
    trip = hohmann("earth", name, after=AFTER)
    assert_quantity_allclose(trip.origin_sphere, 924820 * u.km, rtol=3e-4)
    assert_quantity_allclose(trip.target_sphere, million_km * 1e6 * u.km, rtol=3e-3)


@pytest.mark.parametrize("name", MEAN_LONGITUDE)
def test_mean_longitudes_follow_the_real_planets(name):
    e = ECCENTRICITY[list(MEAN_LONGITUDE).index(name)]
    time = Time(np.linspace(1961, 2059, 200), format="jyear", scale="tdb")
    x, y, _ = (planets.state(name, time, origin="sun")[0].value @ ECLIPTIC_TO_ICRF).T
    lead = np.angle((x + 1j * y) / np.exp(1j * planet(name).longitude(seconds(time))))
    assert abs(lead).max() < 2.1 * e + 0.02  # the equation of the centre, and perturbations


@pytest.mark.parametrize("pair", [("earth", "mars"), ("earth", "mercury"), ("saturn", "venus")])
def test_each_flight_ends_opposite_its_start(pair):
    trip, (home, away) = hohmann(*pair, after=AFTER), map(planet, pair)
    out = away.longitude(seconds(trip.arrival_date)) - home.longitude(seconds(trip.launch_date))
    back = home.longitude(seconds(trip.return_date)) - away.longitude(
        seconds(trip.return_launch_date)
    )
    assert np.exp(1j * np.array([out, back])) == pytest.approx(-1, abs=1e-8)
    assert 0 * u.s <= trip.launch_date - AFTER < trip.synodic_period
    assert 0 * u.s <= trip.wait < trip.synodic_period
    assert abs(trip.return_date - trip.launch_date - 2 * trip.flight_time - trip.wait) < 1 * u.ms
    assert hohmann(*pair[::-1], after=AFTER).dv_arrive == trip.dv_depart


def test_the_default_launch_is_the_next_one(monkeypatch):
    monkeypatch.setattr(Time, "now", lambda: AFTER)
    assert hohmann("earth", "mars").launch_date == hohmann("earth", "mars", after=AFTER).launch_date


@pytest.mark.parametrize("target", ["mars", "venus"])
def test_integration_confirms_the_patched_conics_to_a_few_percent(target):
    trip = hohmann("earth", target, after=AFTER)
    flight = trip.integrate()
    assert abs(flight["time"][-1] - trip.arrival_date) < 1 * u.ms
    assert flight["target_distance"][-1].to_value(u.km) < 0.06 * planet(target).a


@pytest.mark.parametrize(("target", "excess"), [("mars", 2.945), ("venus", 2.495)])
def test_an_impulse_that_allows_for_the_pull_beyond_the_sphere_reaches_the_orbit(target, excess):
    circular = np.sqrt(398600.4 / 6578.137)
    dv = (np.sqrt(2 * circular**2 + excess**2) - circular) * u.km / u.s
    end = hohmann("earth", target, after=AFTER).integrate(dv)["position"][-1]
    assert np.linalg.norm(end.to_value(u.km)) == pytest.approx(planet(target).a, rel=0.01)


def test_integration_against_the_three_bodies_in_an_inertial_frame():
    trip, bodies = hohmann("earth", "mars", after=AFTER), [planet("earth"), planet("mars")]
    flight, launch = trip.integrate(), seconds(trip.launch_date)

    def sun(t):
        return -sum(body.gm / (SUN_GM + body.gm) * body.state(launch + t) for body in bodies)

    def f(t, state):
        r = state[:2] - sun(t)[0]
        pulls = [(SUN_GM, -r), *((body.gm, body.state(launch + t)[0] - r) for body in bodies)]
        return [*state[2:], *sum(gm * d / np.linalg.norm(d) ** 3 for gm, d in pulls)]

    start = np.array([flight["position"][0].value, flight["velocity"][0].value])
    assert np.linalg.norm(start - bodies[0].state(launch), axis=1) == pytest.approx(
        [6578.137, 7.7843 + trip.dv_depart.value], rel=1e-5
    )
    end = trip.flight_time.to_value(u.s)
    peer = solve_ivp(f, (0, end), (start + sun(0)).ravel(), "DOP853", rtol=1e-13, atol=1e-13)
    assert peer.y[:2, -1] - sun(end)[0] == pytest.approx(flight["position"][-1].value, abs=5)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"target": "earth"}, "name two planets"),
        ({"target": "moon"}, "unknown body"),
        ({"altitude": 200}, "needs a unit"),
        ({"altitude": -1 * u.km}, "positive"),
        ({"altitude": 7e5 * u.km}, "Mars's sphere"),
    ],
)
def test_bad_arguments(fault, message):
    with pytest.raises(MinorBodyError, match=message):
        hohmann(**{"origin": "earth", "target": "mars", "after": AFTER} | fault)
