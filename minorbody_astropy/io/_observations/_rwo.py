"""OrbFit's .rwo files, from NEODyS, AstDyS and ESA: observations with a fit's weights.

The name's field is wider in some files than in others, so columns count from the date.
"""

import math
import re
from collections.abc import Iterator
from itertools import dropwhile

from ..._errors import FormatError
from ..._tables._numbers import as_number
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._units import KM_PER_AU, LIGHT_SPEED, SECONDS_PER_DAY
from .._names import names_in
from ._fields import clock, sexagesimal, station_code
from ._obs80._codes import CATALOGS, MODES, REPLACED
from ._obs80._records import day_and_fraction
from ._observation import Observation, checked, geodetic_location

_VERSION = re.compile(r"^ *version\s*=\s*(\S+)", re.IGNORECASE | re.MULTILINE)
_HEADING = re.compile(r"\s*(!|\w+\s*=|END_OF_HEADER)", re.IGNORECASE)
# The name, the kind of measurement, the technique (note 2 of 80 columns), and a note.
_RECORD = re.compile(r"\s*+(\S.{0,30}?) ++([OSRV]) (.) . (\d{4} [ \d]\d [ \d]\d[. ].*)")
_DECIMAL = re.compile(r"[+-]?\d{0,12}\.\d+")

_OPTICAL = {
    "precision_time": (21, 32), "precision_ra": (45, 56), "rms_ra": (56, 65), "bias_ra": (67, 76),
    "residual_ra": (76, 85), "precision_dec": (98, 109), "rms_dec": (109, 118),
    "bias_dec": (120, 129), "residual_dec": (129, 138), "mag": (139, 144), "rms_mag": (145, 151),
}  # fmt: skip
_DATE, _RA, _DEC, _STATION = slice(0, 21), slice(33, 45), slice(86, 98), slice(163, 166)
_BAND, _CATALOG, _SELECTED, _GAPS = 144, 161, slice(177, 178), (32, 65, 85, 118, 138, 162)

_LIGHT = LIGHT_SPEED * KM_PER_AU  # km/day
_BOUNCES = {"c": "com", "s": "surface"}
# The file gives a range rate and no frequency. Only the ratio of a Doppler shift to the frequency
# counts in a fit, so the shift is restated at the one that the transmitter has used most.
_ARECIBO, _S_BAND, _X_BAND = "251", 2380.0, 8560.0


def recognises(source: Source) -> bool:
    """Whether the content has OrbFit's header, or its column headings."""
    return bool(re.search(r"(?im)^[ \t]*errmod\s*=|^ *! *Design +K T N YYYY", source.head))


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The optical observations and the radar echoes."""
    version = found[1] if (found := _VERSION.search(source.head)) else "3"
    if version not in ("2", "3"):
        raise FormatError(
            f"{source.label} is an .rwo file of version {version:.20}, which is not supported: "
            "versions 2 and 3 are"
        )
    for number, first, second in _records(source):
        try:
            if not (match := _RECORD.fullmatch(first)):
                raise FormatError("not a name, a kind of observation and a date")
            name, kind, technique, rest = match.groups()
            if kind in "RV":
                row = _echo(name, kind, technique, rest)
            else:
                row = _optical(name, technique, rest, second, on_sky=version != "2")
            yield checked(row)
        except FormatError as error:
            problems.add(number, str(error))


def _records(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each line, with what follows the date on its second line, if it has one."""
    lines = (item for item in source.lines() if not _HEADING.match(item[1]))
    number, first = 0, ""
    for next_number, line in dropwhile(lambda item: sum(map(str.isdigit, item[1])) < 25, lines):
        match = _RECORD.fullmatch(line)
        is_second = match and match[2] in "OS" and match[3] in "sv"
        if first and match and is_second and f" {match[3].upper()} " in first:
            yield number, first, match[4]
            first = ""
            continue
        if first:
            yield number, first, ""
        number, first = next_number, line
    if first:
        yield number, first, ""


