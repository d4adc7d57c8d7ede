import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK5, GCRS, HCRS, ICRS, EarthLocation, SkyCoord
from astropy.table import Table
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy import MinorBodyError, planets
from minorbody_astropy._units import AU_PER_DAY
from minorbody_astropy.frames._orientation import time_orientation
from minorbody_astropy.planets._kernel import open_kernel
from minorbody_astropy.sky._observer import (
    resolve_observer,
    terrestrial_positions,
    terrestrial_to_geocentric,
)

METRE = u.m.to(u.au)
START = Time("2020-03-01", scale="tdb")
TIMES = START + [0.31, 0.02, 0.77] * u.day


def state(observer, time=TIMES):
    return resolve_observer(observer, time, open_kernel("de200")).state


def site_geocentric(codes, time):
    return terrestrial_to_geocentric(terrestrial_positions(codes), time)


def geocentric(observer, time=TIMES):
    return state(observer, time) - state("500", time)


@pytest.mark.parametrize("code", ["500", "F51", "W84", "X05"])
def test_observatories_are_within_15_m_of_horizons(reference, code):
    table = Table.read(reference / "horizons_tables" / f"site_{code}_ssb.csv")
    time = Time(table["time_days"], table["time_nanos"] / 86400e9, format="mjd", scale="tdb")
    ours = resolve_observer(code, time, open_kernel("de440")).state.reshape(-1, 2, 3)
    ecliptic = ours @ erfa.rx(84381.448 * erfa.DAS2R, np.eye(3)).T
    theirs = np.column_stack([table[name] for name in ("x", "y", "z", "vx", "vy", "vz")])
    position, velocity = np.linalg.norm(ecliptic - theirs.reshape(-1, 2, 3), axis=-1).max(axis=0)
    assert position < 15 * METRE
    assert velocity < 15 * METRE * 2 * np.pi  # that offset, carried round once a day


def test_a_site_follows_the_full_iau_2006_rotation():
    time = Time(np.linspace(1965, 2050, 300), format="jyear", scale="tt")
    site = np.array([4000e3, -3000e3, 3900e3]) * METRE
    ut1, xp, yp = time_orientation(time)
    expected = site @ erfa.c2t06a(time.jd1, time.jd2, erfa.DJ00, ut1, xp, yp)
    assert np.abs(terrestrial_to_geocentric(site, time)[:, :3] - expected).max() < 0.15 * METRE


def test_a_sites_velocity_is_the_rate_of_its_position():
    before, now, after = site_geocentric("J04", START + [-1, 0, 1] * u.s)
    np.testing.assert_allclose((after - before)[:3] * 43200, now[3:], atol=1e-6 * erfa.pm(now[3:]))


def test_a_given_ut1_turns_the_site():
    early, late = Time("2020-03-01"), Time("2020-03-01")
    early.delta_ut1_utc, late.delta_ut1_utc = -0.5, 0.5
    a, b = site_geocentric("J04", early), site_geocentric("J04", late)
    np.testing.assert_allclose(b[:3] - a[:3], a[3:] / 86400, atol=0.05 * METRE)


def test_mixed_codes_match_single_ones_bit_for_bit():
    codes = ["J04", "C51", "568"]
    mixed = site_geocentric(np.array(codes), TIMES)
    for row, code, time in zip(mixed, codes, TIMES, strict=True):
        np.testing.assert_array_equal(row, site_geocentric(code, time))
    assert np.isnan(mixed).all(axis=1).tolist() == [False, True, False]


@pytest.mark.parametrize(
    "spelling", [568, "Maunakea", " maunakea ", ["568", "Maunakea", 568], np.full(3, 568), [b"568"]]
)
def test_spellings_of_an_observatory(spelling):
    np.testing.assert_array_equal(state(spelling), state("568"))


def test_numbers_are_codes():
    np.testing.assert_array_equal(state([568, 807, 33]), state(["568", "807", "033"]))


def test_places_may_come_in_a_list_or_from_astroplan():
    astroplan = pytest.importorskip("astroplan")
    places = EarthLocation.from_geodetic([10, 20, 30], 40, 500)
    observers = [astroplan.Observer(place) for place in places]
    np.testing.assert_array_equal(state(observers[0]), state(places[0]))
    np.testing.assert_array_equal(state([*observers[:2], places[2]]), state(places))


def test_an_earth_location_is_where_its_code_is():
    # The MPC lists J04 at 343.48818° E, ρ cos φ′ = 0.881471, ρ sin φ′ = 0.471466.
    place = EarthLocation.from_geodetic(-16.51182 * u.deg, 28.30096 * u.deg, 2420 * u.m)
    assert erfa.pm((state(place) - state("j04"))[:, :3]).max() < 50 * METRE


@pytest.mark.parametrize("body", ["Mars", "moon", "earth"])
def test_a_body_observes_from_its_centre(body):
    position, _ = planets.state(body, TIMES)
    np.testing.assert_allclose(state(body)[:, :3], position.to_value(u.au), rtol=1e-9)


