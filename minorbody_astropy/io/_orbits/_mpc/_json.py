"""The Minor Planet Center's JSON: the extended catalogues and the list of comets."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...._errors import FormatError
from ...._limits import BATCH_ROWS
from ...._tables._json import listed
from ...._tables._numbers import as_number
from ...._tables._problems import Problems
from ...._tables._strings import TEXT
from ...._units import J2000, Floats
from ....orbits._fields import Fields
from .._batches import from_columns
from ._conventions import aliases, comet_columns, joined, tt_to_tdb

_MINOR_PLANET = {
    "epoch": "Epoch", "a": "a", "e": "e", "inc": "i", "node": "Node", "argp": "Peri", "M": "M",
    "H": "H", "G": "G",
}  # fmt: skip
_COMET = {
    "q": "Perihelion_dist", "e": "e", "inc": "i", "node": "Node", "argp": "Peri",
    "g": "H", "k": "G",
    **{f"perihelion {p}": f"{p.title()}_of_perihelion" for p in ("year", "month", "day")},
    **{f"epoch {p}": f"Epoch_{p}" for p in ("year", "month", "day")},
}  # fmt: skip


class Entry(NamedTuple):
    """All that is kept of a catalogue's record."""

    is_comet: bool
    name: str
    values: Floats  # in the order of _COMET or _MINOR_PLANET
    aliases: str = ""
    fault: str = ""


def shrink(record: dict[str, Any]) -> Any:
    """The `Entry` of a catalogue's record, at a fraction of its size. Other objects pass."""
    is_comet = "Designation_and_name" in record or "Year_of_perihelion" in record
    if not is_comet and not ("Peri" in record and {"Principal_desig", "Number"} & record.keys()):
        return record
    keys = (_COMET if is_comet else _MINOR_PLANET).values()
    parts = (record.get("Number"), record.get("Name") or record.get("Principal_desig"))
    name = joined(record.get("Designation_and_name")) or joined(*parts)
    others = aliases(
        [record.get("Name") and record.get("Principal_desig"), *listed(record, "Other_desigs")]
    )
    try:
        return Entry(
            is_comet, name, np.array([as_number(record.get(key), key) for key in keys]), others
        )
    except FormatError as error:
        return Entry(is_comet, name, np.full(len(keys), np.nan), fault=str(error))


def read_catalogue(records: list[Any], problems: Problems) -> Iterator[Fields]:
    """A list of minor planets or of comets, parsed with `shrink`."""
    is_comet = next(record.is_comet for record in records if isinstance(record, Entry))
    layout = _COMET if is_comet else _MINOR_PLANET
    stray = Entry(
        is_comet, "", np.full(len(layout), np.nan), fault="it is unlike the other records"
    )
    for start in range(0, len(records), BATCH_ROWS):
        batch = records[start : start + BATCH_ROWS]
        batch = [r if isinstance(r, Entry) and r.is_comet == is_comet else stray for r in batch]
        rejected = {row: entry.fault for row, entry in enumerate(batch) if entry.fault}
        columns = dict(zip(layout, np.array([entry.values for entry in batch]).T, strict=True))
        if is_comet:
            columns = comet_columns(columns, rejected)
        else:
            columns["epoch"] = tt_to_tdb(columns["epoch"] - J2000)
        columns["name"] = np.array([entry.name for entry in batch], dtype=TEXT)
        if any(entry.aliases for entry in batch):
            columns["aliases"] = np.array([entry.aliases for entry in batch], dtype=TEXT)
        numbers = range(start + 1, len(records) + 1)
        yield from_columns(columns, numbers, problems, place="record", rejected=rejected)
