"""The extra columns, against astropy's own chain of frames and against clones."""

import json

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy import coordinates
from astropy.constants import c
from astropy.coordinates import TETE, AltAz, EarthLocation, HADec, SkyCoord
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.sky._columns import _airmass
from tests.dubious import quiet_erfa

EPOCH = Time("2020-03-01", scale="tdb")
TIME = Time("2020-03-01") + np.linspace(0, 400, 14) * u.day
SITE = EarthLocation.from_geodetic(-70.7 * u.deg, -30.2 * u.deg, 2700 * u.m)
ORBIT = mb.Orbit.from_elements(
    epoch=EPOCH, a=1.9 * u.au, e=0.5, inc=25 * u.deg, node=9 * u.deg, argp=30 * u.deg, M=0 * u.deg
)


@pytest.fixture(scope="module")
def table():
    extra = ("apparent", "horizon", "moon", "geometry")
    return mb.ephemeris(ORBIT, TIME, SITE, model="de440", extra=extra)


@pytest.fixture
def barycentric(table):
    """The body at emission, for astropy to turn into apparent places with the same planets."""
    emission = TIME.tdb - table["delta"] / c
    position = mb.propagate(ORBIT, emission, model="de440").position
    position = position + mb.planets.state("sun", emission, kernel="de440")[0]
    with quiet_erfa(), coordinates.solar_system_ephemeris.set(mb.planets.kernel_path("de440")):
        yield SkyCoord(*position.T, representation_type="cartesian")


def apart(lon, lat, other):
    other = other.spherical
    return coordinates.angular_separation(lon, lat, other.lon, other.lat).max()


def test_apparent_place(table, barycentric):
    expected = barycentric.transform_to(TETE(obstime=TIME, location=SITE))
    assert apart(table["ra_apparent"], table["dec_apparent"], expected) < 0.05 * u.mas


def test_the_classical_equator_is_that_of_the_frames(table):
    classical = mb.ephemeris(
        ORBIT, TIME, SITE, model="de440", extra="apparent", precession="classical"
    )
    with quiet_erfa():
        modern = SkyCoord(table["ra_apparent"], table["dec_apparent"]).cartesian.xyz.T
        turn = erfa.pnm80(TIME.tt.jd1, TIME.tt.jd2) @ erfa.pnm06a(TIME.tt.jd1, TIME.tt.jd2).mT
    expected = SkyCoord(*erfa.rxp(turn, modern.value).T, representation_type="cartesian")
    assert apart(classical["ra_apparent"], classical["dec_apparent"], expected) < 0.05 * u.mas


def test_horizon(table, barycentric):
    frame = AltAz(obstime=TIME, location=SITE)
    assert apart(table["azimuth"], table["altitude"], barycentric.transform_to(frame)) < 5 * u.mas
    local = barycentric.transform_to(HADec(obstime=TIME, location=SITE))
    assert abs((table["hour_angle"] - local.ha) * np.cos(local.dec)).max() < 5 * u.mas
    sun = coordinates.get_body("sun", TIME, SITE).transform_to(frame)
    # Astropy also bends the Sun's own light, by up to some tens of milliarcseconds.
    assert abs(table["sun_altitude"] - sun.alt).max() < 0.05 * u.arcsec
    assert (table["airmass"].mask == (table["altitude"] < 0)).all()


def test_airmass_runs_from_the_secant_to_the_horizon():
    assert _airmass(np.radians([90, 60, 30])) == pytest.approx([1, 2 / 3**0.5, 2], rel=0.005)
    # Refraction lifts a body at a true altitude of 0 to 29′, where Kasten and Young have 31.5.
    assert _airmass(np.array(0.0)) == pytest.approx(31.5, rel=0.01)


def test_the_sun_and_the_moon(table, barycentric):
    for body, column in (("sun", "elongation"), ("moon", "moon_separation")):
        other = coordinates.get_body(body, TIME, SITE)
        expected = other.separation(barycentric.transform_to(other.frame))
        assert abs(table[column] - expected).max() < 0.05 * u.arcsec


def test_ecliptic_and_galactic_places(table):
    place = SkyCoord(table["ra"], table["dec"])
    ecliptic = place.transform_to(
        coordinates.CustomBarycentricEcliptic(obliquity=84381.448 * u.arcsec)
    )
    assert apart(table["ecliptic_lon"], table["ecliptic_lat"], ecliptic) < 0.001 * u.mas
    # Astropy defines the galactic frame through FK5, and Hipparcos in the ICRS.
    assert apart(table["galactic_lon"], table["galactic_lat"], place.galactic) < 0.05 * u.arcsec


