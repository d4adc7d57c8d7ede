"""From the text of a file to the records in it, each of one line or of two."""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple

from ...._tables._source import Source
from ._codes import REPLACED, SECOND_LINES

WIDTH = 80
DESIGNATION, NOTE, DATE, STATION = slice(0, 12), 14, slice(15, 32), slice(77, 80)

_ANY_DATE = re.compile(r"\d{4} \d\d [ \d]\d[.,]\d")
DATE_FIELD = re.compile(r"(\d{4}) ([ \d]\d) ([ \d]\d)(?:\.(\d*))? *")
_CIRCULAR = re.compile(r"(?ms)^ *M\.P\.E\.C\. \d{4}-.*?^[A-Za-z ]*bservations:\s*$")
_HEADING = re.compile(r"[A-Z][A-Za-z ]+:|Residuals in seconds of arc")
_NOT_DATA = re.compile(r"(COD|CON|OBS|MEA|TEL|NET|ACK|AC2|COM|NUM|BND)\b|#|</|-+ *end *-+$", re.I)


class Line(NamedTuple):
    number: int
    text: str
    comment: str = ""


_NO_LINE = Line(0, "")


def data_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines below any title, without those of a header."""
    lines = _circular(source) if _CIRCULAR.search(source.head) else source.lines()
    data = (item for item in lines if not _is_remark(item[1]))
    return dropwhile(lambda item: _is_title(item[1]), data)


def _is_remark(line: str) -> bool:
    """An observer's own name for an object may begin as a header line does."""
    return bool(_NOT_DATA.match(line.lstrip())) and not (line[0] == " " and _is_record(line))


def _is_record(line: str) -> bool:
    return line.lstrip()[0] != "#" and bool(DATE_FIELD.fullmatch(line[DATE]))


def _circular(source: Source) -> Iterator[tuple[int, str]]:
    """The lines of an MPEC that stand under "Observations:" or a heading like it."""
    is_wanted = False
    for number, line in source.lines():
        if _HEADING.fullmatch(line):
            is_wanted = "observations" in line.lower()
        elif is_wanted:
            yield number, line


def paired(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[Line, Line]]:
    """Each line with the second line that belongs to it. The MPC has pairs in either order."""
    held = _NO_LINE
    for line in _cut(lines):
        if _continues(held.text, line.text):
            yield held, line
            line = _NO_LINE
        elif _continues(line.text, held.text):
            yield line, held
            line = _NO_LINE
        elif held.text:
            yield held, _NO_LINE
        held = line
    if held.text:
        yield held, _NO_LINE


def _cut(lines: Iterable[tuple[int, str]]) -> Iterator[Line]:
    """Lines of 80 columns: joined pairs are taken apart, and what follows is a comment."""
    for number, line in lines:
        line = _aligned(line.expandtabs())
        if len(line) >= 2 * WIDTH and DATE_FIELD.fullmatch(line[WIDTH:][DATE]):
            yield Line(number, line[:WIDTH])
            line = line[WIDTH:]
        # Without the space, the record may as well have been pushed out of its columns.
        if line[WIDTH : WIDTH + 1] in (" ", "#", "!") and DATE_FIELD.fullmatch(line[DATE]):
            yield Line(number, line[:WIDTH], line[WIDTH:].strip())
        else:
            yield Line(number, line)


def _is_title(line: str) -> bool:
    """A damaged first record is no title: it still has its date, or most of its digits."""
    return not _ANY_DATE.search(line) and sum(map(str.isdigit, line)) < 25


def _aligned(line: str) -> str:
    """Undo the indent that copying and pasting adds or takes away."""
    text = line.lstrip()
    text = text.rjust(WIDTH if len(text) <= WIDTH else 2 * WIDTH)
    return text if DATE_FIELD.fullmatch(text[DATE]) else line


def _continues(first: str, second: str) -> bool:
    return (
        len(first) == len(second) == WIDTH
        and second[NOTE] in SECOND_LINES
        and first[NOTE] in second[NOTE].upper() + REPLACED
        and all(first[field] == second[field] for field in (DATE, STATION))
    )
