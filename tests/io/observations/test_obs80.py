import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, MinorBodyWarning
from tests.io.observations.astrometry import OBS80, assert_same, read, seconds_between

LINES = OBS80.splitlines()


def record(
    name="00433", note="C", date="2024 12 03.25", ra="04 30 15.00", dec="+20 15 36.0", station="G96"
):
    return f"{name:12}  {note}{date:17}{ra:12}{dec:12}{station:>24}\n"


def test_columns_of_an_ordinary_record():
    row = read(OBS80)[0]
    assert (row["name"], row["observer"], row["kind"]) == ("2024 XA1", "G96", "optical")
    assert (row["mode"], row["band"], row["catalog"]) == ("CCD", "G", "Gaia2")
    assert (row["time"].scale, row["time"].iso) == ("utc", "2024-12-03 06:00:00.000000")
    assert_allclose([row["ra"].to_value(u.deg), row["dec"].to_value(u.deg)], [67.5625, 20.26])
    assert row["mag"] == 19.5 * u.mag
    assert not row["deprecated"]


def test_fields_that_touch_and_a_declination_of_minus_zero():
    row = read(OBS80)[1]
    assert row["time"].iso == "2024-12-04 03:00:00.000000"
    assert_allclose([row["ra"].value, row["dec"].value], [67.8, -0.505])


def test_absent_values_are_masked_and_absent_columns_left_out():
    table = read(OBS80)
    assert table["mag"].mask.tolist() == table["band"].mask.tolist() == [0, 0, 1, 1, 1]
    assert not {"mag", "rms_ra", "observer_position", "delay"} & set(read(record()).colnames)


@pytest.mark.parametrize(
    ("ra", "dec", "degrees", "last_digits"),
    [
        ("01 15.0", "-00 00", (18.75, 0), (90, 60)),
        ("21 45.42", "+60 00.0", (326.355, 60), (4.5, 6)),
        ("00 37 12", "-60 00 00", (9.3, -60), (7.5, 1)),
        ("15 29  7.2", "+00  0  3.6", (232.28, 0.001), (1.5, 0.1)),
        ("00 59 60.00", "+00 00 00.00", (15, 0), (0.15, 0.01)),
    ],
)
def test_places_of_any_precision(ra, dec, degrees, last_digits):
    (row,) = read(record(ra=ra, dec=dec))
    assert_allclose([row["ra"].value, row["dec"].value], degrees)
    assert_allclose([row[f"precision_{x}"].to_value(u.arcsec) for x in ("ra", "dec")], last_digits)


@pytest.mark.parametrize(
    ("date", "jd", "last_digit"),
    [
        ("1801 01 01.5", 2378862.0, 8640),
        ("1900 01 01.250", 2415020.75, 86.4),
        ("2100 01 01.000000", 2488069.5, 0.0864),
    ],
)
def test_years_that_erfa_calls_dubious_are_read_in_silence(date, jd, last_digit):
    (row,) = read(record(date=date))
    assert row["time"].jd == jd
    assert_allclose(row["precision_time"].to_value(u.s), last_digit)


def test_the_day_of_a_leap_second_is_not_stretched():
    assert read(record(date="2016 12 31.75"))["time"][0].iso == "2016-12-31 18:00:00.000000"


@given(st.integers(0, 86_399_999), st.integers(-32_400_000, 32_400_000), st.integers(0, 999_999))
def test_any_printed_place_and_time_is_read_back(ra, dec, fraction):
    hms = f"{ra // 3_600_000:02} {ra // 60_000 % 60:02} {ra % 60_000 / 1000:06.3f}"
    size = abs(dec)
    dms = f"{'+-'[dec < 0]}{size // 360_000:02} {size // 6000 % 60:02} {size % 6000 / 100:05.2f}"
    (row,) = read(record(date=f"2024 12 03.{fraction:06}", ra=hms, dec=dms))
    assert_allclose([row["ra"].value, row["dec"].value], [ra / 240_000, dec / 360_000], atol=1e-12)
    assert_allclose(seconds_between(row["time"], Time("2024-12-03")), fraction * 0.0864, atol=1e-9)


