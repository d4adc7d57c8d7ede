"""An observation as the fields of ADES 2022, in the order and the forms of its schema."""

import math
import re
from typing import Any

import numpy as np

from ...._errors import FormatError
from ...._units import KM_PER_AU, SECONDS_PER_DAY
from .._ades._fields import NUMBERS
from .._observation import Observation
from ._rows import Lost, further_cells, geodetic, identifiers, note_lost

_HEAD = """permID provID trkSub obsID obsSubID trkID trkMPC mode stn sys ctr pos1 pos2 pos3
    prog obsTime rmsTime"""
_OFFSET = "deltaRA deltaDec rmsRA rmsDec dist pa rmsDist rmsPA rmsCorr"
_PHOTOMETRY = "mag rmsMag band fltr photCat photAp nucMag"
_TAIL = "ref disc subFrm subFmt precTime precRA precDec uncTime notes remarks deprecated"
_IMAGE = f"{_PHOTOMETRY} logSNR seeing exp rmsFit nStars {_TAIL}"
ORDER = {
    kind: fields.split()
    for kind, fields in {
        "optical": f"{_HEAD} ra dec rmsRA rmsDec rmsCorr astCat {_IMAGE}",
        "offset": f"{_HEAD} obsCenter {_OFFSET} {_IMAGE}",
        "occultation": f"{_HEAD} raStar decStar {_OFFSET} astCat {_PHOTOMETRY} logSNR shapeOcc "
        f"seeing {_TAIL}",
        "radar": "permID provID trkSub obsID trx rcv prog obsTime doppler rmsDoppler delay "
        "rmsDelay logSNR com frq ref remarks",
    }.items()
}

# The most characters of a number, without its sign, and the bounds that it must lie between.
_ANY, _POSITIVE = (-math.inf, math.inf), (0.0, 1e5)
_DECIMALS = {
    **dict.fromkeys(("pos1", "pos2", "pos3", "doppler"), (13, *_ANY)),
    **dict.fromkeys(("deltaRA", "deltaDec"), (9, *_ANY)),
    **dict.fromkeys(("rmsRA", "rmsDec"), (7, *_POSITIVE)),
    **dict.fromkeys(("rmsTime", "uncTime"), (8, *_POSITIVE)),
    **dict.fromkeys(("rmsDist", "rmsPA", "rmsDelay", "rmsDoppler", "rmsMag"), (6, *_POSITIVE)),
    **dict.fromkeys(("photAp", "seeing", "exp", "rmsFit"), (6, *_POSITIVE)),
    "delay": (14, *_POSITIVE),
    "dist": (10, *_POSITIVE),
    "frq": (16, 0.0, math.inf),
    "mag": (7, -5.000001, 35.000001),
    "logSNR": (5, *_ANY),
    "rmsCorr": (12, -1.0, 1.0),
}
_ANGLES = ("ra", "raStar", "pa", "dec", "decStar")
_TEXT = r"[^|\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
_PATTERNS = {
    "permID": r"\d+([IPD](-[A-Z]{1,2})?)?|(Mars|Jupiter|Saturn|Uranus|Neptune) \d{1,3}",
    "provID": r"\d{4} [A-HJ-Y][A-HJ-Z]\d*|\d{4} (P-L|T-[123])|A[89]\d\d [A-HJ-Y][A-HJ-Z]"
    r"|[ADCPX]/\d{4} [A-Z]{1,2}\d*(-[A-Z])?|S/\d{4} [MJSUN] \d+",
    "trkSub": r"[-?+@./()\w][- ?+@./()\w]{0,7}",
    **dict.fromkeys(("trkID", "trkMPC"), r"[-\w]{1,12}"),
    **dict.fromkeys(("stn", "trx", "rcv"), r"\w{3,4}"),
    **dict.fromkeys(("mode", "band", "fltr"), r"\w{1,3}"),
    **dict.fromkeys(("astCat", "photCat"), r"[.\w]{1,8}"),
    **dict.fromkeys(("nucMag", "shapeOcc", "com"), "[01]"),
    "obsID": r"\w{1,25}",
    "prog": r"\w{1,2}",
    "notes": r"\w{1,6}",
    "subFmt": r"\w{1,4}",
    "nStars": r"[1-9]\d{0,5}",
    "disc": r"[*+]",
    "subFrm": r"[BJ]\d{4}\.0|APP\.",
    "obsSubID": _TEXT + "{1,35}",
    "ref": _TEXT + "{1,28}",
    "remarks": _TEXT + "{1,300}",
    "obsCenter": r"[\w/() -]{1,25}",
}
_SPELLING = {name.lower(): name for names in ORDER.values() for name in names}
_COLUMN_OF = {field: column for column, field in NUMBERS.items()}
_COLUMN_OF |= {"astCat": "catalog", "prog": "program"}
_TIME_DIGITS = (1, 10, 69, 100, 694, 1000, 4167, 10000, 41667, 100000)  # millionths of a day
_ANGLE_DIGITS = (0.001, 0.01, 0.1, 0.6, 1, 6, 60)  # seconds, of time or of arc

