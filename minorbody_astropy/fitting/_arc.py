"""From a table of observations to the plain arrays that a fit works on."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table
from astropy.time import Time

from .._errors import InputError, InputTypeError, first_few
from .._time._scales import as_time, tdb_days
from .._units import Booleans, Floats, Integers, strip
from ..planets._kernel import Kernel
from ..sky._observer import site_geocentric, terrestrial_to_geocentric
from ._measurements._old_weights import (
    crowding_weight,
    nights,
    optional,
    position_covariance,
    text,
    timing_covariance,
)

_REQUIRED = ("time", "ra", "dec", "observer")
# Days. A pause this long ends an apparition: about the time that a main-belt asteroid spends
# too near the Sun to be seen.
_CONJUNCTION = 120.0


class Arc(NamedTuple):
    """The usable observations of one object, in order of time."""

    days: Floats
    axes: Floats  # (m, 3, 3): unit vectors to the east, to the north and along the line of sight
    observer: Floats  # (m, 3) barycentric
    sun: Floats  # (m, 3) barycentric
    sigma: Floats  # (m, 2) of the place, east then north
    whitening: Floats  # (m, 2, 2): turns an error into independent ones of unit variance
    weight: Floats  # below 1 in a crowded night
    name: np.ndarray
    row: Integers  # in the table

    @property
    def size(self) -> int:
        return len(self.days)

    @property
    def sight(self) -> Floats:
        return self.axes[:, 2]

    @property
    def heliocentric_observer(self) -> Floats:
        return self.observer - self.sun

    def take(self, index: Any) -> "Arc":
        return Arc(*(field[index] for field in self))

    def thinned(self, most: int) -> "Arc":
        """At most so many observations, spread over the arc in time."""
        if self.size <= most:
            return self
        evenly = np.linspace(self.days[0], self.days[-1], most // 2)
        by_count = np.linspace(0, self.size - 1, most // 2).astype(int)
        return self.take(np.union1d(np.searchsorted(self.days, evenly), by_count))

    def apparitions(self) -> Integers:
        """The number of each observation's apparition, counted from zero."""
        return np.r_[0, np.cumsum(np.diff(self.days) > _CONJUNCTION)]


def as_table(observations: Any) -> QTable:
    """The argument as a `QTable` that has the columns no fit can do without."""
    if not isinstance(observations, Table):
        raise InputTypeError(
            f"observations must be a table, not {type(observations).__name__}; "
            "read_observations makes one from a file"
        )
    if missing := [name for name in _REQUIRED if name not in observations.colnames]:
        raise InputError(
            f"the observations need the columns {', '.join(_REQUIRED)}; "
            f"missing: {', '.join(missing)}"
        )
    return QTable(observations, copy=False)


def make_arc(table: QTable, kernel: Kernel) -> tuple[Arc, str]:
    """The arc, and a notice of the rows that cannot be part of it, if there are any."""
    ra, dec = (strip(table[name], u.rad, f"column {name!r}") for name in ("ra", "dec"))
    if np.any(np.abs(dec) > np.pi / 2):
        raise InputError("column 'dec' must lie between -90 and 90 degrees")
    usable, notice = _usable(table, np.isfinite(ra + dec))
    row = np.flatnonzero(usable)
    days = tdb_days(times(table)[row]) if len(row) else np.empty(0)
    if (distinct := len(np.unique(days))) < 3:
        raise InputError(
            f"an orbit needs optical positions at three different times; there are {distinct}"
            + (f" ({notice})" if notice else "")
        )
    row, days = row[np.argsort(days, kind="stable")], np.sort(days)
    kernel.check_span(days)
    table, station = table[row], stations(table)[row]
    axes = _axes(ra[row], dec[row])
    covariance = position_covariance(table, days) + timing_covariance(table, station, days, axes)
    arc = Arc(
        days,
        axes,
        kernel.state("earth", days)[:, :3] + _geocentric(table, station),
        kernel.state("sun", days)[:, :3],
        np.sqrt(np.linalg.diagonal(covariance)),
        np.linalg.inv(np.linalg.cholesky(covariance)),
        crowding_weight(nights(station, days)),
        text(table, "name", ""),
        row,
    )
    # One object can have had a new designation at each apparition, but not two at once.
    if np.any((arc.name[1:] != arc.name[:-1]) & (np.diff(arc.apparitions()) == 0)):
        raise several_objects(arc)
    return arc, notice


def several_objects(arc: Arc) -> InputError:
    """The error for a table with more than one name in it."""
    names = list(dict.fromkeys(arc.name.tolist()))
    return InputError(
        f"the observations are of {len(names)} objects ({first_few(names)}); select one with "
        f"observations[observations['name'] == {names[0]!r}] (--object on the command line), or "
        "remove the column 'name' if they are all the same object"
    )


def times(table: QTable) -> Time:
    """The time of each row."""
    column = table["time"]
    return as_time(column if isinstance(column, Time) else column.tolist(), "column 'time'")


def stations(table: QTable) -> np.ndarray:
    """The MPC code of each row. A column of numbers has lost its leading zeros."""
    return np.strings.zfill(text(table, "observer", "???"), 3)


def _usable(table: QTable, has_place: Booleans) -> tuple[Booleans, str]:
    kind = text(table, "kind", "optical")
    kind = np.where((kind == "optical") & ~has_place, "incomplete", kind)
    others, counts = np.unique(kind[kind != "optical"], return_counts=True)
    counted = ", ".join(f"{count:,} {name}" for name, count in zip(others, counts, strict=True))
    replaced = optional(table, "deprecated", u.one) == 1
    return (kind == "optical") & ~replaced, counted and f"records left out: {counted}"


def _axes(ra: Floats, dec: Floats) -> Floats:
    east = np.stack([-np.sin(ra), np.cos(ra), np.zeros_like(ra)], axis=-1)
    sight = np.stack([np.cos(ra) * np.cos(dec), np.sin(ra) * np.cos(dec), np.sin(dec)], axis=-1)
    return np.stack([east, np.cross(sight, east), sight], axis=1)


def _geocentric(table: QTable, station: np.ndarray) -> Floats:
    """Each observer's position: from the row if it has one, and else from the MPC's list."""
    time, position = times(table), np.full((len(table), 3), np.nan)
    if "observer_location" in table.colnames:
        position = terrestrial_to_geocentric(optional(table, "observer_location", u.au), time)[
            :, :3
        ]
    if "observer_position" in table.colnames:
        given = optional(table, "observer_position", u.au)
        position = np.where(np.isnan(given), position, given)
    if (listed := np.isnan(position[:, 0])).any():
        position[listed] = site_geocentric(station[listed], time[listed])[:, :3]
    if (nowhere := np.isnan(position).any(axis=1)).any():
        raise InputError(
            f"this observer needs a position: {first_few(np.unique(station[nowhere]).tolist())} "
            "has no fixed place. Fill the column 'observer_position' (a spacecraft) or "
            "'observer_location' (a roving observer), or remove those rows"
        )
    return position
