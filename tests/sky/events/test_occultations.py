import json

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle, EarthLocation, SkyCoord
from astropy.table import Table
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy.sky._ground_track import shadow_lines

ORBITS = mb.read_orbits("example:orbits.ecsv")
CERES, EROS, APOPHIS = ORBITS[["Ceres", "Eros", "Apophis"]]


def places(table):
    return SkyCoord(table["ra"], table["dec"])


@pytest.fixture
def chariklo(reference):
    model = mb.Model(kernel=reference / "events/de438_2017.bsp")
    return mb.Trajectory.read(reference / "events/10199_chariklo_nima_type03.bsp", model=model)


@pytest.fixture
def observed(reference):
    return json.loads((reference / "events/chariklo_2017-06-22_observed.json").read_text())


def gaia_row(observed):
    return [
        {"ref_epoch" if key == "epoch" else key: value for key, value in observed["star"].items()}
    ]


def site(chord):
    return EarthLocation(*(Angle(chord[k], u.deg) for k in ("lon_east", "lat")), chord["height_m"])


def test_sora_s_eight_by_chariklo(reference, chariklo):
    sora = Table.read(reference / "events/chariklo_2017_predictions.csv")
    stars = SkyCoord(sora["star_ra"], sora["star_dec"], unit=(u.hourangle, u.deg))
    table = mb.occultations(chariklo, stars, "2017-06-20", "2017-06-27")
    assert table["star"].tolist() == list(range(8))
    assert abs(table["time"] - Time(sora["time_utc"])).max() < 0.1 * u.s
    assert_allclose(table["separation"].to_value(u.arcsec), sora["closest_arcsec"], atol=0.001)
    assert_allclose(table["position_angle"].to_value(u.deg), sora["pa_deg"], atol=0.05)
    assert_allclose(table["velocity"].to_value(u.km / u.s), sora["velocity_km_s"], atol=0.01)


def test_the_one_seen_from_outeniqua_with_the_star_as_gaia_has_it(chariklo, observed):
    span, sora = ("2017-06-22", "2017-06-23"), observed["predicted_from_Outeniqua"]
    (row,) = mb.occultations(
        chariklo, gaia_row(observed), *span, observer=site(observed["chords"][0])
    )
    assert abs(row["time"] - Time(sora["time_utc"])) < 0.1 * u.s
    assert row["separation"].to_value(u.arcsec) == pytest.approx(sora["closest_arcsec"], abs=0.001)
    assert row["velocity"].to_value(u.km / u.s) == pytest.approx(sora["velocity_km_s"], abs=0.01)
    assert row["star_mag"] == 14.224 * u.mag
    assert row["altitude"] > 0 * u.deg > row["sun_altitude"]


@pytest.mark.parametrize(
    ("orbit", "start", "days", "observer"),
    [(EROS, "2026-01-01", 300, "500"), (APOPHIS, "2029-04-13", 2, "J04")],
)
def test_every_star_that_is_put_beside_the_track_is_found(orbit, start, days, observer):
    # Without its covariance, or the flyby would bring a warning that DE200 errs by more.
    orbit = mb.Orbit.from_vectors(orbit.position, orbit.velocity, orbit.epoch)
    rng = np.random.default_rng(5)
    time = Time(start, scale="tdb") + np.sort(rng.uniform(0, days, 200)) * u.day
    track = mb.ephemeris(orbit, time, observer, extra="geometry")
    miss = rng.uniform(1, 20, 200) * u.arcsec
    stars = places(track).directional_offset_by(track["motion_pa"] + 90 * u.deg, miss)
    span = time[0] - 1 * u.hour, time[-1] + 1 * u.hour
    table = mb.occultations(orbit, stars, *span, within=10 * u.arcsec, observer=observer)
    expected = np.flatnonzero(miss < 10 * u.arcsec)
    assert_array_equal(table["star"], expected)
    assert abs(table["time"] - time[expected]).max() < 2 * u.s
    # The stars were placed with no bending of their light, which is 4 mas at 90° from the Sun.
    bending = 4.2 * u.mas / np.tan(table["elongation"] / 2)
    assert np.all(abs(table["separation"] - miss[expected]) < bending + 0.1 * u.mas)
    speed = (np.hypot(track["ra_rate"], track["dec_rate"]) * track["delta"] / u.rad)[expected]
    assert_allclose(abs(table["velocity"]), speed.to(u.km / u.s), rtol=1e-3)


