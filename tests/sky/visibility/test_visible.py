"""The night's list against a dense ephemeris, which shares no interpolation with it."""

import datetime

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    EarthLocation,
    SkyCoord,
    angular_separation,
    get_constellation,
)
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy._time._scales import tdb_days, time_from_days
from minorbody_astropy._units import strip
from minorbody_astropy.sky._night import Site
from minorbody_astropy.sky._visibility._constellations import constellations

ORBITS = mb.read_orbits("example:orbits.ecsv")
SECOND = 1 / 86400


def compare(orbits, night, observer, step=60, altitude=20, sun=-12, max_mag=None):
    """Hold the list to an ephemeris every `step` seconds, and return it."""
    limits = {"min_altitude": altitude * u.deg, "max_sun_altitude": sun * u.deg, "max_mag": max_mag}
    listed = mb.visible(orbits, night, observer, **limits)
    site = Site.of(observer)
    noon = tdb_days(Time(f"{night} 12:00", scale="tdb")) - site.longitude
    days = noon + np.arange(0, 1, step * SECOND)
    dense = mb.ephemeris(orbits, time_from_days(days), site.observer, extra="horizon")
    height, solar = (
        strip(dense[name], u.deg, name).reshape(len(orbits), -1)
        for name in ("altitude", "sun_altitude")
    )
    mag = np.array(dense["mag"].value).reshape(height.shape)  # under the mask, infinity is unlit
    seen = (height >= altitude) & (solar <= sun) & ~(mag > (max_mag or np.inf))
    assert set(np.flatnonzero(seen.any(axis=1))) <= set(listed["index"])
    start, stop = tdb_days(listed["start"]), tdb_days(listed["stop"])
    slack = (step + 3) * SECOND
    for row, first, last in zip(listed, start, stop, strict=True):
        if not (when := days[seen[row["index"]]]).size:
            assert last - first < slack
            continue
        assert -3 * SECOND < when[0] - first < slack
        assert -3 * SECOND < last - when[-1] < slack
        assert row["interrupted"] == (np.diff(when) > 1.5 * step * SECOND).any()
        assert row["altitude"].value > height[row["index"], seen[row["index"]]].max() - 0.01
    return listed


@pytest.mark.parametrize(
    ("night", "observer", "options"),
    [
        ("2025-12-19", "568", {}),
        ("2025-12-19", "W84", {"altitude": 0, "sun": -18}),
        ("2025-12-19", "70N,25E", {"altitude": 10, "sun": -1}),  # the polar night
        ("2025-06-19", "90S,0E,2800m", {"altitude": 0}),
        ("2029-04-13", "J04", {"step": 10}),  # Apophis crosses the sky
        ("2029-04-13", "J04", {"step": 10, "max_mag": 3.5}),
    ],
)
def test_against_a_dense_ephemeris(night, observer, options):
    assert len(compare(ORBITS, night, observer, **options))


def test_500_real_orbits(reference):
    files = ("NEA_2019.txt.gz", "Distant.txt", "mpcorb_extended_bright500.dat")
    near, distant, bright = (mb.read_orbits(reference / "mpc_orbits" / file) for file in files)
    # The nearest of all on that night, and a spread of the rest.
    nearest = np.argsort(mb.ephemeris(near, "2019-07-25")["delta"])[:100]
    orbits = mb.Orbit.concatenate([near[nearest], near[::80][:250], distant[:50], bright[:100]])
    assert len(orbits) == 500
    assert len(compare(orbits, "2019-07-24", "J04", step=120)) > 200
    far_south = compare(orbits, "2019-07-24", "62S,58W", step=120, altitude=5, max_mag=22)
    assert far_south["interrupted"].any()


def test_the_columns_are_those_of_an_ephemeris_at_the_best_time():
    listed = mb.visible(ORBITS, "2029-04-13", "J04", min_altitude=None)
    assert list(listed["mag"]) == sorted(listed["mag"])
    assert "Apophis" in listed["name"][0]
    for row in listed:
        (true,) = mb.ephemeris(ORBITS[row["index"]], row["time"], "J04", extra=["horizon", "moon"])
        assert angular_separation(row["ra"], row["dec"], true["ra"], true["dec"]) < 0.01 * u.arcsec
        for name in ("altitude", "azimuth", "mag", "moon_separation"):
            assert u.allclose(row[name], true[name], rtol=1e-6)
        assert u.allclose(row["rate"], np.hypot(true["ra_rate"], true["dec_rate"]), rtol=1e-4)


