"""Tables in memory, the MPC's JSON, astroquery's tables, and columns of the user's own."""

import gzip
import json

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, MinorBodyWarning, read_observations
from tests.io.observations.astrometry import CSV, OBS80, PSV, XML, assert_same, read

COLUMNS = {
    "provID": ["2024 XA1"] * 2,
    "obsTime": np.array(["2024-12-03T06:00", "2024-12-04T03:00"], "M8[us]"),
    "ra": [67.5625, 67.8],
    "dec": [20.26, -0.505],
    "stn": ["G96", "024"],
}
PLACES = ["name", "time", "ra", "dec", "observer"]
EXPECTED = read(CSV)[:2]


@pytest.mark.parametrize(
    ("module", "build"), [("pandas", "DataFrame"), ("polars", "DataFrame"), ("pyarrow", "table")]
)
def test_data_frames(module, build):
    frame = getattr(pytest.importorskip(module), build)(COLUMNS | {"visit": [7, 8]})
    table = read_observations(frame)
    assert_same(table, EXPECTED, PLACES)
    assert table["visit"].tolist() == [7, 8]


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "fits", "vot"])
def test_files_of_tables(suffix, tmp_path):
    columns, path = COLUMNS | {"visit": [7, 8]}, tmp_path / f"table.{suffix}"
    if suffix in ("fits", "vot"):
        columns["obsTime"] = columns["obsTime"].astype(str)
        Table(columns).write(path, format={"vot": "votable"}.get(suffix))
    else:
        frame = pytest.importorskip("pandas").DataFrame(columns)
        (frame.to_parquet if suffix == "parquet" else frame.to_excel)(path, index=False)
    table = read_observations(path)
    assert_same(table, EXPECTED, PLACES)
    assert table["visit"].tolist() == [7, 8]


def test_a_column_of_coordinates():
    place = SkyCoord(COLUMNS["ra"], COLUMNS["dec"], unit="deg").galactic
    columns = {name: COLUMNS[name] for name in ("provID", "obsTime", "stn")}
    assert_same(read_observations(QTable(columns | {"coord": place})), EXPECTED, PLACES)


def test_own_columns_keep_their_types_and_their_rows():
    own = {"airmass": [1.5, 1.25], "dist": [1, 2] * u.au, "name": ["a", "b"], "frame": [3, 4]}
    table = QTable(COLUMNS | own | {"start": Time([60647.2, 60648.1], format="mjd")})
    table["dec"][0] = 95
    with pytest.warns(MinorBodyWarning, match="row 1"):
        found = read_observations([table, OBS80.encode()])
    assert found.colnames[-5:] == ["airmass", "dist", "name_in_file", "frame", "start"]
    assert (found["airmass"][0], found["dist"][0], found["start"][0].mjd) == (
        1.25,
        2 * u.au,
        60648.1,
    )
    assert found["dist"].mask.tolist() == [False] + [True] * 5
    assert_same(read_observations(found), found, found.colnames[:-1])


def test_own_columns_of_text_files():
    text = (
        "provID|obsTime|ra|dec|stn|image|flux|remarks\nA|2024-12-03T06:00:00Z|1|2|G96|007|1.5|=1\n"
    )
    for table in (read(text), read(text.replace("|", ","))):
        assert list(table["image", "flux", "remarks"][0]) == ["007", 1.5, "=1"]
    mixed = read_observations([text.encode(), Table(COLUMNS | {"image": [8, 9]})])
    assert mixed["image"].tolist() == ["007", "8", "9"]


def test_text_after_column_80_is_a_comment():
    lines = OBS80.splitlines()
    table = read("\n".join([lines[0] + " 1616681p22 Z 812.4", *lines[1:3], lines[3] + "# WISE"]))
    assert_same(table, read("\n".join(lines[:4])), PLACES)
    assert table["comment"].tolist() == ["1616681p22 Z 812.4", None, "# WISE"]
    with pytest.raises(MinorBodyError, match="81 columns"):
        read(lines[0] + "1")


def test_a_longer_name_can_be_assigned():
    table = read(OBS80.replace("K24X01A", "abc    "))
    table["name"], table["kind"] = "C/2014 UN271 (Bernardinelli-Bernstein)", "occultation"
    assert list(table["name", "kind"][0]) == [
        "C/2014 UN271 (Bernardinelli-Bernstein)",
        "occultation",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "provID,mjd_tai,ra,dec,stn\n2024 XA1,60647.250428240741,67.5625,20.26,G96",
        "provID,time,ra,dec,stn\n2024 XA1,2024-12-03 06:01:09.184 TT,67.5625,20.26,G96",
        "provID,time,timesys,ra,dec,stn\n2024 XA1,2024-12-03 06:00:37,TAI,67.5625,20.26,G96",
        "# time scale: TAI\nprovID,time,ra,dec,stn\n2024 XA1,2024-12-03 06:00:37,67.5625,20.26,G96",
    ],
)
def test_a_time_scale_is_honoured(text):
    table = read(text)
    assert_same(table, EXPECTED[:1], PLACES)
    assert "timesys" not in table.colnames


