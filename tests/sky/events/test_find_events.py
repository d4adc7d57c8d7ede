import gzip
import re
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from benchmarks.events import disagreements
from minorbody_astropy.dynamics import _path_grid

ORBITS = mb.read_orbits("example:orbits.ecsv")
DAILY = ["rise", "transit", "set"]
YEARLY = ["opposition", "conjunction", "stationary", "perihelion", "aphelion", "brightest"]
ITHACA = EarthLocation.from_geodetic(283.6154 * u.deg, 42.458 * u.deg, 457.2 * u.m)
# JPL's solution 49
BOURGEOIS = mb.Orbit.from_vectors(
    [-1.651013332787680, 2.807523754192264, 1.082552594220312] * u.au,
    [-7.041046398550460e-03, -2.036859919799725e-03, -2.495722218532608e-03] * u.au / u.day,
    Time(2457331.5, format="jd", scale="tdb"),
)


def next_minutes(table):
    """Horizons marks the first row after each event."""
    return {row["event"][0]: (row["time"] + 1 * u.min).iso[11:16] for row in table}


def test_bourgeois_in_the_minutes_that_horizons_marks():
    table = mb.find_events(BOURGEOIS, "2022-09-01", "2022-09-02", DAILY, ITHACA)
    assert next_minutes(table) == {"t": "03:24", "s": "09:27", "r": "21:16"}
    assert table.colnames[:4] == ["name", "event", "time", "ra"]
    assert table["time"].scale == "utc"


def test_those_are_the_marks_in_horizons_own_table(reference):
    with gzip.open(reference / "events/1543_bourgeois_rise_transit_set.txt.gz", "rt") as file:
        marks = re.findall(r"^ 2022-Sep-01 (\d\d:\d\d) .([rts]) ", file.read(), re.MULTILINE)
    table = mb.find_events(BOURGEOIS, "2022-09-01", "2022-09-02", DAILY, ITHACA, model="de440")
    assert next_minutes(table) == {mark: minute for minute, mark in marks}


def test_each_row_meets_its_definition():
    table = mb.find_events(ORBITS, "2027-01-01", "2027-01-03", DAILY, "568", horizon=20 * u.deg)
    transit = table["event"] == "transit"
    assert_allclose(table["hour_angle"][transit].to_value(u.arcsec), 0, atol=0.05)
    assert_allclose(table["altitude"][~transit].to_value(u.arcsec), 20 * 3600, rtol=0, atol=0.05)
    assert_array_equal(table["azimuth"][~transit] < 180 * u.deg, table["event"][~transit] == "rise")
    assert_array_equal(table["name"], ORBITS.name[table["index"]])
    assert np.all(np.diff(table["time"].jd) >= 0)


def test_published_oppositions():
    # Astronomy Now, 2019 May 28; Sky & Telescope, for 2011
    table = mb.find_events(ORBITS["Ceres"], "2011-01-01", "2020-01-01", "opposition")
    assert {"2011-09-16", "2014-04-15", "2019-05-28"} < {time[:10] for time in table["time"].iso}
    assert abs(table["time"][-1] - Time("2019-05-28 23:00")) < 1 * u.hour


def test_the_apsides_of_an_ellipse_and_none_of_a_circle():
    tp = Time("2027-03-01", scale="tdb")
    angles = dict.fromkeys(("inc", "node", "argp"), 30 * u.deg)
    orbits = mb.Orbit.from_elements(q=[0.01, 1.5] * u.au, e=[0.99, 0.0], tp=tp, **angles)
    events = ["perihelion", "aphelion"]
    table = mb.find_events(orbits, tp - 9 * u.day, tp + 400 * u.day, events, model="twobody")
    assert table["event"].tolist() == [*events, "perihelion"]
    year = 2 * np.pi / 0.01720209895
    assert_allclose((table["time"] - tp).jd, [0, year / 2, year], rtol=0, atol=1e-5)


def test_slow_events_are_those_of_a_dense_ephemeris():
    count, wrong = disagreements(ORBITS, Time("2028-06-01"), 500, YEARLY, "500", step=1 / 8)
    assert count > 30
    assert not wrong


@pytest.mark.parametrize("site", ["J04", "Q65", EarthLocation.from_geodetic(15, 78)])
def test_apophis_as_it_crosses_the_sky(site):
    start = Time("2029-04-12", scale="tdb")
    count, wrong = disagreements(ORBITS["Apophis"], start, 4, DAILY, site, 1 / 1440)
    assert count > 3
    assert not wrong


