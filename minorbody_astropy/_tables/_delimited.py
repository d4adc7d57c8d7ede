"""Delimited text as people and spreadsheets save it."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, dropwhile, islice, takewhile, zip_longest
from typing import NamedTuple

from .._errors import FormatError, LimitError, first_few
from ._headings import is_note
from ._problems import Problems
from ._source import Source

MAX_TITLE_LINES = 200  # several times the longest preamble in use, the 43 lines of MPCORB.DAT
MAX_COLUMNS = 1000

_MAX_CELL_LINES, _MAX_SPANNED_LINE = 20, 5000  # joined, they stay within a line's limit
_ROWS_SAMPLED = 20  # to tell padding from a stray delimiter: a stray is not on every one of 20
_DELIMITERS = ",;\t| "
_RULE = re.compile(r"[-=+:|* ]+|```\w*|\$\$SOE,*")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DECIMAL_POINT = re.compile(r"[+-]?\d*\.\d+([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Header(NamedTuple):
    """The line that names the columns."""

    source: Source  # the file, or the sheet of a workbook
    number: int  # of the line, or of the line of units below it
    delimiter: str
    names: list[str]
    other_sheets: tuple[str, ...] = ()  # which have a header too


def find_header(source: Source, is_header: Callable[[list[str]], bool]) -> Header | None:
    """The first line whose cells, under some delimiter, satisfy `is_header`."""
    headers = [h for sheet in source.sheets or [source] if (h := _find_header(sheet, is_header))]
    others = tuple(header.source.label.rpartition(", ")[2] for header in headers[1:])
    return headers[0]._replace(other_sheets=others) if headers else None


def check_width(columns: int, label: str) -> None:
    """Refuse a table of too many columns."""
    if columns > MAX_COLUMNS:
        raise LimitError(
            f"{label} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}: leave some out"
        )


def comments(header: Header) -> list[str]:
    """The title above a header and the comments below it. Two cells are a key and its value."""
    title = takewhile(lambda numbered: numbered[0] < header.number, header.source.lines())
    below = islice(re.finditer(rb"\n(#.*)", header.source.data), MAX_TITLE_LINES)
    lines = []
    for line in (*(line for _, line in title), *(m[1].decode(errors="replace") for m in below)):
        cells = [line] if header.delimiter == " " else _split(line, header.delimiter)
        if (cells := list(filter(None, cells))) and cells[1:] != header.names[1:]:
            is_pair = len(cells) == 2 and not re.search("[:=].", cells[0])
            lines.append(f"{cells[0].rstrip(':=')}: {cells[1]}" if is_pair else ", ".join(cells))
    return list(dict.fromkeys(lines))


def _find_header(source: Source, is_header: Callable[[list[str]], bool]) -> Header | None:
    lines = list(islice(source.lines(), MAX_TITLE_LINES + _ROWS_SAMPLED))
    wide_lines, sentence = 0, None
    for place, (number, line) in enumerate(lines[: MAX_TITLE_LINES + 1]):
        for delimiter in _DELIMITERS:
            names = _without_padding(_split(line.lstrip("#!"), delimiter), 0)
            wide_lines += len(names) > MAX_COLUMNS
            if (
                len(names) > 1
                and (len(names) <= MAX_COLUMNS or wide_lines == 1)
                and is_header(names)
            ):
                check_width(len(names), source.label)
                header, below = Header(source, number, delimiter, names), lines[place + 1 :]
                if delimiter != " " or any(len(row.split()) == len(names) for _, row in below):
                    return _with_units(_if_aligned(header, below), below)
                sentence = sentence or header  # no row fits it: perhaps "The a e i of my objects"
    return sentence


def _if_aligned(header: Header, below: list[tuple[int, str]]) -> Header:
    """Tabs that only line columns up come several in a row, and are then mere white space."""
    words = " ".join(header.names).split()
    rows = [line for _, line in below[:_ROWS_SAMPLED] if not line.startswith(("#", "!"))]
    if header.delimiter != "\t" or words != list(filter(None, header.names)):
        return header
    pairs = (zip_longest(header.names, _split(row, "\t")) for row in rows)
    out_of_step = any(cell and not name for row in pairs for name, cell in row)
    if out_of_step and all(len(row.split()) == len(words) for row in rows):
        return header._replace(delimiter=" ", names=words)
    return header


def _with_units(header: Header, below: list[tuple[int, str]]) -> Header:
    """A line of units below the names is part of the header."""
    for number, line in islice((item for item in below if not _RULE.fullmatch(item[1])), 1):
        notes = [cell.strip("[]()-") for cell in _split(line.lstrip("#"), header.delimiter)]
        if header.delimiter == "\t":
            notes += [""] * (len(header.names) - len(notes))
        notes = _without_padding(notes, len(header.names))
        if len(notes) == len(header.names) and any(notes) and all(map(is_note, notes)):
            names = [
                f"{name} [{note}]" if note and not name.endswith((")", "]")) else name
                for name, note in zip(header.names, notes, strict=True)
            ]
            return header._replace(number=number, names=names)
    return header


def read_rows(
    source: Source, header: Header, problems: Problems
) -> Iterator[tuple[int, list[str]]]:
    """The rows below a header, as line numbers and trimmed cells, one for each column.

    Decimal commas become points. Empty rows, rules, comments and a repeated header are passed over.
    """
    width = len(header.names)
    if header.other_sheets:
        problems.note(f"only the first table is read, and not {first_few(header.other_sheets)}")
    rows, labels = _cells_below(header), set(filter(None, header.names))
    first = list(islice(rows, _ROWS_SAMPLED))
    # Empty cells at the end are padding only if all rows have them. On one row they may be the
    # sign of a stray delimiter, which has shifted its values.
    padded = min((len(cells) for _, _, cells in first if len(cells) >= width), default=width)
    for number, line, cells in chain(first, rows):
        if len(cells) == padded:
            cells = _without_padding(cells, width)
        if cells == header.names:
            continue
        if not labels.isdisjoint(cells[:3]) and len(labels.intersection(cells)) > width / 2:
            raise FormatError(
                f"{source.label}, line {number}: a second header, unlike the first: "
                "give each table a file of its own"
            )
        if header.delimiter == "\t":  # empty cells at the end went with the trailing white space
            cells += [""] * (width - len(cells))
        if len(cells) != width:
            problems.add(number, f"{len(cells)} cells where the header has {width}")
            continue
        if "," in line and (header.delimiter != "," or '"' in line):
            cells = _with_decimal_points(cells)
        yield number, [_unguarded(cell) for cell in cells] if "'" in line else cells


def guarded(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    return "'" + text if _FORMULA.match(text) else text


def _cells_below(header: Header) -> Iterator[tuple[int, str, list[str]]]:
    lines = dropwhile(lambda numbered: numbered[0] <= header.number, header.source.lines())
    marks = ("#", "!") if header.delimiter == " " else ("#", "! ")
    for number, line in _rejoined(lines, header.delimiter):
        if line.rstrip(",") == "$$EOE":  # below it, Horizons explains the columns
            return
        is_data = not line.startswith(marks) and not _RULE.fullmatch(line)
        if is_data and any(cells := _split(line, header.delimiter)):
            yield number, line, cells


def _rejoined(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, str]]:
    """Lines that one quoted cell spans become one. A quote that does not close soon is a stray."""
    held: list[tuple[int, str]] = []
    for number, line in lines:
        odd = line.count('"') % 2 == 1
        if len(held) == _MAX_CELL_LINES or len(line) > _MAX_SPANNED_LINE:
            yield from (*held, (number, line))
            held = []
        elif held and odd:
            yield held[0][0], " ".join([*(text for _, text in held), line])
            held = []
        elif held or (odd and line[0] != "#" and delimiter + '"' in delimiter + line):
            held.append((number, line))
        else:
            yield number, line
    yield from held


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        line = line.strip() if delimiter == " " else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return list(map(str.strip, cells))


def _without_padding(cells: list[str], width: int) -> list[str]:
    """Drop the empty cells with which a spreadsheet fills a row beyond `width`."""
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return cells


def _with_decimal_points(cells: list[str]) -> list[str]:
    """Beside a decimal point, 1,234 may mean a thousand: it is left for the reader to refuse."""
    mixed = any(map(_DECIMAL_POINT.fullmatch, cells))
    return [
        cell.replace(",", ".")
        if _DECIMAL_COMMA.fullmatch(cell) and not (mixed and _THOUSANDS.fullmatch(cell))
        else cell
        for cell in cells
    ]