def test_a_star_in_a_retrograde_loop_is_passed_three_times():
    span = "2026-09-01", "2027-06-01"
    (opposition,) = mb.find_events(CERES, *span, "opposition")
    table = mb.occultations(CERES, places(opposition), *span, within=20 * u.deg)
    assert np.sign(table["velocity"].value).tolist() == [1, -1, 1]


def test_the_sun_bends_a_star_s_light_more_than_the_body_s():
    (conjunction,) = mb.find_events(CERES, "2027-06-01", "2028-01-01", "conjunction")
    span = conjunction["time"] + [-1, 1] * u.hour
    (row,) = mb.occultations(CERES, places(conjunction), *span)
    # A source is shifted by (2GM/c²E) tan(ψ/2), where ψ is its angle from the Earth at the Sun.
    sun = np.linalg.norm(mb.planets.state("earth", row["time"], origin="sun")[0].value)
    star = np.pi - row["elongation"].to_value(u.rad)
    body = star - conjunction["phase_angle"].to_value(u.rad)
    shift = erfa.SRS / sun * (np.tan(star / 2) - np.tan(body / 2)) * u.rad
    along = (row["time"] - conjunction["time"]) * row["velocity"] / row["delta"] * u.rad
    assert u.isclose(np.hypot(row["separation"], along), shift, rtol=0.02)


def test_a_fast_star_is_found_where_it_has_moved_to():
    (there,) = mb.ephemeris(EROS, "2027-01-15")
    motion = {"pm_ra_cosdec": 0 * u.mas / u.yr, "pm_dec": 10 * u.arcsec / u.yr}
    star = SkyCoord(
        there["ra"], there["dec"] - 110 * u.arcsec, **motion, obstime=there["time"] - 11 * u.yr
    )
    (row,) = mb.occultations(EROS, star, "2020-01-01", "2027-02-01", within=100 * u.km)
    assert abs(row["time"] - there["time"]) < 1 * u.s


def test_the_sigmas_are_those_of_clones():
    (there,) = mb.ephemeris(APOPHIS, "2028-01-10")
    request = places(there), "2028-01-09", "2028-01-11"
    (row,) = mb.occultations(APOPHIS, *request)
    star = places(there).directional_offset_by(row["position_angle"], 1 * u.arcsec)
    clones = mb.occultations(mb.sample_orbits(APOPHIS, 200, rng=1), star, *request[1:])
    assert u.isclose((clones["time"] - row["time"]).sec.std() * u.s, row["time_sigma"], rtol=0.2)
    across = (clones["separation"].std() * row["delta"] / u.rad).to(u.km)
    assert u.isclose(across, row["path_sigma"], rtol=0.2)


def test_an_observer_on_the_shadow_s_path_sees_the_occultation_then():
    (row, *_) = mb.occultations(CERES, "example:stars.csv", "2027-01-01", "2027-03-01")
    star, day = places(row), row["time"].tdb.jd - erfa.DJ00
    offsets = [0.0, (300 * u.km).to_value(u.au)]
    shadow = shadow_lines(CERES, star.cartesian.xyz.value, day, offsets, mb.Model())
    for line, miss in enumerate([0, 300] * u.km):
        for k in np.flatnonzero(~np.isnan(shadow.latitude[line]))[20::500]:
            place = EarthLocation(
                shadow.longitude[line, k] * u.rad, shadow.latitude[line, k] * u.rad
            )
            (seen,) = mb.occultations(CERES, star, *row["time"] + [-1, 1] * u.hour, observer=place)
            assert abs(seen["separation"] * seen["delta"] / u.rad - miss) < 1 * u.km
            assert seen["altitude"] > 0 * u.deg
            if not line:
                assert abs(seen["time"].tdb.jd - erfa.DJ00 - shadow.days[k]) * 86400 < 0.1


def test_no_stars_or_no_bodies_give_an_empty_table():
    stars, span = SkyCoord([10] * u.deg, [80] * u.deg), ("2027-01-01", "2027-01-09")
    for orbits, some in [(ORBITS, stars), (ORBITS, stars[:0]), (ORBITS[:0], stars)]:
        assert not len(mb.occultations(orbits, some, *span))


@pytest.mark.parametrize("within", [1, 1 * u.s, -1 * u.km, [1, 2] * u.arcsec])
def test_within_is_checked(within):
    with pytest.raises(mb.MinorBodyError, match="within must be"):
        mb.occultations(CERES, "example:stars.csv", "2027-01-01", "2027-01-09", within=within)
