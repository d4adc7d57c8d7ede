"""What the columns of a record mean."""

import functools
import math
import re
from collections.abc import Iterable, Iterator
from typing import cast

from ...._errors import FormatError
from ...._tables._numbers import as_number
from ...._tables._problems import Problems
from ...._tables._source import Source
from ...._units import KM_PER_AU, SECONDS_PER_DAY
from ....orbits._designations import unpacked
from ..._names import unpacked_provisional
from .._fields import sexagesimal
from .._observation import Clock, Observation, Vector, checked, geodetic_location
from ._codes import (
    BOUNCES,
    CATALOGS,
    MODES,
    NEED_SECOND_LINE,
    RADAR,
    REPLACED,
    ROVING,
    SECOND_LINES,
)
from ._lines import DATE, DATE_FIELD, DESIGNATION, NOTE, STATION, WIDTH, data_lines, paired

_RECORD = re.compile(
    r"\d{4} [ \d]\d [ \d]\d[. ][\d ]{8} [\d. ]{9}[+-]|[RQ]\d{4} \d\d \d\d\.\d{5}[\d ]"
)
_FRAGMENT = re.compile(r"(?:\w\d\d[A-Y]\w\d)?([a-z]{1,2})")


def recognises(source: Source) -> bool:
    """Whether the content has a date and a place, or a radar date, spaced as in these records."""
    return bool(_RECORD.search(source.head))


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations below any title, one for each record of one line or two."""
    return read_lines(data_lines(source), problems)


def read_lines(
    lines: Iterable[tuple[int, str]], problems: Problems, place: str = "line"
) -> Iterator[Observation]:
    """The same from lines that come with their numbers."""
    for first, second in paired(lines):
        try:
            row = _observation(first.text, second.text)
            comment = f"{first.comment} {second.comment}".strip()
            yield checked(row._replace(others={"comment": comment}) if comment else row)
        except FormatError as error:
            problems.add(first.number, str(error), place)


def _observation(line: str, second: str) -> Observation:
    if len(line) != WIDTH:
        raise FormatError(f"{len(line)} columns where a record has {WIDTH}")
    note = second[NOTE].upper() if second else line[NOTE]
    if note in SECOND_LINES:
        raise FormatError(f"a second line ({note!r} in column 15) that follows no first line")
    if note in NEED_SECOND_LINE and not second:
        raise FormatError(f"a first line ({note!r} in column 15) that lacks its second line")
    time, precision = day_and_fraction(line[DATE])
    row = Observation(
        _names(line[DESIGNATION]),
        time,
        observer=line[STATION].upper(),
        deprecated=line[NOTE] in REPLACED,
        precision_time=precision,
    )
    if note in RADAR:
        return _with_echo(row, line, second)
    if note == "O":
        return row._replace(kind="offset")
    row = _with_place(row, line)
    if not second:
        return row
    if note in ROVING:
        return row._replace(mode="CCD", observer_location=_roving_location(second))
    return row._replace(mode="CCD", observer_position=_spacecraft_position(second))


@functools.lru_cache(maxsize=1024)
def _names(field: str) -> tuple[str, str, str]:
    """The number, the provisional designation and the temporary one, from columns 1 to 12."""
    head, tail = field[:5], field[5:].strip()
    prefix = head[4] if head[4] in "ACDIPSX" else ""  # of a comet or a natural satellite
    number = unpacked(head)
    if not number and head.strip() != prefix:  # written without regard to the columns
        prefix, tail = "", field.strip()
        if tail.isdigit():
            return tail.lstrip("0"), "", ""
    provisional = unpacked_provisional(prefix + tail) or unpacked_provisional(tail)
    if number and prefix and (fragment := _FRAGMENT.fullmatch(tail)):
        number += f"-{fragment[1].upper()}"
    return number, provisional, "" if provisional else tail


def day_and_fraction(field: str) -> tuple[Clock, float]:
    """The time, and its last digit in seconds. The fraction is of 86,400 s, leap second or not."""
    match = DATE_FIELD.fullmatch(field)
    if not match:
        raise FormatError(f"columns 16 to 32 hold {field!r}, not a date such as '2024 01 20.90865'")
    year, month, day, decimals = match.groups("")
    minutes, second = divmod(float(f"0.{decimals}") * SECONDS_PER_DAY, 60)
    hour, minute = divmod(int(minutes), 60)
    clock = int(year), int(month), int(day), hour, minute, second
    return clock, SECONDS_PER_DAY / 10 ** len(decimals)


def _with_place(row: Observation, line: str) -> Observation:
    if line[NOTE] not in MODES:
        raise FormatError(f"{line[NOTE]!r} in column 15 is no known kind of observation")
    if line[44] not in "+-":
        raise FormatError(f"column 45 holds {line[44]!r}, not the sign of the declination")
    hours, ra_digit = sexagesimal(line[32:44], "right ascension")
    dec, dec_digit = sexagesimal(line[44:56], "declination")
    return row._replace(
        ra=15 * hours,
        dec=dec,
        mode=MODES[line[NOTE]],
        precision_ra=15 * ra_digit * math.cos(math.radians(dec)),
        precision_dec=dec_digit,
        mag=as_number(line[65:70].strip(), "the magnitude"),
        band=line[70].strip(),
        catalog=CATALOGS.get(line[71], line[71].strip()),
    )


def _spacecraft_position(line: str) -> Vector:
    scale = {"1": 1.0, "2": KM_PER_AU}.get(line[32])
    if scale is None:
        raise FormatError(f"column 33 of the second line holds {line[32]!r}, not 1 (km) or 2 (au)")
    x, y, z = (_required(line[i : i + 12], "the spacecraft's position") for i in (34, 46, 58))
    return scale * x, scale * y, scale * z


def _roving_location(line: str) -> Vector:
    return geodetic_location(
        _required(line[34:44], "the longitude"),
        _required(line[45:55], "the latitude"),
        _required(line[56:61], "the altitude"),
    )


def _required(field: str, name: str) -> float:
    """A number of a second line, where spaces may part the sign from the digits."""
    if field.isspace():
        raise FormatError(f"the second line lacks {name}")
    return as_number(re.sub(r"^([+-]) +", r"\1", field.strip()), name)


def _with_echo(row: Observation, first: str, second: str) -> Observation:
    if second[32] not in BOUNCES:
        raise FormatError(f"column 33 of the second line holds {second[32]!r}, not C or S")
    *day, hour, minute, seconds = row.time
    # Echoes are timed to a whole second, which millionths of a day miss by up to 43 ms. In that
    # time a delay can change by several times its uncertainty.
    if abs(seconds - round(seconds)) <= row.precision_time / 2 + 1e-6 < 0.5:
        clock = min(3600 * hour + 60 * minute + round(seconds), 86399)
        time = (*day, clock // 3600, clock // 60 % 60, float(clock % 60))
        row = row._replace(time=cast(Clock, time), precision_time=math.nan)
    return row._replace(
        kind="radar",
        delay=_implied_point(first[32:47], 11, "the delay") / 1e6,
        rms_delay=_implied_point(second[33:47], 10, "the delay's uncertainty"),
        doppler=_implied_point(first[47:62], 11, "the Doppler shift"),
        rms_doppler=_implied_point(second[47:62], 11, "the Doppler shift's uncertainty"),
        frequency=_implied_point(first[62:68] + second[62:68], 5, "the frequency"),
        transmitter=first[68:71].strip(),
        bounce=BOUNCES[second[32]],
    )


def _implied_point(field: str, whole_digits: int, name: str) -> float:
    if field.isspace():
        return math.nan
    whole, decimals = field[:whole_digits], field[whole_digits:]
    return as_number(f"{whole.replace(' ', '')}.{decimals.replace(' ', '0')}", name)