def test_a_body_that_rises_twice_in_a_day_and_crosses_the_sky_in_an_hour():
    epoch = Time("2027-01-01", scale="tdb")
    position, velocity = mb.planets.state("earth", epoch, origin="sun")
    moonlet = mb.Orbit.from_vectors(
        position + [11000, 0, 0] * u.km, velocity + [0, 6.0, 0.5] * u.km / u.s, epoch
    )
    site = EarthLocation.from_geodetic(30, 5)
    table = mb.find_events(moonlet, epoch, epoch + 1 * u.day, DAILY, site)
    assert np.all(table["azimuth"][table["event"] == "rise"] > 180 * u.deg)  # in the west
    count, wrong = disagreements(moonlet, epoch, 1, DAILY, site, 1 / 2880)
    assert count >= 18
    assert not wrong


def test_a_body_that_never_sets_or_rises_only_transits():
    for latitude in (89, -89):
        site = EarthLocation.from_geodetic(0, latitude)
        table = mb.find_events(ORBITS["Ceres"], "2027-01-01", "2027-01-04", DAILY, site)
        assert table["event"].tolist() == ["transit"] * 3


@pytest.mark.parametrize("lead", [0.01, 5.0] * u.hour)
def test_a_peep_over_the_horizon_is_not_missed(lead):
    ceres, day = ORBITS["Ceres"], ("2027-01-01", "2027-01-02")
    (transit,) = mb.find_events(ceres, *day, "transit", ITHACA)
    span, horizon = transit["time"] + [-1, 3] * lead, transit["altitude"] - 0.2 * u.arcsec
    table = mb.find_events(ceres, *span, ["rise", "set"], ITHACA, horizon=horizon)
    assert table["event"].tolist() == ["rise", "set"]
    assert np.ptp((table["time"] - transit["time"]).sec) < 60


def test_a_site_has_the_almanac_s_stationary_points():
    span = "2027-01-01", "2029-01-01"
    there, centre = (mb.find_events(ORBITS[0], *span, YEARLY, site) for site in ("568", "500"))
    assert_array_equal(there["event"], centre["event"])
    assert abs(there["time"] - centre["time"]).max() < 1 * u.s


def test_batches_workers_and_trajectories_change_nothing(monkeypatch):
    request = "2027-01-01", "2027-01-09", DAILY + YEARLY, "568"
    expected = mb.find_events(ORBITS, *request, workers=1)
    paths = mb.Trajectory.from_orbit(ORBITS, *request[:2])
    monkeypatch.setattr(_path_grid, "_MOST_BODIES", 2)
    with ThreadPoolExecutor(2) as pool:
        for bodies, where in [(ORBITS, {"executor": pool}), (paths, {"workers": 2})]:
            table = mb.find_events(bodies, *request, **where)
            assert_array_equal(table["index", "event"], expected["index", "event"])
            assert np.all(table["time"] == expected["time"])


def test_a_body_that_is_lost_is_named_and_the_others_are_searched():
    lost = mb.Orbit.from_vectors(ORBITS[0].position, ORBITS[0].velocity, "1800-01-01", name="old")
    orbits = mb.Orbit.concatenate([lost, ORBITS[0]])
    with pytest.warns(mb.MinorBodyWarning, match="out_of_range.*old"):
        table = mb.find_events(orbits, "2027-01-01", "2027-01-03", "transit", "568")
    assert table["index"].tolist() == [1, 1]


def test_nothing_to_find_is_an_empty_table():
    assert not len(mb.find_events(ORBITS[:0], "2027-01-01", "2027-01-03", DAILY + YEARLY, "568"))
    assert not len(mb.find_events(ORBITS, "2027-01-01", "2027-01-01", DAILY + YEARLY, "568"))
    with pytest.warns(mb.MinorBodyWarning, match="no absolute magnitude"):
        assert not len(mb.find_events(BOURGEOIS, "2022-01-01", "2023-01-01", "brightest"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"events": "rise"}, "needs a site on the ground"),
        ({"events": "sunrise"}, "unknown event.*choose from rise"),
        ({"events": []}, "one or more"),
        ({"events": "rise", "observer": ["568", "807"]}, "one observer"),
        ({"events": "rise", "observer": "568", "horizon": 20}, "needs a unit"),
        ({"events": "rise", "observer": "568", "horizon": 100 * u.deg}, "-90 to 90"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(mb.MinorBodyError, match=message):
        mb.find_events(ORBITS, "2027-01-01", "2027-01-03", **arguments)
