"""The columns of a table of observations, as plain arrays."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table
from astropy.time import Time

from ..._errors import FormatError, InputError, InputTypeError, MinorBodyError
from ..._tables._as_table import as_table, is_table
from ..._time._scales import as_time
from ..._units import Booleans, Floats, Integers, strip
from ...io import read_observations

_REQUIRED = ("time", "ra", "dec", "observer")

# A data frame has no units. Its numbers are taken in those that `read_observations` gives.
_FRAME_UNITS = {
    u.deg: "ra dec",
    u.arcsec: "rms_ra rms_dec precision_ra precision_dec bias_ra bias_dec",
    u.s: "rms_time unc_time precision_time delay",
    u.us: "rms_delay bias_delay",
    u.Hz: "doppler rms_doppler bias_doppler",
    u.MHz: "frequency",
    u.km: "observer_position observer_location",
}


def observation_table(observations: Any) -> QTable:
    """The argument as a `QTable` with the columns no fit can do without, and a `Time` in one."""
    if not is_table(observations):
        raise InputTypeError(
            f"observations must be a table, not {type(observations).__name__}; "
            "read_observations makes one from a file"
        )
    ready = isinstance(observations, QTable) and isinstance(observations.columns.get("time"), Time)
    table = observations if ready else QTable(as_table(observations), copy=False)
    missing = [name for name in _REQUIRED if name not in table.colnames]
    if missing or ("rms_ra" not in table.colnames and "rmsRA" in table.colnames):
        try:
            return read_observations(table)  # it knows the names that others give these columns
        except FormatError as error:
            needed = f"the observations need the columns {', '.join(_REQUIRED)}; "
            raise InputError(
                f"{needed}missing: {', '.join(missing)}" if missing else error
            ) from None
    if not isinstance(observations, Table):
        for unit, names in _FRAME_UNITS.items():
            for name in set(names.split()) & set(table.colnames):
                if table[name].unit is None and table[name].dtype.kind in "fiu":
                    table[name] = np.ma.filled(table[name].data.astype(float), np.nan) << unit
    if not isinstance(table["time"], Time) and len(table):
        table["time"] = _times(table["time"])
    return table


def _times(column: Any) -> Time:
    absent = np.ma.getmaskarray(column)
    values = np.asarray(column)[np.where(absent, absent.argmin(), np.arange(len(column)))]
    time = as_time(values if values.dtype.kind == "M" else values.tolist(), "column 'time'")
    if absent.any():
        time[absent] = np.ma.masked
    return time


class Columns:
    """Some rows of a table. No column need exist, and a bad cell condemns only its own object."""

    def __init__(self, table: QTable, row: Integers, owner: Integers) -> None:
        self._columns, self.row, self.owner = table.columns, row, owner
        self.problems: dict[int, MinorBodyError] = {}

    def __len__(self) -> int:
        return len(self.row)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def keep(self, index: Any) -> None:
        """Go on with some of the rows, or in another order."""
        self.row, self.owner = self.row[index], self.owner[index]

    def numbers(self, name: str, unit: u.UnitBase) -> Floats:
        """NaN where there is no value."""
        if name not in self:
            return np.full(len(self), np.nan)
        column = self._columns[name]
        if (unit is u.one or unit is u.mag) and getattr(column, "unit", None) is None:
            if column.dtype.kind not in "biuf":
                raise InputError(f"column {name!r} must hold numbers")
            return np.ma.filled(column.data.astype(float), np.nan)[self.row]
        return strip(column, unit, f"column {name!r}")[self.row]

    def uncertainty(self, name: str, unit: u.UnitBase) -> Floats:
        """`numbers` that may not be negative. Zero counts as no value."""
        values = self.numbers(name, unit)
        bad = (values < 0) | np.isinf(values)
        self.refuse(bad, f"column {name!r} must be finite and not negative")
        return np.where(bad | (values == 0), np.nan, values)

    def text(self, name: str, default: str = "") -> Any:
        """`default` where there is no value."""
        if name not in self:
            return np.full(len(self), default)
        return column_text(self._columns[name], default)[self.row]

    def codes(self, name: str) -> Any:
        """Observatory codes. A column of numbers has lost its leading zeros."""
        return station_codes(self._columns[name])[self.row]

    def refuse(self, bad: Booleans, error: Any) -> None:
        """Give up the objects that have `bad` rows.

        `error` is a message, an error, or a function that makes one from an object's bad rows.
        """
        if not bad.any():
            return
        rows = np.flatnonzero(bad)[np.argsort(self.owner[bad], kind="stable")]
        error = InputError(error) if isinstance(error, str) else error
        for own in np.split(rows, np.flatnonzero(np.diff(self.owner[rows])) + 1):
            if (index := int(self.owner[own[0]])) not in self.problems:
                self.problems[index] = error(own) if callable(error) else error


def column_text(column: Any, default: str = "") -> Any:
    """A column as fixed-width strings, with `default` where it is masked."""
    values = np.asarray(column)
    if values.dtype.kind == "f" and np.all(np.isnan(values) | (values == np.round(values))):
        values = np.where(np.isnan(values), default, np.nan_to_num(values).astype(int).astype(str))
    if values.dtype.kind != "U":
        values = np.array(values.tolist(), dtype=str)
    return np.where(column.mask, default, values) if np.ma.is_masked(column) else values


def station_codes(column: Any) -> Any:
    """A column of observatory codes. JPL's negative numbers for its antennas stay as they are."""
    codes = column_text(column, "???")
    if codes.size and (short := np.strings.str_len(codes) < 3).any():
        return np.where(short & np.strings.isdigit(codes), np.strings.zfill(codes, 3), codes)
    return codes
