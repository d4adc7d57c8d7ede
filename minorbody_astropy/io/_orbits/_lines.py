"""What the formats share in which a line, or a few, make an orbit, and a file may hold millions."""

from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile, groupby, islice
from typing import Any, TypeAlias

import numpy as np

from ..._errors import FormatError
from ..._limits import BATCH_ROWS
from ..._tables._delimited import MAX_TITLE_LINES
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._tables._strings import TEXT
from ...orbits._fields import Fields
from ._batches import from_b1950, from_columns
from ._mpc._conventions import dated, tt_to_tdb

# Values under the names that `from_columns` takes. "epoch" and "tp" may come as their "... year",
# "... month" and "... day" instead, and "b1950" is true for elements of that equinox.
Row: TypeAlias = dict[str, Any]

_TEXTS = ("name", "aliases")


def first_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines in which a format must show."""
    return islice(source.lines(), MAX_TITLE_LINES + 1)


def is_prose(line: str) -> bool:
    """A row, however damaged, has more digits than a title or a line of a preamble."""
    return sum(map(str.isdigit, line)) < 30


def below_title(source: Source) -> Iterator[tuple[int, str]]:
    """The lines from the first row on, without comments."""
    lines = (item for item in source.lines() if not item[1].lstrip().startswith("#"))
    return dropwhile(lambda item: is_prose(item[1]), lines)


def from_rows(
    items: Iterable[tuple[int, Any]], parse: Callable[[Any], Row], scale: str, problems: Problems
) -> Iterator[Fields]:
    """The good orbits of numbered items. Their times are in `scale`, "tt" or "tdb"."""
    rows = _parsed(items, parse, problems)
    for is_b1950, run in groupby(rows, lambda item: item[1].pop("b1950", False)):
        while batch := dict(islice(run, BATCH_ROWS)):
            rejected: dict[int, str] = {}
            columns = _columns(list(batch.values()), scale, rejected)
            fields = from_columns(columns, list(batch), problems, rejected=rejected)
            yield from_b1950(fields) if is_b1950 else fields


def _parsed(
    items: Iterable[tuple[int, Any]], parse: Callable[[Any], Row], problems: Problems
) -> Iterator[tuple[int, Row]]:
    for number, item in items:
        try:
            yield number, parse(item)
        except FormatError as error:
            problems.add(number, str(error))


def _columns(rows: list[Row], scale: str, rejected: dict[int, str]) -> dict[str, Any]:
    names = set().union(*rows)
    columns = {
        name: np.array([row.get(name, np.nan) for row in rows]) for name in names - {*_TEXTS}
    }
    for name in names & {*_TEXTS}:
        columns[name] = np.array([row.get(name, "") for row in rows], dtype=TEXT)
    for name, what in (("tp", "perihelion"), ("epoch", "epoch")):
        if f"{name} year" in columns:
            date = [columns.pop(f"{name} {part}") for part in ("year", "month", "day")]
            columns[name] = dated(date, what, rejected)
        if name in columns and scale == "tt":
            columns[name] = tt_to_tdb(columns[name])
    return columns
