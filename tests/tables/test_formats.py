"""Parquet and workbooks; and text, widths and threads that tried every reader and writer."""

import ast
import datetime
import io
import re
import subprocess
import sys
import threading
import warnings
import zipfile
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from hypothesis import Phase, given, settings

import minorbody_astropy as mb
from minorbody_astropy._tables._cells import Cells
from minorbody_astropy._tables._headings import Vocabulary
from minorbody_astropy._tables._output import write_table
from minorbody_astropy._tables._problems import Problems
from minorbody_astropy._tables._read import read_table
from minorbody_astropy._tables._source import load
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import CSV, assert_identical, read
from tests.tables.test_decoding import SAVINGS, assert_orbits_or_our_error, mutations

openpyxl = pytest.importorskip("openpyxl")
parquet = pytest.importorskip("pyarrow.parquet")

SUFFIXES = ["csv", "ecsv", "fits", "xml", "parquet"]
ROWS = [
    [float(x) if re.fullmatch(r"[\d.]+", x) else x or None for x in line.split(",")]
    for line in CSV.split()
]
DES = "!!OID FORMAT q e i node argperi t_p H t_0\n"
DES += "S1 COM 2.5 0.2 10.5 80.5 30.5 59900.5 15.5 60000.5\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def repacked(content, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for member in old.namelist():
            data = old.read(member)
            new.writestr(member, change(data) if name in member else data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def any_table(path):
    return read_table(
        load(path), lambda labels: "id" in labels, Problems("file", strict=True)
    ).table


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "orbits.parquet"
    mb.write_orbits(read(samples.TEXTS["sbdb"]), path)
    return {"parquet": path.read_bytes(), "xlsx": workbook(orbits=ROWS), "des": DES.encode()}


def test_a_workbook_as_people_keep_it():
    rows = [["My orbits"], [], *([None, *row] for row in ROWS)]
    rows[3][2] = datetime.datetime(2023, 2, 25)
    content = workbook(notes=[["Read me"]], orbits=rows)
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    content = repacked(content, "sheet3", lambda xml: xml.replace(b"</worksheet>", extension))
    assert_identical(mb.read_orbits(content), read(CSV))


def test_a_workbook_names_its_bad_row_and_its_other_tables():
    with pytest.warns(mb.MinorBodyWarning, match="line 4: a 'big'.*and not sheet 'old'"):
        mb.read_orbits(workbook(new=[*ROWS, [*ROWS[1][:2], "big", *ROWS[1][3:]]], old=ROWS))


def test_observations_in_a_workbook():
    time = datetime.datetime(2024, 12, 13, 6, 0, 1, 500_000)
    rows = [
        ["provID", "obsTime", "ra", "dec", "stn"],
        ["2024 XA1", time, datetime.time(4, 30), -0.5, 24],
    ]
    (row,) = mb.read_observations(workbook(night=rows))
    assert (row["time"].datetime, row["ra"].value, row["observer"]) == (time, 67.5, "024")


def test_a_workbook_with_entities_is_refused(files):
    doctype = b'<!DOCTYPE x [<!ENTITY name "Prima">]>'
    with pytest.raises(mb.MinorBodyError, match="entities"):
        mb.read_orbits(repacked(files["xlsx"], "sheet2", lambda xml: doctype + xml))


def test_parquet_keeps_an_orbit_whole(files):
    found, expected = mb.read_orbits(files["parquet"]), read(samples.TEXTS["sbdb"])
    assert np.array_equal(found.covariance, expected.covariance)
    assert np.array_equal(found.position, expected.position)
    assert (found.name, found.nongrav) == (expected.name, expected.nongrav)


def test_others_read_our_parquet_and_we_read_astropys(tmp_path):
    chunk = QTable({"id": ["a", "bc"], "x": MaskedColumn([1.0, 2], mask=[0, 1], unit="km")})
    assert write_table(iter([chunk[:0], chunk, chunk]), path := tmp_path / "ours.parquet") == 4
    assert parquet.read_table(path).to_pydict() == {"id": ["a", "bc"] * 2, "x": [1.0, None] * 2}
    assert Table.read(path)["x"].unit == u.km
    orbits = read(CSV)
    orbits.to_table().write(tmp_path / "theirs.parquet")
    assert_identical(mb.read_orbits(tmp_path / "theirs.parquet"), orbits)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame_and_its_parquet(library, tmp_path):
    frame = pytest.importorskip(library).read_csv(io.StringIO(CSV))
    (frame.to_parquet if library == "pandas" else frame.write_parquet)(tmp_path / "orbits")
    assert_identical(mb.Orbit.from_table(frame), read(CSV))
    assert_identical(mb.read_orbits(tmp_path / "orbits"), read(CSV))


@pytest.mark.parametrize(("kind", "extra"), [("parquet", "parquet"), ("xlsx", "excel")])
def test_a_missing_extra_is_named(files, kind, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow" if kind == "parquet" else "openpyxl", None)
    with pytest.raises(ImportError, match=rf"minorbody_astropy\[{extra}\]"):
        mb.read_orbits(files[kind])


def test_des_as_people_save_it():
    texts = [
        DES.lower().replace("s1", "S1"),
        DES.replace(" ", ";").replace(".", ","),
        DES.replace(" ", "\t"),
    ]
    for content in (*(save(DES) for save in SAVINGS.values()), *map(str.encode, texts)):
        assert_identical(mb.read_orbits(content), read(DES))


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "sheet", "des"])
@settings(max_examples=30, phases=[Phase.generate])
@given(mutations)
def test_damaged_bytes_give_orbits_or_our_error(files, kind, changes):
    def damage(content):
        for place, removed, inserted in changes:
            start = int(place * len(content))
            content = content[:start] + inserted + content[start + removed :]
        return content

    is_inner = kind == "sheet"
    assert_orbits_or_our_error(
        repacked(files["xlsx"], "sheet2", damage) if is_inner else damage(files[kind])
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_text_comes_back(suffix, tmp_path):
    texts = ["a\x1b[31mb", "Šteins ☄𝛼", '=1+"1", <b>', r"C:\x64"]
    write_table(Table({"id": texts, "=n, or m": range(4)}), path := tmp_path / f"table.{suffix}")
    table = any_table(path)
    assert table["id"].tolist() == texts
    assert table.colnames[1].lstrip("'_") == "=n, or m"


def test_a_table_of_1500_columns_meets_the_stated_limit(tmp_path):
    names = ["a", "e", "i", *map("c{}".format, range(1497))]
    declared = "".join(f"# - {{name: {name}, datatype: int64}}\n" for name in names)
    fields = "".join(f'<FIELD name="{name}" datatype="int"/>' for name in names)
    for text in (
        ",".join(names),
        f"# %ECSV 1.0\n# ---\n# datatype:\n{declared}{' '.join(names)}",
        f"<VOTABLE><RESOURCE><TABLE>{fields}</TABLE></RESOURCE></VOTABLE>",
    ):
        with pytest.raises(mb.MinorBodyError, match="1,500 columns, and the limit is 1,000"):
            read(text)
    table = Table(np.zeros((1, 1500)), names=names)
    for suffix in ("fits", "xml"):
        with pytest.raises(mb.MinorBodyError, match=r"the limit is 1,000|at most 999"):
            write_table(table, tmp_path / f"table.{suffix}")


UNDER_A_CAP = """
import io, resource, sys, warnings, zipfile
import numpy as np, openpyxl, pyarrow as pa, pyarrow.compute, pyarrow.parquet as pq
import minorbody_astropy as mb
from astropy.table import Table
from minorbody_astropy._tables._output import write_table

def attempt(function, *arguments):
    try:
        with warnings.catch_warnings(record=True) as caught:
            result = function(*arguments)
        print("done", getattr(result, "size", result), *(warning.message for warning in caught))
    except mb.MinorBodyError as error:
        print(error)

def as_parquet(column):
    pq.write_table(pa.table({"name": column}), file := io.BytesIO())
    return file.getvalue()

header, row = "name,epoch,a,e,i,node,argp,M", ",60000,2.5,.2,10,80,30,100\\n"
csv = f"{header}\\n{'x' * 90_000}{row}" + ("a" + row) * 4000
fields = "".join(f"# - {{name: {name}, datatype: string}}\\n" for name in header.split(","))
ecsv = f"# %ECSV 1.0\\n# ---\\n# delimiter: ','\\n# datatype:\\n{fields}{csv}"
votable = '<VOTABLE><RESOURCE><TABLE nrows="9000">'
votable += '<FIELD name="a" datatype="char" arraysize="90000"/>'
repeated = as_parquet(pa.DictionaryArray.from_arrays(np.zeros(9000, "i4"), ["x" * 90_000]))
tall = as_parquet(pa.nulls(21_000_000, pa.int8()))
with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
    archive.writestr("xl/workbook.xml", bytes(201_000_000))
remarks = Table({"remark": np.array(["x" * 90_000] + ["a"] * 4000, dtype=object)})
mb.read_orbits(f"{header}\\na{row}".encode())
attempt(mb.read_orbits, as_parquet(["a"]))

with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 500 * 2**20,) * 2)
for content in (csv, ecsv, votable + "</TABLE></RESOURCE></VOTABLE>"):
    attempt(mb.read_orbits, content.encode())
for content in (repeated, tall, book.getvalue()):
    attempt(mb.read_orbits, content)
for suffix in ("fits", "csv", "ecsv", "xml", "parquet"):
    attempt(write_table, remarks, f"{sys.argv[1]}/table.{suffix}")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is read from /proc")
def test_long_texts_and_packed_files_under_a_cap_on_memory(tmp_path):
    command = [sys.executable, "-c", UNDER_A_CAP, str(tmp_path)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    expected = ["done 4000 .*over 250 characters"] * 2 + ["declares cells", "bytes of text"]
    expected += ["20,000,000 rows", "limit for a workbook", "FITS pads", *["done 4001$"] * 4]
    lines = result.stdout.splitlines()[1:]
    assert len(lines) == len(expected), result.stderr
    assert [
        line for line, want in zip(lines, expected, strict=True) if not re.search(want, line)
    ] == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_dubious_year_is_written_and_read_with_no_warning_and_no_filter(suffix, tmp_path):
    time = Time([2413000.5, 2470000.25], format="jd")
    time.format = "iso"
    write_table(QTable({"id": [1, 2], "time": time}), path := tmp_path / f"table.{suffix}")
    table = any_table(path)
    cells = Cells(table.columns, Vocabulary({"time": "time"}).identify(table.colnames), table.meta)
    assert cells.times("time", "tdb" if suffix != "csv" else "utc").scale == "utc"
    assert cells.times("time", "utc").jd.tolist() == time.jd.tolist()


def test_times_at_the_barycentre_are_no_times_of_observation():
    cells = Cells(
        {"mjd": np.array([6e4])},
        Vocabulary({"time": "mjd"}).identify(["mjd"]),
        {"TIMEREF": "SOLARSYSTEM"},
    )
    with pytest.raises(mb.MinorBodyError, match="not those at the telescope"):
        cells.times("time", "utc")


def test_reading_in_threads_leaves_the_filters_as_they_were(tmp_path):
    def work(suffix):
        for _ in range(2):
            mb.write_orbits(read(CSV), path := tmp_path / f"orbits.{suffix}", overwrite=True)
            done.append(mb.read_orbits(path))

    done, before = [], list(warnings.filters)
    threads = [threading.Thread(target=work, args=[suffix]) for suffix in SUFFIXES]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(done), warnings.filters) == (10, before)


def test_the_library_changes_no_warning_filter_and_no_setting():
    package = Path(mb.__file__).parent
    shared = {
        "catch_warnings",
        "simplefilter",
        "filterwarnings",
        "resetwarnings",
        "set_temp",
        "seterr",
    }
    found = [
        f"{path.relative_to(package)}:{node.lineno}"
        for path in package.rglob("*.py")
        if path != package / "cli" / "_main.py"  # the command has its process to itself
        and re.search("|".join(shared), source := path.read_text("utf-8"))
        for node in ast.walk(ast.parse(source))
        if {getattr(node, "attr", None), getattr(node, "id", None)} & shared
    ]
    assert not found
