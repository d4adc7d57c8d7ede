"""The tables that astroquery makes of the MPC's records: whole, or cut into columns."""

import re
from collections.abc import Iterator

from astropy.table import Table

from ..._errors import FormatError
from ..._tables._problems import Problems
from ..._tables._read import Batch
from ._ades._fields import Fields
from ._fields import whole
from ._obs80._codes import CATALOGS, MODES, NEED_SECOND_LINE, REPLACED
from ._obs80._records import read_lines
from ._observation import Observation

_RECORD_COLUMNS = ("obs", "obs80", "original_record")


def holds_records(table: Table) -> bool:
    """Whether the table has 80-column records in a column, and no column of their places."""
    names = {name.lower() for name in table.colnames}
    return "ra" not in names and any(name in table.colnames for name in _RECORD_COLUMNS)


def read_records(batch: Batch, problems: Problems) -> Iterator[Observation]:
    """The observations of such a table."""
    column = next(batch.table[name] for name in _RECORD_COLUMNS if name in batch.table.colnames)
    lines = (
        (number, line.rstrip())
        for number, cell in zip(batch.numbers, column, strict=False)
        for line in str(cell).splitlines()
    )
    return read_lines(lines, problems, batch.place)


def as_ades(fields: Fields) -> Fields:
    """Translate the columns note2 and comettype, and a catalogue's letter. Others pass."""
    if "note2" not in fields and "comettype" not in fields and len(fields.get("astcat", "")) != 1:
        return fields
    found = dict(fields)
    if catalog := fields.get("astcat"):
        found["astcat"] = CATALOGS.get(catalog, catalog)
    if note := fields.get("note2"):
        if note in NEED_SECOND_LINE or note not in MODES:
            raise FormatError(
                f"a record of the kind {note!r} has lost its second line in this table: "
                "ask astroquery for get_mpcformat=True"
            )
        found |= {"mode": MODES[note], "deprecated": str(note in REPLACED)}
    if kind := fields.get("comettype"):  # without it, comet 67P would be the minor planet 67
        if number := fields.get("permid"):
            found["permid"] = f"{whole(number).lstrip('0')}{kind}"
        if designation := fields.get("provid"):
            found["provid"] = f"{kind}/" + re.sub(r"(?<=\d)([a-z])$", r"-\1", designation)
    return found
