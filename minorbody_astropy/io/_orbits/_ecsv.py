"""ECSV: any table of orbits in that format, and the versioned one that loses nothing."""

import re
from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

from ..._errors import FormatError
from ..._tables._ecsv import ecsv_batches, ecsv_header
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._time._scales import tdb_days
from ..._units import Floats, strip
from ...orbits._elements import mean_motion
from ...orbits._fields import Fields
from ._batches import from_table

FORMAT_VERSION = 2  # the second adds the column "samples"

_AGREEMENT = 1e-7
_EDITED = (
    "the elements contradict each other: to edit an orbit, remove the columns x to vz, "
    "and either a and M or q and Tp"
)


def read_ecsv(source: Source, problems: Problems) -> Iterator[Fields]:
    """The orbits of any ECSV table."""
    is_ours = _version(ecsv_header(source.lines()), source.label) is not None
    for table, numbers in ecsv_batches(source, problems):
        edited = _contradictory(table) if is_ours else []
        problems.add_rows(dict.fromkeys(edited, _EDITED), numbers)
        table.remove_rows(edited)
        yield from_table(table, np.delete(numbers, edited), problems, "line")


def version_for(table: Table) -> int:
    """The oldest version that holds a table, so that older releases open what they can."""
    return 2 if "samples" in table.colnames else 1


def _version(header: list[str], label: str) -> int | None:
    """Found without parsing, which a later version might defeat with a misleading error."""
    if not (found := re.search(r"[ {]format_version: *'?([^\s,}']+)", "\n".join(header))):
        return None
    if found[1] not in map(str, range(1, FORMAT_VERSION + 1)):
        raise FormatError(
            f"{label} has format_version {found[1]}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade minorbody_astropy"
        )
    return int(found[1])


def _contradictory(table: Table) -> list[int]:
    """The rows in which a and q, or M and Tp, disagree. An edit to the unused one would be lost."""
    units = {"a": u.au, "q": u.au, "e": u.one, "M": u.rad}
    a, q, e, M = (_numbers(table, name, unit) for name, unit in units.items())
    n = mean_motion(a) * np.nan_to_num(_numbers(table, "n_ratio", u.one), nan=1.0)
    epoch = _days(table, "epoch")
    slip = (M - n * (epoch - _days(table, "Tp")) + np.pi) % (2 * np.pi) - np.pi
    wrong_size = np.abs(q / a - (1 - e)) > _AGREEMENT * (1 + e)
    wrong_place = np.abs(slip) > _AGREEMENT * (1 + np.abs(M)) + n * np.spacing(np.abs(4 * epoch))
    return np.flatnonzero(wrong_size | wrong_place).tolist()


def _numbers(table: Table, name: str, unit: u.UnitBase) -> Floats:
    try:
        return strip(table[name], unit, name).reshape(len(table))
    except (KeyError, TypeError, ValueError):  # removed, or left for `from_table` to report
        return np.full(len(table), np.nan)


def _days(table: Table, name: str) -> Floats:
    if not isinstance(time := table.columns.get(name), Time):
        return np.full(len(table), np.nan)
    return np.where(time.mask, np.nan, tdb_days(time.unmasked))
