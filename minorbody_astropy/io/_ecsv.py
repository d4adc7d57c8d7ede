"""ECSV: any table of orbits in that format, and the versioned one that loses nothing."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from astropy.table import QTable, Table

from .._errors import FormatError
from ..orbits._fields import Fields
from ..orbits._orbit import Orbit
from ._batches import BATCH_ROWS, from_table
from ._problems import Problems
from ._tables import parse_table
from ._text import Source

FORMAT_VERSION = 1

_MAX_UNPARSED_ROWS = 50  # finding each one takes a dozen readings of the header


def is_ecsv(source: Source) -> bool:
    """Whether the text declares itself as ECSV."""
    return bool(re.search(r"^# *%ECSV", source.head, re.MULTILINE))


def ecsv_table(orbit: Orbit) -> QTable:
    """The table that stands in a file of the current version."""
    table = orbit.to_table()
    table.meta["format_version"] = FORMAT_VERSION
    return table


def read_ecsv(source: Source, problems: Problems) -> Iterator[Fields]:
    """Astropy parses the rows, in batches, each below a copy of the header."""
    lines = source.lines()
    header = _header(lines)
    _check_version(header, source.label)
    rows = (row for row in lines if not row[1].lstrip().startswith("#"))
    while batch := list(islice(rows, BATCH_ROWS)):
        for table, numbers in _parse(header, batch, problems):
            yield from_table(table, numbers, problems, "line")


def _header(lines: Iterator[tuple[int, str]]) -> list[str]:
    """From the ``%ECSV`` line to that of the column names."""
    header: list[str] = []
    for _, line in lines:
        if header or re.match("# *%ECSV", line):
            header.append(line)
            if not line.startswith("#"):
                break
    return header or [""]


def _check_version(header: list[str], label: str) -> None:
    """This comes before parsing, which a later version might defeat with a misleading error."""
    found = re.search(r"[ {]format_version: *([^\s,}]+)", "\n".join(header))
    if found and found[1] not in map(str, range(1, FORMAT_VERSION + 1)):
        raise FormatError(
            f"{label} has format_version {found[1]}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade minorbody_astropy"
        )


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
