"""The Minor Planet Center's fixed-width orbit files: MPCORB.DAT and its kin, and CometEls.txt."""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._tables._fixed_width import Rows, row_blocks
from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._time._packed import unpack_date
from ...._units import J2000, Booleans, Floats
from ....orbits._designations import unpacked
from ....orbits._fields import Fields
from .._batches import from_columns
from .._lines import first_lines, is_prose
from ._conventions import aliases, comet_columns, tt_to_tdb

# First and last columns, as the MPC numbers them. The mean motion only repeats a.
_MINOR_PLANET = {
    "H": (9, 13), "G": (15, 19), "M": (27, 35), "argp": (38, 46), "node": (49, 57),
    "inc": (60, 68), "e": (71, 79), "a": (93, 103),
}  # fmt: skip
_COMET = {
    "perihelion year": (15, 18), "perihelion month": (20, 21), "perihelion day": (23, 29),
    "q": (31, 39), "e": (42, 49), "argp": (52, 59), "node": (62, 69), "inc": (72, 79),
    "epoch year": (82, 85), "epoch month": (86, 87), "epoch day": (88, 89),
    "g": (92, 95), "k": (97, 100),
}  # fmt: skip
_ALIASES = (217, 436)  # of the extended file, after the time of perihelion: twenty designations
_DESIGNATION = re.compile(r"\w{4} [A-Z][\w-]+")
_MINOR_PLANET_GAPS = (8, 14, 20, 26, 36, 37, 47, 48, 58, 59, 69, 70, 80, 92, 104)
_COMET_GAPS = (19, 22, 30, 40, 50, 51, 60, 61, 70, 71, 80, 81, 90, 96, 101)

_MINOR_PLANET_ROW = re.compile(r".{19} \w{5} [ \d]{3}[.,][ \d]{5}(  [ \d]{3}[.,][ \d]{5}){3}")
_EXTENDED_ROW = re.compile(r".{202} \d{7}[.,]\d")
_COMET_ROW = re.compile(r".{14}[ \d*-]{4} [ \d]\d [ \d]\d[.,].{24}(  [ \d]{3}[.,][ \d]{4}){3}")


def is_mpcorb(source: Source) -> bool:
    """Whether one of the first lines is laid out as a minor planet's."""
    return any(_MINOR_PLANET_ROW.match(line) for _, line in first_lines(source))


def is_cometels(source: Source) -> bool:
    """Whether one of the first lines is laid out as a comet's."""
    return any(_COMET_ROW.match(line) for _, line in first_lines(source))


def read_mpcorb(source: Source, problems: Problems) -> Iterator[Fields]:
    """Minor planets, with or without the preamble and the extended columns."""
    is_extended = any(_EXTENDED_ROW.match(line) for _, line in first_lines(source))
    for rows in row_blocks(source, _ALIASES[1] if is_extended else 194, first_row(source)):
        rejected = misshapen(rows, _MINOR_PLANET_GAPS, rows.blank(103) & rows.blank(106, 108))
        columns = numbers_in(rows, _MINOR_PLANET, rejected)
        _reject(rejected, np.isnan(columns["a"]), "a is missing")
        columns |= {"epoch": _epochs(rows, rejected), "name": _minor_planet_names(rows)}
        if is_extended:
            columns["aliases"] = _other_designations(rows)
        yield from_columns(columns, rows.numbers, problems, rejected=rejected)


def read_cometels(source: Source, problems: Problems) -> Iterator[Fields]:
    """Comets, and the asteroids and interstellar objects that have cometary designations."""
    for rows in row_blocks(source, 158, first_row(source)):
        names = rows.text(103, 158)
        rejected = misshapen(rows, _COMET_GAPS, names == "")
        columns = comet_columns(numbers_in(rows, _COMET, rejected), rejected) | {"name": names}
        yield from_columns(columns, rows.numbers, problems, rejected=rejected)


def first_row(source: Source) -> int:
    """Where the preamble ends."""
    return next((number for number, line in first_lines(source) if not is_prose(line)), 1)


def misshapen(rows: Rows, gaps: tuple[int, ...], short: Booleans) -> dict[int, str]:
    """The rows in which a number could lose digits unnoticed."""
    rejected: dict[int, str] = {}
    _reject(rejected, ~rows.blank(*gaps), "the fields are not in their columns")
    _reject(rejected, short, "the row is cut short")
    return rejected


def numbers_in(
    rows: Rows, layout: Mapping[str, tuple[int, int]], rejected: dict[int, str]
) -> dict[str, Floats]:
    """The fields of a layout. A row in which one is no number is added to `rejected`."""
    columns = {name: rows.decimal(*span) for name, span in layout.items()}
    for name, values in columns.items():
        if (unread := np.flatnonzero(np.isinf(values))).size:
            for row, text in zip(unread.tolist(), rows.text(*layout[name])[unread], strict=True):
                rejected.setdefault(row, f"{name} is not a number: {str(text)!r}")
            values[unread] = np.nan
    return columns


def _epochs(rows: Rows, rejected: dict[int, str]) -> Floats:
    """A catalogue has a few epochs in long runs of rows, so only the first of a run is read."""
    dates = rows.text(21, 25)
    is_first = np.concatenate([[True], dates[1:] != dates[:-1]])
    days, index = np.array(list(map(_days, dates[is_first].tolist()))), np.cumsum(is_first) - 1
    _reject(rejected, np.isnan(days)[index], "the epoch is not a packed date")
    return tt_to_tdb(days)[index]


@functools.lru_cache(maxsize=10_000)
def _days(packed: str) -> float:
    try:
        return unpack_date(packed) - J2000
    except InputError:
        return np.nan


def _minor_planet_names(rows: Rows) -> Any:
    """The readable designation, or the packed one unpacked where a row stops before it."""
    names = rows.text(167, 194)
    if (unnamed := np.flatnonzero(names == "")).size:
        names[unnamed] = [_unpacked(packed) for packed in rows.text(1, 7)[unnamed].tolist()]
    return names


def _other_designations(rows: Rows) -> Any:
    texts = rows.text(*_ALIASES)
    listed = np.flatnonzero(texts != "")
    texts[listed] = [aliases(_DESIGNATION.findall(text)) for text in texts[listed].tolist()]
    return texts


def _unpacked(packed: str) -> str:
    if len(packed) == 7 and packed[0] in "ABCDEFGH":  # a survey's own name: it is no year 1011
        return packed
    return unpacked(packed) or packed  # or else an observer's temporary designation


def _reject(rejected: dict[int, str], rows: Booleans, cause: str) -> None:
    for row in np.flatnonzero(rows).tolist():
        rejected.setdefault(row, cause)
