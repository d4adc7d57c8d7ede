import astropy.units as u
import pytest
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, MinorBodyWarning
from minorbody_astropy._time._scales import tt_days
from tests.io.observations.astrometry import CSV, OBS80, PSV, XML, assert_same, read

ORDINARY = {"permID": "433", "stn": "G96", "obsTime": "2024-12-03T06:00:00Z", "ra": 10, "dec": 60}
NO_PLACE = {"ra": "", "dec": ""}


def block(**fields):
    fields = ORDINARY | fields
    return f"{'|'.join(fields)}\n{'|'.join(map(str, fields.values()))}\n"


@pytest.mark.parametrize("text", [PSV, XML, CSV], ids=["psv", "xml", "csv"])
def test_ades_agrees_with_the_same_observations_in_80_columns(text):
    table, expected = read(text), read(OBS80)
    assert_same(table, expected, [name for name in expected.colnames if "precision" not in name])
    assert (table["rms_ra"][0], table["rms_dec"][0]) == (0.25 * u.arcsec, 0.125 * u.arcsec)
    assert table["rms_ra"].mask.tolist() == [False, True, True, True, True]


def test_uncertainties_and_the_precision_of_a_converted_record():
    (row,) = read(block(rmsCorr=-0.5, rmsTime=2, precRA=6, precDec=60, precTime=100))
    assert (row["rms_corr"], row["rms_time"]) == (-0.5, 2 * u.s)
    assert u.allclose([row["precision_ra"], row["precision_dec"]], [45, 60] * u.arcsec)
    assert u.isclose(row["precision_time"], 1e-4 * u.day)


def test_a_leap_second():
    (row,) = read(block(obsTime="2016-12-31T23:59:60.25Z"))
    assert row["time"].iso == "2016-12-31 23:59:60.250000"
    assert_allclose(tt_days(Time("2017-01-01")) - tt_days(row["time"]), 0.75 / 86400, atol=2e-12)


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"permID": "73P-AC", "provID": "P/1994 P1-B"}, "73P-AC"),
        ({"permID": "", "provID": "2014 AA360", "trkSub": "a1"}, "2014 AA360"),
        ({"permID": "", "trkSub": "A11Bc3Z"}, "A11Bc3Z"),
        ({"permID": "", "trkSub": "00012"}, "00012"),
        ({"permID": "", "artSat": "1998-067A"}, "1998-067A"),
        ({"permID": "", "provID": "K07Tf8A"}, "2007 TA418"),
        ({"permID": "", "provID": "A1234"}, "A1234"),
        ({"permID": "", "provID": "2014  aa360"}, "2014 AA360"),
        ({"permID": "", "provID": "c/2020f3"}, "C/2020 F3"),
        ({"permID": "", "provID": "Beno\u0302t"}, "Ben\u00f4t"),
        ({"permID": "73p-b"}, "73P-B"),
        ({"permID": "00433"}, "433"),
        ({"permID": "433.0"}, "433"),
    ],
)
def test_identifiers(fields, name):
    assert read(block(**fields))["name"].tolist() == [name]


def test_names_follow_a_chain_of_links_but_not_a_reused_tracklet():
    rows = [
        ("", "", "t1", "12345"),
        ("", "1998 SQ108", "t1", "12345"),
        ("12345", "1998 SQ108", "", "12345"),
        ("12345", "", "t2", "12345"),
        ("", "2007 TA418", "t2", "2007 TA418"),
        ("", "", "t2", "t2"),
    ]
    text = "".join(block(permID=a, provID=b, trkSub=c) for a, b, c, _ in rows)
    assert read(text)["name"].tolist() == [name for *_, name in rows]


@pytest.mark.parametrize(
    ("system", "values", "column", "expected"),
    [
        ("ICRF_AU", (0.01, -0.02, 0), "observer_position", [0.01, -0.02, 0] * u.au),
        ("ITRF", (270, 5000, -3900), "observer_location", [0, -5000, -3900] * u.km),
        ("WGS84", (12, -90, 1000), "observer_location", [0, 0, -6357.752314] * u.km),
    ],
)
def test_observer_coordinates(system, values, column, expected):
    (row,) = read(block(sys=system, ctr=399, pos1=values[0], pos2=values[1], pos3=values[2]))
    assert u.allclose(row[column], expected, rtol=0, atol=1 * u.mm)


@pytest.mark.parametrize(
    "offset", [{"deltaRA": 0.036, "deltaDec": 0}, {"dist": 0.036, "pa": 90}], ids=str
)
def test_an_occultation_is_placed_beside_its_star(offset):
    (row,) = read(block(**NO_PLACE, raStar=10, decStar=60, **offset))
    assert row["kind"] == "occultation"
    assert_allclose([row["ra"].value, row["dec"].value], [10.00002, 60], rtol=0, atol=1e-10)


