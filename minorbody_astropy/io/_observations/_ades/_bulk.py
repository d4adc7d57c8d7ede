"""Many records at a time, several times quicker than one by one.

Most rows of a large file differ from an earlier one only in their name, time, place, uncertainties
and magnitude. Such a row is a copy of that one, with those columns filled in. Every other row, and
every faulty one, is read on its own, so that what a field means is still decided in one place.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...._errors import FormatError
from ...._tables._strings import MAX_NAME
from ...._units import Booleans, Floats
from .._fields import clock
from .._observation import ROW, Block, Observation, check_clock, within_rules
from .._others import Others
from ._fields import NAMES, Fields, names

Columns = Mapping[str, Sequence[str]]  # by the names of `Fields`, with "" where there is no value

_NUMBERS = ("ra", "dec", "rms_ra", "rms_dec", "rms_corr", "rms_time", "unc_time", "mag", "rms_mag")
_VARYING = {*NAMES, "obstime", *(name.replace("_", "") for name in _NUMBERS)}
# What these mean depends on one of the varying fields, or changes its meaning.
_ENTANGLED = ("precra", "rmsdist", "comettype")
_NO_CLOCK = (np.nan,) * 6


def read_block(
    columns: Columns,
    others: Sequence[Others],
    read: Callable[[Fields], Observation],
    rejected: dict[int, str],
) -> Block:
    """What `read` makes of each row. Those that it refuses join the `rejected`, with the cause."""
    count = len(others)
    varying, is_plain = _varying(columns, count)
    shared = [texts for field, texts in columns.items() if field not in _VARYING]
    keys = zip(is_plain.tolist(), *shared, strict=True)
    models: dict[tuple[Any, ...], int] = {}
    singles: list[Observation] = []
    source, is_copy = np.full(count, -1), np.zeros(count, bool)
    for index, key in enumerate(keys):
        if index in rejected:
            continue
        if key in models:
            source[index], is_copy[index] = models[key], True
            continue
        try:
            row = read({field: texts[index] for field, texts in columns.items() if texts[index]})
        except FormatError as error:
            rejected[index] = str(error)
            continue
        if key[0] and row.kind == "optical":
            models[key] = len(singles)
        source[index] = len(singles)
        singles.append(row)

    kept = source >= 0
    block = np.fromiter(singles, ROW)[source[kept]]
    block["others"] = np.fromiter(others, object)[kept]
    for name, values in varying.items():
        block[name][is_copy[kept]] = values[is_copy]
    return block


def _varying(columns: Columns, count: int) -> tuple[dict[str, Any], Booleans]:
    """The columns that differ from row to row, and the rows in which all are plain and sound."""

    def texts(field: str) -> Sequence[str]:
        return columns.get(field) or [""] * count

    numbers = {name: _floats(texts(name.replace("_", ""))) for name in _NUMBERS}
    clocks = {text: _clock(text) for text in set(texts("obstime"))}
    times = np.array([clocks[text] for text in texts("obstime")], float).reshape(count, 6)
    named = np.fromiter(map(names, *map(texts, NAMES)), object)
    is_plain = within_rules(numbers) & ~np.isnan(times[:, 0])
    is_plain &= np.array([0 < len("".join(parts)) <= MAX_NAME for parts in named], bool)
    for field in columns.keys() & _ENTANGLED:
        is_plain &= np.array([not text for text in columns[field]], bool)
    return numbers | {"time": times, "names": named}, is_plain


def _floats(texts: Sequence[str]) -> Floats:
    """NaN where a cell is empty, and infinite where it is no plain number."""
    if not any(texts):
        return np.full(len(texts), np.nan)
    return np.array([_float(text) if text else np.nan for text in texts])


def _float(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        return np.inf
    return number if number == number else np.inf


def _clock(text: str) -> tuple[float, ...]:
    """NaN unless the time is sound, and has its seconds: their lack says how precise it is."""
    try:
        check_clock(time := clock(text))
    except FormatError:
        return _NO_CLOCK
    return _NO_CLOCK if text.count(":") == 1 else time
