"""Tables of detections, which unlike observations need not say who made them."""

from collections.abc import Iterable
from typing import Any

from astropy.table import Table

from .._errors import FormatError
from .._tables._problems import Problems
from .._tables._read import read_table, typed
from .._tables._source import load
from ._observations._column_names import field_of, is_header
from ._read_observations import read_observations


def read_detections(path: Any) -> Table:
    """A file of observations, or else a table that would be one if it named an observer."""
    source = load(path)
    try:
        return read_observations(source)
    except FormatError:
        problems = Problems(source.label, False)
        table = read_table(source, is_header, problems).table
        if not table.colnames or names_observers(table.colnames):
            raise
    problems.report(len(table), "detection")
    return Table(list(map(typed, table.itercols())), names=table.colnames, meta=table.meta)


def names_observers(labels: Iterable[str]) -> bool:
    """Whether one of these columns holds observatory codes."""
    return "stn" in map(field_of, labels)
