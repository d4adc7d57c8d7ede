"""XEphem's database format (.edb), which PyEphem and many planetarium programs read too.

A line is a name, a letter for the kind of object, and fields that depend on it. Times are TT.
"""

import math
import re
from collections.abc import Iterator

from ..._errors import FormatError
from ..._tables._numbers import as_number
from ..._tables._problems import Problems
from ..._tables._source import Source
from ...orbits._fields import Fields
from ._lines import Row, first_lines, from_rows
from ._mpc._conventions import SLOPE_PER_K, aliases

# The mean motion only repeats a. Two magnitudes follow, and perhaps a size.
FIELDS = {
    "e": ("inc", "node", "argp", "a", "n", "e", "M", "epoch", "equinox"),
    "h": ("tp", "inc", "node", "argp", "e", "q", "equinox"),
    "p": ("tp", "inc", "argp", "q", "node", "equinox"),
}
_OTHER_KINDS = {
    "f": "a fixed star or galaxy", "B": "a binary star", "E": "a satellite of the Earth",
    "P": "a planet or a moon",
}  # fmt: skip
_ORBIT = re.compile(r"[^,]+, *(e *,([^,]*,){7}|[hp] *,) *\d\d?/[ \d.]+/ *-?\d")


def is_xephem(source: Source) -> bool:
    """Whether one of the first lines has the letter of a conic, and a date in its place."""
    return any(_ORBIT.match(line) for _, line in first_lines(source))


def read_xephem(source: Source, problems: Problems) -> Iterator[Fields]:
    """The objects that go round the Sun. A line with fewer than three commas is a title."""
    lines = (item for item in source.lines() if not item[1].lstrip().startswith(("#", "*")))
    return from_rows(_below_title(lines), _row, "tt", problems)


def _below_title(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for item in lines:
        if item[1].count(",") >= 3:
            yield item
            yield from lines


def _row(line: str) -> Row:
    names, kind, *cells = (cell.strip() for cell in f"{line},".split(","))
    if kind not in FIELDS:
        what = _OTHER_KINDS.get(kind[:1], "no kind of object that XEphem knows")
        raise FormatError(f"{names!r:.40} is {what}: only the kinds e, h and p are supported")
    count = len(FIELDS[kind])
    texts = dict(zip(FIELDS[kind], cells, strict=False))
    if len(cells) < count + 3 or any(cells[count + 3 :]):
        raise FormatError(f"an object of the kind {kind} has {count + 4} fields, or one more")
    name, *others = (part.strip() for part in names.split("|"))
    row: Row = {"name": name, "e": 1.0} | ({"aliases": aliases(others)} if others else {})
    for field, text in texts.items():
        row |= _date(field, text) if field in ("epoch", "tp") else {field: as_number(text, field)}
    if (equinox := row.pop("equinox")) not in (2000, 1950):
        raise FormatError(f"the equinox is {texts['equinox']!r}: only 2000 and 1950 are supported")
    row.pop("n", None)
    return row | _magnitudes(kind, *cells[count : count + 2]) | {"b1950": equinox == 1950}


def _date(field: str, text: str) -> Row:
    """Month, day and year. Bars would add the span in which the elements are of use."""
    parts = text.partition("|")[0].split("/")
    if len(parts) != 3 or not re.fullmatch(r" *\d{3,4}", parts[2]):
        raise FormatError(f"{text!r:.40} is not a date such as 03/15.25/2026")
    values = (as_number(part, "the date") for part in parts)
    return dict(zip((f"{field} {part}" for part in ("month", "day", "year")), values, strict=True))


def _magnitudes(kind: str, first: str, second: str) -> Row:
    """A comet's g and k or, by default on an ellipse, H and G. A letter in front may say which."""
    law = first[0] if first[:1] in ("g", "H") else "H" if kind == "e" else "g"
    absolute, slope = (as_number(text.lstrip("gkHG "), "a magnitude") for text in (first, second))
    if law == "H":
        return {"H": absolute, "G": slope}
    return {"M1": absolute, "K1": math.nan if math.isnan(absolute) else SLOPE_PER_K * slope}
