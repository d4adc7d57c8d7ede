"""Orbits in tables: delimited text, and the formats that astropy reads."""

from collections.abc import Iterator
from itertools import islice

from ..._errors import FormatError
from ..._tables._delimited import MAX_TITLE_LINES, Header, find_header
from ..._tables._problems import Problems
from ..._tables._read import (
    Batch,
    ascii_table,
    delimited_batches,
    fits_table,
    parquet_batches,
    votable,
)
from ..._tables._source import Source
from ...orbits._column_names import is_orbit_header
from ...orbits._fields import Fields
from ._batches import from_table

_DES_COLUMNS = {
    "COM": "q e i node argperi t_p",
    "KEP": "a e i node argperi M",
    **dict.fromkeys(("CAR", "CAREQ"), "x y z xdot ydot zdot"),
}


def is_csv(source: Source) -> bool:
    """Whether one of the first lines names the columns of elements or of vectors."""
    return _header(source) is not None


def read_csv(source: Source, problems: Problems) -> Iterator[Fields]:
    """Text with a header, and cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := _header(source)) is None:
        raise FormatError(f"{source.label} has no header such as name,epoch,a,e,i,node,argp,M")
    for batch in delimited_batches(source, header, problems, passed_on=False):
        yield _orbits(batch, problems)


def read_fits(source: Source, problems: Problems) -> Iterator[Fields]:
    """The first table in a FITS file."""
    yield _orbits(fits_table(source, is_orbit_header, problems), problems)


def read_votable(source: Source, problems: Problems) -> Iterator[Fields]:
    """The first table in a VOTable."""
    yield _orbits(votable(source, is_orbit_header, problems), problems)


def read_parquet(source: Source, problems: Problems) -> Iterator[Fields]:
    """The rows of a Parquet file."""
    for batch in parquet_batches(source):
        yield _orbits(batch, problems)


def read_ascii(source: Source, problems: Problems, format: str) -> Iterator[Fields]:
    """A table in one of astropy's other text formats, such as ``ascii.ipac``."""
    yield _orbits(ascii_table(source, format), problems)


def _header(source: Source) -> Header | None:
    """DES may go without one, since the second word of a row says what the others are."""
    if header := find_header(source, is_orbit_header):
        return header
    lines = islice(source.lines(), MAX_TITLE_LINES + 1)
    words = next((line.split() for _, line in lines if not line.startswith(("!", "#"))), [])
    if len(words) == 14 and words[1] in _DES_COLUMNS:
        names = f"OID FORMAT {_DES_COLUMNS[words[1]]} H t_0 INDEX N_PAR MOID COMPCODE"
        return Header(source, 0, " ", names.split())
    return None


def _orbits(batch: Batch, problems: Problems) -> Fields:
    return from_table(batch.table, batch.numbers, problems, batch.place)
