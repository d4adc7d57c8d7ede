"""The cells of a table's columns as plain numbers, days and text."""

import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import FormatError, InputError, UnitError
from .._time._dates import parse_date
from .._time._scales import quiet_erfa, tdb_days
from .._units import J2000, J2000_MJD, Floats
from ._headings import Heading
from ._strings import TEXT

BLANKS = ("", "-", "--", "n.a.", "n/a", "na", "<na>", "nan", "nat", "none", "null")
UNIT_SPELLINGS = {
    "kms": "km/s", "aud": "au/d", "°": "deg", "degrees": "deg", "radians": "rad", "days": "d",
}  # fmt: skip
_LARGEST_MJD, _LARGEST_JD = 5e5, 1e7  # a larger number is a date written as 20250403.5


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
        given = self._unit(field) or usual
        if unit == u.one and given in (u.mag, u.mag / u.deg):
            return values
        try:
            with np.errstate(over="ignore"):
                return given.to(unit, values)
        except ValueError:
            label, expected = self._headings[field].label, str(usual) or "none"
            raise UnitError(f"column {label!r} has the unit {given}; expected {expected}") from None

    def days(self, field: str, scale: str) -> Floats:
        """A column of times as TDB days. They are in `scale` unless they say otherwise."""
        column, heading = self._columns[field], self._headings[field]
        if isinstance(column, Time):
            return np.where(column.mask, np.nan, tdb_days(column.unmasked))
        if np.shape(column)[1:] == (2,):
            raise FormatError(
                f"column {heading.label!r} has lost its time scale: "
                "read a FITS table with astropy_native=True"
            )
        words = re.findall("[a-z]+", str(heading.label).casefold())
        numbers, unread = self._floats(field)
        days = self._day_numbers(field, numbers, words)
        scales = np.full(len(days), next((s for s in ("utc", "tt") if s in words), scale), "U3")
        is_date = np.isnan(days) & ~np.isnan(numbers)
        is_date[unread] = True
        dates = np.flatnonzero(is_date)
        texts = self.text(field) if dates.size else np.array([])
        parsed: dict[str, tuple[float, str | None]] = {}
        for row, text in zip(dates, texts[dates].tolist(), strict=True):
            try:
                if text not in parsed:
                    parsed[text] = parse_date(text)
                days[row], scales[row] = parsed[text][0], parsed[text][1] or scales[row]
            except InputError as error:
                self.reject(field, [row], str(error))
        return _to_tdb(days, scales)

    def _day_numbers(self, field: str, numbers: Floats, words: list[str]) -> Floats:
        """Days from J2000.0 of JDs and MJDs. Their size tells them apart if the name does not."""
        is_mjd = numbers < _LARGEST_MJD
        if not {"mjd", "jd", "jdtdb"} & set(words):
            years = np.flatnonzero((numbers > 1000) & (numbers < 3000))
            self.reject(field, years, "may be a year or an MJD: write a date, or name the MJD")
            days = numbers - np.where(is_mjd, J2000_MJD, J2000)
            return np.where(numbers > _LARGEST_JD, np.nan, days)
        # Only the epoch is checked: a perihelion may be thousands of years away.
        if field == "epoch" and "mjd" in words:
            like_jd = np.abs(numbers - J2000) < _LARGEST_MJD
            self.reject(field, np.flatnonzero(like_jd), "is too large for an MJD")
        elif field == "epoch":
            self.reject(field, np.flatnonzero(is_mjd), "is too small for a JD")
        return numbers - (J2000_MJD if "mjd" in words else J2000)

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

    def _unit(self, field: str) -> u.UnitBase | None:
        unit = getattr(self._columns[field], "unit", None)
        if unit is not None and not isinstance(unit, u.UnrecognizedUnit):
            return None if unit == u.one else unit
        # Astroquery marks a pure number with "---".
        text = str(unit or self._headings[field].note).casefold().strip("-. ")
        if text in ("", "j2000", "2000.0"):
            return None
        return u.Unit(UNIT_SPELLINGS.get(text, text), parse_strict="silent")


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


def _to_tdb(days: Floats, scales: NDArray[np.str_]) -> Floats:
    for scale in ("tt", "utc"):
        rows = (scales == scale) & (days > -J2000) & (days < _LARGEST_JD)
        if rows.any():
            with quiet_erfa():
                days[rows] = tdb_days(Time(J2000, days[rows], format="jd", scale=scale))
    return days
