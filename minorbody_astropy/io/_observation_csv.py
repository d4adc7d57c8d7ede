"""Observations as delimited text, with the column names of ADES."""

from collections.abc import Iterator

from . import _ades
from ._delimited import find_header, read_rows
from ._observation_table import Observation
from ._problems import Problems
from ._text import Source


def recognises(source: Source) -> bool:
    """Whether a line names the columns of observations."""
    return find_header(source, _is_header) is not None


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations, one for each row."""
    header = find_header(source, _is_header)
    assert header
    names = [name.lower() for name in header.names]
    rows = read_rows(source, header, problems)
    records = ((n, {k: v for k, v in zip(names, cells, strict=True) if v}) for n, cells in rows)
    return _ades.observations(records, problems)


def _is_header(names: list[str]) -> bool:
    return "obstime" in map(str.lower, names)
