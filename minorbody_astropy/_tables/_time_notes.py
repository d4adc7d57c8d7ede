"""What a table says about a column of times, wherever it says it."""

import re
from collections.abc import Mapping
from typing import Any

import astropy.units as u

from .._errors import FormatError
from .._time._dates import SCALES
from ._headings import Heading
from ._statements import Statement, key_of, statements

SCALE_KEYS = ("timesys", "timesystem", "timescale", "epochscale", "timezone", "tz")

_LONG_NAMES = {
    "terrestrial": "tt", "terrestrial dynamical": "tt", "ephemeris": "tt",
    "barycentric dynamical": "tdb", "coordinated universal": "utc", "universal": "utc",
    "international atomic": "tai",
}  # fmt: skip
_PLACE_KEYS = ("trefpos", "timeref", "refposition")
_AT_THE_OBSERVER = ("top", "geo", "loc", "unk")
_DATE_UNIT = re.compile(
    r"|-+|d|days?|isot?|iso.?8601|cal|(calendar )?date(time)?|.*yy.*"
    r"|\W*y:m:d.*|(modified )?julian .*"
)


def count_of(heading: Heading, column: Any) -> str:
    """Whether a column is said to hold a "jd" or an "mjd". Any unit but the day is refused."""
    unit = getattr(column, "unit", None)
    for text in (heading.unit, "" if unit in (None, u.one) else str(unit)):
        if not _DATE_UNIT.fullmatch(text := text.casefold()) and text not in ("jd", "mjd"):
            raise FormatError(
                f"column {heading.label!r} is in {text!r}, which is not understood: a time must be "
                f"a date, a JD or an MJD, in one of {_known_scales()}"
            )
    said = f"{heading.unit} {unit} {_description(column)}".casefold()
    if re.search(r"\bmjd\b|modified julian", said):
        return heading.count or "mjd"
    return heading.count or ("jd" if re.search(r"\bjd\b(?! ?-)|julian da", said) else "")


def scale_of(heading: Heading, column: Any) -> str:
    """The scale that a column's heading, metadata or description states."""
    described = set(re.findall(r"\b(?:UTC|UT1|TAI|TDT|TT|TDB|TCB|TCG)\b", _description(column)))
    own = table_scale(statements(column.info.meta)) if hasattr(column, "info") else ""
    return heading.scale or own or (scale_name(*described) if len(described) == 1 else "")


def table_scale(said: list[Statement]) -> str:
    """The scale that a table states for all its times. A mere ``scale`` may be of anything."""
    # As FITS has it, a TIMESYS of ET is Ephemeris Time, which TT continues. A zone ET is not.
    values = [(s.key, s.value) for s in said if s.key in SCALE_KEYS]
    found = {"tt" if pair == ("timesys", "ET") else scale_name(pair[1]) for pair in values}
    found |= {scale_name(s.value) for s in said if s.key == "scale" and s.value.lower() in SCALES}
    if len(found) > 1:
        raise FormatError(f"the table states several time scales: {', '.join(sorted(found))}")
    return found.pop() if found else ""


def scale_column(columns: Mapping[str, Any]) -> str | None:
    """The label of the column that gives each row's time scale, if there is one."""
    for label, column in columns.items():
        if key_of(label) in SCALE_KEYS:
            return label
        if key_of(label) == "scale" and any(str(x).strip().lower() in SCALES for x in column[:9]):
            return label
    return None


def scale_name(text: str) -> str:
    """Astropy's name for a scale such as ``TDT`` or ``TDB (Barycentric Dynamical Time)``."""
    word = text.partition("(")[0].strip().casefold()
    word = _LONG_NAMES.get(word.removesuffix(" time"), word)
    if word not in SCALES:
        raise FormatError(f"the time scale {text!r:.40} is not one of {_known_scales()}")
    return SCALES[word]


def check_place(said: list[Statement]) -> None:
    """Refuse times that were corrected for the travel of light to the Sun or the barycentre."""
    for key, value, text in said:
        if key in _PLACE_KEYS and not value.casefold().startswith(_AT_THE_OBSERVER):
            raise FormatError(f"the times are not those at the telescope ({text}): give those")


def _description(column: Any) -> str:
    return str(getattr(getattr(column, "info", None), "description", None) or "")


def _known_scales() -> str:
    return ", ".join(dict.fromkeys(SCALES.values())).upper()