@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("00433", "433"),
        ("~0K8Q", "697402"),
        ("A0345K07Tf8A", "100345"),
        ("     K07Tf8A", "2007 TA418"),
        ("     _QD000N", "2026 DY620"),
        ("     I99C00A", "A899 CA"),
        ("     PLS2040", "2040 P-L"),
        ("0001P", "1P"),
        ("0003I", "3I"),
        ("0073P     bt", "73P-BT"),
        ("0141PJ94P01b", "141P-B"),
        ("0084PJ85M010", "84P"),
        ("    CJ95O010", "C/1995 O1"),
        ("    PK23B00A", "P/2023 BA"),
        ("J013S", "Jupiter 13"),
        ("    SK20J010", "S/2020 J 1"),
        ("     A11Bc3Z", "A11Bc3Z"),
        ("     A1234", "A1234"),
        ("    CMine01", "Mine01"),
        ("Mine01", "Mine01"),
        ("K24X01A", "2024 XA1"),
    ],
)
def test_designations(field, name):
    assert read(record(field))["name"].tolist() == [name]


def test_one_object_has_one_name_where_the_file_shows_it():
    fields = ["     J98SA8Q", "     K07Tf8A", "12345J98SA8Q", "12345", "     Mine01"]
    names = read("".join(map(record, fields)))["name"].tolist()
    assert names == ["12345", "2007 TA418", "12345", "12345", "Mine01"]


@pytest.mark.parametrize(
    ("note", "station", "kind", "mode"),
    [
        (" ", "024", "optical", "PHO"),
        ("A", "024", "optical", "PHO"),
        ("B", "G96", "optical", "CMO"),
        ("T", "950", "optical", "MER"),
        ("M", "007", "optical", "MIC"),
        ("n", "G96", "optical", "VID"),
        ("E", "244", "occultation", "OCC"),
        ("C", "275", "occultation", "OCC"),
        ("O", "G96", "offset", "UNK"),
    ],
)
def test_kinds_of_record(note, station, kind, mode):
    (row,) = read(record(note=note, station=station))
    assert (row["kind"], row["mode"]) == (kind, mode)


def test_replaced_records_are_kept_and_marked():
    table = read(record(note="X") + record() + record(note="x"))
    assert table["deprecated"].tolist() == [True, False, True]


def test_a_replaced_record_keeps_its_second_line():
    (row,) = read(LINES[2].replace(" S", " x") + "\n" + LINES[3])
    assert row["deprecated"]
    assert row["observer_position"][1] == 420.5 * u.km


@pytest.mark.parametrize(("spacecraft", "roving"), ["SV", "TW"])
def test_second_lines(spacecraft, roving):
    notes = {"S": spacecraft, "s": spacecraft.lower(), "V": roving, "v": roving.lower()}
    table = read("\n".join(line[:14] + notes[line[14]] + line[15:] for line in LINES[2:6]))
    position, location = table["observer_position"], table["observer_location"]
    assert table["mode"].tolist() == ["CCD", "CCD"]
    assert position.mask.tolist() == (~location.mask).tolist() == [[False] * 3, [True] * 3]
    assert_allclose(position[0].unmasked.to_value(u.km), [-3900.125, 420.5, 5500.75])
    assert_allclose(location[1].unmasked.to_value(u.km), [0, 6378.137 + 0.863, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("2 +0.00250000 -0.01000000 +12.5000000", [0.0025, -0.01, 12.5] * u.au),
        ("1 -168000.250 +141000.500 +    9.0000", [-168000.25, 141000.5, 9] * u.km),
    ],
)
def test_distant_spacecraft(columns, expected):
    (row,) = read(f"{LINES[2]}\n{LINES[3][:32]}{columns}{LINES[3][69:]}")
    assert u.allclose(row["observer_position"], expected, rtol=1e-14)


