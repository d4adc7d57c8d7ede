"""OrbFit's Orbital Element Format (OEF), in which NEODyS, AstDyS and ESA publish their orbits.

A header is followed by orbits of one line each, or of a name and several lines with keywords.
"""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from ...._errors import FormatError, InputError
from ...._limits import BATCH_ROWS
from ...._tables._numbers import fortran_number
from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._time._dates import SCALES
from ...._time._scales import tdb_days, time_from_jd
from ...._units import J2000, J2000_MJD, Floats
from ....orbits._covariance import correlation_roots
from ....orbits._fields import Fields
from ....orbits._frames import elements_to_icrf
from ....orbits._nongrav import INVERSE_SQUARE
from ....orbits._rows import A1_PER_AREA_TO_MASS
from ..._names import respelt
from .._batches import from_columns
from . import _element_sets

# The two parameters of OrbFit's model 1, in au/day²: the area-to-mass ratio, and Yarkovsky's term.
_TERMS = {"A1": A1_PER_AREA_TO_MASS, "A2": 1e-10}
_FRAMES = {"ECLM J2000": "ecliptic", "EQUM J2000": "equatorial"}
_SETTING = re.compile(r"(\w+)\s*=\s*(.*)")
_KEYWORD = re.compile(r"([A-Za-z]{2,3})\s+([+-]?[\d.].*)")
_ONE_LINE = re.compile(r"('[^']*'|\S+)((?:\s+[+-]?[\d.]\S*){7,})")
_READ = {*_element_sets.SETS, "MJD", "MAG", "LSP", "NGR", "COV", "NOR"}
_REPEATS = {"COR", "RMS", "EIG", "WEA"}  # what follows from the covariance
_NO_MAGNITUDE = -9.99
_MOST_WORDS = 100  # of a keyword: the largest matrix has 55

_Words = dict[str, list[str]]


class _Layout(NamedTuple):
    """What orbits must share to be converted together."""

    elements: str
    frame: str
    scale: str
    terms: tuple[str, ...] | None  # of the covariance, if there is one


class _Record(NamedTuple):
    layout: _Layout
    number: int
    name: str
    values: list[float]  # the six elements, the epoch as an MJD, H, G, A1 and A2
    covariance: Floats | None


def is_oef(source: Source) -> bool:
    """Whether the header names the format."""
    return bool(re.search(r"(?im)^[ \t]*format\s*=\s*'?OEF", source.head))


def read_oef(source: Source, problems: Problems) -> Iterator[Fields]:
    """The orbits, with their force terms and covariances."""
    for layout, run in groupby(_records(source, problems), lambda record: record.layout):
        while batch := list(islice(run, BATCH_ROWS)):
            numbers = [record.number for record in batch]
            yield from_columns(_columns(layout, batch), numbers, problems)


def _columns(layout: _Layout, batch: list[_Record]) -> dict[str, Any]:
    values = np.array([record.values for record in batch])
    elements, (mjd, H, G, A1, A2) = values[:, :6], values[:, 6:].T
    days = mjd - J2000_MJD
    epoch = tdb_days(time_from_jd((np.full_like(days, J2000), days), layout.scale))
    if layout.elements == "COM":
        elements[:, 5] -= mjd
    covariance = None if layout.terms is None else np.array([r.covariance for r in batch])
    state, covariance = _element_sets.to_vectors(
        layout.elements, elements, covariance, elements_to_icrf(layout.frame)
    )
    columns = {"name": [record.name for record in batch], "epoch": epoch, "state": state}
    columns |= {"H": np.where(H == _NO_MAGNITUDE, np.nan, H), "G": G, "A1": A1, "A2": A2}
    if covariance is not None:
        columns |= {"covariance": covariance, "covariance_terms": layout.terms}
    return columns | INVERSE_SQUARE


def _records(source: Source, problems: Problems) -> Iterator[_Record]:
    for number, name, words, header in _entries(source):
        try:
            yield _record(number, respelt(name.strip("' ")), words, header, problems)
        except FormatError as error:
            problems.add(number, str(error))


def _entries(source: Source) -> Iterator[tuple[int, str, _Words, dict[str, str]]]:
    """Each orbit's first line, its name, the words after each keyword, and the header above."""
    header: dict[str, str] = {}
    start, name = 0, ""
    words: _Words = {}
    for number, line in source.lines():
        line = line.partition("!")[0].strip()
        if not line or line.upper() == "END_OF_HEADER":
            continue
        one_line = _ONE_LINE.fullmatch(line) if "elem" in header else None
        if not one_line and (keyword := _KEYWORD.fullmatch(line)) and start:
            gathered = words.setdefault(keyword[1].upper(), [])
            gathered += keyword[2].split()[: _MOST_WORDS - len(gathered)]
            continue
        if start:
            yield start, name, words, header
        start, name, words = number, line, {}
        if setting := _SETTING.fullmatch(line):
            value = " ".join(setting[2].replace("'", "").upper().split())
            header = ({} if setting[1].lower() == "format" else header) | {
                setting[1].lower(): value
            }
        if setting or not header:  # anything above the header is a title
            start = 0
        elif one_line:
            name, (epoch, *values) = one_line[1], one_line[2].split()
            words = {header["elem"]: values[:6], "MJD": [epoch, "TDT"], "MAG": values[6:8]}
            words["flag"] = values[8:9]
    if start:
        yield start, name, words, header


