"""What the fields of the IAU's Astrometry Data Exchange Standard mean, whatever file holds them."""

import functools
import math
from typing import Any, TypeAlias

import erfa
import numpy as np

from ...._errors import FormatError
from ...._tables._numbers import as_number
from ...._units import KM_PER_AU, SECONDS_PER_DAY
from ....orbits._designations import unpacked
from ..._names import respelt, unpacked_provisional
from .._fields import clock, sexagesimal, station_code, whole
from .._observation import KINDS, Observation, checked, geodetic_location

Fields: TypeAlias = dict[str, str]  # only those with a value, by their names in lower case

NAMES = ("permid", "provid", "trksub", "artsat")
NUMBERS = {
    "rms_ra": "rmsRA",
    "rms_dec": "rmsDec",
    "rms_corr": "rmsCorr",
    "rms_time": "rmsTime",
    "unc_time": "uncTime",
    "mag": "mag",
    "rms_mag": "rmsMag",
    "delay": "delay",
    "rms_delay": "rmsDelay",
    "doppler": "doppler",
    "rms_doppler": "rmsDoppler",
    "frequency": "frq",
}
_NUMBER_KEYS = [(column, name, name.lower()) for column, name in NUMBERS.items()]
# These are read, but the columns made of them do not say all that they do.
PASSED_ON = {"trksub", "rastar", "decstar", "deltara", "deltadec", "dist", "pa", "obscenter"}
_FLAGS = dict.fromkeys(("x", "true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_BOUNCES = {True: "com", False: "surface"}
_EARTH = 399


def observation(fields: Fields, **more: Any) -> Observation:
    """The observation that one record describes, with `more` columns that ADES does not have."""
    kind = _kind(fields)
    columns: dict[str, Any] = {
        column: as_number(fields[key], name) for column, name, key in _NUMBER_KEYS if key in fields
    }
    if kind in ("optical", "occultation"):
        ra, dec = _occulted_place(fields) if "rastar" in fields else _place(fields)
        if "rmsdist" in fields and "rmspa" in fields:
            columns |= _polar_uncertainty(fields)
        columns |= {"ra": ra, "dec": dec, **_precision(fields, dec)}
    if "com" in fields:
        columns["bounce"] = _BOUNCES[flag(fields, "com")]
    row = Observation(
        names(*(fields.get(name, "") for name in NAMES)),
        clock(_text(fields, "obsTime")),
        observer=station_code(fields.get("rcv") or _text(fields, "stn")),
        kind=kind,
        mode=fields.get("mode", "UNK").upper(),
        deprecated=flag(fields, "deprecated"),
        band=_known(fields, "band"),
        catalog=_known(fields, "astcat"),
        transmitter=station_code(fields.get("trx", "")),
        program=fields.get("prog", ""),
        **columns | _observer_place(fields) | more,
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


def _known(fields: Fields, name: str) -> str:
    """A field that ADES requires, and that says UNK when it has nothing to say."""
    return "" if fields.get(name, "UNK").upper() == "UNK" else fields[name]


def _text(fields: Fields, name: str) -> str:
    if name.lower() not in fields:
        raise FormatError(f"no {name}")
    return fields[name.lower()]


def _number(fields: Fields, name: str) -> float:
    return as_number(_text(fields, name), name)


@functools.lru_cache(maxsize=1024)
def names(number: str, provisional: str, tracklet: str, satellite: str) -> tuple[str, str, str]:
    """From the fields `NAMES`. Not every file has them unpacked, or each in its own field."""
    number, provisional = whole(number), whole(provisional)
    if not number and provisional.isdigit():
        number, provisional = provisional, ""
    return (
        unpacked(number) or respelt(number),
        unpacked_provisional(provisional or tracklet) or respelt(provisional) or satellite,
        tracklet,
    )


def flag(fields: Fields, name: str) -> bool:
    """A field that says yes or no. An absent one says no."""
    text = whole(fields.get(name, "0"))
    if text.lower() not in _FLAGS:
        raise FormatError(f"{name} is {text!r}, not X, 1, 0 or blank")
    return _FLAGS[text.lower()]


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


def _polar_uncertainty(fields: Fields) -> dict[str, float]:
    """The uncertainty of an offset that is given by distance and position angle, east and north."""
    angle = math.radians(_number(fields, "pa"))
    along = _number(fields, "rmsDist")
    across = _number(fields, "dist") * math.radians(_number(fields, "rmsPA"))
    shared = along * across * (_number(fields, "rmsCorr") if "rmscorr" in fields else 0.0)
    turn = np.array([[math.sin(angle), math.cos(angle)], [math.cos(angle), -math.sin(angle)]])
    with np.errstate(all="ignore"):
        covariance = turn @ [[along * along, shared], [shared, across * across]] @ turn.T
        east, north = np.sqrt(np.diag(covariance))
        return {"rms_ra": east, "rms_dec": north, "rms_corr": covariance[0, 1] / east / north}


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
