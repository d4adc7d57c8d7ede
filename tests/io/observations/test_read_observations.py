"""What holds for every format: files as people save them, and damaged ones."""

import codecs
import gzip
import io
import re
import warnings

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from minorbody_astropy import MinorBodyError, MinorBodyWarning, read_observations
from tests.io.observations.astrometry import CSV, OBS80, PSV, SAMPLES, XML, assert_same, read

ECSV_COLUMNS = ["name", "time", "ra", "dec", "observer", "mag", "observer_position"]


def _as_ecsv(table):
    text = io.StringIO()
    table.write(text, format="ascii.ecsv")
    return text.getvalue()


@pytest.fixture(scope="module", params=[*SAMPLES, "ecsv"])
def format(request):
    return request.param


@pytest.fixture(scope="module")
def sample(format):
    return SAMPLES.get(format) or _as_ecsv(read(OBS80)[ECSV_COLUMNS][1:3])


SAVINGS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_files_as_people_save_them(sample, saving):
    assert_same(read_observations(SAVINGS[saving](sample)), read(sample))


@pytest.mark.parametrize("text", [OBS80, PSV, CSV], ids=["obs80", "psv", "csv"])
@pytest.mark.parametrize("title", ["Наблюдения 2024 XA1", "From 2024-12-03 to 2024-12-07, G96"])
def test_a_title(text, title):
    assert_same(read_observations(f"{title}\n\n{text}".encode("cp1251", "replace")), read(text))


def test_column_headings_above_80_column_records():
    assert_same(read("Object Date RA Dec Mag Observatory\n" + OBS80), read(OBS80))


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t"),
        CSV.replace(",", "|"),
        CSV.replace(",", " , "),
        "sep=;\n" + CSV.replace(",", ";"),
        re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
        CSV.replace("\n", ",,\n") + "," * 18,
        CSV.replace("-0.505", "−0.505"),
    ],
    ids=["decimal commas", "tabs", "bars", "spaces", "sep", "quotes", "padding", "minus sign"],
)
def test_csv_as_spreadsheets_save_it(text):
    assert_same(read(text), read(CSV))


@pytest.mark.parametrize("text", [PSV, XML, CSV], ids=["psv", "xml", "csv"])
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_field_names_in_any_letter_case(text, case):
    names = "|".join(CSV.partition("\n")[0].split(","))
    assert_same(read(re.sub(rf"\b({names})\b", lambda name: case(name[0]), text)), read(text))


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "no suffix"
    path.write_text(OBS80)
    with path.open("rb") as file:
        for source in (path, str(path), file, io.StringIO(OBS80)):
            assert_same(read_observations(source), read(OBS80))


def test_a_named_format(sample, format):
    assert_same(read(sample, format=format.upper()), read(sample))
    with pytest.raises(MinorBodyError):
        read(OBS80 if format != "obs80" else CSV, format=format)


def test_an_unknown_format():
    with pytest.raises(MinorBodyError, match=r"choose from .*psv, rwo, obs80, csv"):
        read(OBS80, format="mpc")


@pytest.mark.parametrize("text", ["name,epoch,a,e,i,node,argp,M\n", "<html>Not found</html>", "{}"])
def test_a_file_of_something_else(text):
    with pytest.raises(
        MinorBodyError, match=r"not (in a known format|of a kind that holds) .*observations"
    ):
        read(text)


PIECES = [
    *b"0 9 . , ; | - + : e T Z S s V v R r x # ! < > / & ' \" [ ]".split(),
    *(b"", b" ", b"\n", b"\t", b"\0", b"\xff", "²".encode(), "٣".encode()),
    *(b"nan", b"inf", b"1e308", b"-1e308", b"60", b"0000", b"9" * 30),
]
EDITS = st.tuples(
    st.integers(0, 10**6), st.sampled_from([0, 1, 1, 2, 5, 90]), st.sampled_from(PIECES)
)


@settings(max_examples=100, phases=[Phase.generate])  # shrinking a failure takes minutes
@given(edits=st.lists(EDITS, min_size=1, max_size=4), strict=st.booleans())
def test_a_damaged_file_gives_sound_rows_or_one_of_our_errors(sample, edits, strict):
    data = bytearray(sample.encode())
    for place, length, piece in edits:
        start = place * 7919 % len(data)  # hypothesis favours small numbers
        data[start : start + length] = piece
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MinorBodyWarning)
            table = read_observations(bytes(data), strict=strict)
    except MinorBodyError:
        return
    optical = table[table["kind"] == "optical"]
    assert np.isfinite(table["time"].jd).all()
    assert np.all(np.abs(np.asarray(optical["ra"].value) - 180) <= 180)
    assert np.all(np.abs(np.asarray(optical["dec"].value)) <= 90)
