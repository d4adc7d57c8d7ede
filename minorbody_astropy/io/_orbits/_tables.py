"""Orbits in tables: delimited text, and the formats that astropy reads."""

import io
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ..._errors import FormatError
from ..._limits import BATCH_ROWS
from ..._tables._astropy import parse_table
from ..._tables._delimited import find_header, read_rows
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._tables._strings import TEXT
from ..._tables._xml import check_xml
from ...orbits._column_names import is_orbit_header
from ...orbits._fields import Fields
from ._batches import from_table


def is_csv(source: Source) -> bool:
    """Whether one of the first lines names the columns of elements or of vectors."""
    return find_header(source, is_orbit_header) is not None


def read_csv(source: Source, problems: Problems) -> Iterator[Fields]:
    """Text with a header, and cells parted by commas, semicolons, tabs, bars or spaces."""
    if (header := find_header(source, is_orbit_header)) is None:
        raise FormatError(f"{source.label} has no header such as name,epoch,a,e,i,node,argp,M")
    # A space keeps a repeated heading distinct, so that it is reported rather than dropped.
    names = [name + " " * header.names[:k].count(name) for k, name in enumerate(header.names)]
    rows = read_rows(source, header, problems)
    while batch := dict(islice(rows, BATCH_ROWS)):
        columns = dict(zip(names, np.array(list(batch.values()), dtype=TEXT).T, strict=True))
        yield from_table(columns, list(batch), problems, "line")


def read_fits(source: Source, problems: Problems) -> Iterator[Fields]:
    """The first table in a FITS file."""
    yield _read_whole(io.BytesIO(source.data), "fits", problems, astropy_native=True)


def read_votable(source: Source, problems: Problems) -> Iterator[Fields]:
    """The first table in a VOTable."""
    check_xml(source)
    content = io.BytesIO(source.data.lstrip())
    yield _read_whole(content, "votable", problems, table_id=0, use_names_over_ids=True)


def read_ascii(source: Source, problems: Problems, format: str) -> Iterator[Fields]:
    """A table in one of astropy's other text formats, such as ``ascii.ipac``."""
    yield _read_whole([line for _, line in source.lines()], format, problems, guess=False)


def _read_whole(content: Any, format: str, problems: Problems, **options: Any) -> Fields:
    table = parse_table(content, format, problems.label, **options)
    return from_table(table, range(1, len(table) + 1), problems, "row")