Record = tuple[str, dict[str, str]]  # the kind, and the fields in their order


def records(row: Observation, lost: Lost) -> list[Record]:
    """One record, or two for an echo that has both a delay and a Doppler shift."""
    further = further_cells(row)
    values = {_SPELLING.get(name.lower(), name): cell for name, cell in further.items()}
    values |= {field: x for column, field in NUMBERS.items() if (x := getattr(row, column)) == x}
    values |= _names(row, values) | {"obsTime": _time(row), "prog": row.program}
    values |= _echo(row) if row.kind == "radar" else _optical(row, values, lost)
    note_lost(row, (), lost)

    fields = {}
    for name, value in values.items():
        if name in ORDER[row.kind] and (text := _text(name, value)):
            fields[name] = text
        elif not (isinstance(value, str) and value == ""):
            lost[_COLUMN_OF.get(name, name)] = None
    if "mag" not in fields:  # the others only qualify it
        fields = {name: fields[name] for name in fields if name not in _PHOTOMETRY.split()}
    if row.kind != "radar":
        stand_ins = {"mode": "UNK", "astCat": "UNK"} | ({"band": "UNK"} if "mag" in fields else {})
        return [_complete(row.kind, stand_ins | fields)]
    other = {"delay": ("doppler", "rmsDoppler"), "doppler": ("delay", "rmsDelay")}
    return [
        _complete("radar", {name: fields[name] for name in fields if name not in other[measure]})
        for measure in other
        if measure in values
    ]


def _complete(kind: str, fields: dict[str, str]) -> Record:
    needed = {"optical": ["stn"], "occultation": ["stn"], "offset": ["stn", "obsCenter"]}.get(kind)
    if needed is None:
        measure = ["doppler", "rmsDoppler"] if "doppler" in fields else ["delay", "rmsDelay"]
        needed = ["trx", "rcv", "frq", *measure]
    elif kind != "optical":
        needed += ["dist", "pa"] if "dist" in fields else ["deltaRA", "deltaDec"]
    if "sys" in fields:
        needed += ["pos1", "pos2", "pos3"]
    if missing := [name for name in needed if name not in fields]:
        raise FormatError(f"it has no {' or '.join(missing)} that the standard allows")
    return kind, {name: fields[name] for name in ORDER[kind] if name in fields}


def _names(row: Observation, values: dict[str, Any]) -> dict[str, str]:
    number, designation, other = identifiers(row)
    if _text("permID", designation):  # a natural satellite's
        number, designation = designation, ""
    names = {"permID": number, "provID": designation}
    if not number and not designation:
        if row.kind == "radar" or not _text("trkSub", other):
            raise FormatError(
                f"{other!r} is no number or designation, which radar needs, nor a temporary name "
                "of up to 8 letters and digits: put one in the column name"
            )
        return {"trkSub": other}
    if not any(_text(field, name) for field, name in names.items()):
        raise FormatError(f"the standard has no form for the name {number or designation!r}")
    return names | {"trkSub": values.get("trkSub", row.names[2])}


