"""ADES as pipe-separated values."""

import re
from collections import Counter
from collections.abc import Iterator

from ...._errors import FormatError
from ...._tables._problems import Problems
from ...._tables._source import Source
from .._observation import Block
from ._records import Record, observations

_KEYWORD_LINE = re.compile(r"\| *obsTime *(\||$)|^ *obsTime *\|", re.IGNORECASE | re.MULTILINE)
_DATE = re.compile(r"\| *\d{4}-\d\d-\d\d")


def recognises(source: Source) -> bool:
    """Whether the content has a line of ADES field names."""
    return bool(_KEYWORD_LINE.search(source.head))


def read(source: Source, problems: Problems) -> Iterator[Block]:
    """The observations of every block."""
    return observations(_records(source, problems), problems)


def _records(source: Source, problems: Problems) -> Iterator[tuple[int, Record]]:
    names: list[str] = []
    for number, line in source.lines():
        cells = list(map(str.strip, line.split("|")))
        if cells[0].startswith(("#", "!")) or not any(cells):
            continue
        if "obstime" in line.lower() and _KEYWORD_LINE.search(line):
            names = cells
            counts = Counter(filter(None, map(str.lower, names)))
            if twice := [name for name, count in counts.items() if count > 1]:
                raise FormatError(f"{source.label}, line {number}: {twice[0]!r:.40} stands twice")
        elif not names:
            if _DATE.search(line):  # anything else up here is a title
                problems.add(number, "no line of field names with obsTime comes before it")
        elif len(cells) < len(names) or any(cells[len(names) :]):
            problems.add(number, f"{len(cells)} fields where the block has {len(names)}")
        else:
            yield number, {n: cell for n, cell in zip(names, cells, strict=False) if n and cell}
