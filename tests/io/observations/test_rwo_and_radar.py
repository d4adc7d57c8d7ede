import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, MinorBodyWarning, read_observations
from tests.io.observations.astrometry import assert_same, read, seconds_between
from tests.io.samples import RADAR, RADAR_JSON, RADAR_LISTING, RWO

ECHO = ["name", "time", "observer", "transmitter", "bounce", "frequency"]
MEASURES = ["delay", "rms_delay", "doppler", "rms_doppler"]


def numbers(column):
    return np.where(
        getattr(column, "mask", False), np.nan, getattr(column, "unmasked", column).value
    )


def assert_same_echoes(found, expected, atol):
    assert_same(found, expected, ECHO)
    for name, tolerance in zip(MEASURES, atol, strict=True):
        assert_allclose(numbers(found[name]), numbers(expected[name]), rtol=0, atol=tolerance)


def by_time(table):
    echoes = table[table["kind"] == "radar"]
    return echoes[np.lexsort([echoes["delay"].mask, echoes["time"].jd])]


def test_the_optical_rows_of_rwo():
    table = read(RWO, strict=True)
    expected = {
        "ra": 67.5625,
        "dec": -0.505,
        "rms_ra": 0.5,
        "rms_dec": 0.4,
        "mag": 19.5,
        "bias_ra": -0.1,
        "bias_dec": 0.05,
        "residual_ra": 0.25,
        "residual_dec": -0.125,
        "rms_mag": 0.7,
        "precision_ra": 0.15,
        "precision_time": 0.864,
    }
    assert_allclose([numbers(table[name])[0] for name in expected], list(expected.values()))
    first = table["name", "observer", "mode", "band", "catalog", "weighted"][0]
    assert list(first) == ["2024 XA1", "G96", "CCD", "G", "Gaia2", True]
    assert table["selected"].tolist() == [True, True, True, False, True]
    assert table["time"][1].iso == "2024-12-05 12:00:00.086400"
    assert_allclose(numbers(table["observer_position"])[1], [-3900.125, 420.5, 5500.75])
    assert_allclose(numbers(table["observer_location"])[2], [0, 6379, 0], atol=1e-9)


@pytest.mark.parametrize("text", [RADAR, RADAR_LISTING, RADAR_JSON])
def test_each_layout_of_jpl(text):
    table = read(text, strict=True)
    assert [list(row) for row in table["name", "observer", "transmitter", "bounce"]] == [
        ["2024 XA1", "256", "253", "com"],
        ["2024 XA1", "251", "251", "surface"],
    ]
    assert (table["delay"][0], table["doppler"][1]) == (10 * u.s, -10 * u.kHz)
    # Five light-seconds are 1498962.29 km, and −10 kHz at 2380 MHz is 54416.11 km/day.
    assert_same_echoes(read(RWO)[3:], table, atol=[1e-10, 1e-4, 1e-5, 1e-5])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("101955 Bennu (1999 RQ36)", "101955"),
        ("8P/Tuttle", "8P"),
        ("73P/Schwassmann-Wachmann 3-B", "73P-B"),
        ("C/1996 B2 (Hyakutake)", "C/1996 B2"),
    ],
)
def test_radar_names_are_those_of_optical_files(name, expected):
    assert set(read(RADAR.replace("(2024 XA1)", name))["name"]) == {expected}


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (RADAR, "us", "km", "the unit is 'km'"),
        (RADAR, "\tC", "\tE", "bounce point"),
        (RADAR, "\t10000000", "\t-10000000", "not positive"),
        (RADAR_LISTING, "Greenbank", "DSS 13", "may be the transmitter"),
        (RADAR_LISTING, "Greenbank", "Jodrell", "not two known radar stations"),
        (RWO, "S s ", "! s ", "line 8|lacks its second"),
        (RWO, "50000 1 ", "50000 3 ", r"not 1 \(km\)"),
        (RWO, "0.500 F", "0.50 F", "not in their columns"),
    ],
    ids=lambda value: value[:12],
)
def test_a_row_that_cannot_be_honoured_is_named(text, old, new, cause):
    with pytest.warns(MinorBodyWarning, match=cause):
        assert len(read(text.replace(old, new, 1))) == len(read(text)) - 1


def test_an_old_version_of_rwo_is_named():
    with pytest.raises(MinorBodyError, match="version 1, which is not supported"):
        read(RWO.replace("=   3", "=   1"))


def test_radar_in_80_columns_is_at_a_whole_second_and_in_either_order():
    first = f"00433         R2024 12 03.910417{'   1234567890':30} 8560 253      253\n"
    second = f"00433         r2024 12 03.910417{'S         0250':36}253      253\n"
    table = read(first + second + second + first, strict=True)
    assert table["time"].iso.tolist() == ["2024-12-03 21:51:00.000000"] * 2
    assert table["bounce"].tolist() == ["surface"] * 2


def test_reversed_pairs_of_the_mpc(reference):
    table = read_observations(reference.parent / "faults/radar_pair_reversed.obs", strict=True)
    assert_allclose(numbers(table["doppler"]), [95494, 94276, 90956, 87041])


def test_three_files_of_apollo_agree(reference):
    rwo, listing, obs80 = (
        read_observations(reference / "radar" / name, strict=True)
        for name in ("1862_apollo_fcct14.rwo.gz", "1862_apollo.rad", "1862_apollo.obs")
    )
    for table in (rwo, obs80):
        assert_same_echoes(by_time(table), by_time(listing), atol=[1e-10, 1e-4, 1e-5, 1e-5])
    rwo, obs80 = (table[table["kind"] == "optical"] for table in (rwo, obs80))
    assert len(rwo) == len(obs80) == 1391
    rwo, obs80 = (
        table[np.lexsort([numbers(table["ra"]), table["time"].jd])] for table in (rwo, obs80)
    )
    assert_allclose(seconds_between(rwo["time"], obs80["time"]), 0, atol=1e-6)
    assert_same(rwo, obs80, ["ra", "dec", "observer", "deprecated", "observer_position"])


def test_three_files_of_apophis_agree(reference):
    text = by_time(read_observations(reference / "radar/99942_apophis_radar.txt", strict=True))
    assert len(text) == 50
    for name in (
        "radar/99942_apophis_sb_radar.json",
        "close_approach/sbdb_apophis_with_ca_data.json",
    ):
        found = by_time(read_observations(reference / name, strict=True))
        assert_same_echoes(found, text[:46], atol=[1e-12] * 4)


@pytest.mark.parametrize(
    ("name", "optical", "radar"),
    [
        ("radar/1685_toro_neocc.rwo.gz", 4468, 9),
        ("radar/2016YC8_neocc.rwo", 86, 2),
        ("radar/2020BX12_neocc.rwo", 164, 2),
        ("weights/2009BD.rwo", 190, 0),
        ("impact/1979XB.rwo", 18, 0),
        ("radar/101955_bennu_radar.txt", 0, 29),
    ],
)
def test_every_row_of_a_real_file_is_read(reference, name, optical, radar):
    table = read_observations(reference / name, strict=True)
    assert (len(table), (table["kind"] == "radar").sum()) == (optical + radar, radar)
