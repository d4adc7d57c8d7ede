"""The cells of a table's columns as plain numbers, days and text."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import FormatError, InputError, UnitError
from .._time._dates import LARGEST_MJD, Date, julian_dates, parse_date
from .._time._scales import tdb_days, time_from_days, time_from_jd, to_days
from .._units import J2000, J2000_MJD, Floats
from ._headings import Heading, parse_unit
from ._strings import TEXT

BLANKS = ("", "-", "--", "n.a.", "n/a", "na", "<na>", "nan", "nat", "none", "null")
_LARGEST_JD = 1e7  # a larger number is a date written as 20250403.5


class Cells:
    """Reads the identified columns of one table, and notes the rows that it cannot read."""

    def __init__(self, columns: Mapping[str, Any], headings: Mapping[str, Heading]) -> None:
        self._headings = headings
        self._columns = {field: columns[heading.label] for field, heading in headings.items()}
        self.rejected: dict[int, str] = {}

    def __contains__(self, field: str) -> bool:
        return field in self._headings

    def reject(self, field: str, rows: Any, complaint: str) -> None:
        """Note that the cells with these indices are at fault."""
        for row in rows:
            cell = str(np.asarray(self._columns[field][row])).strip()
            cause = f"{self._headings[field].label} {cell!r:.40} {complaint}"
            self.rejected.setdefault(int(row), cause)

    def text(self, field: str) -> NDArray[Any]:
        """A column as stripped strings, empty where absent."""
        values, absent = self._values(field)
        if values.dtype.kind == "S":
            values = np.strings.decode(values, "utf-8", "replace")
        elif values.dtype.kind in "fOM":
            values = np.array([_as_text(cell) for cell in values], dtype=TEXT)
        text = np.strings.strip(values.astype(TEXT))
        text[absent] = ""
        return text

    def numbers(self, field: str, usual: u.UnitBase, unit: u.UnitBase) -> Floats:
        """A column in `unit`, NaN where absent. It is in the `usual` unit unless it says."""
        values, unread = self._floats(field)
        self.reject(field, unread, "is not a number")
        given = self.unit(field) or usual
        if unit == u.one and given in (u.mag, u.mag / u.deg):
            return values
        try:
            with np.errstate(over="ignore"):
                return given.to(unit, values)
        except ValueError:
            label, expected = self._headings[field].label, str(usual) or "none"
            raise UnitError(f"column {label!r} has the unit {given}; expected {expected}") from None

    def unit(self, field: str) -> u.UnitBase | None:
        """The unit that the column or else its heading states."""
        unit = getattr(self._columns[field], "unit", None)
        if unit is not None and not isinstance(unit, u.UnrecognizedUnit):
            return None if unit == u.one else unit
        return parse_unit(str(unit or self._headings[field].unit))

    def times(self, field: str, scale: str) -> Time:
        """A column of times, masked where absent. They are in `scale` unless they say otherwise."""
        if isinstance(column := self._columns[field], Time):
            return column
        jd, scales = self._julian_dates(field, scale)
        stated = set(scales[np.isfinite(jd[1])].tolist())
        if len(stated) > 1:
            return time_from_days(_to_tdb(jd, scales))
        return time_from_jd(jd, stated.pop() if stated else scale)

    def days(self, field: str, scale: str) -> Floats:
        """The same as TDB days, NaN where absent."""
        if isinstance(column := self._columns[field], Time):
            return np.where(column.mask, np.nan, tdb_days(column.unmasked))
        return _to_tdb(*self._julian_dates(field, scale))

    def _julian_dates(self, field: str, scale: str) -> tuple[tuple[Floats, Floats], NDArray[Any]]:
        """Two-part Julian dates, and the scale of each."""
        heading = self._headings[field]
        if np.shape(self._columns[field])[1:] == (2,):
            raise FormatError(
                f"column {heading.label!r} has lost its time scale: "
                "read a FITS table with astropy_native=True"
            )
        scale = heading.scale or scale
        numbers, unread = self._floats(field)
        jd1, jd2 = np.full(len(numbers), J2000), self._day_numbers(field, numbers)
        scales = np.full(len(numbers), scale, "U3")
        is_text = np.isnan(jd2) & ~np.isnan(numbers)
        is_text[unread] = True
        if dates := self._dates(field, np.flatnonzero(is_text)):
            rows = list(dates)
            jd1[rows], jd2[rows] = julian_dates(list(dates.values()), scale)
            scales[rows] = [date.scale or scale for date in dates.values()]
        return (jd1, jd2), scales

    def _dates(self, field: str, rows: NDArray[Any]) -> dict[int, Date]:
        """What the text in these rows says, as far as it can be read."""
        texts = self.text(field)[rows].tolist() if rows.size else []
        parsed: dict[str, Date] = {}
        dates = {}
        for row, text in zip(rows.tolist(), texts, strict=True):
            try:
                if text not in parsed:
                    parsed[text] = parse_date(text, self._headings[field].count)
                dates[row] = parsed[text]
            except InputError as error:
                self.reject(field, [row], str(error))
        return dates

    def _day_numbers(self, field: str, numbers: Floats) -> Floats:
        """Days from J2000.0 of JDs and MJDs. Their size tells them apart if the name does not."""
        count, is_mjd = self._headings[field].count, numbers < LARGEST_MJD
        if not count:
            years = np.flatnonzero((numbers > 1000) & (numbers < 3000))
            self.reject(field, years, "may be a year or an MJD: write a date, or name the MJD")
            days = numbers - np.where(is_mjd, J2000_MJD, J2000)
            return np.where(numbers > _LARGEST_JD, np.nan, days)
        # A perihelion may be thousands of years away. Any other time is not.
        if field != "tp" and count == "mjd":
            like_jd = np.abs(numbers - J2000) < LARGEST_MJD
            self.reject(field, np.flatnonzero(like_jd), "is too large for an MJD")
        elif field != "tp":
            self.reject(field, np.flatnonzero(is_mjd), "is too small for a JD")
        return numbers - (J2000_MJD if count == "mjd" else J2000)

    def _values(self, field: str) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        column = self._columns[field]
        values = np.asarray(getattr(column, "unmasked", column))
        if values.ndim != 1 or values.dtype.kind not in "biufSUTOM":
            raise FormatError(f"column {self._headings[field].label!r} must hold one value per row")
        return values, np.broadcast_to(getattr(column, "mask", False), values.shape)

    def _floats(self, field: str) -> tuple[Floats, list[int]]:
        """A column's numbers as they stand, and the rows that hold something else."""
        values, absent = self._values(field)
        if values.dtype.kind in "iuf":
            return np.where(absent, np.nan, values.astype(float)), []
        text = self.text(field)
        text[text == ""] = "nan"
        try:
            return text.astype(float), []
        except ValueError:
            numbers = [_as_number(cell) for cell in text.tolist()]
        return np.array(numbers, dtype=float), [k for k, x in enumerate(numbers) if x is None]


def _as_text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "replace")
    text = str(cell)
    if not isinstance(cell, str) and text.casefold() in BLANKS:
        return ""
    return text.removesuffix(".0") if isinstance(cell, float) else text


def _as_number(text: str) -> float | None:
    """Also reads a typographic minus and Fortran's 1.5D-8. None if it is no number."""
    text = text.casefold()
    if text in BLANKS:
        return np.nan
    try:
        return float(text.replace("−", "-").replace("d", "e"))
    except ValueError:
        return None


def _to_tdb(jd: tuple[Floats, Floats], scales: NDArray[np.str_]) -> Floats:
    """TDB days. What is no plausible date passes unchanged, to be refused later."""
    days = to_days(jd)
    plausible = (days > -J2000) & (days < _LARGEST_JD)
    for scale in set(np.unique(scales[plausible]).tolist()) - {"tdb"}:
        rows = plausible & (scales == scale)
        days[rows] = tdb_days(time_from_jd((jd[0][rows], jd[1][rows]), scale))
    return days
