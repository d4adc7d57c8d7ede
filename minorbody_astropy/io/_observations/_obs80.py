"""The Minor Planet Center's 80-column observation records."""

import functools
import math
import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple, cast

from ..._errors import FormatError
from ..._tables._json import as_number
from ..._tables._problems import Problems
from ..._tables._source import Source
from ..._units import KM_PER_AU, SECONDS_PER_DAY
from ._fields import sexagesimal, unpacked, unpacked_provisional
from ._table import Clock, Observation, Vector, checked, geodetic_location

_WIDTH = 80
_DESIGNATION, _NOTE, _DATE, _STATION = slice(0, 12), 14, slice(15, 32), slice(77, 80)

_ANY_DATE = re.compile(r"\d{4} \d\d [ \d]\d[.,]\d")
_RECORD = re.compile(
    r"\d{4} [ \d]\d [ \d]\d[. ][\d ]{8} [\d. ]{9}[+-]|[RQ]\d{4} \d\d \d\d\.\d{5}[\d ]"
)
_DATE_FIELD = re.compile(r"(\d{4}) ([ \d]\d) ([ \d]\d)(?:\.(\d*))? *")
_FRAGMENT = re.compile(r"(?:\w\d\d[A-Y]\w\d)?([a-z]{1,2})")
_CIRCULAR = re.compile(r"(?ms)^ *M\.P\.E\.C\. \d{4}-.*?^[A-Za-z ]*bservations:\s*$")
_HEADING = re.compile(r"[A-Z][A-Za-z ]+:|Residuals in seconds of arc")
_NOT_DATA = re.compile(r"(COD|CON|OBS|MEA|TEL|NET|ACK|AC2|COM|NUM|BND)\b|#|</|-+ *end *-+$", re.I)

# Note 2, in column 15. T is a transit circle unless a second line makes it a spacecraft.
_SPACECRAFT, _ROVING, _RADAR, REPLACED = "ST", "VW", "RQ", "Xx"
_SECOND_LINES = (_SPACECRAFT + _ROVING + _RADAR).lower()
NEED_SECOND_LINE = "S" + _ROVING + _RADAR
_BOUNCES = {"C": "com", "S": "surface", " ": ""}
MODES = {
    **dict.fromkeys(" PAZ", "PHO"),
    **dict.fromkeys("CcDSVW", "CCD"),
    **dict.fromkeys("XxO", "UNK"),
    "B": "CMO",
    "E": "OCC",
    "e": "ENC",
    "H": "PMT",
    "M": "MIC",
    "N": "NOR",
    "n": "VID",
    "T": "MER",
}

# Column 72, under the names that ADES gives to the same star catalogues.
CATALOGS = dict(
    re.findall(
        r"(\w)=(\S+)",
        """
        a=USNOA1 b=USNOSA1 c=USNOA2 d=USNOSA2 e=UCAC1 f=Tyc1 g=Tyc2 h=GSC1.0 i=GSC1.1 j=GSC1.2
        k=GSC2.2 l=ACT m=GSCACT n=SDSS8 o=USNOB1 p=PPM q=UCAC4 r=UCAC2 s=USNOB2 t=PPMXL u=UCAC3
        v=NOMAD w=CMC14 x=Hip2 y=Hip1 z=GSC A=AC B=SAO1984 C=SAO D=AGK3 E=FK4 F=ACRS G=LickGas
        H=Ida93 I=Perth70 J=COSMOS K=Yale L=2MASS M=GSC2.3 N=SDSS7 O=SSTRC1 P=MPOSC3 Q=CMC15
        R=SSTRC4 S=URAT1 T=URAT2 U=Gaia1 V=Gaia2 W=Gaia3 X=Gaia3E Y=UCAC5 Z=ATLAS2 0=IHW
        1=PS1_DR1 2=PS1_DR2 3=Gaia_Int 4=GZ 5=UBSC 6=Gaia_2016
        """,
    )
)


class _Line(NamedTuple):
    number: int
    text: str
    comment: str = ""


_NO_LINE = _Line(0, "")


def recognises(source: Source) -> bool:
    """Whether the content has a date and a place, or a radar date, spaced as in these records."""
    return bool(_RECORD.search(source.head))


def read(source: Source, problems: Problems) -> Iterator[Observation]:
    """The observations below any title, one for each record of one line or two."""
    lines = _circular(source) if _CIRCULAR.search(source.head) else source.lines()
    lines = (item for item in lines if not _NOT_DATA.match(item[1].lstrip()))
    return read_lines(dropwhile(lambda item: _is_title(item[1]), lines), problems)


def _circular(source: Source) -> Iterator[tuple[int, str]]:
    """The lines of an MPEC that stand under "Observations:" or a heading like it."""
    is_wanted = False
    for number, line in source.lines():
        if _HEADING.fullmatch(line):
            is_wanted = "observations" in line.lower()
        elif is_wanted:
            yield number, line


