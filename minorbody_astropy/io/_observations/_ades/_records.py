"""The records of a PSV or XML file as observations."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ...._limits import BATCH_ROWS
from ...._tables._problems import Problems
from .._observation import Block
from ._bulk import Columns, read_block
from ._fields import NUMBERS, PASSED_ON, observation

Record = dict[str, str]  # the fields that have a value, by their names in any case

_USED = {
    *(name.lower() for name in NUMBERS.values()),
    *("permid", "provid", "artsat", "kind", "mode", "stn", "trx", "rcv", "obstime", "ra", "dec"),
    *("sys", "ctr", "pos1", "pos2", "pos3", "astcat", "band", "prog", "com", "deprecated"),
    *("precra", "precdec", "prectime"),
}
_READ = {*_USED, *PASSED_ON, "rmsdist", "rmspa"}


def observations(records: Iterable[tuple[int, Record]], problems: Problems) -> Iterator[Block]:
    """The observations in records that come with their line numbers."""
    remaining = iter(records)
    while numbered := list(islice(remaining, BATCH_ROWS)):
        numbers, batch = zip(*numbered, strict=True)
        fields = {name: name.lower() for name in set(chain.from_iterable(batch))}
        columns = _columns(batch, fields)
        rejected: dict[int, str] = {}
        block = read_block(columns, _others(batch, fields), observation, rejected)
        problems.add_rows(rejected, numbers)
        yield block


def _columns(batch: tuple[Record, ...], fields: dict[str, str]) -> Columns:
    columns: dict[str, list[str]] = {}
    for name, field in sorted(fields.items()):
        if field in columns:  # spelt in two ways
            columns[field] = [r.get(name, x) for r, x in zip(batch, columns[field], strict=True)]
        elif field in _READ:
            columns[field] = [record.get(name, "") for record in batch]
    return columns


def _others(batch: tuple[Record, ...], fields: dict[str, str]) -> list[Record | None]:
    """What is passed on of each record. Where a tracklet's name is the only one, it is used up."""
    official = {name for name, field in fields.items() if field in ("permid", "provid")}
    unused = {name for name, field in fields.items() if field not in _USED}
    if_unofficial = {name for name in unused if fields[name] != "trksub"}

    def of(record: Record) -> Record | None:
        kept = if_unofficial if official.isdisjoint(record) else unused
        return {name: text for name, text in record.items() if name in kept} or None

    return list(map(of, batch))