def _time(row: Observation) -> str:
    year, month, day, hour, minute, second = row.time
    seconds = re.sub(r"0{1,3}$", "", f"{second:09.6f}")
    return f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{seconds}Z"


def _echo(row: Observation) -> dict[str, Any]:
    if row.deprecated:
        raise FormatError("a radar record cannot be marked as deprecated: remove the row")
    com = {"com": "1", "surface": "0"}.get(row.bounce, "")
    return {"trx": row.transmitter, "rcv": row.observer, "com": com}


def _optical(row: Observation, values: dict[str, Any], lost: Lost) -> dict[str, Any]:
    found: dict[str, Any] = {"mode": row.mode, "stn": row.observer, "band": row.band}
    found |= {"astCat": row.catalog, "deprecated": "X" * row.deprecated, **_observer(row)}
    if row.kind == "optical":
        found |= {"ra": row.ra, "dec": row.dec}
    elif row.kind == "occultation" and not {"raStar", "decStar", "deltaRA"} <= values.keys():
        # The body's place is all that is known, so the star is put there.
        for name in ("dist", "pa", "rmsDist", "rmsPA"):
            values.pop(name, None)
        found |= {"raStar": row.ra, "decStar": row.dec, "deltaRA": 0.0, "deltaDec": 0.0}
    digits = {
        "precTime": _among(row.precision_time * 1e6 / SECONDS_PER_DAY, _TIME_DIGITS),
        "precRA": _among(row.precision_ra / 15 / math.cos(math.radians(row.dec)), _ANGLE_DIGITS),
        "precDec": _among(row.precision_dec, _ANGLE_DIGITS),
    }
    if all(digits.values()):
        return found | digits
    note_lost(row, ("precision_ra", "precision_dec", "precision_time"), lost)
    return found


def _among(value: float, allowed: tuple[float, ...]) -> str:
    return next((str(x) for x in allowed if math.isclose(value, x, rel_tol=0.02)), "")


def _observer(row: Observation) -> dict[str, Any]:
    if not math.isnan(row.observer_position[0]):
        is_far = max(map(abs, row.observer_position)) >= 1e7  # km, where the MPC asks for au
        system, scale = ("ICRF_AU", KM_PER_AU) if is_far else ("ICRF_KM", 1.0)
        place = [x / scale for x in row.observer_position]
    elif not math.isnan(row.observer_location[0]):
        longitude, latitude, height = geodetic(row.observer_location)
        system, place = "WGS84", [longitude, round(latitude, 9), round(height, 3)]
    else:
        return {}
    return {"sys": system, "ctr": "399", **{f"pos{k}": x for k, x in enumerate(place, 1)}}


def _text(name: str, value: Any) -> str:
    """A value as the schema wants it, or an empty string if the schema does not allow it."""
    if name in _PATTERNS:
        text = str(value).strip()
        return text if re.fullmatch(_PATTERNS[name], text, re.ASCII) else ""
    if name not in _DECIMALS and name not in _ANGLES:
        return str(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        return ""
    if name in _ANGLES:
        return _decimal(round(number, 9) if name.startswith("dec") else round(number, 9) % 360, 9)
    width, low, high = _DECIMALS[name]
    decimals = width - len(f"{abs(number):.0f}") - 1
    if not math.isfinite(number) or decimals < -1:
        return ""
    text = _decimal(number, max(decimals, 0))
    return text if low < float(text) < high else ""


def _decimal(number: float, decimals: int) -> str:
    return np.format_float_positional(round(number, decimals) + 0.0, decimals, trim="-")
