"""The dates that an argument holds as texts or datetimes, alone or in a list, array or series.

Astropy would read many of them too, but with a warning that their year is dubious.
"""

import datetime
from typing import Any

import numpy as np
from astropy.time import Time
from numpy.typing import NDArray

from .._errors import InputError
from .._units import Floats
from ._dates import iso_julian_dates, julian_dates, parse_date

_DATE_TYPES = (str, bytes, datetime.date, np.datetime64)
_ABSENT = frozenset({"", "None", "nan", "NaT", "<NA>"})


def as_texts(items: NDArray[Any], name: str) -> list[str]:
    """Texts and datetimes as text. Nothing, if these are something else."""
    if items.dtype.kind == "M":
        items = np.datetime_as_string(items.astype(np.promote_types(items.dtype, "M8[s]")))
    cells = np.ravel(items).tolist() if items.dtype.kind in "USTO" else []
    if not any(isinstance(cell, _DATE_TYPES) for cell in cells):
        return []
    if any(isinstance(cell, Time) for cell in cells):
        raise InputError(f"{name} mixes Time objects with other dates: give them all as one kind")
    texts = [cell.decode("latin-1") if isinstance(cell, bytes) else str(cell) for cell in cells]
    if not _ABSENT.isdisjoint(texts):
        raise InputError(f"{name} has missing values: leave those out")
    return texts


def read_texts(texts: list[str], name: str) -> tuple[tuple[Floats, Floats], NDArray[np.str_]]:
    """Two-part Julian dates, and the scale of each: UTC unless it names another."""
    if jd := iso_julian_dates(texts, "utc"):
        return jd, np.full(len(texts), "utc")
    dates = []
    for text in texts:
        try:
            dates.append(parse_date(text))
            if dates[-1].form == "number":
                raise InputError("may be a year or an MJD: write YYYY-MM-DD, or MJD before it")
        except InputError as error:
            raise InputError(f"cannot read {name}: {text!r:.60} {error}") from None
    return julian_dates(dates, "utc"), np.array([date.scale or "utc" for date in dates])


def format_of(item: Any) -> str:
    """The format that astropy would give a `Time` that it made from this."""
    if isinstance(item, np.datetime64):
        return "datetime64"
    if isinstance(item, datetime.datetime):
        return "datetime"
    return "isot" if str(item)[10:11] == "T" else "iso"
