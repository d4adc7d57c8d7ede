"""A table from a file in any of the formats that hold one, whatever it is a table of."""

import io
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from astropy.table import Column, MaskedColumn, Table, vstack

from .._limits import BATCH_ROWS
from ._as_table import distinct
from ._astropy import parse_table
from ._delimited import Header, find_header, read_rows
from ._ecsv import ecsv_batches, is_ecsv
from ._problems import Problems
from ._source import Source
from ._strings import TEXT, compact
from ._xml import check_xml, is_xml

IsHeader: TypeAlias = Callable[[list[str]], bool]


class Batch(NamedTuple):
    """Rows of a file, and the numbers by which a message names them."""

    table: Table
    numbers: Sequence[int]
    place: str = "line"  # what the numbers count


def read_table(source: Source, is_header: IsHeader, problems: Problems) -> Batch:
    """All of `table_batches` as one. With no header or no rows, the table has no columns."""
    batches = list(table_batches(source, is_header, problems)) or [Batch(Table(), [])]
    if len(batches) == 1:
        return batches[0]
    table = vstack([batch.table for batch in batches], metadata_conflicts="silent")
    table.meta = batches[0].table.meta
    return Batch(table, [n for batch in batches for n in batch.numbers], batches[0].place)


def table_batches(source: Source, is_header: IsHeader, problems: Problems) -> Iterator[Batch]:
    """The rows of a file. In delimited text, `is_header` knows the labels when it sees them."""
    if source.is_fits:
        yield fits_table(source)
    elif is_ecsv(source):
        yield from (Batch(*batch) for batch in ecsv_batches(source, problems))
    elif is_xml(source):
        yield votable(source)
    elif header := find_header(source, is_header):
        yield from delimited_batches(source, header, problems)


def delimited_batches(source: Source, header: Header, problems: Problems) -> Iterator[Batch]:
    """The rows below a header, in columns of text."""
    rows, names = read_rows(source, header, problems), distinct(header.names)
    while batch := dict(islice(rows, BATCH_ROWS)):
        columns = [compact(texts) for texts in np.array(list(batch.values()), dtype=TEXT).T]
        yield Batch(Table(columns, names=names, copy=False), list(batch))


def fits_table(source: Source) -> Batch:
    """The first table in a FITS file."""
    return _whole(io.BytesIO(source.data), "fits", source, astropy_native=True)


def votable(source: Source) -> Batch:
    """The first table in a VOTable."""
    check_xml(source)
    content = io.BytesIO(source.data.lstrip())
    return _whole(content, "votable", source, table_id=0, use_names_over_ids=True)


def ascii_table(source: Source, format: str) -> Batch:
    """A table in one of astropy's other text formats, such as ``ascii.ipac``."""
    return _whole([line for _, line in source.lines()], format, source, guess=False)


def typed(column: Any) -> Any:
    """A column of text as numbers, unless that loses something, as it would of the id ``007``."""
    if not isinstance(column, Column) or column.dtype.kind != "U" or column.ndim != 1:
        return column
    texts = np.ma.filled(column, "").view(np.ndarray)
    absent = texts == ""
    digits = np.strings.lstrip(texts[~absent], "-")
    has_point = np.strings.find(digits, ".") >= 0
    padded = np.strings.startswith(digits, "0") & ~np.strings.startswith(digits, "0.")
    plain = np.strings.isdigit(np.strings.replace(digits, ".", "", 1) if digits.size else digits)
    if absent.all() or (padded & (digits != "0")).any() or not (plain | has_point).all():
        return column
    try:
        values = np.where(absent, "0", texts).astype(float if has_point.any() else np.int64)
    except (ValueError, OverflowError):
        return column
    if absent.any():
        return MaskedColumn(values, column.name, mask=absent)
    return Column(values, column.name)


def _whole(content: Any, format: str, source: Source, **options: Any) -> Batch:
    table = parse_table(content, format, source.label, **options)
    return Batch(table, range(1, len(table) + 1), "row")
