"""What both writers ask of an observation."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

import erfa
import numpy as np

from ...._errors import FormatError, InputError
from ..._names import names_in
from .._observation import Observation, Vector
from .._others import TableRow

Lost: TypeAlias = dict[str, None]  # the columns of which some value was left out, in their order
_Written = TypeVar("_Written")

_OF_A_FIT = [name for name in Observation._fields if name.startswith(("bias_", "residual_"))]


def each_row(
    rows: Iterable[Observation], write: Callable[[Observation], list[_Written]], format: str
) -> Iterator[_Written]:
    """What `write` makes of each row. If it refuses one, the error says which."""
    for number, row in enumerate(rows, 1):
        try:
            yield from write(row)
        except FormatError as error:
            raise InputError(f"cannot write row {number} as {format}: {error}") from None


def identifiers(row: Observation) -> tuple[str, str, str]:
    """The number, the provisional designation, and a name that is neither."""
    parts = [names_in(name) for name in row.names[:2] if name]
    number, designation, other = (next((p[k] for p in parts if p[k]), "") for k in range(3))
    return number, designation, other or row.names[2]


def further_cells(row: Observation) -> dict[str, Any]:
    """The cells of the columns that are not ours, but for the absent ones."""
    if not isinstance(row.others, TableRow):
        return {}
    cells = {name: column[row.others.row] for name, column in row.others.table.columns.items()}
    return {name: x for name, x in cells.items() if not np.any(getattr(x, "mask", False))}


def note_lost(row: Observation, columns: Iterable[str], lost: Lost) -> None:
    """Add those of these columns, and of an earlier fit's, in which the row has a value."""
    for name in (*columns, *_OF_A_FIT, "selected"):
        value = getattr(row, name)
        if value == value and value != "":
            lost[name] = None


def geodetic(location: Vector) -> Vector:
    """East longitude from 0° to 360°, latitude, and height in metres, on WGS 84."""
    longitude, latitude, height = erfa.gc2gd(erfa.WGS84, np.multiply(location, 1000))
    return round(np.degrees(longitude), 9) % 360, np.degrees(latitude), height
