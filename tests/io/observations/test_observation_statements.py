"""What a table of observations states outside its columns of places and times."""

import json

import astropy.units as u
import pytest
from astropy.time import Time

from minorbody_astropy import MinorBodyError, MinorBodyWarning, read_observations

ROW = {"provID": "2024 XA1", "obsTime": "2024-12-03T06:00:00", "ra": 12.5, "dec": 20.26, "stn": 500}
SIX = Time("2024-12-03 06:00")
VOTABLE = (
    '<VOTABLE version="1.3"><RESOURCE><COOSYS ID="c" {}/><TABLE>'
    '<FIELD name="mjd" datatype="double"/><FIELD name="ra" ref="c" datatype="double"/>'
    '<FIELD name="dec" ref="c" datatype="double"/><FIELD name="stn" datatype="int"/>'
    "<DATA><TABLEDATA><TR><TD>60647.25</TD><TD>12.5</TD><TD>20.26</TD><TD>500</TD></TR>"
    "</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>"
)


def text(changes=(), above="", delimiter=","):
    row = {name: cell for name, cell in (ROW | dict(changes)).items() if cell is not None}
    return f"{above}\n{delimiter.join(row)}\n{delimiter.join(map(str, row.values()))}".encode()


@pytest.mark.parametrize(
    "content",
    [
        text({"ra": None, "ra [deg]": "12:30:00"}),
        text({"ra": None, "ra [h]": "00:50:00"}),
        text({"ra": "00h50m00s", "dec": "+20d15m36s"}),
        text({"ra": None, "dec": None, "RAJ2000": 12.5, "DEJ2000": 20.26}),
        text({"obsTime": None, "midpointMjdTai": 60647.25 + 37 / 86400}),
        text({"obsTime": "2024-12-03T06:00:37", "timesys": "TAI"}, delimiter="|"),
        text(above="# Reference frame: ICRF (Gaia DR3)\n# apparent V magnitudes"),
        VOTABLE.format('system="eq_FK5" equinox="J2000"').encode(),
        json.dumps(
            {
                "timesys": "TAI",
                "fields": list(ROW),
                "data": [list((ROW | {"obsTime": "2024-12-03T06:00:37"}).values())],
            }
        ).encode(),
    ],
)
def test_it_is_honoured(content):
    (row,) = read_observations(content)
    assert (row["ra"].value, row["dec"].value) == pytest.approx((12.5, 20.26))
    assert abs(row["time"] - SIX) < 0.1 * u.ms


@pytest.mark.parametrize(
    "content",
    [
        text({"radesys": "FK4"}, delimiter="|"),
        VOTABLE.format('system="eq_FK4"').encode(),
        VOTABLE.format('system="eq_FK5" equinox="J2025"').encode(),
    ],
)
def test_another_frame_is_refused(content):
    with pytest.raises(MinorBodyError, match="must be astrometric"):
        read_observations(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (text(above="# apparent RA and Dec"), "'apparent'"),
        (text(above="# times are TAI"), "'times are tai'"),
        (text(above="# RA in hours"), "'ra in hours'"),
        (text(above="# Units: rad"), "'units: rad'"),
        (text({"time_type": "BJD"}), "'time_type' is not read"),
        (text({"utc_offset": -7}), "'utc_offset' is not read"),
        (text({"obsTime": None, "DATE-OBS": ROW["obsTime"], "EXPTIME": 300}), "usually the start"),
        (text({"rmsRA": 1.4e-5, "rmsDec": 1.4e-5}), "look like degrees"),
    ],
)
def test_a_hint_is_questioned(content, doubt):
    with pytest.warns(MinorBodyWarning, match=doubt):
        read_observations(content)


def test_a_simulated_survey_names_its_objects():
    own = {"ObjID": "2002_RT99", "FieldMJD_TAI": 61100.29, "sigma": "6e-06"}
    (row,) = read_observations(text({"provID": None, "obsTime": None} | own))
    assert (row["name"], row["sigma"]) == ("2002_RT99", 6e-6)


@pytest.mark.parametrize("delimiter", ",|")
@pytest.mark.parametrize(
    "fault",
    [
        {"ra": 360.1},
        {"dec": -91},
        {"dec": ""},
        {"rmsRA": -1},
        {"rmsCorr": 1.1},
        {"mag": "inf"},
        {"mag": "faint"},
        {"obsTime": "2024-02-30T06:00:00"},
        {"provID": ""},
    ],
)
def test_a_row_like_the_one_before_is_still_checked(fault, delimiter):
    """Such rows are read in bulk."""
    first = ROW | {"rmsRA": 0.1, "rmsCorr": 0.2, "mag": 20}
    last = first | {"provID": "2024 XB1", "obsTime": "2024-12-04T06:00:00", "ra": 13, "mag": ""}
    rows = [first.keys(), first.values(), (first | fault).values(), last.values()]
    content = "\n".join(delimiter.join(map(str, row)) for row in rows).encode()
    with pytest.warns(MinorBodyWarning, match=r"skipped 1 unreadable row \(line 3"):
        table = read_observations(content)
    assert table["name"].tolist() == ["2024 XA1", "2024 XB1"]
    assert table["ra"].value.tolist() == [12.5, 13]
    assert (table["time"] - SIX).jd.tolist() == [0, 1]
    assert table["mag"].mask.tolist() == [False, True]
