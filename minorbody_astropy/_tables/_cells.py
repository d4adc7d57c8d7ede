"""The cells of a table's columns as plain numbers, days and text."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import FormatError, InputError, UnitError, warn
from .._time._dates import LARGEST_MJD, Date, iso_julian_dates, julian_dates, parse_date
from .._time._scales import iso_date, iso_text, tdb_days, time_from_jd, time_in_scales, to_days
from .._units import J2000, J2000_MJD, Floats
from ._headings import Heading, parse_unit
from ._numbers import BLANKS, typed_number
from ._statements import statements
from ._strings import TEXT
from ._time_notes import check_place, count_of, scale_column, scale_name, scale_of, table_scale

SAMPLE = 50  # cells: enough to tell what kind of thing a column holds
_LARGEST_JD = 1e7  # a larger number is a date written as 20250403.5
# A spreadsheet counts its days from 1899 December 30, which is this MJD. Its counts for the years
# 1927 to 2040 are also the MJDs of 1886 to 1999. One for 2061 is rather the MJD of 2020.
_SPREADSHEET_ZERO, _SPREADSHEET_COUNTS, _SURELY_MJD = 15018, (10_000, 51_544), 58_849


class Cells:
    """Reads the identified columns of one table, and notes the rows that it cannot read.

    `meta` is the table's, which may state a time scale. `note` is told of what is in doubt.
    """

    def __init__(
        self,
        columns: Mapping[str, Any],
        headings: Mapping[str, Heading],
        meta: Any = None,
        note: Callable[[str], None] = warn,
    ) -> None:
        self.headings, self.note, self.statements = headings, note, statements(meta)
        self.labels, self._all_columns = list(columns), columns
        self._columns = {field: columns[heading.label] for field, heading in headings.items()}
        self._has_mjds = False  # once one column has, the same need not be asked of another
        self.rejected: dict[int, str] = {}

    def __contains__(self, field: str) -> bool:
        return field in self.headings

    def apart(self, rows: int | None = None) -> "Cells":
        """The same cells, or their first rows, to be read without leaving faults or doubts."""
        other = copy.copy(self)
        other.rejected, other.note = {}, lambda doubt: None
        if rows is not None:
            other._all_columns = {key: cells[:rows] for key, cells in self._all_columns.items()}
            other._columns = {f: other._all_columns[h.label] for f, h in self.headings.items()}
        return other

    def reject(self, field: str, rows: Any, complaint: str) -> None:
        """Note that the cells with these indices are at fault."""
        for row in rows:
            cell = str(np.asarray(self._columns[field][row])).strip()
            cause = f"{self.headings[field].label} {cell!r:.40} {complaint}"
            self.rejected.setdefault(int(row), cause)

    def column(self, field: str) -> Any:
        """A column as it stands."""
        return self._columns[field]

    def text(self, field: str) -> NDArray[Any]:
        """A column as stripped strings, empty where absent."""
        return _texts(*self._values(field))

    def numbers(self, field: str, usual: u.UnitBase, unit: u.UnitBase) -> Floats:
        """A column in `unit`, NaN where absent. It is in the `usual` unit unless it says."""
        values, unread = self.floats(field)
        self.reject(field, unread, "is not a number")
        given = self.unit(field) or usual
        if unit == u.one and given in (u.mag, u.mag / u.deg):
            return values
        try:
            with np.errstate(over="ignore"):
                return given.to(unit, values)
        except ValueError:
            label, expected = self.headings[field].label, str(usual) or "none"
            raise UnitError(f"column {label!r} has the unit {given}; expected {expected}") from None

    def unit(self, field: str) -> u.UnitBase | None:
        """The unit that the column or else its heading states."""
        unit = getattr(self._columns[field], "unit", None)
        if unit is not None and not isinstance(unit, u.UnrecognizedUnit):
            return None if unit == u.one else unit
        return parse_unit(str(unit or self.headings[field].unit))

    def times(self, field: str, scale: str) -> Time:
        """When something was seen; masked where absent. In `scale` unless they say otherwise."""
        column = self._columns[field]
        check_place(statements(column.info.meta) if hasattr(column, "info") else [])
        check_place(self.statements)
        if isinstance(column, Time):
            return column
        return time_in_scales(*self._julian_dates(field, scale, "", False))

    def days(self, field: str, scale: str, count: str = "", remote: bool = False) -> Floats:
        """A column of times as TDB days, NaN where absent.

        They are in `scale`, and their numbers are of the `count` ("jd" or "mjd"), unless they say
        otherwise. `remote` times, as of perihelia, may be thousands of years away.
        """
        if isinstance(column := self._columns[field], Time):
            return np.where(column.mask, np.nan, tdb_days(column.unmasked))
        return _to_tdb(*self._julian_dates(field, scale, count, remote))

    def _julian_dates(
        self, field: str, scale: str, count: str, remote: bool
    ) -> tuple[tuple[Floats, Floats], NDArray[Any]]:
        """Two-part Julian dates, and the scale of each."""
        heading, column = self.headings[field], self._columns[field]
        if np.shape(column)[1:] == (2,):
            raise FormatError(
                f"column {heading.label!r} has lost its time scale: "
                "read a FITS table with astropy_native=True"
            )
        count, scales = count_of(heading, column) or count, self._scales(field, scale)
        numbers, unread = self.floats(field)
        jd1, jd2 = np.full(len(numbers), J2000), self._day_numbers(field, numbers, count, remote)
        is_text = np.isnan(jd2) & ~np.isnan(numbers)
        is_text[unread] = True
        texts = self.text(field) if is_text.any() else np.array([])
        for scale in np.unique(scales[is_text]).tolist():
            rows = np.flatnonzero(is_text & (scales == scale))
            if jd := iso_julian_dates(texts[rows].tolist(), scale):
                jd1[rows], jd2[rows] = jd
            elif dates := self._dates(field, rows, texts[rows].tolist(), count):
                jd1[list(dates)], jd2[list(dates)] = julian_dates(list(dates.values()), scale)
                scales[list(dates)] = [date.scale or scale for date in dates.values()]
        return (jd1, jd2), scales

    def _scales(self, field: str, usual: str) -> NDArray[np.str_]:
        """What the column says comes before what the row says, and that before the table."""
        column = self._columns[field]
        own = scale_of(self.headings[field], column)
        scales = np.full(len(column), own or table_scale(self.statements) or usual, "U3")
        if not own and (label := scale_column(self._all_columns)):
            words = self._all_columns[label]
            words = _texts(np.asarray(words), np.ma.getmaskarray(words))
            for word in set(words.tolist()) - {""}:
                scales[words == word] = scale_name(word)
        return scales

    def _dates(self, field: str, rows: Any, texts: list[str], count: str) -> dict[int, Date]:
        """What the text in these rows says, as far as it can be read."""
        parsed: dict[str, Date] = {}
        dates = {}
        for row, text in zip(rows.tolist(), texts, strict=True):
            try:
                if text not in parsed:
                    parsed[text] = parse_date(text, count)
                dates[row] = parsed[text]
            except InputError as error:
                self.reject(field, [row], str(error))
        return dates

    def _day_numbers(self, field: str, numbers: Floats, count: str, remote: bool) -> Floats:
        """Days from J2000.0 of JDs and MJDs. Their size tells them apart if nothing else does."""
        label, is_mjd = self.headings[field].label, numbers < LARGEST_MJD
        if self._columns[field].dtype.str[1:] in ("f2", "f4") and np.any(numbers % 0.5 > 0):
            self.note(f"column {label!r} has single precision, which rounds a time by minutes")
        is_first, self._has_mjds = not self._has_mjds, self._has_mjds or bool(is_mjd.any())
        if not count:
            years = (numbers > 1000) & (numbers < 3000)
            self.reject(
                field,
                np.flatnonzero(years),
                "may be a year or an MJD: write a date, or name the MJD",
            )
            if is_first:
                self._question_mjds(label, numbers[is_mjd & ~years])
            days = numbers - np.where(is_mjd, J2000_MJD, J2000)
            return np.where(numbers > _LARGEST_JD, np.nan, days)
        if not remote and count == "mjd":
            like_jd = np.abs(numbers - J2000) < LARGEST_MJD
            self.reject(field, np.flatnonzero(like_jd), "is too large for an MJD")
        elif not remote:
            self.reject(field, np.flatnonzero(is_mjd), "is too small for a JD")
        return numbers - (J2000_MJD if count == "mjd" else J2000)

    def _question_mjds(self, label: str, numbers: Floats) -> None:
        """Of numbers that nothing calls MJDs, say what else they may be."""
        first, last = _SPREADSHEET_COUNTS
        if not numbers.size or numbers.max() >= _SURELY_MJD or (number := numbers.min()) >= last:
            return
        as_mjd, as_count = (iso_date(number - J2000_MJD + zero) for zero in (0, _SPREADSHEET_ZERO))
        other = (
            "count days from another date" if number < first else "be a spreadsheet's day counts"
        )
        example = f"{number:g}: {as_mjd}" + ("" if number < first else f", or else {as_count}")
        self.note(
            f"the numbers in column {label!r} are read as MJDs, but may {other} (such as "
            f"{example}): write dates as text, or put MJD in the heading"
        )

    def _values(self, field: str) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        column = self._columns[field]
        values = np.asarray(getattr(column, "unmasked", column))
        if values.ndim != 1 or values.dtype.kind not in "biufSUTOM":
            raise FormatError(f"column {self.headings[field].label!r} must hold one value per row")
        return values, np.broadcast_to(getattr(column, "mask", False), values.shape)

    def floats(self, field: str) -> tuple[Floats, list[int]]:
        """A column's numbers as they stand, and the rows that hold something else."""
        values, absent = self._values(field)
        if values.dtype.kind in "iuf":
            return np.where(absent, np.nan, values.astype(float)), []
        text = self.text(field)
        text[text == ""] = "nan"
        try:
            return text.astype(float), []
        except ValueError:
            numbers = [typed_number(cell) for cell in text.tolist()]
        return np.array(numbers, dtype=float), [k for k, x in enumerate(numbers) if x is None]


