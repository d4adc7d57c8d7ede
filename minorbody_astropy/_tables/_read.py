"""A table from a file in any of the formats that hold one, whatever it is a table of."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from astropy.table import Column, MaskedColumn, Table

from .._errors import LimitError
from .._limits import BATCH_ROWS
from ._as_table import as_table, distinct, stack
from ._astropy import parse_table
from ._delimited import Header, check_width, comments, find_header, read_rows
from ._ecsv import ecsv_batches, is_ecsv
from ._formats._parquet import read_parquet
from ._json import listed
from ._problems import Problems
from ._source import MAX_BYTES, Source
from ._strings import TEXT, compact
from ._xml import is_xml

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
    table = stack([batch.table for batch in batches])
    return Batch(table, [n for batch in batches for n in batch.numbers], batches[0].place)


def table_batches(source: Source, is_header: IsHeader, problems: Problems) -> Iterator[Batch]:
    """The rows of a file. In delimited text, `is_header` knows the labels when it sees them."""
    if source.is_fits:
        yield fits_table(source, is_header, problems)
    elif source.is_parquet:
        yield from parquet_batches(source)
    elif is_ecsv(source):
        yield from (Batch(*batch) for batch in ecsv_batches(source, problems))
    elif is_xml(source):
        yield votable(source, is_header, problems)
    elif header := find_header(source, is_header):
        yield from delimited_batches(source, header, problems)


def delimited_batches(
    source: Source, header: Header, problems: Problems, *, passed_on: bool = True
) -> Iterator[Batch]:
    """The rows below a header, in columns of text.

    Columns that may be `passed_on` to the user get ordinary strings, which takes twice as long.
    """
    rows, names = read_rows(source, header, problems), distinct(header.names)
    meta = {"comments": comments(header)}
    while batch := dict(itertools.islice(rows, BATCH_ROWS)):
        grid = np.array(list(batch.values()), dtype=object if passed_on else TEXT).T
        columns = [compact(texts.tolist()) if passed_on else texts for texts in grid]
        yield Batch(Table(columns, names=names, meta=meta, copy=False), list(batch))


def parquet_batches(source: Source) -> Iterator[Batch]:
    """The rows of a Parquet file."""
    first = 1
    for table in read_parquet(source):
        yield _numbered(table, source, first)
        first += len(table)


def json_batches(document: Any, problems: Problems) -> Iterator[Batch]:
    """The rows of a list of objects, or of an object with "fields" and "data", as JPL's have.

    What else such an object says at its top level is the table's metadata.
    """
    if isinstance(document, list):
        names, meta = list(dict.fromkeys(key for record in document for key in record)), {}
        rows: Iterable[Any] = (list(map(record.get, names)) for record in document)
    else:
        names, rows = list(map(str, listed(document, "fields"))), listed(document, "data")
        meta = {key: value for key, value in document.items() if key not in ("fields", "data")}
    check_width(len(names), problems.label)
    numbered = enumerate(rows, 1)
    while batch := dict(itertools.islice(numbered, BATCH_ROWS)):
        for number, row in list(batch.items()):
            if not isinstance(row, list) or len(row) != len(names):
                problems.add(number, f"it is not a list of {len(names)} cells", "record")
                del batch[number]
        if batch:
            table = as_table(dict(zip(names, zip(*batch.values(), strict=True), strict=True)))
            table.meta = meta
            yield Batch(table, list(batch), "record")


def fits_table(source: Source, is_header: IsHeader, problems: Problems) -> Batch:
    """The first table in a FITS file whose labels `is_header` knows."""
    from ._formats._fits import read_fits  # astropy's readers are slow to import

    return _first_of(*read_fits(source, is_header), source, problems)


def votable(source: Source, is_header: IsHeader, problems: Problems) -> Batch:
    """The first table in a VOTable whose labels `is_header` knows."""
    from ._formats._votable import read_votable

    return _first_of(*read_votable(source, is_header), source, problems)


def ascii_table(source: Source, format: str) -> Batch:
    """A table in one of astropy's other text formats, such as ``ascii.ipac``."""
    lines = [line for _, line in source.lines()]
    if 4 * len(lines) * max(map(len, lines)) > MAX_BYTES:
        raise LimitError(
            f"{source.label} would fill over {MAX_BYTES:,} bytes, the limit, with every row as "
            "long as its longest: save it as CSV"
        )
    return _numbered(parse_table(lines, format, source.label, guess=False), source)


def typed(column: Any) -> Any:
    """A column of text as numbers, unless that loses something, as it would of the id ``007``."""
    if not isinstance(column, Column) or column.dtype.kind != "U" or column.ndim != 1:
        return column
    texts = np.ma.filled(column, "").view(np.ndarray)
    absent = texts == ""
    digits = np.strings.lstrip(texts[~absent], "-")
    is_real = (np.strings.find(digits, ".") >= 0) | (np.strings.find(digits, "e-") > 0)
    padded = np.strings.startswith(digits, "0") & ~np.strings.startswith(digits, "0.")
    plain = np.strings.isdigit(np.strings.replace(digits, ".", "", 1) if digits.size else digits)
    if absent.all() or (padded & (digits != "0")).any() or not (plain | is_real).all():
        return column
    try:
        values = np.where(absent, "0", texts).astype(float if is_real.any() else np.int64)
    except (ValueError, OverflowError):
        return column
    if absent.any():
        return MaskedColumn(values, column.name, mask=absent)
    return Column(values, column.name)


def _first_of(table: Table, count: int, source: Source, problems: Problems) -> Batch:
    if count > 1:
        problems.note(f"only the first of its {count} tables is read")
    return _numbered(table, source)


def _numbered(table: Table, source: Source, first: int = 1) -> Batch:
    check_width(len(table.columns), source.label)
    return Batch(table, range(first, first + len(table)), "row")
