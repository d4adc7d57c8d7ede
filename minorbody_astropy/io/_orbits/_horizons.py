"""Saved output of JPL Horizons, whose header holds the orbit that made the table below it."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._errors import FormatError
from ..._tables._json import as_number
from ..._tables._problems import Problems
from ..._tables._source import Source
from ...orbits._elements import JPL_GM
from ...orbits._fields import Fields
from ...orbits._nongrav import WATER_ICE
from ...orbits._states import NONGRAV_COLUMNS
from ._batches import from_records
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


def is_horizons(source: Source) -> bool:
    """Whether the text has one of the marks of Horizons."""
    return bool(re.search(r"JPL/HORIZONS|Target body( name)?\s*:|\$\$SOE", source.head))


def read_horizons(source: Source, problems: Problems) -> Iterator[Fields]:
    """An orbit for each output in the file, whatever its kind of table."""
    headers = list(_headers(source))
    if not any("EPOCH" in header for _, header in headers):
        raise FormatError(
            f"{source.label} is Horizons output with no orbit in its header: Horizons prints one "
            "for asteroids and comets, not for planets, moons or spacecraft"
        )
    yield from_records(headers, _record, problems, "line")


def _headers(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    """The first line and the values of each header. Of a repeated value, the first counts."""
    start, in_table = 0, False
    header: dict[str, str] = {}
    for number, line in source.lines():
        title, target = _TITLE.match(line), _TARGET.match(line)
        if title or (target and (in_table or "target" in header)):
            if header:
                yield start, header
            start, in_table, header = number, False, {}
        in_table = in_table or line.lstrip().startswith("$$SOE")
        if named := title or target:
            header["title" if title else "target"] = named[1].strip()
            start = start or number
        elif not in_table:
            for key, value in _ASSIGNMENT.findall(_LEGEND.sub(" ", line)):
                header.setdefault(key, value)
    if header:
        yield start or 1, header


def _record(header: dict[str, str], problems: Problems) -> dict[str, Any]:
    def number(key: str) -> float:
        text = header.get(key, "n.a.")
        return np.nan if text == "n.a." else as_number(re.sub(r"D(?=[+-]?\d)", "E", text), key)

    name = header.get("target") or header.get("title", "")
    if "EPOCH" not in header:
        raise FormatError(f"the header of {name} has no orbit")
    record: dict[str, Any] = {"name": name, "epoch": days_from_jd(header["EPOCH"], "EPOCH")}
    record |= WATER_ICE | {
        k: number(key) for k, key in (_MAGNITUDES | _TERMS).items() if key in header
    }
    problems.note_unmodelled(name, ["AMRAT"] if number("AMRAT") > 0 else [])

    if "X" not in header:
        record |= {k: number(key) for k, key in _ELEMENTS.items()}
        return record | {"tp": days_from_jd(header.get("TP"), "TP"), "gm": JPL_GM}
    if not all(re.search(r"[DE][+-]\d\d$", header.get(key, "")) for key in _VECTORS):
        raise FormatError(f"the state vector of {name} is cut short")
    return record | {"state": np.array([number(key) for key in _VECTORS])}
