"""Detections as `identify` takes them: plain arrays, grouped into tracklets."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table
from astropy.time import Time

from ..._errors import InputError, MinorBodyError, first_few, warn
from ..._tables._statements import key_of, statements
from ..._tables._time_notes import SCALE_KEYS
from ..._time._scales import time_from_days
from ..._units import Floats, Integers
from ...io import read_observations
from ...io._detections import names_observers
from ...planets._kernel import Kernel
from ...sky._observer import resolve_observer
from .._arcs import RADAR, ranges
from .._measurements._columns import observation_table, station_codes
from .._prepare import prepare, row_names

_OURS = {"time", "ra", "dec", "observer"}
_CONVENTIONS = {*SCALE_KEYS, "scale", "radesys", "radecsys", "equinox", "frame", "coosys"}
_ROW = "row of the table"  # a column that tells which rows `read_observations` has kept
_NAMELESS = ("", "unnamed")
_BATCH = 100_000  # rows that are weighed at a time: 60 MB


class Detections(NamedTuple):
    """The usable rows of a table, tracklet by tracklet and in order of time within each."""

    row: Integers  # in the table
    tracklet: Integers  # from 0 up; a detection on its own is a tracklet of one
    site: Integers
    day: Floats
    observer: Floats  # (m, 3) barycentric
    axes: Floats  # (m, 3, 3): east, north, and the line of sight
    sigma: Floats  # (m, 2)

    def take(self, index: Any) -> "Detections":
        return Detections._make(field[index] for field in self)

    def bounds(self) -> tuple[Integers, Integers]:
        """The first row of each tracklet, and its number of rows."""
        first = np.flatnonzero(np.diff(self.tracklet, prepend=-1))
        return first, np.diff(first, append=len(self.tracklet))

    def of(self, tracklets: Integers) -> "Detections":
        """The rows of some tracklets, which may repeat, numbered anew."""
        first = np.searchsorted(self.tracklet, tracklets)
        sizes = np.searchsorted(self.tracklet, tracklets, side="right") - first
        taken = self.take(ranges(first, sizes))
        return taken._replace(tracklet=np.repeat(np.arange(len(sizes)), sizes))


def detections(table: Table, observer: Any, kernel: Kernel) -> Detections:
    """The rows that have a place, a time and an observer. The others are named in a warning."""
    stated = names_observers(table.colnames)
    if stated == (observer is not None):
        raise InputError(
            "the table names its own observers: leave out observer= (--observer)"
            if stated
            else "the table has no column 'observer': add one with the observatory's code, or "
            "give observer= (--observer). Parallax moves a main-belt asteroid by several arcseconds"
        )
    ours, rows = _in_our_columns(table, stated, observer)
    label = _labels(ours)
    order = np.argsort(label, kind="stable")
    cuts = np.unique(np.searchsorted(label[order], label[order][_BATCH::_BATCH]))
    problems: list[MinorBodyError] = []
    parts, count = [], 0
    sites = np.unique(station_codes(ours["observer"]), return_inverse=True)[1]
    for chosen in np.split(order, cuts[cuts > 0]):
        part = ours[chosen]
        part["name"] = label[chosen]
        prepared = prepare(part, kernel, split=True, fewest=0)
        problems += prepared.problems.values()
        found = prepared.arcs.rows[prepared.arcs.rows["kind"] != RADAR]
        found = found[np.argsort(found["night"], kind="stable")]
        tracklet, index = count + _tracklets(found), chosen[found["row"]]
        columns = (found[name].copy() for name in ("day", "observer", "axes", "sigma"))
        parts.append(Detections(rows[index], tracklet, sites[index], *columns))
        count = tracklet.max(initial=count - 1) + 1
    whole = Detections._make(map(np.concatenate, zip(*parts, strict=True)))
    if problems and not len(whole.row):
        raise problems[0]
    if problems:
        causes = first_few(list(dict.fromkeys(map(str, problems))), most=3)
        warn(f"{len(table) - len(whole.row):,} rows cannot be used, and have no match: {causes}")
    if not stated:
        located = resolve_observer(observer, time_from_days(whole.day), kernel)
        whole = whole._replace(observer=located.state[:, :3])
    return whole


def _in_our_columns(table: Table, stated: bool, observer: Any) -> tuple[QTable, Integers]:
    """The table as `read_observations` has it, and the row that each of its rows was."""
    table = table.copy(copy_data=False)
    if not stated:  # a code says how good the places are likely to be
        is_code = isinstance(observer, str) and len(observer) == 3 and observer[1:].isdigit()
        table["observer"] = observer if is_code else "500"
    rows = np.arange(len(table))
    if _is_ours(table):
        for name in ("ra", "dec"):
            if table[name].unit is None:
                table[name] = np.ma.filled(table[name].data, np.nan) << u.deg
        return observation_table(table), rows
    table[_ROW] = rows
    if "name" in table.colnames and (blank := (names := row_names(table)) == "").any():
        table["name"] = np.where(blank, "unnamed", names)  # an observation must have one
    ours = read_observations(table)
    return ours, np.asarray(ours[_ROW])


def _is_ours(table: Table) -> bool:
    """Whether the table can skip `read_observations`, having nothing for it to convert."""
    said = {statement.key for statement in statements(table.meta)}
    if not set(table.colnames) >= _OURS or (said | set(map(key_of, table.colnames))) & _CONVENTIONS:
        return False
    errors = [name for name in table.colnames if name.lower().startswith("rms")]
    return (
        (isinstance(table["time"], Time) or table["time"].dtype.kind == "M")
        and table["ra"].dtype.kind == table["dec"].dtype.kind == "f"
        and all(name == "rms_corr" or ("_" in name and table[name].unit) for name in errors)
    )


def _labels(table: QTable) -> Integers:
    """A number for each name. A row without a name is alone."""
    names = row_names(table)
    label = np.unique(names, return_inverse=True)[1]
    return np.where(np.isin(names, _NAMELESS), len(names) + np.arange(len(names)), label)


def _tracklets(rows: Any) -> Integers:
    """The rows of one name and night go together, unless two of them are of one time."""
    begins = np.diff(rows["night"], prepend=-1) != 0
    twice = ~begins & (np.diff(rows["day"], prepend=np.nan) == 0)
    return np.cumsum(begins | np.isin(rows["night"], rows["night"][twice])) - 1
