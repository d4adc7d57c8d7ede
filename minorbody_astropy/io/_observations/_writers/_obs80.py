"""The Minor Planet Center's 80 columns, with the second lines of spacecraft, rovers and radar."""

import datetime
import functools
import math
import re
from collections.abc import Iterable, Iterator

from ...._errors import FormatError
from ...._units import KM_PER_AU, SECONDS_PER_DAY
from ....orbits._designations import packed_form
from .._obs80._codes import CATALOGS
from .._observation import Observation
from ._rows import Lost, each_row, further_cells, geodetic, identifiers, note_lost

_NOTES = {
    "CCD": "C", "CMO": "B", "PHO": "P", "ENC": "e", "PMT": "H", "MIC": "M", "NOR": "N", "VID": "n",
    "MER": "T", "OCC": "E",
}  # fmt: skip
_LETTERS = {name.casefold(): letter for letter, name in CATALOGS.items()}
_NO_PLACE_FOR = ("rms_ra", "rms_dec", "rms_corr", "rms_time", "unc_time", "rms_mag", "program")
# The last digit of an angle in seconds, with the number of sexagesimal fields and of decimals.
_DIGITS = {60: (2, 0), 6: (2, 1), 0.6: (2, 2), 1: (3, 0), 0.1: (3, 1), 0.01: (3, 2), 0.001: (3, 3)}


def lines(rows: Iterable[Observation], lost: Lost) -> Iterator[str]:
    """One line for each observation, or two."""
    return each_row(rows, functools.partial(_record, lost=lost), "80 columns")


def _record(row: Observation, lost: Lost) -> list[str]:
    if row.kind == "offset":
        raise FormatError("an offset has no place on the sky to write: use ADES")
    further = further_cells(row)
    name = _designation(row) + ("*" if str(further.pop("disc", "")) == "*" else " ") + " "
    note_lost(row, _NO_PLACE_FOR, lost)
    lost |= dict.fromkeys(further)
    station = _station(row.observer)
    if row.kind == "radar":
        return [f"{name}{line}      {station}" for line in _echo(row)]
    date = _date(row)
    note, second = _observer(row)
    if note and row.mode not in ("CCD", "OCC", "UNK"):
        lost["mode"] = None
    if not note and row.mode not in _NOTES and not row.deprecated:
        lost["mode"] = None  # there is no letter for an unknown one, and most are CCD
    first = "X" if row.deprecated else note or _NOTES.get(row.mode, "C")
    found = [f"{name}{first}{date}{_place(row)}{'':9}{_photometry(row, lost)}     {station}"]
    if note:
        found.append(f"{name[:12]}  {note.lower()}{date}{second:45}{station}")
    return found


def _designation(row: Observation) -> str:
    """Columns 1 to 12. A comet's type stands in column 5, and so does a satellite's S."""
    number, designation, other = identifiers(row)
    if packed := packed_form(number):
        return packed.ljust(12)
    if packed := packed_form(designation):
        return packed.ljust(12) if len(packed) == 5 else packed.rjust(12)
    if not re.fullmatch(r"[!-~]{1,7}", other):
        raise FormatError(
            f"{number or other!r} is no number or designation, nor a temporary name of up to 7 "
            "letters and digits: put one in the column name"
        )
    return f"     {other:7}"


def _station(code: str) -> str:
    if not re.fullmatch(r"\w{3}", code):
        raise FormatError(f"{code!r} is not an observatory code of three characters")
    return code


def _date(row: Observation) -> str:
    """To the digit that the time was read with, or else to a millionth of a day."""
    *day, hour, minute, second = row.time
    if second >= 60:
        raise FormatError("the format has no leap seconds: use ADES")
    fraction = (3600 * hour + 60 * minute + second) / SECONDS_PER_DAY
    steps = {SECONDS_PER_DAY / 10**k: k for k in range(1, 7)}
    decimals = steps[_step(fraction * SECONDS_PER_DAY, row.precision_time, list(steps))]
    carry, digits = divmod(round(fraction * 10**decimals), 10**decimals)
    date = datetime.date(*map(int, day)) + datetime.timedelta(carry)
    return f"{date.year:04} {date.month:02} {date.day:02}.{digits:0{decimals}}".ljust(17)


def _step(value: float, stated: float, steps: list[float]) -> float:
    """The stated last digit, unless the value has since been given finer ones. Else the finest."""
    for step in steps:
        if math.isclose(stated, step, rel_tol=0.02) and abs(math.remainder(value / step, 1)) < 0.01:
            return step
    return steps[-1]


