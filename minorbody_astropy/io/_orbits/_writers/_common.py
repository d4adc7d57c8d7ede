"""What the writers of text share: numbers in columns, names, and a comet's magnitudes."""

import unicodedata

import numpy as np

from ...._errors import InputError, first_few
from ...._units import SECONDS_PER_DAY, Booleans, Floats
from ....orbits._orbit import Orbit
from .._mpc._conventions import SLOPE_PER_K

_MIDNIGHT_TOLERANCE = 0.01 / SECONDS_PER_DAY  # so that 0h TDB passes for 0h TT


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
