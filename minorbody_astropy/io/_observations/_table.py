"""One observation as every reader delivers it, and the table that they become."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable
from math import isinf, nan
from typing import Any, NamedTuple, TypeAlias

import astropy.units as u
import erfa
import numpy as np
from astropy.table import MaskedColumn, QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from ..._errors import FormatError
from ..._time._dates import Clock

Vector: TypeAlias = tuple[float, float, float]

KINDS = ("optical", "radar", "occultation", "offset")
NOWHERE = (nan, nan, nan)
UNITS = {
    **dict.fromkeys(("ra", "dec"), u.deg),
    **dict.fromkeys(("rms_ra", "rms_dec", "precision_ra", "precision_dec"), u.arcsec),
    **dict.fromkeys(("rms_time", "precision_time", "delay"), u.s),
    **dict.fromkeys(("observer_position", "observer_location"), u.km),
    **dict.fromkeys(("doppler", "rms_doppler"), u.Hz),
    "rms_delay": u.us,
    "frequency": u.MHz,
    "mag": u.mag,
}

_ALWAYS_PRESENT = ("ra", "dec", "observer", "kind", "mode", "deprecated")
_OCCULTATION_STATIONS = ("244", "275")
_STATION = re.compile(r"[0-9A-Z]{3,4}")


class Observation(NamedTuple):
    """The columns of one row, in `UNITS`. What is absent is NaN or an empty string."""

    names: tuple[str, str, str]  # number, provisional designation, the observer's temporary one
    time: Clock
    ra: float = nan
    dec: float = nan
    observer: str = ""
    kind: str = "optical"
    mode: str = "UNK"
    deprecated: bool = False
    rms_ra: float = nan
    rms_dec: float = nan
    rms_corr: float = nan
    rms_time: float = nan
    precision_ra: float = nan
    precision_dec: float = nan
    precision_time: float = nan
    mag: float = nan
    band: str = ""
    catalog: str = ""
    observer_position: Vector = NOWHERE
    observer_location: Vector = NOWHERE
    delay: float = nan
    rms_delay: float = nan
    doppler: float = nan
    rms_doppler: float = nan
    frequency: float = nan
    transmitter: str = ""


_STORAGE = {float: "f8", bool: "?", Clock: "6f8", Vector: "3f8"}
_ROW = np.dtype([(name, _STORAGE.get(of, "O")) for name, of in Observation.__annotations__.items()])


def checked(row: Observation) -> Observation:
    """The observation, if it obeys the rules that hold in every format."""
    if not any(row.names):
        raise FormatError("no designation")
    if not _STATION.fullmatch(row.observer):
        raise FormatError(f"{row.observer!r} is not an observatory code")
    _check_clock(row.time)
    if row.ra < 0 or row.ra > 360:
        raise FormatError(f"a right ascension of {row.ra:g}° is outside 0° to 360°")
    if abs(row.dec) > 90:
        raise FormatError(f"a declination of {row.dec:g}° is beyond the pole")
    if row.rms_ra < 0 or row.rms_dec < 0 or row.rms_time < 0:
        raise FormatError("an uncertainty is negative")
    if abs(row.rms_corr) > 1:
        raise FormatError(f"a correlation of {row.rms_corr:g} is outside -1 to 1")
    if any(map(isinf, row.observer_position)):
        raise FormatError("the observer is infinitely far away")
    if row.kind == "optical" and (row.mode == "OCC" or row.observer in _OCCULTATION_STATIONS):
        return row._replace(kind="occultation", mode="OCC")
    return row


def geodetic_location(longitude: float, latitude: float, height: float) -> Vector:
    """ITRS x, y, z in km from WGS84 degrees and metres."""
    if abs(longitude) > 360 or abs(latitude) > 90:
        raise FormatError(f"no place has longitude {longitude:g}° and latitude {latitude:g}°")
    x, y, z = erfa.gd2gc(erfa.WGS84, np.radians(longitude), np.radians(latitude), height) / 1000
    return x, y, z


def observation_table(observations: Iterable[Observation]) -> QTable:
    """The table, without the optional columns that no row fills."""
    rows = np.fromiter(observations, _ROW)
    if not len(rows):
        return QTable()
    columns = {"name": _unified(rows["names"]), "time": _utc(rows["time"])}
    for name in Observation._fields[2:]:
        values = rows[name].astype(str) if _ROW[name] == "O" else rows[name].copy()
        absent = values == "" if values.dtype.kind == "U" else np.isnan(values)
        if name in _ALWAYS_PRESENT or not absent.all():
            columns[name] = _column(values, absent, UNITS.get(name))
    return QTable(columns, copy=False)


def _check_clock(clock: Clock) -> None:
    *to_the_minute, second = clock
    try:
        minute = datetime.datetime(*clock[:5])
    except ValueError as error:
        raise FormatError(f"impossible date: {error}") from None
    # ERFA knows which minutes have a leap second; its status 1 only calls the year dubious.
    if second >= 60 and erfa.ufunc.dtf2d("UTC", *to_the_minute, second)[2] > 1:
        raise FormatError(f"impossible date: {minute:%Y-%m-%d %H:%M} UTC has no second {second:g}")


def _utc(clocks: Any) -> Time:
    jd1, jd2, _ = erfa.ufunc.dtf2d("UTC", *clocks[:, :5].astype(np.int32).T, clocks[:, 5])
    time = Time(jd1, jd2, format="jd", scale="utc", precision=6)
    time.format = "iso"
    return time


def _column(values: Any, absent: Any, unit: u.UnitBase | None) -> Any:
    if unit is None:
        return MaskedColumn(values, mask=absent) if absent.any() else values
    return Masked(values << unit, mask=absent) if absent.any() else values << unit


def _unified(names: Iterable[tuple[str, str, str]]) -> Any:
    """Each row's best name, following the links of the rows that carry several.

    A designation that the file links to two objects, as a reused tracklet name is, links to none.
    """
    distinct = set(names)
    numbers, owners = defaultdict(set), defaultdict(set)
    for number, provisional, _ in distinct:
        if number and provisional:
            numbers[provisional].add(number)

    def official(number: str, provisional: str) -> str:
        return number or _only(numbers[provisional]) or provisional

    for number, provisional, temporary in distinct:
        if temporary and (number or provisional):
            owners[temporary].add(official(number, provisional))
    best = {key: official(*key[:2]) or _only(owners[key[2]]) or key[2] for key in distinct}
    return np.array([best[key] for key in names])


def _only(candidates: set[str]) -> str:
    return next(iter(candidates)) if len(candidates) == 1 else ""