def _place(row: Observation) -> str:
    of_time = row.precision_ra / 15 / math.cos(math.radians(row.dec))
    ra = _sexagesimal(row.ra * 240, of_time, list(_DIGITS))
    dec = _sexagesimal(abs(row.dec) * 3600, row.precision_dec, list(_DIGITS)[:-1])
    sign = "-" if math.copysign(1, row.dec) < 0 else "+"
    return f"{re.sub('^24', '00', ra):12}{sign}{dec:11}"


def _sexagesimal(seconds: float, stated: float, steps: list[float]) -> str:
    step = _step(seconds, stated, steps)
    count, decimals = _DIGITS[step]
    whole, digits = divmod(round(seconds / step), 10**decimals)
    parts = [whole // 3600, whole // 60 % 60, whole % 60] if count == 3 else divmod(whole, 60)
    return " ".join(f"{part:02}" for part in parts) + (f".{digits:0{decimals}}" * bool(decimals))


def _photometry(row: Observation, lost: Lost) -> str:
    """Columns 66 to 72. ADES calls Johnson's V "Vj", and Sloan's g "Sg"."""
    mag = "" if math.isnan(row.mag) else f"{row.mag:5.2f}".removesuffix("0")
    band = row.band[:1] if re.fullmatch("[UBVRI][jc]", row.band) else row.band
    band = band[1] if re.fullmatch("[SPLA][a-z]", band) else band
    catalog = _LETTERS.get(row.catalog.casefold(), row.catalog)
    fields = {"mag": (mag, 5), "band": (band, 1), "catalog": (catalog, 1)}
    text = ""
    for column, (value, width) in fields.items():
        if len(value) > width or not (value.isascii() and value.isprintable()):
            value, lost[column] = "", None
        text += value.ljust(width)
    return text


def _observer(row: Observation) -> tuple[str, str]:
    """The note for column 15, and the second line from column 33, of an observer that moves."""
    if not math.isnan(row.observer_position[0]):
        is_far = max(map(abs, row.observer_position)) >= 1e7  # km
        unit, scale, digits = ("2", KM_PER_AU, 1) if is_far else ("1", 1.0, 5)
        return "S", " ".join([unit, *(_signed(x / scale, digits) for x in row.observer_position)])
    if math.isnan(row.observer_location[0]):
        return "", ""
    longitude, latitude, height = geodetic(row.observer_location)
    if not -9999.5 < height < 99999.5:
        raise FormatError(f"a height of {height:.0f} m does not fit: use ADES")
    return "V", f"1 {longitude:10.6f} {latitude:+010.6f} {round(height):5}"


def _signed(value: float, digits: int) -> str:
    """Eleven columns: the sign, so many digits before the point if they suffice, and decimals."""
    digits = max(digits, len(f"{abs(value):.0f}"))
    if digits > 8:
        raise FormatError("the spacecraft is too far away")
    return f"{'-' if value < 0 else '+'}{abs(value):10.{9 - digits}f}"


def _echo(row: Observation) -> list[str]:
    """Both lines, from column 15 to 71. The decimal points are implied."""
    if abs(math.remainder(row.time[5], 1)) > 1e-5:
        raise FormatError("the time of an echo must be a whole second: use ADES")
    date, sender = _date(row._replace(precision_time=math.nan)), _station(row.transmitter)
    sign = " " if math.isnan(row.doppler) else "-" if row.doppler < 0 else "+"
    frequency = _implied(row.frequency, 5, 7)
    measured = f"{_implied(row.delay * 1e6, 11)}{sign}{_implied(abs(row.doppler), 10)}"
    bounce = {"com": "C", "surface": "S"}.get(row.bounce, " ")
    sigmas = f"{bounce}{_implied(row.rms_delay, 10)}{_implied(row.rms_doppler, 11)}"
    return [
        f"{'X' if row.deprecated else 'R'}{date}{measured}{frequency[:6]}{sender}",
        f"r{date}{sigmas}{frequency[6:]}{sender}",
    ]


def _implied(value: float, digits: int, decimals: int = 4) -> str:
    if math.isnan(value):
        return " " * (digits + decimals)
    whole, _, fraction = f"{value:{digits + decimals + 1}.{decimals}f}".partition(".")
    if len(whole) > digits:
        raise FormatError(f"{value:g} does not fit in its columns")
    return whole + fraction.rstrip("0").ljust(decimals)
