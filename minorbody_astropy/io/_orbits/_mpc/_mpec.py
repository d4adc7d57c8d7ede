"""The block of elements in a Minor Planet Electronic Circular (MPEC). Its times are TT.

::

    (470) Kilia
    Epoch 2013 Nov. 4.0 TT = JDT 2456600.5                  MPC
    M  54.47380              (2000.0)            P               Q
    n   0.26424476     Peri.   47.60658     -0.75565416     +0.65480399
    a   2.4050925      Node   173.25052     -0.63179958     -0.72278517
    e   0.0943494      Incl.    7.22565     -0.17267333     -0.22093739
    P   3.73           H   10.07          G   0.15           U   0
"""

import functools
import math
import re
from collections.abc import Iterator

from ...._errors import FormatError
from ...._tables._numbers import as_number
from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._time._calendar import MONTHS
from ....orbits._elements import mean_motion
from ....orbits._fields import Fields
from ....orbits._nongrav import WATER_ICE
from .._lines import Row, from_rows
from ._conventions import aliases

_DECIMAL = r"([+-]?\d{1,9}\.\d*)(?![\w])"
_DATE = r"(-?\d{1,4}) +([A-Za-z]{3})[a-z]*\.? +(\d\d?(?:\.\d*)?) +(\w+)"
_OPENING = re.compile(rf"(Epoch|T) +{_DATE}")
_DATES = {"epoch": re.compile(rf"^Epoch +{_DATE}", re.M), "tp": re.compile(rf"^T +{_DATE}", re.M)}
_VALUES = {
    **{name: re.compile(rf"^{name} *{_DECIMAL} ", re.M) for name in ("M", "n", "a", "q", "e")},
    **{
        name: re.compile(rf"\b{label} *{_DECIMAL}", re.M)
        for name, label in (("argp", r"Peri\."), ("node", "Node"), ("inc", r"Incl\."))
    },
    **{name: re.compile(rf"^[PH] .*?(?<![^ ]){name} +{_DECIMAL}", re.M) for name in "HG"},
}
_TERM = re.compile(r"\b([AY][123]|AMR)\b *+[=:]? *+([+-]?[\d.]+)([eE][+-]?\d)?")
_TERM_UNIT = 1e-8  # au/day², in which the MPC prints a comet's A1, A2 and A3
_ABOUT_THE_NAME = re.compile(r"(?i)id\. |peri[a-z]+ +\d")
_TAG = re.compile(r"</?[A-Za-z][^<>]{0,200}>")
_MOST_LINES = 12  # a block has eight or nine, and a remark or two
_SEARCHED = 2**22  # bytes: a long list of observations may stand above the first block


def is_mpec(source: Source) -> bool:
    """Whether the three angles stand one below another, with the MPC's labels."""
    angles = (
        rb"Peri\. +[\d.]+[^\n]{0,200}\s+[^\n]{0,40}Node +[\d.]+[^\n]{0,200}\s+[^\n]{0,40}Incl\."
    )
    return bool(re.search(angles, source.data[:_SEARCHED]))


def read_mpec(source: Source, problems: Problems) -> Iterator[Fields]:
    """An orbit for each block, whatever stands between them."""
    return from_rows(_blocks(source), functools.partial(_row, problems=problems), "tt", problems)


def _blocks(source: Source) -> Iterator[tuple[int, list[str]]]:
    """The line of the name and the lines below it, up to the name of the next block."""
    start, above = 0, [""]
    block: list[str] = []
    for number, raw in source.lines():
        line = _TAG.sub("", raw).strip()
        is_second_date = start and len(block) - len(_names(block)) == 1
        if _OPENING.match(line) and not (is_second_date and block[-1][0] != line[0]):
            if start:
                yield start, block
            start, block = number, [*above, line]
        elif start and len(block) < _MOST_LINES and line:
            block.append(line)
        if line:
            above = [*above[:1], line] if _ABOUT_THE_NAME.match(line) else [line]
    if start:
        yield start, block


def _names(block: list[str]) -> list[str]:
    """The lines above the first date."""
    return block[: next(k for k, line in enumerate(block) if k and _OPENING.match(line))]


def _row(block: list[str], problems: Problems) -> Row:
    above = _names(block)
    name, *others = re.split(r" {3,}", above[0])[0].split(" = ")
    text = "\n".join(block[len(above) :])
    if centre := re.search(r"(?i)^peri(?!helion)[a-z]+", above[-1]):
        raise FormatError(f"{name} has a {centre[0].lower()}: only orbits about the Sun are read")
    if not (equinox := re.search(r"\((2000|1950)\.0\)", text)):
        raise FormatError(f"the block of {name} does not give the equinox (2000.0) or (1950.0)")
    row: Row = {key: float(m[1]) for key, value in _VALUES.items() if (m := value.search(text))}
    if re.search(r"Incl\. *[\d.]*\Z", text):
        raise FormatError(f"the block of {name} is cut short")
    for key, pattern in _DATES.items():
        if date := pattern.search(text):
            row |= _date(key, *date.groups())
    # The elements of a planet's satellite are laid out alike.
    n, a = row.pop("n", None), row.get("a")
    if n and a and not math.isclose(n, math.degrees(mean_motion(a)), rel_tol=0.05):
        raise FormatError(f"n and a of {name} are not those of an orbit about the Sun")
    if "q" in row:  # its a, if any, has fewer digits
        row.pop("a", None)
    if others:
        row["aliases"] = aliases(others)
    row |= {"name": "" if name.endswith(":") else name, "b1950": equinox[1] == "1950"}
    return row | _force_terms(name, "\n".join(block[1:]), problems)


def _date(key: str, year: str, month: str, day: str, scale: str) -> Row:
    if scale not in ("TT", "TDT", "ET"):
        raise FormatError(f"a date is in {scale}, where the MPC has TT")
    number = MONTHS.index(month.lower()) + 1 if month.lower() in MONTHS else math.nan
    return {f"{key} year": float(year), f"{key} month": number, f"{key} day": float(day)}


def _force_terms(name: str, text: str, problems: Problems) -> Row:
    """Y1 and Y2 follow Yabushita's law, and a value with an exponent is another program's."""
    terms, others = {}, []
    for label, digits, exponent in _TERM.findall(text):
        if label[0] == "A" and label != "AMR" and not exponent and digits[0] in "+-":
            terms[label] = as_number(digits.rstrip("."), label) * _TERM_UNIT
        elif label == "AMR" or re.search(rf"\b{label} *[=:]", text):
            others.append(label)
    problems.note_unmodelled(name, others)
    return terms | WATER_ICE if terms else {}
