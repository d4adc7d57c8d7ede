"""What the fields of the IAU's Astrometry Data Exchange Standard mean, whatever file holds them."""

import functools
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import erfa

from ..._errors import FormatError
from ..._tables._json import as_number
from ..._tables._problems import Problems
from ..._units import KM_PER_AU, SECONDS_PER_DAY
from ._fields import clock, respelt, sexagesimal, unpacked, unpacked_provisional
from ._table import KINDS, Observation, checked, geodetic_location

Fields: TypeAlias = dict[str, str]  # only those with a value, by their names in lower case

_NUMBERS = {
    "rms_ra": "rmsRA",
    "rms_dec": "rmsDec",
    "rms_corr": "rmsCorr",
    "rms_time": "rmsTime",
    "mag": "mag",
    "delay": "delay",
    "rms_delay": "rmsDelay",
    "doppler": "doppler",
    "rms_doppler": "rmsDoppler",
    "frequency": "frq",
}
_FLAGS = {"x": True, "true": True, "1": True, "false": False, "0": False}
_EARTH = 399


def observations(
    records: Iterable[tuple[int, Fields]], problems: Problems
) -> Iterator[Observation]:
    """The observations in records that come with their line numbers."""
    for number, fields in records:
        try:
            yield observation(fields)
        except FormatError as error:
            problems.add(number, str(error))


def observation(fields: Fields) -> Observation:
    """The observation that one record describes."""
    kind = _kind(fields)
    columns: dict[str, Any] = {
        column: _number(fields, name) for column, name in _NUMBERS.items() if name.lower() in fields
    }
    if kind in ("optical", "occultation"):
        ra, dec = _occulted_place(fields) if "rastar" in fields else _place(fields)
        columns |= {"ra": ra, "dec": dec, **_precision(fields, dec)}
    row = Observation(
        _names(*(fields.get(name, "") for name in ("permid", "provid", "trksub", "artsat"))),
        clock(_text(fields, "obsTime")),
        observer=_station(fields.get("rcv") or _text(fields, "stn")),
        kind=kind,
        mode=fields.get("mode", "UNK").upper(),
        deprecated=_deprecated(fields.get("deprecated", "false")),
        band=fields.get("band", ""),
        catalog="" if fields.get("astcat", "UNK").upper() == "UNK" else fields["astcat"],
        transmitter=_station(fields.get("trx", "")),
        **columns,
        **_observer_place(fields),
    )
    return checked(row)


def _kind(fields: Fields) -> str:
    if "kind" in fields:
        if fields["kind"].lower() not in KINDS:
            raise FormatError(f"kind is {fields['kind']!r}, not one of {', '.join(KINDS)}")
        if fields["kind"].lower() != "optical":
            return fields["kind"].lower()
    if "delay" in fields or "doppler" in fields:
        return "radar"
    if "obscenter" in fields or fields.get("mode", "").upper() == "OFF":
        return "offset"
    return "occultation" if "rastar" in fields else "optical"


def _text(fields: Fields, name: str) -> str:
    if name.lower() not in fields:
        raise FormatError(f"no {name}")
    return fields[name.lower()]


def _number(fields: Fields, name: str) -> float:
    return as_number(_text(fields, name), name)


@functools.lru_cache(maxsize=1024)
def _names(number: str, provisional: str, tracklet: str, satellite: str) -> tuple[str, str, str]:
    """Designations should be unpacked and in their own fields, but not every file is so tidy."""
    number, provisional = _whole(number), _whole(provisional)
    if not number and provisional.isdigit():
        number, provisional = provisional, ""
    return (
        unpacked(number) or respelt(number),
        unpacked_provisional(provisional or tracklet) or respelt(provisional) or satellite,
        tracklet,
    )


def _whole(text: str) -> str:
    """A column of numbers that has gaps comes back from a data frame as 433.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


@functools.lru_cache(maxsize=1024)
def _station(code: str) -> str:
    """A spreadsheet takes the code 024 for the number 24."""
    code = _whole(code)
    return code.zfill(3) if code.isdigit() else code.upper()


def _deprecated(flag: str) -> bool:
    if flag.lower() not in _FLAGS:
        raise FormatError(f"deprecated is {flag!r}, not X or blank")
    return _FLAGS[flag.lower()]


def _place(fields: Fields) -> tuple[float, float]:
    return _angle(fields, "ra", 15), _angle(fields, "dec", 1)


def _angle(fields: Fields, name: str, degrees_per_sexagesimal_unit: float) -> float:
    text = _text(fields, name)
    if ":" in text or " " in text:
        return degrees_per_sexagesimal_unit * sexagesimal(text, name)[0]
    return as_number(text, name)


def _occulted_place(fields: Fields) -> tuple[float, float]:
    """The star's place, moved by the body's offset from it."""
    ra, dec = _number(fields, "raStar"), _number(fields, "decStar")
    if "dist" in fields:
        distance, angle = _number(fields, "dist"), math.radians(_number(fields, "pa"))
        east, north = distance * math.sin(angle), distance * math.cos(angle)
    else:
        east, north = _number(fields, "deltaRA"), _number(fields, "deltaDec")
    if not (0 <= ra <= 360 and abs(dec) <= 90 and math.hypot(east, north) < 3600):
        raise FormatError("the star's place or the offset from it is out of range")
    shift = math.radians(east / 3600), math.radians(north / 3600)
    moved = erfa.tpsts(*shift, math.radians(ra), math.radians(dec))
    return math.degrees(moved[0]), math.degrees(moved[1])


def _precision(fields: Fields, dec: float) -> dict[str, float]:
    """The last digits that were measured, which a record converted from 80 columns states."""
    scales = (
        ("precision_ra", "precRA", 15 * math.cos(math.radians(dec))),  # from seconds of time
        ("precision_dec", "precDec", 1),
        ("precision_time", "precTime", SECONDS_PER_DAY / 1e6),  # from millionths of a day
    )
    digits = {
        column: scale * _number(fields, name)
        for column, name, scale in scales
        if name.lower() in fields
    }
    if _text(fields, "obsTime").count(":") == 1:  # spreadsheets tend to drop the seconds
        digits["precision_time"] = 60.0
    return digits


def _observer_place(fields: Fields) -> dict[str, Any]:
    if "sys" not in fields and "pos1" not in fields:
        return {}
    system = _text(fields, "sys").upper()
    if "ctr" in fields and _number(fields, "ctr") != _EARTH:
        raise FormatError(
            f"ctr is {fields['ctr']}, but only the Earth, {_EARTH}, can be the centre"
        )
    a, b, c = (_number(fields, f"pos{axis}") for axis in "123")
    match system:
        case "ICRF_KM":
            return {"observer_position": (a, b, c)}
        case "ICRF_AU":
            return {"observer_position": (a * KM_PER_AU, b * KM_PER_AU, c * KM_PER_AU)}
        case "WGS84":
            return {"observer_location": geodetic_location(a, b, c)}
        case "ITRF":  # cylindrical: longitude, then the distances from the axis and the equator
            longitude = math.radians(a)
            return {"observer_location": (b * math.cos(longitude), b * math.sin(longitude), c)}
    raise FormatError(f"sys is {system!r}, not one of ICRF_KM, ICRF_AU, WGS84, ITRF")
