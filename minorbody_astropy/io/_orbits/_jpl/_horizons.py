"""Saved output of JPL Horizons, whose header holds the orbit that made the table below it."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...._errors import FormatError
from ...._tables._numbers import fortran_number
from ...._tables._problems import Problems
from ...._tables._source import Source
from ....orbits._elements import JPL_GM
from ....orbits._fields import Fields
from ....orbits._nongrav import WATER_ICE
from ....orbits._states import NONGRAV_COLUMNS
from .._batches import from_records
from .._tables import is_csv, read_csv
from ._sbdb import days_from_jd

_VECTORS = ("X", "Y", "Z", "VX", "VY", "VZ")
_ELEMENTS = {"e": "EC", "q": "QR", "inc": "IN", "node": "OM", "argp": "W"}
_MAGNITUDES = {"H": "H", "G": "G", "M1": "M1", "K1": "k1", "M2": "M2", "K2": "k2", "PC": "PHCOF"}
_TERMS = {name: name.upper() for name in NONGRAV_COLUMNS}

# A legend such as "(AMRAT= m^2/kg;A1,A2,A3=au/d^2;R0=au)" looks like values, but is in brackets.
_LEGEND = re.compile(r"\([^()]*\)")
_ASSIGNMENT = re.compile(r"(?<!\S)(\w+) ?=\s*([^\s=]+)(?!\S)")
_TARGET = re.compile(r"\s*Target body(?: name)?\s*:([^{]*)")
_TITLE = re.compile(r"\s*JPL/HORIZONS\s(.*)\s\d{4}-\w{3}-\d\d \d\d:\d\d:\d\d")
_EPOCH_SCALE = re.compile(r"\s*EPOCH ?=[^(]*![^(]*\((\w+)\)")
_EXCUSE = re.compile(r"(?s)(No matches found|Matching small-bodies|Multiple major-bodies).*")

# A caption says what the values below it refer to. These are all the words that it may have.
_CAPTION = re.compile(r"(?i)\b(elements|coordinates)\b.*:$")
_COMMON_WORDS = "initial input equivalent iau76 fk5 icrf j2000 j2000.0 helio heliocentric au"
_OF_ELEMENTS = f"{_COMMON_WORDS} ecliptic osc osculating elements days deg period julian yrs"
_OF_VECTORS = f"{_COMMON_WORDS} equatorial cartesian coordinates d"
_B1950 = {"fk4", "b1950", "b1950.0"}


def is_horizons(source: Source) -> bool:
    """Whether the text has one of the marks of Horizons."""
    return bool(re.search(r"JPL/HORIZONS|JPL/DASTCOM|Target body( name)?\s*:|\$\$SOE", source.head))


def read_horizons(source: Source, problems: Problems) -> Iterator[Fields]:
    """An orbit for each output in the file, whatever its kind of table."""
    headers = list(_headers(source))
    if not any("EPOCH" in header for _, header in headers):
        if not any({"target", "title"} & header.keys() for _, header in headers) and is_csv(source):
            yield from read_csv(source, problems)  # rows, pasted with the names of their columns
            return
        if excuse := _EXCUSE.search(source.head):
            raise FormatError(f"{source.label} has no orbit. Horizons says: {one_line(excuse[0])}")
        raise FormatError(
            f"{source.label} is Horizons output with no orbit in its header: Horizons prints one "
            "for asteroids and comets, not for planets, moons or spacecraft"
        )
    yield from_records(headers, _record, problems, "line")


def one_line(message: str) -> str:
    """A service's message, fit to be quoted in ours."""
    return textwrap.shorten(re.sub(r"[*=-]{4,}", " ", message[:5000]), 400, placeholder=" ...")


def _headers(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    """The first line and the values of each header. Of a repeated value, the first counts."""
    start, in_table, caption = 0, False, ""
    header: dict[str, str] = {}
    for number, line in source.lines():
        title, target = _TITLE.match(line), _TARGET.match(line)
        if title or (target and (in_table or "target" in header)):
            if header:
                yield start, header
            start, in_table, caption, header = number, False, "", {}
        in_table = in_table or line.lstrip().startswith("$$SOE")
        if named := title or target:
            header["title" if title else "target"] = named[1].strip()
            start = start or number
        elif not in_table:
            if _CAPTION.search(line):
                caption = line.strip()
            for key, value in _ASSIGNMENT.findall(_LEGEND.sub(" ", line)):
                header.setdefault(key, value)
                header.setdefault(f"caption of {key}", caption)
            if scale := _EPOCH_SCALE.match(line):
                header.setdefault("time scale", scale[1])
    if header:
        yield start or 1, header


def _record(header: dict[str, str], problems: Problems) -> dict[str, Any]:
    def number(key: str) -> float:
        text = header.get(key, "n.a.")
        return np.nan if text == "n.a." else fortran_number(text, key)

    name = header.get("target") or header.get("title", "")
    if "EPOCH" not in header:
        raise FormatError(f"the header of {name} has no orbit")
    record: dict[str, Any] = {"name": name, "epoch": days_from_jd(header["EPOCH"], "EPOCH")}
    record |= WATER_ICE | {
        k: number(key) for k, key in (_MAGNITUDES | _TERMS).items() if key in header
    }
    problems.note_unmodelled(name, ["AMRAT"] if number("AMRAT") > 0 else [])

    if header.get("time scale", "TDB") not in ("TDB", "CT"):  # its older name
        raise FormatError(f"the epoch of {name} is in {header['time scale']}, not TDB")

    if "X" not in header or _strange_words(header["caption of X"], _OF_VECTORS):
        caption = header.get("caption of EC", header.get("caption of X", ""))
        strange = _strange_words(caption, _OF_ELEMENTS)
        if strange - _B1950 or ("X" in header and "EC" not in header):
            raise FormatError(f"{name} is not about the Sun in a frame that is known: {caption!r}")
        record |= {k: number(key) for k, key in _ELEMENTS.items()} | {"b1950": bool(strange)}
        return record | {"tp": days_from_jd(header.get("TP"), "TP"), "gm": JPL_GM}
    if not all(re.search(r"[DE][+-]\d\d$", header.get(key, "")) for key in _VECTORS):
        raise FormatError(f"the state vector of {name} is cut short")
    return record | {"state": np.array([number(key) for key in _VECTORS])}


def _strange_words(caption: str, known: str) -> set[str]:
    return set(re.findall(r"[a-z]\w*(?:\.0)?", caption.casefold())) - set(known.split())
