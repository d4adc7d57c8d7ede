"""What the writers of text share: numbers in columns, calendar dates, and a comet's magnitudes."""

import unicodedata

import numpy as np

from ...._errors import InputError, first_few
from ...._units import J2000, SECONDS_PER_DAY, Booleans, Floats
from ....orbits._orbit import Orbit
from .._mpc._conventions import SLOPE_PER_K

_MIDNIGHT_TOLERANCE = 0.01 / SECONDS_PER_DAY  # so that 0h TDB passes for 0h TT
_FIRST_GREGORIAN_DAY = 2299161


def refuse(orbit: Orbit, format: str, faults: dict[str, Booleans]) -> None:
    """Raise if any of these causes applies to any orbit."""
    for cause, rows in faults.items():
        if rows.any():
            names = first_few(orbit._names(rows))
            raise InputError(f"cannot write {names} as {format}: {cause}. ECSV holds any orbit")


def off_midnight(orbit: Orbit) -> Booleans:
    """Where the epoch is not at 0h."""
    return np.abs(orbit._fields.epoch % 1 - 0.5) > _MIDNIGHT_TOLERANCE


def at_perihelion(orbit: Orbit) -> Booleans:
    """Where the elements osculate at perihelion, as those of a format without an epoch do."""
    return np.abs(orbit._elements.since_perihelion) < _MIDNIGHT_TOLERANCE


def fixed(value: float, width: int, decimals: int) -> str:
    """A number that gives up decimals rather than leave its columns. Blank for NaN."""
    if np.isnan(value):
        return " " * width
    for shown in range(decimals, -1, -1):
        if len(text := f"{value:{width}.{shown}f}") == width:
            return text
    raise InputError(f"{value} does not fit in the {width} columns for it. ECSV holds any orbit")


def calendar_dates(days: Floats, decimals: int) -> list[tuple[int, int, float]]:
    """The year, the month and the rounded day: Julian before 1582 October 15 (Meeus, chapter 7)."""
    whole, fraction = np.divmod(np.round(days + 0.5, decimals), 1)
    z = whole + J2000
    centuries = (z - 1867216.25) // 36524.25
    b = z + 1524 + np.where(z >= _FIRST_GREGORIAN_DAY, 1 + centuries - centuries // 4, 0)
    c = (b - 122.1) // 365.25
    in_year = b - np.floor(365.25 * c)
    e = in_year // 30.6001
    month = np.where(e < 14, e - 1, e - 13).astype(int)
    year = (c - np.where(month > 2, 4716, 4715)).astype(int)
    day = in_year - np.floor(30.6001 * e) + fraction
    return list(zip(year.tolist(), month.tolist(), day.tolist(), strict=True))


def comet_magnitudes(orbit: Orbit) -> tuple[Floats, Floats]:
    """The g and k of m = g + 5 log Δ + 2.5 k log r. A bare body has k = 2, but for its phase."""
    H, _, M1, K1, *_ = orbit._photometry
    is_bare = np.isnan(M1)
    return np.where(is_bare, H, M1), np.where(is_bare, 2 + 0 * H, K1 / SLOPE_PER_K)


def plain_name(name: str) -> str:
    """A name on one line and in ASCII, which is all that some programs can read."""
    letters = unicodedata.normalize("NFKD", name.replace("ʻ", "'"))
    bare = "".join(c if c.isprintable() else " " for c in letters if not unicodedata.combining(c))
    return " ".join(bare.encode("ascii", "replace").decode().split()) or "unnamed"
