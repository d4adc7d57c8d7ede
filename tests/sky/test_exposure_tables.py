"""What a table of exposures states is honoured or refused."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.sky._exposures._table import read_exposures

MIDDLE = Time("2027-01-01 00:00:30")  # MJD 61406 and 30 s
PLACE = {"ra": "296.0", "dec": "-21.5"}
TIME = {"time": "2027-01-01 00:00:30"}


@pytest.fixture
def csv(tmp_path):
    def write(*rows):
        lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize(
    "row",
    [
        PLACE | TIME | {"exptime": 300},
        PLACE | TIME | {"radius [arcmin]": 30, "frame": "0012", "equinox": "J2000"},
        PLACE | TIME | {"diameter": 1},
        PLACE | {"mjd (TAI)": 61406 + 67 / 86400},
        PLACE | {"time_tt": "2027-01-01 00:01:39.184"},
        PLACE | {"time": "2027-01-01 00:01:07", "timesys": "TAI"},
        PLACE | {"date": "2027-01-01", "time": "00:00:30"},
        PLACE | {"date": "2027/01/01", "UT": "00:00:30"},
        PLACE | {"DATE-OBS": "2027-01-01", "TIME-OBS": "00:00:10", "EXPTIME": 40},
        PLACE | {"DATE-OBS": "2027-01-01", "UT": "00:00:10", "EXPTIME": 40},
        PLACE | {"time (start)": "2027-01-01 00:00:00", "exptime [min]": 1},
        PLACE | {"start": "2027-01-01 00:00:00", "end": "2027-01-01 00:01:00"},
        PLACE | {"MJD-OBS": 61406.0, "EXPTIME": 60},
        PLACE | {"t_max": 61406 + 60 / 86400, "t_exptime": 60},
        TIME | {"RA": "19:44:00", "Dec": "-21 30 00"},
        TIME | {"ra [h]": 296 / 15, "dec (d:m:s)": "-21:30:00"},
        TIME | {"ra_hours": 296 / 15, "dec_rad": np.radians(-21.5)},
        TIME | {"ra [deg]": "296:00:00", "DEJ2000": -21.5},
        {"observationStartMJD_TAI": 61406 + 50 / 86400, "visitTime": 34}
        | {"fieldRA_deg": 296, "fieldDec_deg": -21.5},
    ],
    ids=lambda row: " ".join(row),
)
def test_every_way_to_write_one_exposure(csv, row):
    has_size = any(key.startswith(("radius", "diameter")) for key in row)
    center, radius, time, *_ = read_exposures(csv(row), (7 if has_size else 0.5) * u.deg, None)
    assert center.separation(SkyCoord(296, -21.5, unit="deg")) < 1 * u.mas
    assert u.allclose(radius, 0.5 * u.deg)
    assert abs(time - MIDDLE) < 1 * u.ms


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (PLACE | {"start": "2027-01-01 00:00"}, "add a column exptime"),
        (PLACE | {"start": "2027-01-01 00:00", "exptime": ""}, "line 2: exptime"),
        (PLACE | {"start": "2027-01-02 01:00", "end": "2027-01-01 01:00"}, "end is before start"),
        (PLACE | {"time (local)": "2027-01-01 00:00"}, "local"),
        (PLACE | {"date": "2027-01-01", "hour": 3}, "no time of day"),
        (PLACE | {"bjd": 2461406.5}, "needs the columns"),
        (PLACE | TIME | {"timesys": "LOCAL"}, "LOCAL|local"),
        (PLACE | TIME | {"equinox": 1950}, "must be ICRF"),
        (PLACE | TIME | {"frame": "galactic"}, "must be ICRF"),
        (PLACE | TIME | {"epoch": "B1950"}, "must be ICRF"),
        (TIME | {"ra (B1950)": 296, "dec (B1950)": -21}, "B1950"),
        (PLACE | TIME | {"site": "my garden"}, "cannot tell the observer"),
        (PLACE | TIME | {"obs_x": 7000}, "cannot tell the observer"),
        (PLACE | TIME | {"radius": -1}, "more than zero"),
    ],
)
def test_what_cannot_be_honoured_is_refused(csv, row, words):
    with pytest.raises(mb.MinorBodyError, match=f"log.csv.*({words})"):
        read_exposures(csv(row), 1 * u.deg, None)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"radius": 30}, "radius of 30 is taken as degrees"),
        ({"start": TIME["time"], "exptime": 600}, "differ by up to 300 s"),
        ({"fieldRA": 297.0, "fieldDec": -21.0}, "not from fieldRA, fieldDec"),
        ({"mjd": 61406.25}, "differ by up to 21,570 s"),
        ({"ra": np.linspace(0, 6, 9), "dec": np.linspace(-1, 1, 9)}, r"ra \[rad\]"),
        ({"ra": np.linspace(0, 23, 9), "dec": np.linspace(-30, 60, 9)}, r"ra \[h\]"),
    ],
)
def test_what_is_implausible_is_questioned(columns, words):
    with pytest.warns(mb.MinorBodyWarning, match=words):
        read_exposures(PLACE | TIME | columns, 1 * u.deg, None)


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("Positions are B1950", "must be ICRF"),
        ("equinox: 2027.0", "must be ICRF"),
        ("RA in hours", "put the unit in the heading"),
        ("Site: my garden", "no MPC code"),
        ("Times are at the start of the exposure", "taken as mid-exposure"),  # a warning
    ],
)
def test_comments_are_read(csv, comment, words):
    path = csv(PLACE | TIME)
    path.write_text(f"# Observer: A. Person\n# {comment}\n{path.read_text()}")
    with pytest.raises((mb.MinorBodyError, mb.MinorBodyWarning), match=words):
        read_exposures(path, 1 * u.deg, None)


def test_observers():
    def observer(given=None, meta=None, **columns):
        table = Table({key: [value] for key, value in (PLACE | TIME).items()} | columns, meta=meta)
        return read_exposures(table, 1 * u.deg, given).observer

    assert observer(obscode=[33], observer=["A. Person"]) == "033"
    assert observer(stn=["33.0"]) == "033"
    assert observer("J04", site=["Maunakea"]) == "Maunakea"
    assert observer("J04", site=["my garden"]) == "J04"
    assert observer(meta={"observer": "568 (Maunakea)"}) == "568"
    assert observer(lon=[-16.5], lat=[28.3]) == EarthLocation.from_geodetic(-16.5, 28.3)
    assert observer() == "500"


def test_metadata_and_astropy_columns():
    table = Table({"ra": [296.0], "dec": [-21.5], "mjd": [61406 + 67 / 86400]})
    table.meta["TIMESYS"] = "TAI"
    assert abs(read_exposures(table, 1 * u.deg, None).time - MIDDLE) < 1 * u.ms
    table.meta["RADESYS"] = "FK4"
    with pytest.raises(mb.MinorBodyError, match="FK4"):
        read_exposures(table, 1 * u.deg, None)
    place = SkyCoord([296], [-21.5], unit="deg").fk4
    table = QTable({"pointing": place, "time": MIDDLE.reshape(1)})
    assert len(mb.objects_in_field(mb.read_orbits("example:orbits.ecsv"), table, 0.5 * u.deg)) == 1


@pytest.mark.parametrize("kind", ["file", "pandas", "polars"])
def test_the_users_own_columns_pass_through(csv, kind):
    rows = [
        {"id": "007", "ra": 10.0, "dec": 5.0} | TIME | {"name": "a", "field": 616, "seeing": 1.5},
        {"id": "008", "ra": 296.0, "dec": -21.5}
        | TIME
        | {"name": "b", "field": 617, "seeing": 2.5},
    ]
    table = csv(*rows) if kind == "file" else pytest.importorskip(kind).DataFrame(rows)
    (row,) = mb.objects_in_field(mb.read_orbits("example:orbits.ecsv"), table, 0.5 * u.deg)
    assert (row["field"], row["name"][:8]) == (1, "433 Eros")
    assert row.colnames[-4:] == ["id", "exposure_name", "exposure_field", "seeing"]
    assert list(row)[-4:] == ["008", "b", 617, 2.5]


def test_a_spreadsheets_day_count_is_questioned(csv):
    with pytest.warns(mb.MinorBodyWarning, match="spreadsheet"):
        read_exposures(csv(PLACE | {"time": 46388.0003472222}), 1 * u.deg, None)


def test_the_reported_files(reference):
    faults = reference.parent / "faults"
    exposures = read_exposures(faults / "exposures_unit_in_heading.csv", None, None)
    assert u.allclose(exposures.radius, 30 * u.arcmin)
    with pytest.warns(mb.MinorBodyWarning, match="spreadsheet"):
        read_exposures(faults / "exposures_date_serial.csv", None, None)
