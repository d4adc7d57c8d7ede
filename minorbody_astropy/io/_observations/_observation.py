"""One observation as every reader delivers it, and the rules that it obeys in every format."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from math import isinf, isnan, nan
from typing import Any, NamedTuple, TypeAlias

import astropy.units as u
import erfa
import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ..._tables._strings import MAX_NAME
from ..._time._dates import Clock
from ..._units import Booleans, Floats
from ._others import Others

Block: TypeAlias = NDArray[Any]  # many observations, in an array of the type `ROW`
Vector: TypeAlias = tuple[float, float, float]

KINDS = ("optical", "radar", "occultation", "offset")
NOWHERE = (nan, nan, nan)
UNITS = {
    **dict.fromkeys(("ra", "dec"), u.deg),
    **dict.fromkeys(("rms_ra", "rms_dec", "precision_ra", "precision_dec"), u.arcsec),
    **dict.fromkeys(("bias_ra", "bias_dec", "residual_ra", "residual_dec"), u.arcsec),
    **dict.fromkeys(("rms_time", "unc_time", "precision_time", "delay"), u.s),
    **dict.fromkeys(("observer_position", "observer_location"), u.km),
    **dict.fromkeys(("doppler", "rms_doppler", "bias_doppler", "residual_doppler"), u.Hz),
    **dict.fromkeys(("rms_delay", "bias_delay", "residual_delay"), u.us),
    **dict.fromkeys(("mag", "rms_mag"), u.mag),
    "frequency": u.MHz,
}

_OCCULTATION_STATIONS = ("244", "275")
_STATION = re.compile(r"[0-9A-Z]{3,4}")
_RADAR_STATION = re.compile(r"[0-9A-Z]{3,4}|-\d{1,3}")  # one of JPL's may have no MPC code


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
    unc_time: float = nan
    precision_ra: float = nan
    precision_dec: float = nan
    precision_time: float = nan
    mag: float = nan
    rms_mag: float = nan
    band: str = ""
    catalog: str = ""
    program: str = ""
    observer_position: Vector = NOWHERE
    observer_location: Vector = NOWHERE
    delay: float = nan
    rms_delay: float = nan
    doppler: float = nan
    rms_doppler: float = nan
    frequency: float = nan
    transmitter: str = ""
    bounce: str = ""
    # What an earlier fit assumed and found
    weighted: bool = False
    bias_ra: float = nan
    bias_dec: float = nan
    bias_delay: float = nan
    bias_doppler: float = nan
    residual_ra: float = nan
    residual_dec: float = nan
    residual_delay: float = nan
    residual_doppler: float = nan
    selected: float = nan  # 1 or 0
    others: Others = None


COLUMNS = ("name", *Observation._fields[1:-1])


_STORAGE = {float: "f8", bool: "?", Clock: "6f8", Vector: "3f8"}
ROW = np.dtype([(name, _STORAGE.get(of, "O")) for name, of in Observation.__annotations__.items()])


def checked(row: Observation) -> Observation:
    """The observation, if it obeys the rules that hold in every format."""
    if not any(row.names):
        raise FormatError("no designation")
    if max(map(len, (*row.names, row.mode, row.band, row.catalog, row.program))) > MAX_NAME:
        raise FormatError(f"a name or a code is longer than {MAX_NAME} characters")
    if row.kind == "radar":
        _check_echo(row)
    elif not _STATION.fullmatch(row.observer):
        raise FormatError(f"{row.observer!r} is not an observatory code")
    check_clock(row.time)
    if row.ra < 0 or row.ra > 360:
        raise FormatError(f"a right ascension of {row.ra:g}° is outside 0° to 360°")
    if abs(row.dec) > 90:
        raise FormatError(f"a declination of {row.dec:g}° is beyond the pole")
    if row.rms_ra < 0 or row.rms_dec < 0 or row.rms_time < 0 or row.rms_mag < 0:
        raise FormatError("an uncertainty is negative")
    if abs(row.rms_corr) > 1:
        raise FormatError(f"a correlation of {row.rms_corr:g} is outside -1 to 1")
    if any(map(isinf, row.observer_position)):
        raise FormatError("the observer is infinitely far away")
    if row.kind == "optical" and (row.mode == "OCC" or row.observer in _OCCULTATION_STATIONS):
        return row._replace(kind="occultation", mode="OCC")
    return row


def within_rules(numbers: Mapping[str, Floats]) -> Booleans:
    """The rows of an optical observation's columns with which `checked` would find no fault."""
    fine = (numbers["ra"] >= 0) & (numbers["ra"] <= 360) & (np.abs(numbers["dec"]) <= 90)
    for name, values in numbers.items():
        if name.startswith("rms_"):
            fine &= ~(np.abs(values) > 1 if name == "rms_corr" else values < 0)
        fine &= ~np.isinf(values)
    return fine


def geodetic_location(longitude: float, latitude: float, height: float) -> Vector:
    """ITRS x, y, z in km from WGS84 degrees and metres."""
    if abs(longitude) > 360 or abs(latitude) > 90:
        raise FormatError(f"no place has longitude {longitude:g}° and latitude {latitude:g}°")
    x, y, z = erfa.gd2gc(erfa.WGS84, np.radians(longitude), np.radians(latitude), height) / 1000
    return x, y, z


def as_blocks(items: Iterable[Observation | Block]) -> Iterator[Block]:
    """What a reader yields, with each run of single observations made into a block."""
    for are_single, run in groupby(items, lambda item: isinstance(item, Observation)):
        if are_single:
            yield np.fromiter(run, ROW)
        else:
            yield from map(np.asarray, run)


def one_by_one(items: Iterable[Observation | Block]) -> Iterator[Observation]:
    """The reverse, for a writer."""
    for block in as_blocks(items):
        for row in map(Observation._make, block.tolist()):
            *to_the_minute, second = map(float, row.time)
            time: Any = (*map(int, to_the_minute), second)
            yield row._replace(time=time)


def _check_echo(row: Observation) -> None:
    for station in filter(None, (row.observer or " ", row.transmitter)):
        if not _RADAR_STATION.fullmatch(station):
            raise FormatError(f"{station!r:.40} is not an observatory code")
    if isnan(row.delay) and isnan(row.doppler):
        raise FormatError("a radar record has neither a delay nor a Doppler shift")
    if row.delay <= 0 or row.frequency <= 0:
        raise FormatError("a delay or a frequency is not positive")
    if row.rms_delay < 0 or row.rms_doppler < 0:
        raise FormatError("an uncertainty is negative")


def check_clock(clock: Clock) -> None:
    *to_the_minute, second = clock
    try:
        minute = datetime.datetime(*clock[:5])
    except ValueError as error:
        raise FormatError(f"impossible date: {error}, so it is not in the calendar") from None
    # ERFA knows which minutes have a leap second; its status 1 only calls the year dubious.
    if second >= 60 and erfa.ufunc.dtf2d("UTC", *to_the_minute, second)[2] > 1:
        raise FormatError(f"impossible date: {minute:%Y-%m-%d %H:%M} UTC has no second {second:g}")