def test_radar_and_offsets_have_no_place():
    radar = block(**NO_PLACE, stn="", trx="253", rcv="251", delay=12.5, rmsDelay=0.25, frq=8560)
    table = read(radar + block(**NO_PLACE, obsCenter="Jupiter", dist=5, pa=90) + block())
    assert table["kind"].tolist() == ["radar", "offset", "optical"]
    assert table["ra"].mask.tolist() == [True, True, False]
    assert (table["observer"][0], table["transmitter"][0]) == ("251", "253")
    assert (table["delay"][0], table["rms_delay"][0]) == (12.5 * u.s, 0.25 * u.us)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"permID": ""}, "no designation"),
        ({"stn": ""}, "no stn"),
        ({"dec": ""}, "no dec"),
        ({"ra": "inf"}, "ra is not a number"),
        ({"ra": -1}, "outside 0° to 360°"),
        ({"obsTime": "2023-12-31T23:59:60Z"}, "no second 60"),
        ({"obsTime": "2024-13-01T00:00:00Z"}, "not in the calendar"),
        ({"rmsRA": -1}, "negative"),
        ({"rmsCorr": 1.5}, "correlation"),
        ({"deprecated": "maybe"}, "deprecated"),
        ({"pos1": 1}, "no sys"),
        ({"sys": "ICRF_KM", "pos1": 1, "pos2": 2}, "no pos3"),
        ({"sys": "IAU", "pos1": 1, "pos2": 2, "pos3": 3}, "sys is 'IAU'"),
        ({"sys": "ICRF_AU", "pos1": 1e308, "pos2": 0, "pos3": 0}, "infinitely far"),
        ({"sys": "ICRF_KM", "ctr": 10}, "only the Earth"),
        ({"raStar": 10, "decStar": 95, "dist": 0, "pa": 0}, "out of range"),
        ({"remarks": "a|b"}, "7 fields where the block has 6"),
    ],
)
def test_a_bad_record_is_named_and_the_others_load(fields, cause):
    with pytest.warns(MinorBodyWarning, match=f"line 4: .*{cause}"):
        assert len(read(block() + block(**fields) + block())) == 2


def test_psv_rows_above_the_field_names_are_reported():
    with pytest.warns(MinorBodyWarning, match="line 1: no line of field names"):
        assert len(read(block().splitlines()[1] + "\n" + block())) == 1


def test_a_quotation_mark_means_nothing_in_psv():
    assert len(read(block(remarks='"seeing 2', notes="K"))) == 1


@pytest.mark.parametrize(
    "text",
    [
        "\n\n" + XML,
        XML.replace("\n", ""),
        XML.replace("<ra>67.8", "<ra>\n  67<!-- measured twice -->.<![CDATA[8]]>\n"),
        XML.replace("</optical>", "<localUse><ra>1</ra></localUse></optical>"),
        XML.replace("<ades ", '<ades xmlns:a="urn:a" ').replace("optical>", "a:optical>"),
    ],
    ids=["blank lines", "one line", "split text", "local use", "prefix"],
)
def test_xml_layouts(text):
    assert_same(read(text), read(XML))


def test_xml_longer_than_a_block_of_the_parser():
    head, first, *_ = XML.split("<optical>")
    table = read(head + f"<optical>{first}" * 5000 + "</obsData></obsBlock></ades>")
    assert len(table) == 5000
    assert set(table["ra"].value) == {67.5625}


def test_a_bad_xml_record_is_named_by_its_line():
    with pytest.warns(MinorBodyWarning, match="line 6: ra is not a number"):
        assert len(read("\n\n" + XML.partition("\n")[2].replace("67.8", "east"))) == 4


@pytest.mark.parametrize("definition", ['"67.8"', 'SYSTEM "ra.txt"'])
def test_xml_entities_are_never_expanded(definition, tmp_path, monkeypatch):
    (tmp_path / "ra.txt").write_text("67.8")
    monkeypatch.chdir(tmp_path)
    text = XML.replace("<ades", f"<!DOCTYPE ades [<!ENTITY ra {definition}>]><ades")
    with pytest.raises(MinorBodyError, match="entities"):
        read(text.replace("67.8</ra>", "&ra;</ra>"))


def test_xml_nesting_is_bounded():
    with pytest.raises(MinorBodyError, match="nested"):
        read("<ades>" + "<optical>" * 100_000)


def test_truncated_xml():
    with pytest.raises(MinorBodyError, match="truncated"):
        read(XML[:-40])
