"""ADES as pipe-separated values, and as XML."""

import functools
from collections.abc import Iterable, Iterator
from itertools import groupby
from xml.sax.saxutils import escape

from .._observation import Observation
from ._ades_fields import ORDER, Record, records
from ._rows import Lost, each_row

_VERSION = "2022"


def psv_lines(rows: Iterable[Observation], lost: Lost) -> Iterator[str]:
    """A block for each run of records of one kind, with its columns padded for the eye."""
    yield f"# version={_VERSION}"
    for kind, run in groupby(_records(rows, lost), lambda record: record[0]):
        block = [fields for _, fields in run]
        present = set().union(*block)
        names = [name for name in ORDER[kind] if name in present]
        widths = [max(len(name), *(len(row.get(name, "")) for row in block)) for name in names]
        for cells in (names, *([row.get(name, "") for name in names] for row in block)):
            yield "|".join(map(str.ljust, cells, widths)).rstrip()


def xml_lines(rows: Iterable[Observation], lost: Lost) -> Iterator[str]:
    """The records directly under the root, as the MPC distributes them."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<ades version="{_VERSION}">'
    for kind, fields in _records(rows, lost):
        yield f"  <{kind}>"
        yield from (f"    <{name}>{escape(text)}</{name}>" for name, text in fields.items())
        yield f"  </{kind}>"
    yield "</ades>"


def _records(rows: Iterable[Observation], lost: Lost) -> Iterator[Record]:
    return each_row(rows, functools.partial(records, lost=lost), "ADES")
