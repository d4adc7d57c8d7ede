"""ECSV, read in batches so that one bad row costs only itself."""

import re
from collections.abc import Iterator
from itertools import islice

from astropy.table import Table

from .._errors import InputError
from .._limits import BATCH_ROWS
from ._astropy import SERIALIZED, parse_table, parsing, restore_columns
from ._delimited import check_width
from ._problems import Problems
from ._source import Source

_MAX_UNPARSED_ROWS = 50  # finding each one takes a dozen readings of the header
_SET_ASIDE = "__columns_to_restore__"
# Astropy pads every text in a batch to the longest. At four bytes a character this is 80 MB.
_BATCH_CHARACTERS = 20_000_000


def is_ecsv(source: Source) -> bool:
    """Whether the text declares itself as ECSV."""
    return bool(re.search(r"^# *%ECSV", source.head, re.MULTILINE))


def ecsv_batches(source: Source, problems: Problems) -> Iterator[tuple[Table, list[int]]]:
    """Tables and their line numbers. Astropy parses each batch below a copy of the header."""
    lines = source.lines()
    header = [line.replace(SERIALIZED, _SET_ASIDE) for line in ecsv_header(lines)]
    check_width(sum(bool(re.match(r"# - \{?name:", line)) for line in header), source.label)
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
    lines = [line for _, line in rows]
    if (len(lines) - 1) * max(map(len, lines)) <= _BATCH_CHARACTERS:
        try:
            table = parse_table(header + lines, "ascii.ecsv", problems.label)
            with parsing(problems.label, "ascii.ecsv"):
                table = restore_columns(table, table.meta.pop(_SET_ASIDE, {}))
        except InputError as error:
            if problems.count >= _MAX_UNPARSED_ROWS:
                raise
            if len(rows) == 1:
                problems.add(rows[0][0], str(error.__cause__ or error).partition("\n")[0])
                return
        else:
            yield table, [number for number, _ in rows]
            return
    yield from _parse(header, rows[: len(rows) // 2], problems)
    yield from _parse(header, rows[len(rows) // 2 :], problems)
