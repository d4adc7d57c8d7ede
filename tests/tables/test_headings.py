"""Headings, cells and data frames, whatever the table is a table of."""

import datetime

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column
from astropy.time import Time

from minorbody_astropy import MinorBodyError
from minorbody_astropy._tables._as_table import as_table
from minorbody_astropy._tables._cells import Cells
from minorbody_astropy._tables._headings import Vocabulary, parse_unit
from minorbody_astropy._tables._output import write_table
from minorbody_astropy._tables._problems import Problems
from minorbody_astropy._tables._read import read_table, typed
from minorbody_astropy._tables._source import load

WORDS = Vocabulary({"time": "time epoch jd mjd", "ra": "ra right_ascension", "A1": "A1", "a": "a"})


def cells(**columns):
    table = as_table(columns)
    return Cells(table.columns, WORDS.identify(table.colnames))


@pytest.mark.parametrize(
    ("label", "field", "notes"),
    [
        ("ra [rad]", "ra", ("rad", "", "", "")),
        ("RA_deg", "ra", ("deg", "", "", "")),
        ("Right Ascension (J2000) [deg]", "ra", ("deg", "", "", "j2000")),
        ("R.A._(ICRF)", "ra", ("", "", "", "icrf")),
        ("mjd (TAI)", "time", ("", "tai", "mjd", "")),
        ("time_tt", "time", ("", "tt", "", "")),
        ("epochMJD_TDB", "time", ("", "tdb", "mjd", "")),
        ("epoch.mjd", "time", ("", "", "mjd", "")),
        ("JDTDB", "time", ("", "tdb", "jd", "")),
        ("Epoch (MJD, TT)", "time", ("", "tt", "mjd", "")),
        ("time_tt (UTC)", "time", ("tt utc", "tt", "", "")),
        ("A1 [1e-8 au / d2]", "A1", ("1e-8 au / d2", "", "", "")),
    ],
)
def test_a_heading_is_taken_apart(label, field, notes):
    heading = WORDS.read(label)
    assert heading.field == field
    assert (heading.unit, heading.scale, heading.count, heading.frame) == notes


@pytest.mark.parametrize("label", ["a_1", "a.1", "att", "ra_err", "radius"])
def test_other_names_are_unknown(label):
    assert WORDS.read(label) is None


def test_units_keep_their_case_where_it_matters():
    assert [parse_unit(text) for text in ("MHz", "DEG", "Km", "---")] == [u.MHz, u.deg, u.km, None]


def test_the_best_heading_is_taken_and_twins_are_refused():
    assert WORDS.identify(["mjd", "time_tt", "Time"])["time"].label == "Time"
    with pytest.raises(MinorBodyError, match="twice"):
        WORDS.identify(["ra", "RA"])


def test_times_keep_their_scale_and_their_gaps():
    found = cells(mjd_tai=["60000.25", "", "2023-02-25 06:00", "soon"])
    time = found.times("time", "utc")
    assert time.mask.tolist() == [False, True, False, True]
    assert all(time[[0, 2]] == Time(60000.25, format="mjd", scale="tai"))
    assert list(found.rejected) == [3]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_data_frames(library):
    module = pytest.importorskip(library)
    noon = datetime.datetime(2020, 1, 1, 12)
    zoned = noon.replace(tzinfo=datetime.timezone(datetime.timedelta(hours=3)))
    columns = {
        "n": [1, 2],
        "x": [1.5, None],
        "s": [None, "é"],
        "t": [noon, None],
        "z": [zoned, None],
    }
    table = as_table((module.table if library == "pyarrow" else module.DataFrame)(columns))
    assert [table[name].tolist() for name in "nxs"] == [columns[name] for name in "nxs"]
    assert table["t"][0] == np.datetime64(noon)
    assert table["z"][0] == Time("2020-01-01 09:00")
    assert table["t"].mask.tolist() == table["z"].mask.tolist() == [False, True]


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "xml"])
def test_any_table_file_is_read(suffix, tmp_path):
    path = tmp_path / f"table.{suffix}"
    write_table(as_table({"ra": [1.5, 2.5], "id": ["007", "8"]}), path)
    table, numbers, _ = read_table(load(path), lambda labels: "ra" in labels, Problems("file"))
    assert [typed(column).tolist() for column in table.itercols()] == [[1.5, 2.5], ["007", "8"]]
    assert len(numbers) == 2


@pytest.mark.parametrize(
    ("texts", "values"),
    [(["1", "", "-20"], [1, None, -20]), (["1e5", "2"], None), (["9" * 30], None), (["a.b"], None)],
)
def test_text_becomes_numbers_only_if_nothing_is_lost(texts, values):
    assert typed(Column(texts)).tolist() == (values or texts)
