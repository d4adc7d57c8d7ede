"""Orbits in tables: delimited text, and the formats that astropy reads."""

import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from astropy.table import Table

from .._errors import FormatError
from ..frames._timescales import quiet_erfa
from ..orbits._column_names import is_orbit_header
from ..orbits._fields import TEXT, Fields
from ._batches import BATCH_ROWS, from_table
from ._delimited import find_header, read_rows
from ._problems import Problems
from ._text import Source
from ._xml import check_xml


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


def parse_table(content: io.BytesIO | list[str], format: str, label: str, **options: Any) -> Table:
    """Astropy's reading of a table. It is never given a string, which it might take for a URL."""
    try:
        with quiet_erfa():
            warnings.simplefilter("ignore")  # about standards; what matters is checked afterwards
            return Table.read(content, format=format, **options)
    except Exception as error:  # for a damaged file, astropy raises errors of every kind
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise FormatError(f"{label} cannot be read as {format}: {cause}") from error


def _read_whole(content: Any, format: str, problems: Problems, **options: Any) -> Fields:
    table = parse_table(content, format, problems.label, **options)
    return from_table(table, range(1, len(table) + 1), problems, "row")