def read_lines(
    lines: Iterable[tuple[int, str]], problems: Problems, place: str = "line"
) -> Iterator[Observation]:
    """The same from lines that come with their numbers."""
    for first, second in _records(_cut(lines)):
        try:
            row = _observation(first.text, second.text)
            comment = f"{first.comment} {second.comment}".strip()
            yield checked(row._replace(others={"comment": comment}) if comment else row)
        except FormatError as error:
            problems.add(first.number, str(error), place)


def _records(lines: Iterable[_Line]) -> Iterator[tuple[_Line, _Line]]:
    """Each line with the second line that belongs to it. The MPC has pairs in either order."""
    held = _NO_LINE
    for line in lines:
        if _continues(held.text, line.text):
            yield held, line
            line = _NO_LINE
        elif _continues(line.text, held.text):
            yield line, held
            line = _NO_LINE
        elif held.text:
            yield held, _NO_LINE
        held = line
    if held.text:
        yield held, _NO_LINE


def _cut(lines: Iterable[tuple[int, str]]) -> Iterator[_Line]:
    """Lines of 80 columns: joined pairs are taken apart, and what follows is a comment."""
    for number, line in lines:
        line = _aligned(line.expandtabs())
        if len(line) >= 2 * _WIDTH and _DATE_FIELD.fullmatch(line[_WIDTH:][_DATE]):
            yield _Line(number, line[:_WIDTH])
            line = line[_WIDTH:]
        # Without the space, the record may as well have been pushed out of its columns.
        if line[_WIDTH : _WIDTH + 1] in (" ", "#", "!") and _DATE_FIELD.fullmatch(line[_DATE]):
            yield _Line(number, line[:_WIDTH], line[_WIDTH:].strip())
        else:
            yield _Line(number, line)


def _is_title(line: str) -> bool:
    """A damaged first record is no title: it still has its date, or most of its digits."""
    return not _ANY_DATE.search(line) and sum(map(str.isdigit, line)) < 25


def _aligned(line: str) -> str:
    """Undo the indent that copying and pasting adds or takes away."""
    text = line.lstrip()
    text = text.rjust(_WIDTH if len(text) <= _WIDTH else 2 * _WIDTH)
    return text if _DATE_FIELD.fullmatch(text[_DATE]) else line


def _continues(first: str, second: str) -> bool:
    return (
        len(first) == len(second) == _WIDTH
        and second[_NOTE] in _SECOND_LINES
        and first[_NOTE] in second[_NOTE].upper() + REPLACED
        and all(first[field] == second[field] for field in (_DATE, _STATION))
    )


def _observation(line: str, second: str) -> Observation:
    if len(line) != _WIDTH:
        raise FormatError(f"{len(line)} columns where a record has {_WIDTH}")
    note = second[_NOTE].upper() if second else line[_NOTE]
    if note in _SECOND_LINES:
        raise FormatError(f"a second line ({note!r} in column 15) that follows no first line")
    if note in NEED_SECOND_LINE and not second:
        raise FormatError(f"a first line ({note!r} in column 15) that lacks its second line")
    time, precision = day_and_fraction(line[_DATE])
    row = Observation(
        _names(line[_DESIGNATION]),
        time,
        observer=line[_STATION].upper(),
        deprecated=line[_NOTE] in REPLACED,
        precision_time=precision,
    )
    if note in _RADAR:
        return _with_echo(row, line, second)
    if note == "O":
        return row._replace(kind="offset")
    row = _with_place(row, line)
    if not second:
        return row
    if note in _ROVING:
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
    match = _DATE_FIELD.fullmatch(field)
    if not match:
        raise FormatError(f"columns 16 to 32 hold {field!r}, not a date such as '2024 01 20.90865'")
    year, month, day, decimals = match.groups("")
    minutes, second = divmod(float(f"0.{decimals}") * SECONDS_PER_DAY, 60)
    hour, minute = divmod(int(minutes), 60)
    clock = int(year), int(month), int(day), hour, minute, second
    return clock, SECONDS_PER_DAY / 10 ** len(decimals)


def _with_place(row: Observation, line: str) -> Observation:
    if line[_NOTE] not in MODES:
        raise FormatError(f"{line[_NOTE]!r} in column 15 is no known kind of observation")
    if line[44] not in "+-":
        raise FormatError(f"column 45 holds {line[44]!r}, not the sign of the declination")
    hours, ra_digit = sexagesimal(line[32:44], "right ascension")
    dec, dec_digit = sexagesimal(line[44:56], "declination")
    return row._replace(
        ra=15 * hours,
        dec=dec,
        mode=MODES[line[_NOTE]],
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
    if second[32] not in _BOUNCES:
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
        bounce=_BOUNCES[second[32]],
    )


def _implied_point(field: str, whole_digits: int, name: str) -> float:
    if field.isspace():
        return math.nan
    whole, decimals = field[:whole_digits], field[whole_digits:]
    return as_number(f"{whole.replace(' ', '')}.{decimals.replace(' ', '0')}", name)