@pytest.mark.parametrize(
    "table",
    [
        Table(COLUMNS | {"equinox": [1950, 1950]}),
        Table(COLUMNS | {"frame": ["ecliptic"] * 2}),
        Table(COLUMNS, meta={"RADESYS": "FK4"}),
        Table(COLUMNS, meta={"comments": ["Reference frame: true equator of date"]}),
    ],
)
def test_another_frame_is_refused(table):
    with pytest.raises(MinorBodyError, match="must be astrometric"):
        read_observations(table)


def test_the_uncertainty_of_an_offset_by_distance_and_angle():
    text = "permID|obsTime|stn|raStar|decStar|dist|pa|rmsDist|rmsPA\n"
    table = read(text + "319|2024-12-03T06:00:00Z|244|10|20|2|90|0.01|1")
    assert_allclose([table["rms_ra"][0].value, table["rms_dec"][0].value], [0.01, np.radians(2)])


@pytest.mark.parametrize(
    ("reply", "same"),
    [
        ([{"OBS80": OBS80, "XML": None}], OBS80),
        ([{"OBS80": OBS80, "XML": XML}], PSV),
        ([{"OBS_DF": [{"obs80": line} for line in OBS80.splitlines()]}], OBS80),
        ([{"original_record": line, "number": None} for line in OBS80.splitlines()], OBS80),
    ],
    ids=["OBS80", "XML", "OBS_DF", "web service"],
)
def test_the_replies_of_the_mpc(reply, same):
    assert_same(read(json.dumps(reply), strict=True), read(same))


def test_rows_in_json():
    names, *rows = (line.split(",") for line in CSV.splitlines())
    rows = [{k.lower(): x or None for k, x in zip(names, row, strict=True)} for row in rows]
    for document in (rows, [{"ADES_DF": rows}]):
        assert_same(read(json.dumps(document)), read(CSV))
    for reply, cause in [({"message": "no such"}, "no such"), ([{"XML": None}], "no observations")]:
        with pytest.raises(MinorBodyError, match=cause):
            read(json.dumps(reply))


def test_the_columns_of_astroquery_for_a_comet():
    columns = {"number": [67] * 3, "comettype": ["P"] * 3, "note2": ["B", "X", "S"]}
    columns |= {
        "epoch": [2460647.75] * 3 * u.day,
        "RA": [67.5] * 3 * u.deg,
        "DEC": [20] * 3 * u.deg,
    }
    columns |= {"phottype": ["T"] * 3, "catalog": ["V"] * 3, "observatory": ["G96", "024", "C51"]}
    with pytest.warns(MinorBodyWarning, match="row 3: .*get_mpcformat=True"):
        table = read_observations(QTable(columns))
    assert [list(row) for row in table["name", "mode", "deprecated", "band", "catalog"]] == [
        ["67P", "CMO", False, "T", "Gaia2"],
        ["67P", "UNK", True, "T", "Gaia2"],
    ]


@pytest.mark.filterwarnings("ignore")  # astroquery's own
def test_the_real_reply_and_the_tables_that_astroquery_makes_of_it(reference):
    mpc = pytest.importorskip("astroquery.mpc").MPCClass()
    path = reference / "astrometry_more/astroquery_12893.json.gz"
    reply = type("Reply", (), {"text": gzip.decompress(path.read_bytes()).decode()})
    whole = read_observations(path, strict=True)
    assert len(whole) == len(json.loads(reply.text))
    mpc.query_type, mpc.get_raw_response, mpc.obsformat = "observations", False, "mpc"
    assert_same(read_observations(mpc._parse_result(reply), strict=True), whole)
    mpc.obsformat = "table"
    found = read_observations(mpc._parse_result(reply))
    fixed = whole[whole["observer_position"].mask[:, 0]]
    assert_same(found, fixed, ["name", "ra", "dec", "observer", "catalog", "mag", "band"])
    assert_allclose(found["time"].jd, fixed["time"].jd, rtol=0, atol=2e-5)
    assert len(read_observations(path.with_name("mpc_get_obs_constructed.json"))) == 5


def test_a_table_that_also_holds_the_records_as_text():
    text = f"provID,obsTime,ra,dec,stn,obs80\nA,2024-12-03T06:00:00Z,1,2,G96,{OBS80[:80]}"
    assert read(text)["ra"] == 1 * u.deg


def test_a_temporary_name_that_begins_like_a_header_line():
    text = "COD G96\nOBS A. Person\n" + OBS80.replace("K24X01A", "OBS-001")
    assert read(text)["name"].tolist() == ["OBS-001"] * 5
