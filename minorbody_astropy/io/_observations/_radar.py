"""JPL's radar astrometry: its table of tab-separated fields, its older listing, and its JSON."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..._errors import FormatError
from ..._tables._cells import Cells
from ..._tables._headings import Vocabulary
from ..._tables._numbers import as_number
from ..._tables._problems import Problems
from ..._tables._read import Batch
from ..._tables._source import Source
from .._names import names_in
from ._fields import clock, station_code
from ._observation import Observation, checked

FIELDS = ("des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp")  # JPL's names

_DATE = r"\d{4}-\d\d-\d\d"
_RECORD = re.compile(r"[ T]\d\d?:[\d:.]{2,15}([\s,;\"]+[\d.,eE+-]+){2}[\s,;\"]+(?i:us|µs|hz)\b")
_FROM_THE_DATE = re.compile(rf"({_DATE})[ T]([\d:.]+)(.*)")
_BOUNCES = {"C": "com", "COM": "com", "P": "surface", "PP": "surface"}  # P is for peak power

# The older listing names the stations, or gives a dish's number in the Deep Space Network.
_NAMED = {
    "arecibo": "-1", "haystack": "-2", "greenbank": "-9", "gbt": "-9", "evpatoria": "-38",
    "eiscat": "-73", "tromso": "-73", "atca": "-47", "ceduna": "-74",
}  # fmt: skip
_STATION_NAME = re.compile(r"dss[ -]?(\d+)|(green ?bank|\S+)")
_ONLY_RECEIVE = ("-9", "-47", "-74")


def recognises(source: Source) -> bool:
    """Whether a line has a time, a value and its sigma, and then ``us`` or ``Hz``."""
    return bool(_RECORD.search(source.head))


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The echoes of a text file. A line with no date in it is a title or a heading."""
    for number, line in source.lines():
        if sum(map(str.isdigit, line)) >= 14 and not line.lstrip().startswith("#"):
            try:
                yield _echo(_fields(line))
            except FormatError as error:
                problems.add(number, str(error))


def are_fields(labels: Iterable[str]) -> bool:
    """Whether a table has the columns of JPL's service, as a data frame made from its JSON has."""
    return {label.strip().lower() for label in labels} >= set(FIELDS)


def read_batch(batch: Batch, problems: Problems) -> Iterator[Observation]:
    """The echoes of such a table."""
    headings = Vocabulary({name: name for name in FIELDS}).identify(batch.table.colnames)
    cells = Cells(batch.table.columns, headings)
    rows = zip(*(cells.text(name).tolist() for name in FIELDS), strict=True)
    for number, row in zip(batch.numbers, rows, strict=False):
        try:
            yield _echo(dict(zip(FIELDS, row, strict=True)))
        except FormatError as error:
            problems.add(number, str(error), batch.place)


def read_records(records: Iterable[Any], problems: Problems) -> Iterator[Observation]:
    """The echoes of JSON records, each a mapping from `FIELDS`."""
    for number, record in enumerate(records, 1):
        try:
            yield _echo(record)
        except FormatError as error:
            problems.add(number, str(error), "record")


def _fields(line: str) -> dict[str, str]:
    if len(cells := line.split("\t")) == len(FIELDS):
        return dict(zip(FIELDS, (cell.strip('" ') for cell in cells), strict=True))
    if not (match := _FROM_THE_DATE.search(line)):
        raise FormatError("no time such as 2005-01-27 23:31:00")
    name, rest = line[: match.start()].strip(' \t,;"'), match[3].replace('"', "")
    if rest.startswith(","):
        rest = rest.replace(",", " ")
    words = rest.replace(";", " ").split()
    if len(words) > 6 and words[3].upper() in _BOUNCES:
        value, sigma, units, bounce, frequency = words[:5]
        words = [value, sigma, units, frequency, *_stations(" ".join(words[5:])), bounce]
    if len(words) != len(FIELDS) - 2:
        raise FormatError(f"{len(words) + 2} fields where a radar record has {len(FIELDS)}")
    return dict(zip(FIELDS, [name, f"{match[1]} {match[2]}", *words], strict=True))


def _stations(text: str) -> list[str]:
    """The receiver and the transmitter. The listing does not say which of two comes first."""
    codes = [
        f"-{int(dish)}" if dish else _NAMED.get(name.replace(" ", ""), "")
        for dish, name in _STATION_NAME.findall(text.casefold())
    ]
    if len(codes) != 2 or not all(codes):
        raise FormatError(f"{text!r} are not two known radar stations")
    if codes[0] != codes[1] and sum(code in _ONLY_RECEIVE for code in codes) != 1:
        raise FormatError(
            f"either of {text!r} may be the transmitter: use JPL's JSON, which says which"
        )
    return sorted(codes, key=lambda code: code not in _ONLY_RECEIVE)


def _echo(record: Mapping[str, Any]) -> Observation:
    if missing := [name for name in FIELDS if record.get(name) in (None, "")]:
        raise FormatError(f"no {', '.join(missing)}")
    text = {name: str(record[name]).strip() for name in FIELDS}
    if "." not in text["value"] + text["sigma"]:  # else a comma may part the thousands
        text |= {name: text[name].replace(",", ".") for name in ("value", "sigma", "freq")}
    value, sigma, frequency = (as_number(text[name], name) for name in ("value", "sigma", "freq"))
    if (bounce := _BOUNCES.get(text["bp"].upper())) is None:
        raise FormatError(f"the bounce point is {text['bp']!r}, not C or P")
    row = Observation(
        names_in(text["des"]),
        clock(text["epoch"]),
        observer=station_code(text["rcvr"]),
        kind="radar",
        frequency=frequency,
        transmitter=station_code(text["xmit"]),
        bounce=bounce,
    )
    match text["units"].lower():
        case "us" | "µs":
            return checked(row._replace(delay=value / 1e6, rms_delay=sigma))
        case "hz":
            return checked(row._replace(doppler=value, rms_doppler=sigma))
    raise FormatError(f"the unit is {text['units']!r}, not us or Hz")