def sample(column: Any) -> list[str]:
    """Some of a column's cells as text, without the blank ones."""
    if isinstance(column, Time):
        return [f"JD {jd:.1f}" for jd in np.ravel(column.unmasked.jd)[:1]]
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return []
    values = np.asarray(getattr(column, "unmasked", column))
    absent = getattr(column, "mask", False) | (values == "" if values.dtype.kind in "UT" else False)
    rows = np.flatnonzero(~np.broadcast_to(absent, values.shape))[:SAMPLE]
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in values[rows])
    return [text[:100].strip() for text in texts if text.strip().casefold() not in BLANKS]


def _texts(values: NDArray[Any], absent: Any) -> NDArray[Any]:
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "utf-8", "replace")
    elif values.dtype == np.float64:  # what the next branch gives, sooner
        numbers = (repr(x).removesuffix(".0") if x == x else "" for x in values.tolist())
        values = np.array(list(numbers), dtype=TEXT)
    elif values.dtype.kind in "fOM":
        values = np.array([_as_text(cell) for cell in values], dtype=TEXT)
    text = np.strings.strip(values.astype(TEXT))
    text[absent] = ""
    return text


def _as_text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "replace")
    if isinstance(cell, Time) and not cell.format.endswith("year_str"):
        return f"{iso_text(cell, 9)} {cell.scale}"
    text = str(cell)
    if not isinstance(cell, str) and text.casefold() in BLANKS:
        return ""
    return text.removesuffix(".0") if isinstance(cell, float) else text


def _to_tdb(jd: tuple[Floats, Floats], scales: NDArray[np.str_]) -> Floats:
    """TDB days. What is no plausible date passes unchanged, to be refused later."""
    days = to_days(jd)
    plausible = (days > -J2000) & (days < _LARGEST_JD)
    for scale in set(np.unique(scales[plausible]).tolist()) - {"tdb"}:
        rows = plausible & (scales == scale)
        days[rows] = tdb_days(time_from_jd((jd[0][rows], jd[1][rows]), scale))
    return days