def _record(
    number: int, name: str, words: _Words, header: dict[str, str], problems: Problems
) -> _Record:
    if unknown := sorted(words.keys() - _READ - _REPEATS - {"flag"}):
        raise FormatError(f"{name:.40} has a record {unknown[0]}, which is not supported")
    if (frame := _FRAMES.get(header.get("refsys", "ECLM J2000"))) is None:
        raise FormatError(f"refsys is {header['refsys']!r}, not {' or '.join(_FRAMES)}")
    for key in header.keys() & {"center", "centre", "origin"}:
        if header[key] != "SUN":
            raise FormatError(f"{key} is {header[key]!r}: only orbits about the Sun are read")
    kinds = [kind for kind in _element_sets.SETS if kind in words]
    if len(kinds) != 1 or len(words[kinds[0]]) != 6:
        raise FormatError(f"{name:.40} needs one set of six elements")
    if len(epoch := words.get("MJD", [])) != 2:
        raise FormatError(f"{name:.40} needs an epoch with its time scale, as in MJD 61000 TDT")
    if (scale := (SCALES | {"et": "tt"}).get(epoch[1].lower())) is None:
        raise FormatError(f"{epoch[1]!r} is not a time scale")
    if abs(mjd := _number(epoch[0])) > 1e6:
        raise FormatError(f"the epoch {mjd:g} is no MJD")
    if words.get("flag", ["0"]) not in (["0"], []):
        problems.note("some orbits have force terms that a catalogue of single lines leaves out")

    magnitudes = [*map(_number, words.get("MAG", [])), np.nan, np.nan][:2]
    terms, solved = _force_terms(name, words, problems)
    covariance = _covariance(words, solved)
    fitted = None if covariance is None else tuple(filter(None, solved))
    values = [*map(_number, words[kinds[0]]), mjd, *magnitudes, *terms]
    return _Record(_Layout(kinds[0], frame, scale, fitted), number, name, values, covariance)


def _force_terms(name: str, words: _Words, problems: Problems) -> tuple[list[float], list[str]]:
    """A1 and A2, and the terms that were solved for. One that is not modelled has no name.

    LSP gives the model, its number of parameters, the size of the covariance, and then which of
    the parameters are in it.
    """
    numbers = [_number(word) for word in words.get("LSP", ["0", "0", "6"])]
    given = [_number(word) for word in words.get("NGR", [])]
    if len(numbers) < 3 or numbers[2] != 3 + len(numbers):
        raise FormatError("LSP must give a model, a count, a dimension and the terms solved for")
    model, count, _, *solved = numbers
    if len(given) != count:
        raise FormatError(f"NGR has {len(given)} force terms where LSP announces {count:g}")
    if model != 1 or count > len(_TERMS):
        problems.note_unmodelled(name, [f"those of OEF model {model:g}"] if any(given) else [])
        return [np.nan, np.nan], [""] * len(solved)
    if not set(solved) <= {1, 2} or solved != sorted(set(solved)):
        raise FormatError("LSP lists terms that its model does not have")
    terms = [unit * value for unit, value in zip(_TERMS.values(), [*given, 0, 0], strict=False)]
    return terms, [list(_TERMS)[int(k) - 1] for k in solved]


def _covariance(words: _Words, solved: list[str]) -> Floats | None:
    """COV holds the upper triangle by rows, and NOR that of its inverse."""
    if (keyword := next((key for key in ("COV", "NOR") if key in words), None)) is None:
        return None
    upper = np.triu_indices(size := 6 + len(solved))
    if len(words[keyword]) != len(upper[0]):
        raise FormatError(f"{keyword} has {len(words[keyword])} numbers, not {len(upper[0])}")
    matrix: Any = np.empty((size, size))
    matrix[upper] = matrix[upper[::-1]] = [_number(word) for word in words[keyword]]
    try:
        if not np.all(np.diag(matrix) > 0):
            raise InputError("its diagonal is not positive")
        correlation_roots(matrix)
        matrix = np.linalg.inv(matrix) if keyword == "NOR" else matrix
    except (InputError, np.linalg.LinAlgError):
        raise FormatError(f"{keyword} is damaged: it is not positive definite") from None
    units = np.array([1.0] * 6 + [_TERMS.get(term, 0.0) for term in solved])
    return (matrix * units * units[:, None])[np.ix_(units > 0, units > 0)]


def _number(word: str) -> float:
    return fortran_number(word.replace(",", "."), "a value")
