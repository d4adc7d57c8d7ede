"""ECSV, read in batches so that one bad row costs only itself."""

import re
from collections.abc import Iterator
from itertools import islice

from astropy.table import Table

from .._errors import FormatError
from .._limits import BATCH_ROWS
from ._astropy import parse_table
from ._problems import Problems
from ._source import Source

_MAX_UNPARSED_ROWS = 50  # finding each one takes a dozen readings of the header


def is_ecsv(source: Source) -> bool:
    """Whether the text declares itself as ECSV."""
    return bool(re.search(r"^# *%ECSV", source.head, re.MULTILINE))


def ecsv_batches(source: Source, problems: Problems) -> Iterator[tuple[Table, list[int]]]:
    """Tables and their line numbers. Astropy parses each batch below a copy of the header."""
    lines = source.lines()
    header = ecsv_header(lines)
    rows = (row for row in lines if not row[1].lstrip().startswith("#"))
    while batch := list(islice(rows, BATCH_ROWS)):
        yield from _parse(header, batch, problems)


def ecsv_header(lines: Iterator[tuple[int, str]]) -> list[str]:
    """From the ``%ECSV`` line to that of the column names."""
    header: list[str] = []
    for _, line in lines:
        if header or re.match("# *%ECSV", line):
            header.append(line)
            if not line.startswith("#"):
                break
    return header or [""]


def _parse(
    header: list[str], rows: list[tuple[int, str]], problems: Problems
) -> Iterator[tuple[Table, list[int]]]:
    """Tables and their line numbers. A bad row fails its whole batch, so it is found by halving."""
    try:
        table = parse_table(header + [line for _, line in rows], "ascii.ecsv", problems.label)
    except FormatError as error:
        if problems.count >= _MAX_UNPARSED_ROWS:
            raise
        if len(rows) == 1:
            problems.add(rows[0][0], str(error.__cause__).partition("\n")[0])
        else:
            yield from _parse(header, rows[: len(rows) // 2], problems)
            yield from _parse(header, rows[len(rows) // 2 :], problems)
    else:
        yield table, [number for number, _ in rows]