def test_radar():
    table = read(
        "00433         R2024 12 03.250000   1234567890  -     4567125   8560 253      251\n"
        "00433         r2024 12 03.250000C         0250           15         253      251\n"
        + record()
    )
    assert table["kind"].tolist() == ["radar", "optical"]
    assert table["ra"].mask.tolist() == table["dec"].mask.tolist() == [True, False]
    assert (table["transmitter"][0], table["observer"][0]) == ("253", "251")
    expected = {
        "delay": 12.3456789 * u.s,
        "rms_delay": 0.25 * u.us,
        "doppler": -45671.25 * u.Hz,
        "rms_doppler": 1.5 * u.Hz,
        "frequency": 8560 * u.MHz,
    }
    for name, value in expected.items():
        assert u.isclose(table[name][0].unmasked, value, rtol=1e-14), name


@pytest.mark.parametrize(
    "text",
    [
        "COD G96\nCON A. Name\nOBS A. Name\nTEL 1.5-m f/1.6\nACK 2024 12 03.25\nNET Gaia\n" + OBS80,
        OBS80.replace("024\n", "024\nCOD C51\nCOM again\n") + "----- end -----\n",
        "<html><body><pre>\n" + OBS80 + "</pre></body></html>\n",
        "\n".join([*LINES[:2], LINES[2] + LINES[3], LINES[4] + LINES[5], LINES[6]]),
        OBS80.strip(),
        "\n".join(line.strip() for line in LINES),
        "\n".join("    " + line for line in LINES),
        OBS80.replace("36.0          19.5", "36.0\t\t 19.5"),
    ],
    ids=["header", "batches", "web page", "joined", "stripped", "unindented", "indented", "tabs"],
)
def test_layouts(text):
    assert_same(read(text), read(OBS80))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (record()[:60] + "\n", "columns where a record has 80"),
        (record(name=""), "no designation"),
        (record(note="?"), "column 15"),
        (record(date="2023 02 29.5"), "impossible date"),
        (record(date="2024-12-03.5"), "columns 16 to 32"),
        (record(ra="25 00 00.00"), "right ascension of 375"),
        (record(ra="04 61 00.00"), "over 60"),
        (record(ra="04 30 61.00"), "over 60"),
        (record(ra="04 3O 15.00"), "cannot read the right ascension"),
        (record(dec="+91 00 00.0"), "beyond the pole"),
        (record(dec=" 20 15 36.0"), "sign of the declination"),
        (record(station="G?6"), "observatory code"),
        (LINES[0].replace("19.5", "19.x") + "\n", "magnitude is not a number"),
        (LINES[2] + "\n", "lacks its second line"),
        (LINES[3] + "\n", "follows no first line"),
        (LINES[2] + LINES[3].replace(" 1 ", " 3 ") + "\n", "column 33"),
        (LINES[2] + LINES[3].replace("+  420.5000", " " * 11) + "\n", "lacks the spacecraft"),
        (LINES[4] + LINES[5].replace("+00.0", "+95.0") + "\n", "latitude 95"),
    ],
)
@pytest.mark.parametrize("before", [0, 2])
def test_a_bad_record_is_named_and_the_others_load(line, cause, before):
    text = record() * before + line + record()
    with pytest.warns(MinorBodyWarning, match=f"line {before + 1}: .*{cause}"):
        assert len(read(text)) == before + 1
    with pytest.raises(MinorBodyError, match=f"line {before + 1}: .*{cause}"):
        read(text, strict=True)


def test_a_second_line_of_another_time_is_not_paired():
    text = f"{record()}{LINES[2]}\n{LINES[3].replace('05.5', '05.6')}"
    with pytest.warns(MinorBodyWarning, match="skipped 2 "):
        assert np.all(read(text)["observer"] == "G96")
