import warnings
from xml.etree import ElementTree

import astropy.units as u
import pytest

import minorbody_astropy as mb
from minorbody_astropy.io import write_observations
from tests.io.observations.astrometry import CSV, OBS80, assert_same, read
from tests.io.samples import RADAR, RWO

# The layout of each kind of record, as the MPC's documentation gives it.
RECORDS = """\
     K24X01A  C2024 12 03.25000 04 30 15.00 +20 15 36.0          19.5 GV     G96
     K24X01A  B2024 12 04.12500004 31 12.000-00 30 18.00         19.25rW     024
     K24X01A  S2024 12 05.50000 04 32 24.00 -01 45 00.0                L     C51
     K24X01A  s2024 12 05.50000 1 - 3900.1250 +  420.5000 + 5500.7500        C51
     K24X01A  V2024 12 06.75000 04 33 36.00 -02 06 00.0                      247
     K24X01A  v2024 12 06.75000 1 237.818000 -07.819100   863                247
     K24X01A  X2024 12 07.50000 04 34 48.00 -03 12 00.0                      703
00433         P1893 10 29.4     06 08.9     +53 39                           802
00433         E2024 12 03.25000104 30 15.001+20 15 36.01                     244
0073P      b  S2024 12 05.50000 04 32 24.00 -01 45 00.0                      C49
0073P      b  s2024 12 05.50000 2 -1.25000000 +0.50000000 +0.12500000        C49
    CK20F030  C2020 07 03.25000 04 30 15.00 +20 15 36.0           9.5 T      G96
     P22slHJ  C2024 12 03.25000 04 30 15.00 +20 15 36.0                      F52
00433         R2024 12 03.910417   123456789   -     4567125   8560 253      251
00433         r2024 12 03.910417C         025            15         253      251
"""


@pytest.fixture
def written(tmp_path):
    def write(table, suffix):
        write_observations(table, path := tmp_path / f"written.{suffix}", overwrite=True)
        return path.read_text()

    return write


def test_80_columns_come_back_as_they_were(written):
    assert written(read(RECORDS), "obs") == RECORDS


@pytest.mark.parametrize("suffix", ["psv", "xml", "ecsv"])
@pytest.mark.parametrize("text", [OBS80, CSV, RADAR], ids=["obs80", "ades", "radar"])
def test_ades_comes_back_as_it_was(text, suffix, written):
    assert_same(read(written(read(text), suffix), strict=True), read(text))


def test_the_fields_are_in_the_order_and_the_form_of_the_standard(written):
    table = read(CSV)[:1]
    table["name"], table["remarks"], table["exp"] = "(433) Eros", "<&>", 30.123456789
    table["ra"], table["rms_ra"] = 359.9999999999 * u.deg, 0.123456789 * u.arcsec
    expected = {
        "permID": "433",
        "mode": "CCD",
        "stn": "G96",
        "obsTime": "2024-12-03T06:00:00.000Z",
        "ra": "0",
        "dec": "20.26",
        "rmsRA": "0.12346",
        "rmsDec": "0.125",
        "astCat": "Gaia2",
        "mag": "19.5",
        "band": "G",
        "exp": "30.123",
        "remarks": "<&>",
    }
    root = ElementTree.fromstring(written(table, "xml"))
    assert (root.tag, root.attrib, root[0].tag) == ("ades", {"version": "2022"}, "optical")
    assert [(field.tag, field.text) for field in root[0]] == list(expected.items())
    version, *lines = written(table, "psv").replace(" ", "").splitlines()
    assert [version, *lines] == ["#version=2022", "|".join(expected), "|".join(expected.values())]


def test_an_echo_with_both_measures_is_two_records_of_ades(written):
    table = read(written(read(RECORDS)[-1:], "xml"))
    assert table["delay"].mask.tolist() == (~table["doppler"].mask).tolist() == [False, True]


def test_rounding_carries(written):
    columns = {
        "name": "433",
        "time": "2024-12-31 23:59:59.99",
        "ra": 359.9999999,
        "dec": -0.9999999,
    }
    line = written(columns | {"observer": "G96", "mode": "CCD"}, "obs")
    assert line[15:56] == "2025 01 01.00000000 00 00.000-01 00 00.00"


@pytest.mark.parametrize(
    ("suffix", "lost"), [("obs", "rms_ra, rms_dec, .*bias_ra.*visit"), ("psv", "bias_ra.*visit")]
)
def test_what_is_left_out_is_named(suffix, lost, written):
    table = read(RWO)
    table["visit"] = 7
    with pytest.warns(mb.MinorBodyWarning, match=lost):
        assert len(read(written(table, suffix), strict=True)) == len(table)


def test_text_cannot_add_a_field_or_a_line(written):
    table = read(CSV)
    table["remarks"] = ["a|b", "a\nb", "\x1b", "fine", "x" * 301]
    with pytest.warns(mb.MinorBodyWarning, match="remarks"):
        assert read(written(table, "psv"))["remarks"].tolist() == [None, None, None, "fine", None]


@pytest.mark.parametrize(
    ("text", "change", "suffix", "cause"),
    [
        (CSV, {"name": "my candidate"}, "psv", "row 1 as ADES: 'my candidate'"),
        (CSV, {"name": "candidat"}, "obs", "up to 7"),
        (CSV, {"observer": "X05a"}, "obs", "three characters"),
        (CSV, {"dec": 95 * u.deg}, "xml", "row 1: .*beyond the pole"),
        (RADAR, {"name": "abc"}, "xml", "which radar needs"),
        (RADAR, {"transmitter": "-86"}, "psv", "no trx"),
        (CSV, {}, "doc", "end it in .psv"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_a_format_cannot_hold_is_refused(text, change, suffix, cause, written, tmp_path):
    table = read(text)
    for name, value in change.items():
        table[name] = value
    with pytest.raises(mb.MinorBodyError, match=cause):
        written(table, suffix)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "name", ["319_occultation.xml", "4179_toutatis_radar.psv", "G96_submission.psv", "2023MQ5.psv"]
)
@pytest.mark.parametrize("suffix", ["psv", "xml"])
def test_real_ades_loses_no_field(reference, name, suffix, written):
    table = mb.read_observations(reference / "astrometry_ades" / name)
    again = read(written(table, suffix), strict=True)
    assert set(again.colnames) == set(table.colnames)
    assert_same(again, table, table.colnames)


@pytest.mark.parametrize("name", ["radar/1862_apollo.obs", "astrometry_more/C1999J3.obs"])
def test_real_records_come_back(reference, name, written):
    table = mb.read_observations(reference / name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mb.MinorBodyWarning)
        assert_same(read(written(table, "obs"), strict=True), table)
