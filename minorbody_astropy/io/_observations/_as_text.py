"""The columns of any table of observations as the text that ADES would have for them."""

import re

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..._errors import FormatError, InputError
from ..._tables._cells import Cells
from ..._tables._measures import degrees
from ..._tables._numbers import BLANKS, as_number
from ..._tables._time_notes import count_of
from ..._time._scales import in_scale, iso_text
from ._column_names import FIELD_UNITS

_LETTERED, _SEXAGESIMAL = (
    re.compile(r"\d[hd°] ?\d+[m'′]"),
    re.compile(r"\d(?:[: ]|[hd°] ?\d+[m'′])"),
)
_HAS_CLOCK = re.compile(r"\d[:.,]\d|^(M?JD *)?\d{5,7}\b(?![-/])", re.IGNORECASE)


def field_texts(field: str, cells: Cells) -> list[str]:
    """The cells of a field as ADES has them: text, empty where absent, with times in UTC."""
    column = cells.column(field)
    if field == "obstime":
        texts = _utc_texts(cells)
    elif field.startswith("observer") and column.ndim == 2:
        values = np.asarray(getattr(column, "unmasked", column))
        texts = list(map(str, np.ma.array(values, mask=getattr(column, "mask", False)).tolist()))
    else:
        texts = cells.text(field).tolist()
    blanks = {text for text in set(texts) if text.casefold() in BLANKS}
    return ["" if text in blanks else text for text in texts] if blanks else texts


def _utc_texts(cells: Cells) -> list[str]:
    """Text in UTC stays as it is, since it also shows how precisely the time was given."""
    time, column = cells.times("obstime", "utc"), cells.column("obstime")
    if not isinstance(column, Time):
        texts = cells.text("obstime").tolist()
        if count_of(cells.headings["obstime"], column) == "mjd":
            texts = [f"MJD {text}" if text[:1].isdigit() else text for text in texts]
        if time.scale == "utc":
            return texts
        days = [row for row, text in enumerate(texts) if text and not _HAS_CLOCK.search(text)]
        cells.reject("obstime", days, "has no time of day")
    return np.where(time.mask, "", iso_text(in_scale(time.unmasked, "utc"), 6, "T")).tolist()


def in_ades_units(columns: dict[str, list[str]], cells: Cells, source: str) -> dict[str, list[str]]:
    """The columns that are in another unit than ADES has for them, or are written as 4h30m."""
    converted = {}
    for field in columns.keys() & FIELD_UNITS.keys():
        heading, wanted = cells.headings[field], FIELD_UNITS[field]
        unit = None if heading.unit.casefold() in ("hms", "dms") else cells.unit(field)
        unit = u.hourangle if field == "ra" and unit == u.hour else unit
        if unit is not None and not unit.is_equivalent(wanted):
            raise FormatError(f"{source} has the column {heading.label!r}: expected {wanted}")
        scale = 1.0 if unit is None else float(unit.to(wanted))
        # Without a unit, 04:30:15 is in hours if it is a right ascension, as ADES's reader knows.
        marks = _LETTERED if unit is None else _SEXAGESIMAL
        is_place, texts = field in ("ra", "dec"), list(columns[field])
        if scale == 1 and not (is_place and marks.search(",".join(texts))):
            continue
        for row, text in enumerate(texts):
            try:
                if is_place and marks.search(text):
                    whole_unit = 15 if unit is None and field == "ra" else scale
                    texts[row] = str(degrees(text, whole_unit, "12.5, 12:30:00 or 12h30m"))
                elif scale != 1:
                    texts[row] = ",".join(
                        str(scale * x) for x in listed_numbers(text, heading.label)
                    )
            except FormatError as error:
                cells.rejected.setdefault(row, str(error))
            except InputError as error:
                cells.reject(field, [row], str(error))
        converted[field] = texts
    return converted


def listed_numbers(cell: str, name: str) -> list[float]:
    """The one number in a cell, or those of a list such as ``[1.5, 2, null]``."""
    items = map(str.strip, cell.strip("[]").split(","))
    return [as_number(item, name) for item in items if item.casefold() not in BLANKS]
