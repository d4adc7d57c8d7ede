import astropy.units as u
import pytest
from astropy.table import QTable
from astropy.time import Time

from minorbody_astropy import MinorBodyError, MinorBodyWarning, read_observations
from minorbody_astropy._tables._output import write_table
from tests.dubious import quiet_erfa
from tests.io.observations.astrometry import CSV, OBS80, assert_same, read

HEADER = "provID,obsTime,ra,dec,stn"
ROW = "2024 XA1,2024-12-13T06:00:00Z,67.5625,-0.505,024"
EVERY_KIND = OBS80 + (
    "00433         R2024 12 03.250000   1234567890  -     4567125   8560 253      251\n"
    "00433         r2024 12 03.250000C         0250           15         253      251\n"
    "00433         A1893 10 29.4     06 08.9     +53 39                           802\n"
    "00433         E2024 12 03.25000104 30 15.001+20 15 36.01                     244\n"
    "J013S         O2024 12 03.25000                                              G96\n"
)


def at(time, header=HEADER):
    return f"{header}\n{ROW.replace('2024-12-13T06:00:00Z', time)}\n"


@pytest.mark.parametrize(
    "text",
    [
        f"name,time,RA,Dec,observer\n{ROW}",
        f"Object,Date-Obs,RA (J2000),Dec. (J2000),Obs code\n{ROW}",
        f"prov_id,obs_time (UTC),ra_deg,dec [degrees],station\n{ROW}",
        f"# {HEADER}\n{ROW}",
        f',{HEADER},observer,remarks\n0,{ROW},A. Name,"thin cloud, wind"',
        f"{HEADER},rmsRA,mag,band\n{ROW},NaN,--,None",
        f"{HEADER}\n{ROW.replace(',024', ',24')}",
        f"{HEADER}\n{ROW.replace(',024', ',24.0')}",
        f"{HEADER}\n{ROW.replace('67.5625,-0.505', '04:30:15.00,-00 30 18')}",
        f"provID,obsTime,ra [hourangle],dec (arcmin),stn\n{ROW[:30]}4.504166666666667,-30.3,024",
        f"Time, RA and Dec of 2024 XA1\n{HEADER}\n{ROW}",
    ],
)
def test_usual_spellings(text):
    clean = read(f"{HEADER}\n{ROW}")
    assert_same(read(text), clean, clean.colnames)


@pytest.mark.parametrize(
    "time",
    [
        "2024-12-13 06:00:00",
        "2024-12-13T09:00:00+03:00",
        "2024-12-13 06:00:00.000+00:00",
        '"2024-12-13T06:00:00,0Z"',
        "2024-Dec-13 06:00:00 UTC",
        "2024 12 13.25",
        "13.12.2024 6:00:00",
        "12/13/2024 06:00:00",
        "2460657.75",
        "MJD 60657.25",
    ],
)
def test_usual_ways_to_write_a_time(time):
    assert read(at(time))["time"].iso.tolist() == ["2024-12-13 06:00:00.000000"]


def test_a_column_named_mjd():
    table = read(at("60657.25", HEADER.replace("obsTime", "MJD")))
    assert table["time"].iso.tolist() == ["2024-12-13 06:00:00.000000"]


def test_a_time_without_seconds_is_marked_as_coarse():
    assert read(at("2024-12-13 06:00"))["precision_time"] == 1 * u.min


def test_a_table_without_designations():
    text = f"{HEADER.partition(',')[2]}\n{ROW.partition(',')[2]}"
    assert read(text)["name"].tolist() == ["unnamed"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (at("03/04/2025 06:00:00"), "line 2: .*day or the month"),
        (at("45639.25"), "call the column mjd"),  # a spreadsheet's own count of days
        (at("2024-12-13"), "no time of day"),
        (at("2024-12-32T06:00:00+03:00"), "not in the calendar"),
        (at("9999999.5"), "not in the calendar"),
        (at("2460657.75", HEADER.replace("obsTime", "JD (GPS)")), "GPS"),
        (f"{HEADER[:-4]}\n{ROW[:-4]}", "no column stn"),
        (f"{HEADER},RA\n{ROW},1", "'RA' stands twice"),
        (f"{HEADER},rmsRA [km]\n{ROW},1", "expected arcsec"),
        (f"{HEADER},kind\n{ROW},visual", "kind is 'visual'"),
        (f'{HEADER},observer_position\n{ROW},"[1,null,3]"', "three numbers"),
        (HEADER, "no readable observation"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(text, cause):
    with pytest.raises(MinorBodyError, match=cause):
        read(text)


@pytest.mark.parametrize("text", [EVERY_KIND, CSV], ids=["obs80", "ades"])
@pytest.mark.parametrize("suffix", ["ecsv", "csv"])
def test_our_own_table_is_read_back(text, suffix, tmp_path):
    table = read(text)
    write_table(table, tmp_path / f"table.{suffix}")
    assert_same(read_observations(tmp_path / f"table.{suffix}"), table)


def test_our_own_table_as_astropy_writes_it(tmp_path):
    table = read(EVERY_KIND)
    with quiet_erfa():
        table.write(tmp_path / "table.ecsv")
    assert_same(read_observations(tmp_path / "table.ecsv"), table)


def test_ecsv_in_other_units_and_another_time_scale(tmp_path):
    columns = {
        "name": ["2024 XA1"],
        "time": Time(["2024-12-13 06:01:09.184"], scale="tt"),
        "ra": ([67.5625] * u.deg).to(u.rad),
        "dec": [-0.505] * u.deg,
        "observer": ["024"],
        "rms_ra": [250] * u.mas,
    }
    QTable(columns).write(tmp_path / "table.ecsv")
    assert_same(read_observations(tmp_path / "table.ecsv"), read(f"{HEADER},rmsRA\n{ROW},0.25"))


def test_a_bad_ecsv_row_is_named_and_the_others_load(tmp_path):
    read(OBS80).write(tmp_path / "table.ecsv")
    text = (tmp_path / "table.ecsv").read_text()
    with pytest.warns(MinorBodyWarning, match=f"line {len(text.splitlines()) - 4}: .*beyond"):
        assert len(read(text.replace(" 20.26", " 95.26"))) == 4
