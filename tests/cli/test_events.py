from pathlib import Path

import astropy.units as u
import pytest
from astropy.table import QTable

import minorbody_astropy as mb

APOPHIS = "example:orbits.ecsv --object Apophis"


def test_the_usual_events_follow_the_observer(minorbody):
    line = "events example:orbits.ecsv --object Ceres --start 2019-05-01 --stop +40d"
    (row,) = minorbody(line).rows
    assert row.split()[:2] == ["opposition", "2019-05-28"]
    outcome = minorbody(f"{line} --observer 48.1N,11.6E --horizon 10")
    assert {row.split()[0] for row in outcome.rows} == {"rise", "transit", "set"}
    assert "altitude of 10.00 deg" in outcome.out


def test_the_file_of_events_is_the_library_s_table(minorbody):
    minorbody("events example:orbits.ecsv --start 2027-01-01 --events perihelion -o events.ecsv")
    orbits = mb.read_orbits("example:orbits.ecsv")
    expected = mb.find_events(orbits, "2027-01-01", "2029-01-01", "perihelion")
    found = QTable.read("events.ecsv")
    assert found.colnames == expected.colnames
    assert u.allclose(found["r"], expected["r"], rtol=1e-12)


def test_occultations_and_their_map(minorbody, refused):
    line = "occultations example:orbits.ecsv --object Ceres --start 2027-01-01 --stop +60d --stars"
    assert len(minorbody(f"{line} example:stars.csv --plot map.png --diameter 940km").rows) == 3
    assert Path("map.png").stat().st_size
    Path("stars.csv").write_text("ra,dec,pmra,pmdec\n108.7585,30.19195,18.4,-23.0\n")
    assert "--epoch" in refused(f"{line} stars.csv")
    assert len(minorbody(f"{line} stars.csv --epoch J2016 --within 5arcsec").rows) == 1


@pytest.fixture
def april(minorbody):
    outcome = minorbody("propagate example:orbits.ecsv --start 2029-04-01 --stop +30d -o april.bsp")
    assert outcome.out == "Wrote 5 paths to april.bsp\n"


@pytest.mark.usefixtures("april")
def test_an_spk_file_stands_in_for_its_orbits(minorbody):
    for command in ("ephemeris {} --at 2029-04-20", "events {} --start 2029-04-02 --stop +20d"):
        rows = minorbody(command.format("april.bsp --object 99942")).rows
        assert rows
        assert rows == minorbody(command.format(APOPHIS)).rows
    minorbody("propagate april.bsp --object Apophis --start 2029-04-10 --stop +9d -o flyby.bsp")
    assert "38003.0" in minorbody("approaches flyby.bsp --start 2029-04-11 --stop +5d").rows[0]
    assert minorbody("events flyby.bsp --events brightest").rows  # over the file's own span

    minorbody("propagate flyby.bsp --at 2029-04-15 -o after.ecsv")
    expected = mb.propagate(mb.read_orbits("example:orbits.ecsv")["Apophis"], "2029-04-15")
    (found,) = mb.read_orbits("after.ecsv")
    assert (found.name, found.H) == (expected.name, expected.H)
    assert u.allclose(found.position, expected.position, rtol=0, atol=2 * u.m)


@pytest.mark.usefixtures("april")
def test_an_spk_file_is_an_observer(minorbody, refused):
    line = "ephemeris example:orbits.ecsv --object Ceres --at 2029-04-20 --observer april.bsp"
    assert "april.bsp:20000001" in refused(line)
    assert "from 433 Eros" in minorbody(f"{line}:20000433").out
    assert "is outside the trajectory" in refused(f"{line}:Eros --at 2029-06-01")


def test_an_spk_file_needs_a_span(refused):
    assert "--start and --stop" in refused(f"propagate {APOPHIS} --at 2029-01-01 -o x.bsp")


def test_a_site_in_the_settings_serves_where_the_help_says_so(minorbody):
    stars = "--stars example:stars.csv --start 2027-01-09 --stop +1d"
    circle = "--ra 19:44 --dec -21:30 --radius 30arcmin --at 2027-01-01"
    with mb.conf.set_temp("observer", "568"):
        assert "from 500 (Geocentric)" in minorbody(f"occultations {APOPHIS} {stars}").out
        assert "from 568 (Maunakea)" in minorbody(f"field {APOPHIS} {circle}").out


def test_the_chosen_columns_of_a_night_are_those_that_it_prints(minorbody):
    line = "tonight example:orbits.ecsv --object Eros --observer 568 --night 2025-12-19"
    (whole,) = minorbody(f"{line} --timezone Pacific/Honolulu").rows
    (chosen,) = minorbody(f"{line} --timezone Pacific/Honolulu --columns start,best,stop").rows
    assert chosen.split() == whole.split()[5:8]
    minorbody(f"{line} --columns name,best -o night.ecsv")
    assert QTable.read("night.ecsv").colnames == ["name", "time"]
