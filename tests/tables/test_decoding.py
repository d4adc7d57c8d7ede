"""Files as people save them, files past the limits, and damaged files."""

import gzip
import io
import re
import socket
import subprocess
import sys
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import minorbody_astropy as mb
from minorbody_astropy._tables import _json, _source
from tests.io.orbits import orbit_samples as samples
from tests.io.orbits.orbit_samples import CSV, assert_identical, read

SAVINGS = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "dos end mark": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
}
RETYPINGS = {
    "title": "Orbits, as of 2023; edition 2\n,,,\n" + CSV,
    "commented header": "# notes\n#" + CSV,
    "semicolons": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CSV),
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",\n", ",--\n").replace(",", "   "),
    "padded": CSV.replace(",", " ,\xa0"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
    "spreadsheet padding": CSV.replace("\n", ",,\n") + ",,,,,,,,,,\n",
    "markdown": re.sub(".+", r"|\g<0>|", CSV.replace("H\n", "H\n" + "---," * 8 + "---\n")).replace(
        ",", "|"
    ),
    "thousands": CSV.replace("2460000.5", '"2,460,000.5"').replace("2460200.5", '"2 460 200,5"'),
    "code fence": f"```csv\n{CSV}```",
    "header repeated": CSV.replace("Secunda", CSV.split()[0] + "\nSecunda"),
    "upper case": CSV.replace(CSV.split()[0], CSV.split()[0].upper()),
    "other names": CSV.replace("i,node,argp,M", "incl,Omega,omega,ma"),
    "mjd and date": CSV.replace("2460000.5", "60000").replace("2460200.5", "2023-09-13"),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A clean file of every kind."""
    files = {kind: text.encode() for kind, text in samples.TEXTS.items()}
    for suffix in ("ecsv", "xml", "fits"):
        path = tmp_path_factory.mktemp("clean") / f"orbits.{suffix}"
        mb.write_orbits(read(samples.TEXTS["sbdb"]), path)
        files[suffix] = path.read_bytes()
    return files


TEXT_KINDS = [*samples.TEXTS, "ecsv", "xml"]


@pytest.mark.parametrize("kind", TEXT_KINDS)
def test_every_way_to_save_gives_the_same_orbits(files, kind):
    expected = mb.read_orbits(files[kind])
    for save in SAVINGS.values():
        assert_identical(mb.read_orbits(save(files[kind].decode())), expected)


@pytest.mark.parametrize("kind", ["mpcorb", "cometels", "horizons", "ecsv"])
def test_a_title_is_passed_over(files, kind):
    assert_identical(
        mb.read_orbits(b"My orbits, 2025\n" + files[kind]), mb.read_orbits(files[kind])
    )


@pytest.mark.parametrize("text", RETYPINGS.values(), ids=RETYPINGS)
def test_every_way_to_type_a_table_gives_the_same_orbits(text):
    assert_identical(read(text), read(CSV))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Стефания", "cp1251"), ("Väisälä", "cp1252"), ("Šteins", "cp1252")]
)
def test_names_in_windows_code_pages(name, encoding):
    assert mb.read_orbits(CSV.replace("Prima", name).encode(encoding)).name[0] == name


@pytest.mark.parametrize("remark", ['"seen at 5"",\nthen\nlost"', '"never closed'])
def test_a_remark_that_spans_lines_or_has_a_stray_quote(remark):
    header, first, second = CSV.split()
    assert_identical(read(f"{header},remark\n{first},{remark}\n{second},\n"), read(CSV))


def test_accents_stored_apart_or_in_a_stray_byte():
    assert read(CSV.replace("Prima", "Va\u0308isa\u0308la\u0308")).name[0] == "Väisälä"
    mixed = CSV.replace("Prima", "Väisälä").encode().replace("ä".encode(), b"\xe4", 1)
    assert mb.read_orbits(mixed).name[0] == "Väisälä"


@pytest.mark.parametrize(("name", "encoding"), [("紫金山", "gbk"), ("Дубна", "koi8-r")])
def test_xml_in_the_encoding_that_it_declares(files, name, encoding):
    text = files["xml"].decode().replace("Exempla", name).replace("utf-8", encoding)
    assert mb.read_orbits(text.encode(encoding)).name[0] == f"777 {name} (2015 XA)"


def test_json_with_a_padded_name_and_nan_for_an_absent_value():
    record = samples.mpc_extended()[0] | {"Name": " Exempla ", "H": np.nan}
    (orbit,) = mb.read_orbits(samples.encoded([record]))
    assert (orbit.name, np.isnan(orbit.H)) == ("(777) Exempla", True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("node,argp", "OMEGA,OMEGA"), "only letter case tells Omega"),
        (CSV.replace("M,H", "M,a"), "all mean a"),
        (CSV.replace("2460000.5", "03/04/2025"), "line 2: .*day or the month may come first"),
        (CSV.replace(",", "\t").replace("2460000.5", "60,000"), "line 2: epoch '60,000'"),
        (CSV.replace("0.5,3.25", "0,5,3.25"), "line 3: 10 cells where the header has 9"),
        (CSV.replace(",node", ",knot"), "no column for: node"),
        ("Dear colleague,\nthe orbits will follow.", "not in a known format"),
        (CSV.split()[0], "no readable orbit"),
        (" \n\n", "is empty"),
        ("PK\x03\x04", "save the sheet as CSV"),
        ("\x7fELF\0\0\0\0", "neither text nor FITS"),
        ('{"orbit": {"epoch"', "truncated or invalid JSON"),
    ],
)
def test_what_is_ambiguous_or_no_table_says_why(text, cause):
    with pytest.raises(mb.MinorBodyError, match=cause):
        read(text, strict=True)


@pytest.mark.parametrize("format", ["ascii.ecsv", "fits", "votable", "ascii.ipac"])
def test_tables_that_astropy_wrote_keep_their_units(format, tmp_path):
    table = Table.read(CSV, format="ascii.csv")
    table["a"], table["i"] = (table["a"] * u.au).to(u.km), (table["i"] * u.deg).to(u.rad)
    table.write(tmp_path / "table", format=format)
    found = mb.read_orbits(tmp_path / "table", format if format == "ascii.ipac" else None)
    assert found.name.tolist() == ["Prima", "Secunda"]
    assert u.allclose(found.position, read(CSV).position, rtol=1e-13)


def test_paths_and_open_files(tmp_path):
    (path := tmp_path / "misleading.fits").write_text(CSV)
    with path.open() as file:
        for source in (path, str(path), file, io.BytesIO(CSV.encode())):
            assert_identical(mb.read_orbits(source), read(CSV))
    with pytest.raises(FileNotFoundError, match="no such file"):
        mb.read_orbits(tmp_path / "absent")
    for source, cause in ((tmp_path, "cannot read"), (CSV, "StringIO"), (3, "expected a path")):
        with pytest.raises(mb.MinorBodyError, match=cause):
            mb.read_orbits(source)
    with pytest.raises(mb.MinorBodyError, match="choose from fits"):
        mb.read_orbits(path, "hdf5")


def test_a_truncated_or_damaged_gzip_file():
    packed = gzip.compress(samples.MPCORB.encode())
    with pytest.raises(mb.MinorBodyError, match="truncated gzip"):
        mb.read_orbits(packed[:-20])
    with pytest.raises(mb.MinorBodyError, match="damaged gzip"):
        mb.read_orbits(packed[:-8] + bytes(8))


def test_a_file_that_compresses_very_well_is_still_read():
    assert len(mb.read_orbits(gzip.compress(samples.MPCORB.encode() * 10_000))) == 30_000


def test_nothing_is_fetched(files):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/orbits"
        with pytest.raises(mb.MinorBodyError, match="is a URL"):
            mb.read_orbits(url)
        for format in (None, "ecsv", "ascii.basic", "votable", "fits"):
            with pytest.raises(mb.MinorBodyError):
                read(url, format=format)
        remote = f'<BINARY><STREAM href="{url}"/></BINARY>'
        with pytest.raises(mb.MinorBodyError, match="never fetched"):
            read(re.sub("(?s)<TABLEDATA>.*</TABLEDATA>", remote, files["xml"].decode()))
        doctype = f'<!DOCTYPE VOTABLE SYSTEM "{url}"><VOTABLE'
        assert len(read(files["xml"].decode().replace("<VOTABLE", doctype, 1))) == 1
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_xml_entities_are_not_expanded(files):
    doctype = '<!DOCTYPE VOTABLE [<!ENTITY name "Exempla">]><VOTABLE'
    text = files["xml"].decode().replace("Exempla", "&name;").replace("<VOTABLE", doctype, 1)
    with pytest.raises(mb.MinorBodyError, match="entities"):
        read(text)


def test_limits_are_exact(monkeypatch):
    assert len(read("x" * _source.MAX_LINE_BYTES + "\n" + CSV)) == 2
    with pytest.raises(mb.MinorBodyError, match="line 4: longer than 100,000 bytes"):
        read(CSV + "x" * (_source.MAX_LINE_BYTES + 1))
    assert _json.parse_json(_source.load(b"[" * 64 + b'"\\\\", "\\"[[["' + b"]" * 64))
    with pytest.raises(mb.MinorBodyError, match="over 64 levels"):
        read("[" * 65 + "]" * 65)
    with pytest.raises(mb.MinorBodyError, match="1,001 columns, and the limit is 1,000"):
        mb.read_orbits(samples.encoded([{f"key {k}": 0} for k in range(1001)]))
    monkeypatch.setattr(_source, "MAX_BYTES", len(CSV))
    assert len(mb.read_orbits(io.StringIO(CSV))) == 2
    with pytest.raises(mb.MinorBodyError, match="bytes, the limit"):
        mb.read_orbits(io.StringIO(CSV + " "))


UNDER_A_CAP = """
import gzip, resource, sys
import minorbody_astropy.io as reader
from minorbody_astropy._errors import LimitError

with open(sys.argv[1], "wb") as file:
    file.truncate(2**31 + 1)
with open("/proc/self/statm") as file:
    used = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

def refuse(source):
    try:
        reader.read_orbits(source)
    except LimitError as error:
        print(error)

refuse(sys.argv[1])
refuse(gzip.compress(b"a" * 2**24) * 129)
for piece in (b"a", b"a\\n", b"[", b"<a>"):
    refuse(piece * 21_000_000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is read from /proc")
def test_oversize_input_is_refused_under_a_cap_on_memory_and_time(tmp_path):
    command = [sys.executable, "-c", UNDER_A_CAP, str(tmp_path / "sparse")]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    expected = (
        ["2,147,483,648 bytes"] * 2 + ["100,000 bytes", "20,000,000 lines"] + ["64 levels"] * 2
    )
    assert re.findall(r"[\d,]+ (?:bytes|lines|levels)", result.stdout) == expected, result.stderr


INSERTS = [
    b"",
    b"-",
    b"9" * 30,
    b"1e999",
    b"nan",
    b"null",
    b"[]",
    b"{}",
    b'"',
    b"\n",
    b"\xff",
    b"0",
]
mutations = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(INSERTS) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


def assert_orbits_or_our_error(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mb.MinorBodyWarning)
        try:
            orbits = mb.read_orbits(content)
        except mb.MinorBodyError:
            return
    assert len(orbits) > 0
    assert np.isfinite(orbits.position[orbits.status == "ok"]).all()


@pytest.mark.parametrize("kind", [*TEXT_KINDS, "fits"])
@settings(max_examples=40, phases=[Phase.generate])
@given(mutations)
def test_damaged_bytes_give_orbits_or_our_error(files, kind, changes):
    content = files[kind]
    for place, removed, inserted in changes:
        start = int(place * len(content))
        content = content[:start] + inserted + content[start + removed :]
    assert_orbits_or_our_error(content)


def with_each_value_replaced(node, value):
    yield value
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(min(len(node), 2)):
            for child in with_each_value_replaced(node[key], value):
                changed = node.copy()
                changed[key] = child
                yield changed


@pytest.mark.parametrize("value", [None, "x", -1e300, [[]], {"a": 1}])
def test_json_with_any_value_of_the_wrong_kind(value):
    documents = [samples.sbdb(), samples.sbdb_query(), samples.mpc_orb(), [samples.mpc_comet()]]
    for document in [*documents, samples.mpc_extended()[:1]]:
        for changed in with_each_value_replaced(document, value):
            assert_orbits_or_our_error(samples.encoded(changed))


@pytest.mark.parametrize(
    ("read", "format"),
    [(mb.read_observations, "csv"), (mb.read_orbits, "csv")],
)
def test_fits_is_never_read_as_text(read, format, tmp_path):
    Table({"bytes": np.frombuffer(b'a,"b"\rc,d', np.uint8)}).write(tmp_path / "table.fits")
    with pytest.raises(mb.MinorBodyError, match="is FITS, where text is needed"):
        read(tmp_path / "table.fits", format)
