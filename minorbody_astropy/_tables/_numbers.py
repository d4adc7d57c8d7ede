"""Numbers from the text of cells and fields."""

import math
import re
import unicodedata
from typing import Any

import numpy as np

from .._errors import FormatError
from .._units import Floats

BLANKS = ("", "-", "--", "n.a.", "n/a", "na", "<na>", "nan", "nat", "none", "null")
# Thousands are certain only beside a decimal mark of the other kind, or if spaces part them.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+|(?<= \d{3}))")


def as_number(value: Any, name: str) -> float:
    """A number that may be written as a string; NaN if it is null or blank."""
    if value is None or value == "" or value != value:  # Python writes NaN into JSON
        return math.nan
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise FormatError(f"{name} is not a number: {value!r:.40}")


def fortran_number(text: str, name: str) -> float:
    """The same, where an exponent may be written with a D, as in 1.5D-8."""
    return as_number(re.sub(r"(?i)d(?=[+-]?\d)", "E", text), name)


def typed_number(text: str) -> float | None:
    """A number as people type it, also −1.5, 2,460,000.5 or 1.5D-8. None if it is no number."""
    if ":" in text:  # as whole columns of times and of angles have
        return None
    text = unicodedata.normalize("NFKC", text).casefold()
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "").replace(",", ".")
    if text in BLANKS:
        return math.nan
    try:
        return float(text.replace("−", "-").replace("d", "e"))
    except ValueError:
        return None


def all_numbers(texts: list[str]) -> Floats:
    """The texts as numbers, or none at all if one of them is something else."""
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array([])
