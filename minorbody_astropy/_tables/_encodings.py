"""Text as people save it, made into UTF-8 with plain characters and one kind of line end."""

import codecs
import contextlib
import re
import unicodedata

from .._errors import FormatError

_MARKS = {  # UTF-32 comes first because its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UNSUPPORTED = {
    b"PK\x03\x04": (
        "a zip archive, or a spreadsheet other than .xlsx: unpack it, or save the sheet as CSV"
    ),
    b"\xd0\xcf\x11\xe0": "an old spreadsheet or other office document: save it as .xlsx or CSV",
    b"BZh91AY": "compressed with bzip2: decompress it, or use gzip",
    b"\xfd7zXZ": "compressed with xz: decompress it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: decompress it, or use gzip",
    b"\x89HDF\r\n": "HDF5, which is not supported: save the table as CSV or Parquet",
    b"SQLite format 3": "an SQLite database, which is not supported: save a query's rows as CSV",
    **dict.fromkeys(
        (b"DAF/SPK", b"NAIF/DAF"),
        "an SPK file, which holds a trajectory and no table: open it with Trajectory.read",
    ),
    b"ARROW1": "an Arrow (Feather) file, which is not supported: save the table as Parquet",
}
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"}
_XML_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]{0,40}?)\s+encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CODE_PAGE = re.compile(r"(iso-8859-|windows-|cp|gb|big|koi8-|euc-|shift).*", re.IGNORECASE)


def clean_text(data: bytes, label: str) -> bytes:
    """The content of a text file, whatever its encoding."""
    for signature, what in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise FormatError(f"{label} is {what}")
    if not data.isascii() or b"\0" in data:
        data = _plain(_decode(data, label).removeprefix("\ufeff")).encode()
    if b"\0" in data:
        raise FormatError(f"{label} is neither text nor FITS")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if declared := _XML_ENCODING.match(data):  # no longer true
        data = declared[1] + data[declared.end() :]
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _plain(text: str) -> str:
    if text.startswith("# %ECSV"):  # which keeps names exactly
        return text
    for typographic, plain in _TYPOGRAPHY.items():
        text = text.replace(typographic, plain)
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes, label: str) -> str:
    encoding = _unicode_form(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise FormatError(f"{label} is truncated or damaged {encoding.upper()}") from None
    if (declared := _XML_ENCODING.match(data)) and _CODE_PAGE.fullmatch(declared[2].decode()):
        with contextlib.suppress(LookupError):
            return data.decode(declared[2].decode(), "replace")
    first = re.search(rb"(?s).?[\x80-\xff]", data)
    sample = data[first.start() : first.start() + 2**16] if first else b""
    if not _is_mostly_utf8(sample):
        return data.decode(_code_page(sample), "replace")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode(errors="surrogateescape").translate(strays)


def _unicode_form(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that zeros in every other byte betray."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return None


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    return sum(not character.isascii() for character in text) > 2 * text.count("\ufffd")


def _code_page(sample: bytes) -> str:
    """Cyrillic letters come as whole words; accented Latin ones stand among ASCII letters."""
    cyrillic = re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", sample)
    latin = re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample)
    return "cp1251" if len(cyrillic) > len(latin) else "cp1252"
