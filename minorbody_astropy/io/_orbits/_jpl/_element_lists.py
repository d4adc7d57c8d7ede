"""JPL's lists ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET. Their times are TDB."""

import re
from collections.abc import Iterator

from ...._errors import FormatError
from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._units import J2000_MJD
from ....orbits._fields import Fields
from .._lines import Row, below_title, first_lines, from_rows

_NUMBER = r"\s++(-?\d+[.,]\d+)"
_START = rf"\s*+(\S.{{0,60}}?)\s++(-?\d{{1,7}}){_NUMBER * 5}"  # the name, the MJD and five elements
_ASTEROID = re.compile(rf"{_START}{_NUMBER * 2}\s+(-?\d[.,]\d\d)(?:\s+\S+(?: \S+)?)?")
_COMET = re.compile(rf"{_START}\s+(-?\d{{1,4}})(\d\d)(\d\d[.,]\d{{5}})(?:\s+\S+(?: \S+)?)?")
_ASTEROID_FIELDS = ("epoch", "a", "e", "inc", "argp", "node", "M", "H", "G")
_COMET_FIELDS = ("epoch", "q", "e", "inc", "argp", "node", "tp year", "tp month", "tp day")
_HEADING = re.compile(
    r"\s*(Num\s+Name|Designation)\s+Epoch\s+"
    r"(a\s+e\s+i\s+w\s+Node\s+M\s+H\s+G|q\s+e\s+i\s+w\s+Node\s+Tp)\b",
    re.IGNORECASE,
)
_RULE = re.compile("[- ]+")
_NO_MAGNITUDE = 99.0


def is_element_list(source: Source) -> bool:
    """Whether a row stands under JPL's heading, or the first ends in a solution of JPL's."""
    if any(_HEADING.match(line) for _, line in first_lines(source)):
        return any(_ASTEROID.fullmatch(x) or _COMET.fullmatch(x) for _, x in first_lines(source))
    _, first = next(first_lines(source))
    return " JPL " in first[-16:] and bool(_ASTEROID.fullmatch(first) or _COMET.fullmatch(first))


def read_element_list(source: Source, problems: Problems) -> Iterator[Fields]:
    """Asteroids or comets, or several lists joined."""
    lines = below_title(source)
    rows = (item for item in lines if not (_HEADING.match(item[1]) or _RULE.fullmatch(item[1])))
    return from_rows(rows, _row, "tdb", problems)


def _row(line: str) -> Row:
    if match := _ASTEROID.fullmatch(line):
        fields = _ASTEROID_FIELDS
    elif match := _COMET.fullmatch(line):
        fields = _COMET_FIELDS
    else:
        raise FormatError("the row is cut short, or its fields are not those of JPL's lists")
    name, *texts = match.groups()
    row: Row = {key: float(x.replace(",", ".")) for key, x in zip(fields, texts, strict=True)}
    if row.get("H") == _NO_MAGNITUDE:
        del row["H"], row["G"]
    return row | {"name": " ".join(name.split()), "epoch": row["epoch"] - J2000_MJD}