def test_a_body_is_listed_until_it_hits():
    """Aimed at the Earth's centre from over the night side, five hours out."""
    epoch = Time("2025-12-19 21:00", scale="tdb")
    (earth, speed), away = mb.planets.state("earth", epoch, origin="sun"), np.array([0, 0.92, 0.39])
    orbit = mb.Orbit.from_vectors(earth + 2e5 * away * u.km, speed - 10 * away * u.km / u.s, epoch)
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (impact,) = mb.close_approaches(orbit, "2025-12-19", "2025-12-21")
    with pytest.warns(mb.MinorBodyWarning, match="impact"):
        (row,) = mb.visible(orbit, "2025-12-19", "23N,35W")
    assert 0 <= (impact["time"] - row["stop"]).sec < 15


@pytest.mark.parametrize(
    "night",
    [
        datetime.date(2025, 12, 19),
        Time("2025-12-19 23:00"),
        "19 Dec 2025",
        "2025-12-19 20:00-10:00",
        datetime.datetime(
            2025, 12, 19, 20, tzinfo=datetime.timezone(datetime.timedelta(hours=-10))
        ),
    ],
)
def test_a_night_is_named_by_its_local_evening(night):
    """Maunakea's evening is the next morning in UTC; New Zealand's is the same morning."""
    assert mb.visible(ORBITS[0], night, "568").meta["dusk"].startswith("2025-12-20 04")
    assert mb.visible(ORBITS[0], night, "474").meta["dusk"].startswith("2025-12-19 09")


def test_the_midnight_sun():
    with pytest.warns(mb.MinorBodyWarning, match="does not sink to -12"):
        empty = mb.visible(ORBITS, "2025-06-21", "70N,25E")
    assert not empty
    assert empty.colnames == mb.visible(ORBITS[:0], "2025-06-21", "568").colnames


@pytest.mark.parametrize("observer", [None, "500", "mars"])
def test_it_needs_a_site(observer):
    with pytest.raises(mb.MinorBodyError, match="site on the ground"):
        mb.visible(ORBITS, "2025-12-19", observer)


def test_the_site_may_be_a_setting():
    place = EarthLocation(11.6 * u.deg, 48.1 * u.deg)
    with mb.conf.set_temp("observer", "48.1N,11.6E"):
        assert mb.visible(ORBITS, "2025-12-19").meta == mb.visible(ORBITS, "2025-12-19", place).meta


def test_constellations_are_astropys():
    """Astropy adds 20″ of aberration, which moves a few places in ten thousand over a boundary."""
    vectors = np.random.default_rng(1).normal(size=(5000, 3))
    coord = SkyCoord(*vectors.T, representation_type="cartesian").represent_as("unitspherical")
    theirs = np.strings.strip(get_constellation(SkyCoord(coord)))
    assert np.mean(constellations(vectors) == theirs) > 0.998
    assert list(constellations(np.array([[0, 0, 1.0], [0, 0, -1.0]]))) == ["Ursa Minor", "Octans"]


def test_a_body_is_lost_in_the_earths_shadow():
    """At 2 km/s and 300,000 km behind the Earth, it crosses the umbra in over an hour."""
    midnight = Time("2026-01-10", scale="tdb")
    position, velocity = mb.planets.state("earth", midnight, origin="sun")
    behind = position * (1 + 3e5 * u.km / np.linalg.norm(position))
    faster = velocity * (1 + 2 * u.km / u.s / np.linalg.norm(velocity))
    orbits = mb.Orbit.from_vectors(behind[np.newaxis], faster, midnight, H=25)
    assert compare(orbits, "2026-01-09", "J04", max_mag=14)["interrupted"].tolist() == [True]


def test_what_is_not_on_the_ground_has_no_night():
    kilometres_as_metres = EarthLocation(4181, 858, 4724, unit="m")
    path = mb.Trajectory.from_orbit(ORBITS["Eros"], "2025-12-19", "2025-12-21")
    for observer in (kilometres_as_metres, path):
        with pytest.raises(mb.MinorBodyError, match="site on the ground"):
            mb.visible(ORBITS, "2025-12-19", observer)
