"""Orbits from a table. Every reader of tabular files maps its columns here."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import FormatError, first_few, warn
from .._tables._cells import Cells
from ..planets._bodies import BARYCENTER
from ..planets._kernel import KernelName
from ._column_names import identify
from ._fields import Fields
from ._rows import orbits_from_rows
from ._table_reader import _motion, _plausibility, _properties
from ._table_reader._axes import Axes, stated_units
from ._table_reader._foreign import recognise
from ._table_reader._names import read_names
from ._table_reader._prose import question_prose
from ._table_reader._uncertainty import read_uncertainty
from ._table_reader._unread import question_unread


def from_table(
    table: Any, frame: str | None, origin: str | None, kernel: KernelName | None
) -> Fields:
    """All rows of a table, or an error that names the bad ones. Any doubts make one warning."""
    doubts: list[str] = []
    fields, bad = read_table(table, doubts.append, frame, origin, kernel)
    if bad:
        causes = first_few([f"row {row}: {cause}" for row, cause in bad.items()])
        raise FormatError(f"not every row is an orbit (counting from 0): {causes}")
    if doubts:
        warn("; ".join(list(dict.fromkeys(doubts))[:10]))
    return fields


@np.errstate(all="ignore")
def read_table(
    table: Any,
    note: Callable[[str], None] = warn,
    frame: str | None = None,
    origin: str | None = None,
    kernel: KernelName | None = None,
) -> tuple[Fields, dict[int, str]]:
    """The good rows, and the causes of the bad ones by index.

    A fault of the whole table raises, and `note` is told of what is in doubt.
    """
    source = recognise(table, note, frame is not None)
    cells = Cells(source.columns, identify(source.columns), source.meta, note)
    is_ours, units = source.maker == "ours", stated_units(cells)
    numbers = _motion.read_numbers(cells, source, units)
    axes = Axes(cells, source.columns, frame, origin)
    columns = read_names(cells) | _properties.read_own_columns(cells)
    columns |= _properties.read_magnitudes(cells, is_ours) | _properties.read_forces(cells, is_ours)

    if not is_ours:
        _plausibility.question_units(cells, numbers, units)
    if source.maker in ("jpl", "like jpl"):
        _plausibility.question_rounding(cells, numbers, source.maker == "jpl")
    numbers |= {"n_ratio": columns["n_ratio"]} if "n_ratio" in columns else {}
    if not (is_ours and "x" in numbers):  # then the vectors are the orbit
        _plausibility.compare_twins(cells, numbers, axes, units)
    question_unread(cells, source, axes, columns)
    question_prose(cells, axes)

    plane_is_assumed = np.all(axes["plane"] == "")
    epoch, state, faults = _motion.states(numbers, axes, source)
    if plane_is_assumed:
        _plausibility.question_plane(cells, numbers, state)
    columns |= read_uncertainty(cells, source, axes, state)
    state, outside = _motion.to_sun(epoch, state, axes["origin"] == BARYCENTER, cells, kernel)
    columns |= {"epoch": epoch, "state": state, "faults": faults | outside}
    return orbits_from_rows(columns, rejected=cells.rejected)
