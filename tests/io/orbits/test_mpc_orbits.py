"""The MPC's formats of orbits, in text and in JSON."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy._tables._fixed_width import row_blocks
from minorbody_astropy._tables._source import Source
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import (
    COMET_ROWS,
    MPCORB,
    MPCORB_ROWS,
    assert_identical,
    encoded,
    read,
)

OBLIQUITY = np.radians(84381.448 / 3600)


def seconds_from(time, iso):
    return abs((time - Time(iso, scale="tt")).sec)


def overwritten(row, column, text):
    return row[: column - 1] + text + row[column - 1 + len(text) :]


def test_every_field_of_mpcorb():
    orbits = read(MPCORB)
    assert orbits.name.tolist() == ["(777) Exempla", "2015 XN77", "697402"]
    first = orbits[0]
    angles = u.Quantity([first.M, first.argp, first.node, first.inc]).value
    assert_allclose(angles, [40.12345, 150.54321, 75.11111, 12.22222], rtol=1e-12)
    assert_allclose([first.e, first.a.value], [0.1234567, 2.8012345], rtol=1e-12)
    assert (first.H.value, first.G) == (12.34, 0.21)
    assert seconds_from(first.epoch, "2016-01-13") < 1e-6


def test_a_circle_with_an_argument_of_perihelion_and_no_magnitudes():
    orbit = read(MPCORB)["~0K8Q"]
    expected = [0, 4 * np.cos(OBLIQUITY), 4 * np.sin(OBLIQUITY)]
    assert_allclose(orbit.position.value, expected, atol=1e-14)
    assert np.isnan([orbit.H.value, orbit.G]).all()


@pytest.mark.parametrize(
    ("packed", "name"),
    [
        ("_QD000N", "2026 DY620"),
        ("I99C00A", "A899 CA"),
        ("PLS2040", "2040 P-L"),
        ("P21xYz", "P21xYz"),
    ],
)
def test_a_row_without_a_readable_designation(packed, name):
    assert read(overwritten(MPCORB_ROWS[2], 1, packed)).name.tolist() == [name]


def test_preamble_blank_lines_and_extended_columns():
    preamble = f"ORBITS OF 2016, EDITION 12\n\nDes'n     H     G   Epoch\n\n{'-' * 160}\n"
    rows = [MPCORB_ROWS[0] + " 2457209.43210 2015 XA", *MPCORB_ROWS[1:]]
    assert_identical(read(preamble + "\n\n".join(rows)), read(MPCORB))


def test_columns_count_characters_not_bytes():
    row = MPCORB_ROWS[0].replace("Nobody", "Никтоо").replace("Exempla", "Šteinsa")
    assert read(row).name.tolist() == ["(777) Šteinsa"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (overwritten(MPCORB_ROWS[0], 93, " " * 11), "a is missing"),
        (overwritten(MPCORB_ROWS[0], 71, "0.12x4567"), "e is not a number: '0.12x4567'"),
        (overwritten(MPCORB_ROWS[0], 71, "1.1234567"), "a must be positive for e < 1"),
        (overwritten(MPCORB_ROWS[0], 21, "K162U"), "the epoch is not a packed date"),
        (MPCORB_ROWS[0][:99], "the row is cut short"),
        (" " + MPCORB_ROWS[0], "the fields are not in their columns"),
    ],
)
def test_a_bad_row_is_named_and_the_others_load(row, cause):
    with pytest.warns(mb.MinorBodyWarning, match=f"line 2: {cause}") as caught:
        assert_identical(read(f"\n{row}\n{MPCORB}"), read(MPCORB))
    assert len(caught) == 1
    with pytest.raises(mb.MinorBodyError, match=f"line 4: {cause}"):
        read(MPCORB + row, strict=True)
    with pytest.raises(mb.MinorBodyError, match=f"no readable orbit.*line 1: {cause}"):
        read(row, format="mpcorb")


def test_a_long_file_keeps_its_order_and_its_line_numbers():
    rows = MPCORB_ROWS * 9000
    rows[26_000] = "damaged"
    with pytest.warns(mb.MinorBodyWarning, match="1 unreadable row .line 26001:"):
        orbits = read("\n".join(rows))
    assert_identical(orbits, read(MPCORB)[np.delete(np.arange(27_000) % 3, 26_000)])


@given(st.text(" 0123456789.+-", max_size=12) | st.floats(-999, 999).map("{:12.7f}".format))
def test_a_column_is_read_as_float_reads_it(text):
    (rows,) = row_blocks(Source("test", f"|{text}".encode()), 13)
    try:
        expected = float(text)
    except ValueError:
        expected = np.inf if text.strip() else np.nan
    np.testing.assert_equal(rows.decimal(2, 13), [expected])


def test_every_field_of_a_comet():
    comet = read(samples.COMETELS)["999P"]
    found = [comet.q.value, comet.e, comet.argp.value, comet.node.value, comet.inc.value]
    assert_allclose(found, [1.5, 0.6, 120.5, 60.25, 30.125], rtol=1e-12)
    assert seconds_from(comet.tp, "2026-03-15 06:00") < 1e-5
    assert seconds_from(comet.epoch, "2026-01-03") < 1e-6
    assert (comet.M1.value, comet.K1) == (11.5, 10)
    assert np.isnan(comet.H)


def test_comets_on_both_sides_of_a_parabola():
    comets = read(samples.COMETELS)
    assert_allclose(comets[["A/2018 V9", "C/2015 A9", "9I"]].e, [0.999725, 1, 1.001333], rtol=1e-12)
    no_epoch = comets["C/2015 A9"]
    assert seconds_from(no_epoch.epoch, "2015-08-01 12:00") < 1e-6
    assert_allclose(np.linalg.norm(no_epoch.position.value), 5.341055, rtol=1e-14)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (overwritten(COMET_ROWS[0], 15, "****"), r"perihelion year is not a number: '\*\*\*\*'"),
        (overwritten(COMET_ROWS[0], 20, "13"), "the perihelion date is missing or not in the"),
        (overwritten(COMET_ROWS[0], 86, "    "), "the epoch date is missing"),
        (overwritten(COMET_ROWS[0], 20, "02 30"), "the perihelion date is missing or not in the"),
        (COMET_ROWS[0][:80], "the row is cut short"),
    ],
)
def test_a_bad_comet_is_named(row, cause):
    with pytest.warns(mb.MinorBodyWarning, match=f"line 1: {cause}"):
        assert len(read(f"{row}\n{samples.COMETELS}")) == 4


def test_two_rows_for_one_comet_both_load():
    comets = read(samples.COMETELS + COMET_ROWS[0])
    with pytest.raises(mb.MinorBodyError, match="matches 2 orbits"):
        comets["999P"]


@pytest.mark.parametrize(
    ("date", "jd"),
    [  # Meeus, Astronomical Algorithms, chapter 7, and the two sides of the reform
        ((1957, 10, 4.81), 2436116.31),
        ((333, 1, 27.5), 1842713.0),
        ((-123, 12, 31.0), 1676496.5),
        ((-1000, 2, 29.0), 1355866.5),
        ((1582, 10, 4.0), 2299159.5),
        ((1582, 10, 15.0), 2299160.5),
        ((2000, 1, 0.5), 2451544.0),
    ],
)
def test_historical_comets_follow_the_julian_calendar(date, jd):
    comet = mb.read_orbits(encoded([samples.mpc_comet(*date)]))
    assert_allclose(comet.epoch.jd, jd, rtol=0, atol=1e-7)


def test_json_gives_the_same_orbits_as_text():
    assert_identical(mb.read_orbits(encoded(samples.mpc_extended())), read(MPCORB)[:2])
    comet = samples.mpc_comet(Epoch_year=2026, Epoch_month=1, Epoch_day=3)
    assert_identical(mb.read_orbits(encoded([comet])), read(samples.COMETELS)[:1])


def test_bad_records_are_named():
    records = samples.mpc_extended()
    records += [records[0] | {"e": "high"}, 7]
    causes = "record 3: e is not a number: 'high'; record 4: it is unlike"
    with pytest.warns(mb.MinorBodyWarning, match=causes):
        assert len(mb.read_orbits(encoded(records))) == 2


@pytest.mark.parametrize("wrap", [lambda orb: orb, lambda orb: [{"mpc_orb": [orb]}, 200]])
def test_mpc_orb_is_ecliptic_in_tt_with_a_scaled_yarkovsky_term(wrap):
    (orbit,) = mb.read_orbits(encoded(wrap(samples.mpc_orb())))
    axis = np.array([0, np.cos(OBLIQUITY), np.sin(OBLIQUITY)])
    assert_allclose(orbit.position.value, 2 * axis, atol=1e-15)
    assert seconds_from(orbit.epoch, "2023-02-25") < 1e-6
    assert_allclose(orbit.covariance[:3, :3], 4e-14 * np.outer(axis, axis))
    assert_allclose([orbit.nongrav.A2.value, orbit.covariance[6, 6]], [-2.5e-13, 9e-28])
    assert (orbit.name, orbit.H.value, orbit.nongrav.nk) == ("2015 XA", 22.5, 0)


def test_another_term_of_mpc_orb_is_named_and_left_out():
    document = samples.mpc_orb()
    document["CAR"]["coefficient_names"][6] = "spin"
    with pytest.warns(mb.MinorBodyWarning, match="2015 XA has .* not modelled: spin"):
        (orbit,) = mb.read_orbits(encoded(document))
    assert orbit.nongrav is None
    assert orbit.covariance.shape == (6, 6)
