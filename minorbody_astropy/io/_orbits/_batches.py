"""From what a reader has parsed to orbits, a batch at a time so that memory stays small."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..._errors import FormatError, MinorBodyError
from ..._tables._problems import Problems
from ..._units import GAUSS_GM
from ...orbits._column_names import ANGLES
from ...orbits._elements import B1950_TO_J2000, rotate_state
from ...orbits._fields import Fields
from ...orbits._from_table import read_table
from ...orbits._joining import concatenate
from ...orbits._rows import orbits_from_rows


def from_columns(
    columns: Mapping[str, Any],
    numbers: Any,
    problems: Problems,
    *,
    place: str = "line",
    gm: float = GAUSS_GM,
    rejected: Mapping[int, str] | None = None,
) -> Fields:
    """The good rows of columns named as for `orbits_from_rows`, but with angles in degrees.

    `numbers` are the rows' places in the file, by which the bad ones are reported.
    """
    radians = {name: np.radians(columns[name]) for name in ANGLES if name in columns}
    fields, bad = orbits_from_rows({**columns, **radians}, gm, rejected)
    problems.add_rows(bad, numbers, place)
    return fields


def from_table(table: Any, numbers: Any, problems: Problems, place: str) -> Fields:
    """The good rows of a table whose columns have yet to be identified."""
    try:
        fields, bad = read_table(table, problems.note)
    except MinorBodyError as error:
        raise FormatError(f"{problems.label}: {error}") from None
    problems.add_rows(bad, numbers, place)
    return fields


def from_records(
    items: Iterable[tuple[int, Any]],
    parse: Callable[[Any, Problems], dict[str, Any]],
    problems: Problems,
    place: str,
) -> Fields:
    """The good orbits of numbered items, each of which `parse` turns into one row of columns.

    A row may also name the "gm" of its elements, and say that they are "b1950".
    """
    orbits = []
    for number, item in items:
        try:
            row = parse(item, problems)
        except FormatError as error:
            problems.add(number, str(error), place)
            continue
        gm, terms = row.pop("gm", GAUSS_GM), row.pop("covariance_terms", ())
        is_b1950 = row.pop("b1950", False)
        columns = {name: np.array([value]) for name, value in row.items()}
        columns["covariance_terms"] = terms
        fields = from_columns(columns, [number], problems, place=place, gm=gm)
        orbits.append(from_b1950(fields) if is_b1950 else fields)
    return concatenate(orbits)


def from_b1950(fields: Fields) -> Fields:
    """Correct orbits whose elements were taken as J2000, but are of the equinox B1950."""
    return fields._replace(state=rotate_state(B1950_TO_J2000, fields.state))