@pytest.mark.parametrize(
    ("observer", "builtin", "message"),
    [
        ("C51", ValueError, r"needs a position: C51 \(WISE\)"),
        ("248", ValueError, "needs a position: 248"),
        (["J04", "247", "J04"], ValueError, "needs a position: 247"),
        ("Mauna Kea", KeyError, r"did you mean .*568 \(Maunakea\)"),
        ("Rubin", KeyError, "did you mean .*X05"),
        ("Jupitr", KeyError, "did you mean jupiter"),
        ("", KeyError, "give an MPC code"),
        ("Temecula", KeyError, "several observatories"),
        (["J04", "568"], ValueError, "one for each time"),
        (["J04", "mars", "568"], KeyError, "a list cannot hold a planet"),
        (np.ma.array(["J04"] * 3, mask=[0, 1, 0]), TypeError, "must be an MPC code"),
        (GCRS(1 * u.deg, 2 * u.deg, 1 * u.au, obstime=START), ValueError, "obstime must be"),
        (None, TypeError, "must be an MPC code"),
        ([7000, 0, 0] * u.km, TypeError, "SkyCoord in GCRS"),
        (EarthLocation(np.nan * u.m, 0 * u.m, 0 * u.m), ValueError, "finite"),
        (SkyCoord(10 * u.deg, 20 * u.deg), ValueError, "need a distance"),
        (GCRS(), ValueError, "need a distance"),
        (FK5(1 * u.deg, 2 * u.deg, 1 * u.au), ValueError, "these are in FK5"),
        (GCRS(1 * u.deg, 2 * u.deg, 1 * u.au, obsgeoloc=[1, 0, 0] * u.km), ValueError, "obsgeoloc"),
        (GCRS(1 * u.deg, 2 * u.deg, np.inf * u.au), ValueError, "finite"),
    ],
)
def test_an_unusable_observer_is_explained(observer, builtin, message):
    with pytest.raises(builtin, match=message) as caught:
        state(observer)
    assert isinstance(caught.value, MinorBodyError)


RADIUS, RATE = 7e6 * METRE, 2 * np.pi * 14.8  # a low orbit; au and rad/day


def circle(time):
    angle = RATE * (time - START).jd
    c, s = np.cos(angle), np.sin(angle)
    return RADIUS * np.stack([c, s, 0 * c, -RATE * s, RATE * c, 0 * c], axis=-1)


def coordinates(vectors, frame=GCRS, velocity=True, **attributes):
    parts = dict(zip("xyz", vectors[..., :3].T * u.au, strict=True))
    if velocity:
        parts |= zip(("v_x", "v_y", "v_z"), vectors[..., 3:].T * AU_PER_DAY, strict=True)
    kinds = {"representation_type": "cartesian", "differential_type": "cartesian"}
    return SkyCoord(**parts, **kinds, **attributes, frame=frame)


@pytest.mark.parametrize(("frame", "origin"), [(GCRS, "earth"), (HCRS, "sun"), (ICRS, None)])
def test_a_spacecraft_is_relative_to_the_origin_of_its_frame(frame, origin):
    expected = state("mars")
    vectors = expected - (state(origin) if origin else 0)
    given = coordinates(vectors, frame, obstime=TIMES.tt)
    np.testing.assert_allclose(state(given), expected, atol=1e-14)


def test_one_position_for_each_time_has_no_velocity():
    result = geocentric(coordinates(circle(TIMES), velocity=False))
    np.testing.assert_allclose(result[:, :3], circle(TIMES)[:, :3], atol=0.001 * METRE)
    assert np.isnan(result[:, 3:]).all()


@pytest.mark.parametrize("velocity", [True, False])
def test_a_trajectory_is_interpolated(velocity):
    nodes = START + np.arange(1440, -1, -1) * u.min
    error = geocentric(coordinates(circle(nodes), velocity=velocity, obstime=nodes)) - circle(TIMES)
    assert np.abs(error[:, :3]).max() < 0.5 * METRE
    assert np.abs(error[:, 3:]).max() < 1e-5 * RADIUS * RATE


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        (np.arange(600), "run from 2020-03-01 .* leaves out"),
        (np.arange(0, 1441, 30), "too far apart"),
        (np.array([0, 1440]), "three or more"),
    ],
)
def test_a_trajectory_must_show_the_path_at_every_time(minutes, message):
    nodes = START + minutes * u.min
    with pytest.raises(MinorBodyError, match=message):
        state(coordinates(circle(nodes), obstime=nodes))


@pytest.mark.parametrize(
    ("lon", "label"),
    [
        (343.49, "lon -16.5100, lat +28.3000, height 2390 m"),
        ([-16.51] * 3, "lon -16.5100, lat +28.3000, height 2390 m"),
        ([1, 2, 3], "several places"),
    ],
)
def test_a_place_is_labelled_by_its_coordinates(lon, label):
    place = EarthLocation.from_geodetic(lon, 28.3, 2390)
    assert resolve_observer(place, TIMES, open_kernel("de200")).label == label


@pytest.mark.parametrize(
    "call",
    [
        mb.ephemeris,
        lambda orbit, time, **site: mb.find_events(orbit, time, "2008-04-04", "opposition", **site),
        lambda orbit, time, **site: mb.objects_in_field(
            orbit, SkyCoord(0, 0, unit="deg"), 1 * u.deg, time, **site
        ),
    ],
)
def test_the_location_of_a_time_is_not_dropped_in_silence(call):
    orbit = mb.read_orbits("example:1994GK.csv")
    time = Time("2008-04-03", location=EarthLocation.from_geodetic(-16.5, 28.3))
    with pytest.warns(mb.MinorBodyWarning, match="observer=time.location"):
        call(orbit, time)
    assert call(orbit, time, observer="500").meta["observer"] == "500 (Geocentric)"
