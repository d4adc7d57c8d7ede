"""The table that observations become."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.table import MaskedColumn, QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from ._observation import COLUMNS, ROW, UNITS, Block
from ._others import other_columns

_ALWAYS_PRESENT = ("ra", "dec", "observer", "kind", "mode", "deprecated")
# Astropy cuts a text to the width of the column that it is assigned to. These leave room for a
# comet's full name, and for any mode or band.
_NAME_WIDTH, _TEXT_WIDTH = 64, 12


def observation_table(blocks: list[Block]) -> QTable:
    """The table, without the optional columns that no row fills."""

    def gathered(name: str) -> Any:
        return np.concatenate([block[name] for block in blocks])

    columns = {"name": _roomy(_unified(gathered("names")), _NAME_WIDTH)}
    columns["time"] = _utc(gathered("time"))
    for name in COLUMNS[2:]:
        values = gathered(name)
        absent = values == "" if ROW[name] == "O" else np.isnan(values)
        is_idle = not values.any() if name == "weighted" else absent.all()
        if name in _ALWAYS_PRESENT or not is_idle:
            values = _roomy(values, _TEXT_WIDTH) if ROW[name] == "O" else values
            columns[name] = _column(
                values == 1 if name == "selected" else values, absent, UNITS.get(name)
            )
    for name, column in other_columns(gathered("others")).items():
        while name in columns or name in COLUMNS:
            name += "_in_file"
        columns[name] = column
    return QTable(columns, copy=False)


def _roomy(texts: Any, width: int) -> Any:
    return texts.astype(f"U{max(width, *map(len, set(texts)))}")


def _utc(clocks: Any) -> Time:
    jd1, jd2, _ = erfa.ufunc.dtf2d("UTC", *clocks[:, :5].astype(np.int32).T, clocks[:, 5])
    time = Time(jd1, jd2, format="jd", scale="utc", precision=6)
    time.format = "iso"
    return time


def _column(values: Any, absent: Any, unit: u.UnitBase | None) -> Any:
    if unit is None:
        return MaskedColumn(values, mask=absent) if absent.any() else values
    return Masked(values << unit, mask=absent) if absent.any() else values << unit


def _unified(names: Iterable[tuple[str, str, str]]) -> Any:
    """Each row's best name, following the links of the rows that carry several.

    A designation that the file links to two objects, as a reused tracklet name is, links to none.
    """
    distinct = set(names)
    numbers, owners = defaultdict(set), defaultdict(set)
    for number, provisional, _ in distinct:
        if number and provisional:
            numbers[provisional].add(number)

    def official(number: str, provisional: str) -> str:
        return number or _only(numbers[provisional]) or provisional

    for number, provisional, temporary in distinct:
        if temporary and (number or provisional):
            owners[temporary].add(official(number, provisional))
    best = {key: official(*key[:2]) or _only(owners[key[2]]) or key[2] for key in distinct}
    return np.array([best[key] for key in names], dtype=object)


def _only(candidates: set[str]) -> str:
    return next(iter(candidates)) if len(candidates) == 1 else ""
