"""Writing orbits, and reading them back."""

import io
import unicodedata
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, Table
from astropy.time import Time
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import minorbody_astropy as mb
from minorbody_astropy.io._write_orbits import write_batches
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import assert_identical, encoded, read
from tests.orbits.examples import failed, magnitudes, state

VERSION_1 = Path(__file__).parent / "data" / "version_1.ecsv"
EPOCH = Time(2460000.5, format="jd", scale="tt")


def round_trip(orbit, path):
    mb.write_orbits(orbit, path, overwrite=True)
    return mb.read_orbits(path)


def ellipse(**changes):
    angles = dict(zip(("inc", "node", "argp", "M"), [10, 20, 30, 40] * u.deg, strict=True))
    return mb.Orbit.from_elements(**{"epoch": EPOCH, "a": 2 * u.au, "e": 0.2, **angles, **changes})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("orbits")


@pytest.mark.parametrize("kind", samples.TEXTS)
def test_ecsv_loses_nothing(kind, tmp_path):
    orbits = read(samples.TEXTS[kind])
    assert_identical(round_trip(orbits, tmp_path / "orbits.ecsv.gz"), orbits)


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml"])
def test_a_lost_orbit_keeps_its_status(suffix, tmp_path):
    orbits = failed(read(samples.CSV), ["ok", "impact"])
    found = round_trip(orbits, tmp_path / f"orbits.{suffix}")
    assert found.status.tolist() == ["ok", "impact"]
    assert_identical(found, orbits)


@pytest.mark.parametrize("suffix", ["csv", "fits", "xml"])
@pytest.mark.parametrize("kind", ["mpcorb", "cometels", "horizons"])
def test_other_tables_keep_all_but_a_microsecond(kind, suffix, tmp_path):
    orbits = read(samples.TEXTS[kind])
    found = round_trip(orbits, tmp_path / f"orbits.{suffix}")
    assert np.abs((found.epoch - orbits.epoch).sec).max() < 1e-6
    assert_identical(found, orbits, epoch=False)


components = st.floats(-1, 1).map(lambda x: round(x, 30))
vectors = st.tuples(components, components, components)
names = st.text(st.characters(categories=["L", "N", "P"], include_characters=" =+@"), max_size=12)


@settings(max_examples=30, phases=[Phase.generate])  # shrinking would take minutes
@given(
    st.lists(
        st.tuples(vectors.filter(any), vectors, st.floats(-1e6, 1e6), names.map(str.strip)),
        min_size=1,
        max_size=8,
    )
)
def test_any_state_and_name_survive_ecsv_and_csv(folder, rows):
    position, velocity, days, name = zip(*rows, strict=True)
    epoch = Time(2451545, days, format="jd", scale="tdb")
    orbits = mb.Orbit.from_vectors(
        position * (50 * u.au), velocity * (0.1 * u.au / u.day), epoch, name=name
    )
    assert_identical(round_trip(orbits, folder / "any.ecsv"), orbits)
    orbits = orbits.replace(name=[unicodedata.normalize("NFC", text) for text in name])
    found = round_trip(orbits, folder / "any.csv")
    assert_identical(found, orbits, epoch=False)


@given(
    a=st.floats(0.3, 5000),
    e=st.floats(0, 0.99),
    angles=st.tuples(st.floats(0, 180), *[st.floats(0, 360)] * 3),
    number=st.integers(1, 15_396_335),
)
def test_any_ellipse_survives_mpcorb_to_its_printed_digits(folder, a, e, angles, number):
    angles = dict(zip(("inc", "node", "argp", "M"), angles * u.deg, strict=True))
    orbit = ellipse(a=a * u.au, e=e, name=str(number), **angles)
    found = round_trip(orbit, folder / "any.dat")[str(number)]
    # Half of the last digit of M is 9e-8 rad, and counts 14 times at perihelion when e = 0.99.
    assert np.linalg.norm(found.position - orbit.position) < 2e-6 * orbit.a


def test_ecsv_is_an_ordinary_table(tmp_path):
    mb.write_orbits(read(samples.CSV), tmp_path / "orbits.ecsv")
    table = QTable.read(tmp_path / "orbits.ecsv")
    assert table.meta["format_version"] == 1
    assert u.allclose(table["a"], [2.5, 1.25] * u.au)
    assert table["epoch"][0] == Time(2460000.5, format="jd", scale="tdb")
    assert table["H"].mask.tolist() == [False, True]