def test_motion_pa_points_to_the_next_place(table):
    later = mb.ephemeris(ORBIT, TIME + 1 * u.s, SITE, model="de440")
    expected = coordinates.position_angle(table["ra"], table["dec"], later["ra"], later["dec"])
    assert abs(table["motion_pa"] - expected).max() < 0.001 * u.deg


@pytest.mark.parametrize("terms", [(), ("A2",)])
def test_the_error_ellipse_is_the_spread_of_clones(terms):
    # Clones at ± each column of a square root of the covariance have exactly that covariance.
    size = 6 + len(terms)
    root = np.random.default_rng(1).normal(size=(size, size))
    root *= np.array([1e-7] * 3 + [1e-9] * 3 + [1e-11])[:size, None]
    offsets = np.sqrt(size) * np.concatenate([root.T, -root.T])

    def displaced(offset):
        A2 = 1e-12 + (offset[..., 6] if terms else 0)
        return mb.Orbit.from_vectors(
            ORBIT.position + offset[..., :3] * u.au,
            ORBIT.velocity + offset[..., 3:6] * u.au / u.day,
            EPOCH,
            nongrav=mb.NonGrav(*(a * u.au / u.day**2 for a in (0, A2, 0))),
        )

    orbit = displaced(np.zeros(size)).replace(covariance=root @ root.T, covariance_terms=terms)
    for row in mb.ephemeris(orbit, TIME[::6], SITE, extra="uncertainty"):
        clones = mb.ephemeris(displaced(offsets), row["time"], SITE)
        east, north = (clones["ra"] - row["ra"]) * np.cos(row["dec"]), clones["dec"] - row["dec"]
        sin, cos = np.sin(row["ellipse_pa"]), np.cos(row["ellipse_pa"])
        along, across = east * sin + north * cos, east * cos - north * sin
        spreads = {"ra_sigma": east, "dec_sigma": north, "delta_sigma": clones["delta"]}
        for name, values in (spreads | {"ellipse_major": along, "ellipse_minor": across}).items():
            assert u.isclose(row[name], values.std(), rtol=1e-3), name
        assert row["ellipse_major"] > row["ellipse_minor"]


def test_an_orbit_without_a_covariance_has_a_masked_ellipse():
    matrix = np.eye(6) * np.array([1e-16, np.nan])[:, None, None]
    pair = ORBIT.replace(covariance=matrix)
    table = mb.ephemeris(pair, TIME[:2], extra="uncertainty")
    assert table["ellipse_major"].mask.tolist() == [False, False, True, True]
    assert not hasattr(table["ra"], "mask")


@pytest.mark.filterwarnings("ignore:.*not modelled")
def test_the_tisserand_parameter_is_jpls(reference):
    for path in sorted((reference / "sbdb").glob("[0-9C]*.json")):
        jpl = json.loads(path.read_text())["orbit"]
        if path.name == "C_2022_E3.json":  # a hyperbola, whose t_jup does not fit its own elements
            continue
        epoch = Time(float(jpl["epoch"]), format="jd", scale="tdb")
        (row,) = mb.ephemeris(mb.read_orbits(path), epoch, model="de440", extra="geometry")
        assert row["tisserand"].value == pytest.approx(float(jpl["t_jup"]), abs=0.002), path.name


def test_the_tisserand_parameter_follows_from_the_elements(table):
    a, e, inc = ORBIT.a.value, ORBIT.e, ORBIT.inc
    expected = 5.2026 / a + 2 * np.cos(inc) * np.sqrt(a / 5.2026 * (1 - e**2))
    assert table["tisserand"][0].value == pytest.approx(expected.value, abs=1e-5)


def test_a_center_in_a_year_that_erfa_calls_dubious():
    (row,) = mb.ephemeris(ORBIT, "2045-01-01", extra="coord")
    assert len(mb.objects_in_field(ORBIT, row["coord"], 0.1 * u.arcsec, row["time"])) == 1


def test_a_sigma_that_the_models_own_error_exceeds_is_questioned():
    apophis, options = mb.read_orbits("example:orbits.ecsv")["Apophis"], {"extra": "uncertainty"}
    with pytest.warns(mb.MinorBodyWarning, match="more than the sigma.*de440"):
        (row,) = mb.ephemeris(apophis, "2029-06-01", **options)
    with pytest.warns(mb.MinorBodyWarning, match="more than the sigma"):
        mb.objects_in_field(
            apophis, SkyCoord(row["ra"], row["dec"]), 1 * u.deg, "2029-06-01", **options
        )
    mb.ephemeris(apophis, "2029-06-01", model="de440", **options)
    mb.ephemeris(apophis, "2027-06-01", **options)