def _optical(name: str, technique: str, line: str, second: str, on_sky: bool) -> Observation:
    """Version 2 states the precision of right ascension without its factor of cos δ."""
    if technique in "sv":
        raise FormatError("a second line that follows no first line")
    if len(line) < _STATION.stop or any(line[gap] != " " for gap in _GAPS):
        raise FormatError("the row is cut short, or the fields are not in their columns")
    if technique not in MODES or technique == "O":
        raise FormatError(f"{technique!r} is no known technique")
    numbers = {column: _number(line[i:j], column) for column, (i, j) in _OPTICAL.items()}
    dec = sexagesimal(line[_DEC], "declination")[0]
    numbers["precision_time"] *= SECONDS_PER_DAY
    numbers["precision_ra"] *= 1 if on_sky else math.cos(math.radians(dec))
    row = Observation(
        names_in(name),
        day_and_fraction(line[_DATE])[0],
        ra=15 * sexagesimal(line[_RA], "right ascension")[0],
        dec=dec,
        observer=line[_STATION].upper(),
        mode=MODES[technique],
        deprecated=technique in REPLACED,
        band=line[_BAND].strip(),
        catalog=CATALOGS.get(line[_CATALOG], line[_CATALOG].strip()),
        weighted=numbers["rms_ra"] > 0 and numbers["rms_dec"] > 0,
        selected=_selected(line[_SELECTED]),
    )._replace(**numbers)  # type: ignore[arg-type]
    return _with_observer(row, technique, line, second) if technique in "SV" else row


def _with_observer(row: Observation, technique: str, first: str, second: str) -> Observation:
    if second[:14] != first[:14] or second[-3:].upper() != row.observer:
        raise FormatError("a first line that lacks its second line")
    rest = second[11:].partition(" ")[2].strip()
    place = [as_number(text, "the observer's place") for text in _DECIMAL.findall(rest)]
    if len(place) != 3:
        raise FormatError("the second line lacks the observer's place")
    if technique == "V":
        return row._replace(observer_location=geodetic_location(*place))
    if (scale := {"1": 1.0, "2": KM_PER_AU}.get(rest[0])) is None:
        raise FormatError(f"the unit of the second line is {rest[0]!r}, not 1 (km) or 2 (au)")
    x, y, z = place
    return row._replace(observer_position=(scale * x, scale * y, scale * z))


def _echo(name: str, kind: str, technique: str, line: str) -> Observation:
    """A range is half the round trip, in km, and a range rate is in km/day."""
    words = line[19:].split()
    if len(words) == 8:  # there has been no fit, so no residual and no χ
        words = [*words[:5], "", *words[5:7], "", words[7]]
    if len(words) != 10 or words[3] not in ("T", "F") or technique not in _BOUNCES:
        raise FormatError("the radar record is cut short, or lacks its bounce point")
    value, sigma, bias, residual = (_number(words[k], "a radar value") for k in (0, 2, 4, 5))
    transmitter = station_code(words[6])
    row = Observation(
        names_in(name),
        clock(line[:19]),
        observer=station_code(words[7]),
        kind="radar",
        frequency=_S_BAND if transmitter == _ARECIBO else _X_BAND,
        transmitter=transmitter,
        bounce=_BOUNCES[technique],
        weighted=sigma > 0,
        selected=_selected(words[9]),
    )
    if kind == "R":
        us = 2e6 * SECONDS_PER_DAY / _LIGHT
        return row._replace(
            delay=value * us / 1e6,
            rms_delay=sigma * us,
            bias_delay=bias * us,
            residual_delay=residual * us,
        )
    hz = -2e6 * row.frequency / _LIGHT
    return row._replace(
        doppler=value * hz,
        rms_doppler=-sigma * hz,
        bias_doppler=bias * hz + 0.0,
        residual_doppler=residual * hz,
    )


def _number(field: str, name: str) -> float:
    """Fortran fills a field with asterisks when the number is too large for it."""
    return as_number(field.strip().strip("*").replace(",", "."), name)


def _selected(flag: str) -> float:
    return float(flag != "0") if flag.isdigit() else math.nan