def test_a_file_of_version_1_opens():
    """Never regenerate this file: it stands for those that users have kept."""
    asteroid, comet, lost = orbits = mb.read_orbits(VERSION_1, strict=True)
    assert orbits.name.tolist() == ["(777) Exempla", "9I/Hospes", "=1+1"]
    assert orbits.status.tolist() == ["ok", "ok", "impact"]
    days = (orbits.epoch - Time("J2000", scale="tdb")).jd
    assert days.tolist() == [
        8455.5,
        8455.623456789012,
        -20000.25,
    ]
    assert state(asteroid).tolist() == [1.5, -0.25, 0.1, 0.003, 0.0125, 0.001]
    assert (asteroid.H.value, asteroid.G, asteroid.nongrav) == (12.34, 0.21, None)
    assert np.isnan(asteroid.covariance).all()
    assert state(comet).tolist() == [0.1, 0.7, -0.3, 0.03, 0.01, 0.02]
    assert magnitudes(comet)[2:] == [10.5, 8, 14.5, 5, 0.03]
    terms = [2.5e-9, -1.25e-10, 3e-11] * u.au / u.day**2
    assert comet.nongrav == mb.NonGrav.comet(*terms, dt=12.5 * u.day)
    assert comet.covariance_terms == ("A1", "dt")
    assert_allclose(comet.covariance, 1e-16 * (np.eye(8) + 0.5), rtol=1e-15)
    assert np.isnan(lost.position).all()


def test_a_newer_version_is_refused():
    text = VERSION_1.read_text().replace("format_version: 1", "format_version: 3")
    with pytest.raises(mb.MinorBodyError, match=r"format_version 3.*upgrade"):
        read(text.replace("datatype:", "something new:"))


def edited(path, column, factor, without=()):
    table = Table.read(path)
    table[column][0] = table[column][0] + 1 * u.day if factor is None else table[column][0] * factor
    table.remove_columns(without)
    table.write(text := io.StringIO(), format="ascii.ecsv")
    return text.getvalue()


@pytest.mark.parametrize("column", ["a", "q", "e", "inc", "node", "w", "M", "Tp", "epoch", "x"])
def test_an_edit_is_never_silently_lost(column, tmp_path):
    mb.write_orbits(read(samples.CSV), path := tmp_path / "orbits.ecsv")
    with pytest.warns(mb.MinorBodyWarning, match="remove"):
        orbits = read(edited(path, column, None if column in ("Tp", "epoch") else 1.001))
    assert orbits.name.tolist() == ["Secunda"]


def test_an_edit_counts_once_the_other_columns_are_removed(tmp_path):
    mb.write_orbits(read(samples.CSV), path := tmp_path / "orbits.ecsv")
    text = edited(path, "a", 2, without=["x", "y", "z", "vx", "vy", "vz", "q", "Tp"])
    assert_allclose(read(text).a.value, [5, 1.25])


def test_a_damaged_line_of_ecsv_costs_only_its_row(tmp_path):
    mb.write_orbits(read(samples.MPCORB), path := tmp_path / "orbits.ecsv")
    text = path.read_text().replace(" 21.5 ", " 2l.5 ")
    with pytest.warns(mb.MinorBodyWarning, match=f"line {text.count(chr(10)) - 1}: .*'H'"):
        assert read(text).name.tolist() == ["(777) Exempla", "697402"]


