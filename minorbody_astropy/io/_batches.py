"""From what a reader has parsed to orbits, a batch at a time so that memory stays small."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import FormatError, MinorBodyError
from .._units import GAUSS_GM
from ..orbits._covariance import Covariance
from ..orbits._fields import Fields
from ..orbits._from_table import read_table
from ..orbits._nongrav import NO_TERMS
from ..orbits._rows import read_rows
from ..orbits._shapes import compact
from ._problems import Problems

BATCH_ROWS = 20_000

_ANGLES = ("inc", "node", "argp", "M")


def from_columns(
    columns: Mapping[str, Any],
    numbers: Any,
    problems: Problems,
    *,
    place: str = "line",
    gm: float = GAUSS_GM,
    rejected: Mapping[int, str] | None = None,
) -> Fields:
    """The good rows of columns named as for `read_rows`, but with angles in degrees.

    `numbers` are the rows' places in the file, by which the bad ones are reported.
    """
    radians = {name: np.radians(columns[name]) for name in _ANGLES if name in columns}
    fields, bad = read_rows({**columns, **radians}, gm, rejected)
    problems.add_rows(bad, numbers, place)
    return fields


def from_table(table: Any, numbers: Any, problems: Problems, place: str) -> Fields:
    """The good rows of a table whose columns have yet to be identified."""
    try:
        fields, bad = read_table(table)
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

    A row may also name the "gm" of its elements.
    """
    orbits = []
    for number, item in items:
        try:
            row = parse(item, problems)
        except FormatError as error:
            problems.add(number, str(error), place)
            continue
        gm, terms = row.pop("gm", GAUSS_GM), row.pop("covariance_terms", ())
        columns = {name: np.array([value]) for name, value in row.items()}
        columns["covariance_terms"] = terms
        orbits.append(from_columns(columns, [number], problems, place=place, gm=gm))
    return concatenate(orbits)


def concatenate(batches: Iterable[Fields]) -> Fields:
    """One array of orbits from several that came from the same file."""
    parts = [batch for batch in batches if len(batch.epoch)]
    if len(parts) < 2:
        return parts[0] if parts else Fields(np.empty(0), np.empty((0, 6)))
    if any(part.nongrav is not None for part in parts):
        none = np.array(list(NO_TERMS.values()))
        parts = [p._replace(nongrav=none) if p.nongrav is None else p for p in parts]
    if fitted := [part.covariance.terms for part in parts if part.covariance]:
        terms = tuple(term for term in NO_TERMS if any(term in some for some in fitted))
        parts = [part._replace(covariance=_widened(part.covariance, terms)) for part in parts]
    arrays = [_arrays(part.broadcast()) for part in parts]
    joined = (_join(column) for column in zip(*arrays, strict=True))
    return parts[0].map(lambda array, extra: next(joined))


def _widened(covariance: Covariance | None, terms: tuple[str, ...]) -> Covariance:
    """The covariance of more terms. One that an orbit's fit held fixed has no variance."""
    size = 6 + len(terms)
    if covariance is None:
        return Covariance(np.full((size, size), np.nan), terms)
    index = np.array([*range(6), *(6 + terms.index(term) for term in covariance.terms)])
    matrix = np.zeros((len(covariance.matrix), size, size))
    matrix[:, index[:, None], index] = covariance.matrix
    return Covariance(matrix, terms)


def _arrays(fields: Fields) -> list[Any]:
    arrays: list[Any] = []
    fields.map(lambda array, extra: arrays.append(array))
    return arrays


def _join(arrays: Sequence[Any]) -> Any:
    """A number that every orbit shares, such as an absent magnitude, is not repeated."""
    shared = [compact(array) for array in arrays]
    if all(value.size == 1 for value in shared) and len({repr(v.item()) for v in shared}) == 1:
        return np.broadcast_to(shared[0], (sum(map(len, arrays)), *arrays[0].shape[1:]))
    return np.concatenate(arrays)
