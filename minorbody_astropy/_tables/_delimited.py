"""Delimited text as people and spreadsheets save it."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, dropwhile, islice
from typing import NamedTuple

from ._problems import Problems
from ._source import Source

MAX_TITLE_LINES = 200  # several times the longest preamble in use, the 43 lines of MPCORB.DAT
MAX_COLUMNS = 1000

_MAX_CELL_LINES, _MAX_SPANNED_LINE = 20, 5000  # joined, they stay within a line's limit
_ROWS_SAMPLED = 20  # to tell padding from a stray delimiter: a stray is not on every one of 20
_DELIMITERS = ",;\t| "
_RULE = re.compile(r"[-=+:| ]+")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DECIMAL_POINT = re.compile(r"[+-]?\d*\.\d+([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Header(NamedTuple):
    """The line that names the columns."""

    number: int
    delimiter: str
    names: list[str]


def find_header(source: Source, is_header: Callable[[list[str]], bool]) -> Header | None:
    """The first line whose cells, under some delimiter, satisfy `is_header`."""
    for number, line in islice(source.lines(), MAX_TITLE_LINES + 1):
        for delimiter in _DELIMITERS:
            names = _without_padding(_split(line.lstrip("#"), delimiter), 0)
            if 1 < len(names) <= MAX_COLUMNS and is_header(names):
                return Header(number, delimiter, names)
    return None


def read_rows(
    source: Source, header: Header, problems: Problems
) -> Iterator[tuple[int, list[str]]]:
    """The rows below a header, as line numbers and trimmed cells, one for each column.

    Decimal commas become points. Empty rows, rules, comments and a repeated header are passed over.
    """
    width = len(header.names)
    rows = _cells_below(source, header)
    first = list(islice(rows, _ROWS_SAMPLED))
    # Empty cells at the end are padding only if all rows have them. On one row they may be the
    # sign of a stray delimiter, which has shifted its values.
    padded = min((len(cells) for _, _, cells in first if len(cells) >= width), default=width)
    for number, line, cells in chain(first, rows):
        if len(cells) == padded:
            cells = _without_padding(cells, width)
        if cells == header.names:
            continue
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


def _cells_below(source: Source, header: Header) -> Iterator[tuple[int, str, list[str]]]:
    lines = dropwhile(lambda numbered: numbered[0] <= header.number, source.lines())
    for number, line in _rejoined(lines, header.delimiter):
        is_data = not line.startswith("#") and not _RULE.fullmatch(line)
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
    return [cell.strip() for cell in cells]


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