def test_mpcorb_columns(tmp_path):
    mb.write_orbits(read(samples.MPCORB), tmp_path / "orbits.txt")
    row, expected = (tmp_path / "orbits.txt").read_text().split("\n")[0], samples.MPCORB_ROWS[0]
    assert len(row) == 202
    assert (row[:79], row[92:103], row[166:194]) == (
        expected[:79],
        expected[92:103],
        expected[166:194],
    )
    assert float(row[80:91]) == pytest.approx(0.9856076686 / 2.8012345**1.5, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "packed", "readable"),
    [
        ("777 Exempla (2015 XA)", "00777", "(777) Exempla"),
        ("(2015 XN77)", "K15X77N", "2015 XN77"),
        ("my own object", "myownob", "my own object"),
        ("", "", ""),
    ],
)
def test_mpcorb_designations(name, packed, readable, tmp_path):
    assert round_trip(ellipse(name=name), tmp_path / "o.dat").name.tolist() == [readable]
    assert (tmp_path / "o.dat").read_text()[:7].strip() == packed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"a": -2 * u.au, "e": 1.5}, "not an ellipse"), ({"epoch": EPOCH + 69 * u.s}, "not at 0h TT")],
)
def test_what_mpcorb_cannot_hold_is_refused(changes, cause, tmp_path):
    with pytest.raises(mb.MinorBodyError, match=f"cannot write Prima as MPCORB: .*{cause}"):
        mb.write_orbits(ellipse(name="Prima", **changes), tmp_path / "orbits.dat")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("suffix", "lost"), [("csv", "covariance:"), ("dat", "covariance or the non-gravitational")]
)
def test_what_a_format_leaves_out_is_named(suffix, lost, tmp_path):
    with pytest.warns(mb.MinorBodyWarning, match=f"without the {lost}"):
        mb.write_orbits(mb.read_orbits(encoded(samples.sbdb())), tmp_path / f"orbits.{suffix}")


@pytest.mark.parametrize("suffix", ["fits", "xml"])
def test_fits_and_votable_keep_the_covariance(suffix, tmp_path):
    orbits = mb.read_orbits(encoded(samples.sbdb()))
    assert_identical(round_trip(orbits, tmp_path / f"orbits.{suffix}"), orbits)


def test_a_formula_stays_text_in_csv_and_reads_back(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-2", "'=1+1", "'Oumuamua", "#1", "a, b", "a;=b"]
    assert round_trip(ellipse(name=names), tmp_path / "orbits.csv").name.tolist() == names
    stored = Table.read(tmp_path / "orbits.csv")["name"][:5].tolist()
    assert stored == ["'=1+1", "'@SUM(A1)", "'-2", "''=1+1", "'Oumuamua"]


def test_any_shape_is_written_flat_in_the_format_named(tmp_path):
    orbits = ellipse(a=[[1, 2], [3, 4]] * u.au)
    mb.write_orbits(orbits, tmp_path / "orbits", "ecsv")
    assert_identical(mb.read_orbits(tmp_path / "orbits"), orbits.ravel())
    with pytest.raises(mb.MinorBodyError, match=r"end it in \.ecsv"):
        mb.write_orbits(orbits, tmp_path / "orbits.xlsx")
    with pytest.raises(mb.MinorBodyError, match="no orbits"):
        mb.write_orbits(orbits[:0], tmp_path / "orbits.csv")


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits"])
def test_batches_with_different_columns_make_one_file(suffix, tmp_path):
    orbits = mb.read_orbits(encoded(samples.sbdb_query()))[[1, 0, 1]]  # only the comet has M1
    orbits = failed(orbits, ["ok", "ok", "out_of_range"])
    path = tmp_path / f"orbits.{suffix}"
    assert write_batches((orbits[k : k + 1] for k in range(3)), orbits, path) == 3
    assert_identical(mb.read_orbits(path), orbits)


def test_a_radial_fall_and_a_distant_perihelion_survive(tmp_path):
    position = [[1, 2, 0.3], [1, 2, 0.3], [900, 0, 0]] * u.au
    velocity = [[-0.001, -0.002, -0.0003], [-0.001, -0.002, -0.00030001], [-3e-5, 1e-4, 0]]
    epoch = Time(2460000.5, format="jd", scale="tdb")
    orbits = mb.Orbit.from_vectors(position, velocity * (u.au / u.day), epoch)
    for name in ("orbits.ecsv", "orbits.csv"):
        assert_identical(round_trip(orbits, tmp_path / name), orbits)


@pytest.mark.parametrize("suffix", ["ecsv", "csv"])
def test_states_that_elements_cannot_resolve_are_read_back(tmp_path, suffix):
    rng = np.random.default_rng(1)
    position, velocity = rng.uniform(-1, 1, (2, 500, 3)) * 10 ** rng.uniform(-12, 0, (2, 500, 1))
    epoch = Time(2451545, rng.uniform(-1e6, 1e6, 500), format="jd", scale="tdb")
    orbits = mb.Orbit.from_vectors(position * u.au, velocity * u.au / u.day, epoch)
    assert np.array_equal(round_trip(orbits, tmp_path / f"o.{suffix}").position, orbits.position)
