"""The two worked examples of (220) Stephania."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from astropy.tests.helper import assert_quantity_allclose
from astropy.time import Time
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy.orbits._elements import ECLIPTIC_TO_ICRF
from minorbody_astropy.practicum import keplerian_place, mean_earth, vector_elements

YEARBOOK = {
    "epoch": Time("1962-12-02", scale="tdb"),
    "a": 2.3493 * u.au,
    "e": np.sin(14.899 * u.deg),
    "inc": 7.589 * u.deg,
    "node": 258.031 * u.deg,
    "argp": 77.569 * u.deg,
    "M": 162.860 * u.deg,
    "n": 985.395 * u.arcsec / u.day,
}
SUN = [0.9834527, -0.1321738, -0.0573197] * u.au
# Elements and places from the Minor Planet Center.
MPC = {
    "epoch": Time("2017-02-16", scale="tt"),
    "a": 2.3483895 * u.au,
    "e": 0.2580771,
    "inc": 7.58837 * u.deg,
    "node": 257.96526 * u.deg,
    "argp": 78.44681 * u.deg,
    "M": 184.40985 * u.deg,
}
MPC_MOTION = 0.27387279 * u.deg / u.day
MPC_PLACES = ["10h47m18.0s -4d15m27s", "10h52m21.5s +1d03m29s", "13h18m46.9s -15d51m29s"]
DATES = ["2017-02-16", "2020-09-22", "2032-05-28"]


def assert_printed(place, ra, dec):
    assert_quantity_allclose(place.ra, Angle(ra), rtol=0, atol=Angle("0h0m0.0005s"))
    assert_quantity_allclose(place.dec, Angle(dec), rtol=0, atol=0.0005 * u.arcsec)


def test_from_the_yearbooks():
    orbit, time = mb.Orbit.from_elements(**YEARBOOK), Time("1978-03-13", scale="tdb")
    geometric = keplerian_place(orbit, time, sun=SUN, light_time=False)
    ecliptic = geometric.position.to_value(u.km) @ ECLIPTIC_TO_ICRF
    assert_allclose(ecliptic, [-368846000.2, -147444555.0, -44000208.6], rtol=0, atol=0.05)
    assert geometric.delta.to_value(u.km) == pytest.approx(282236511.7, abs=0.05)
    assert_printed(geometric, "14h7m15.312s", "-22d24m33.524s")
    assert_printed(keplerian_place(orbit, time, sun=SUN), "14h7m14.498s", "-22d24m30.693s")


def test_from_the_elements_of_2017():
    place = keplerian_place(mb.Orbit.from_elements(**MPC, n=MPC_MOTION), Time(DATES, scale="tdb"))
    printed = SkyCoord(
        ["10h47m17.633s -4d15m25.186s", "10h52m35.143s +1d2m20.505s", "13h19m57.174s -16d0m38.599s"]
    )
    assert SkyCoord(place.ra, place.dec).separation(printed).arcsec.max() < 0.005


def test_the_planets_pull_removes_what_two_bodies_leave():
    orbit, time = mb.Orbit.from_elements(**MPC), DATES

    def miss(model):
        table = mb.ephemeris(orbit, time, model=model)
        return SkyCoord(table["ra"], table["dec"]).separation(SkyCoord(MPC_PLACES))

    assert miss("twobody")[-1].deg == pytest.approx(0.3, abs=0.03)
    assert miss("classical").arcsec.max() < 2
    assert miss(None).arcsec.max() < 2


def test_mean_motion_follows_from_a_by_default():
    given, derived = (
        keplerian_place(mb.Orbit.from_elements(**MPC, n=n), DATES[1]) for n in (MPC_MOTION, None)
    )
    assert_quantity_allclose(derived.position, given.position, atol=2e-6 * u.au)


def test_mean_earth_stays_near_the_real_one():
    time = Time(np.linspace(1960, 2060, 2000), format="jyear", scale="tdb")
    offset = mean_earth(time) - mb.planets.state("earth", time, origin="sun")[0]
    assert np.linalg.norm(offset, axis=1).max() < 30000 * u.km


def test_vector_elements_against_the_direction_cosines():
    i, node, w = np.radians([7.589, 258.031, 77.569])
    cos, sin = np.cos, np.sin

    def towards(w):
        x = cos(w) * cos(node) - sin(w) * sin(node) * cos(i)
        y, z = cos(w) * sin(node) + sin(w) * cos(node) * cos(i), sin(w) * sin(i)
        eps = np.radians(84381.448 / 3600)
        return [x, y * cos(eps) - z * sin(eps), y * sin(eps) + z * cos(eps)]

    P, Q = vector_elements([i, i] * u.rad, node * u.rad, w * u.rad)
    assert_allclose(P, [towards(w)] * 2, atol=1e-15)
    assert_allclose(Q, [towards(w + np.pi / 2)] * 2, atol=1e-15)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"orbit": MPC}, "must be an Orbit"),
        ({"sun": [1, 0, 0]}, "sun needs a unit"),
        ({"sun": [1, 0] * u.au}, "sun must have shape"),
    ],
)
def test_bad_arguments(fault, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        keplerian_place(**{"orbit": mb.Orbit.from_elements(**MPC), "time": DATES[0]} | fault)


def test_one_orbit_at_a_time():
    with pytest.raises(mb.MinorBodyError, match="single orbit"):
        keplerian_place(mb.Orbit.from_elements(**MPC | {"e": [0.1, 0.2]}), DATES[0])
