"""The sheets of an Excel workbook, through openpyxl, as the CSV that they would be saved as.

One reader then finds the header, whatever stands above it, for both.
"""

import csv
import datetime
import io
import re
import zipfile
from typing import Any

from ..._errors import FormatError, LimitError, import_extra
from .._astropy import parsing

# Of the unpacked workbook, and again of its text. Openpyxl reads that much in a few minutes.
MAX_BYTES = 200_000_000

# Formatting that openpyxl would warn that it does not keep
_EXTENSIONS = re.compile(rb"<extLst>(?:(?!<extLst>).)*</extLst>(?=\s*</worksheet>)", re.DOTALL)


def is_xlsx(data: bytes) -> bool:
    """Whether this is a zip archive that names a workbook among its files."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheets(data: bytes, label: str) -> dict[str, bytes]:
    """The text of each sheet that is neither hidden nor empty, with a line for each row."""
    openpyxl = import_extra("openpyxl", "excel")
    texts, room = {}, MAX_BYTES
    with parsing(label, "a workbook"):
        book = openpyxl.load_workbook(_checked(data, label), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible" and (text := _as_csv(sheet, room, label)).strip():
                texts[sheet.title], room = text.encode(errors="replace"), room - len(text)
    return texts


def _checked(data: bytes, label: str) -> io.BytesIO:
    """The workbook's XML files, unpacked."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(unpacked, "w") as new:
        members = {m.filename: m for m in old.infolist() if m.filename.endswith((".xml", ".rels"))}
        if sum(member.file_size for member in members.values()) > MAX_BYTES:
            raise _too_large(label)
        for name, member in members.items():
            with old.open(member) as file:
                content = file.read(member.file_size)
            if b"<!DOCTYPE" in content.replace(b"\0", b""):
                raise FormatError(f"{label} declares XML entities, which are never expanded")
            last = max(content.rfind(b"</sheetData>"), 0)
            new.writestr(name, content[:last] + _EXTENSIONS.sub(b"", content[last:]))
    return unpacked


def _as_csv(sheet: Any, room: int, label: str) -> str:
    sheet.reset_dimensions()  # which some programs state wrongly
    rows, width, size = [], 0, 0
    for cells in sheet.iter_rows(values_only=True):
        texts = list(map(_as_text, cells))
        size += len(texts) + sum(map(len, texts))
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
        width = max(width, len(texts))
        if max(size, len(rows) * max(width, 100)) > room:  # an empty row takes memory too
            raise _too_large(label)
    text = io.StringIO()
    padded = (row and row + [""] * (width - len(row)) for row in rows)
    csv.writer(text, lineterminator="\n").writerows(padded)
    return text.getvalue()


def _as_text(cell: Any) -> str:
    if isinstance(cell, datetime.timedelta):  # what a spreadsheet makes of 45:30:10
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if cell is None else re.sub(r"[\r\n]+", " ", str(cell)).strip()


def _too_large(label: str) -> LimitError:
    return LimitError(
        f"{label} unpacks to over {MAX_BYTES:,} bytes, the limit for a workbook: save it as CSV"
    )
