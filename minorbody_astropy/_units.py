"""The line between astropy quantities and the plain arrays used below it.

Below the line, lengths are in au, angles in radians, and times in TDB days from J2000.0.
"""

import functools
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked
from numpy.typing import NDArray

from ._errors import UnitError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer]
Booleans: TypeAlias = NDArray[np.bool_]

AU_PER_DAY = u.au / u.day
AU_PER_DAY2 = u.au / u.day**2
KM_PER_S = u.km / u.s

J2000 = 2451545.0  # Julian date
J2000_MJD = 51544.5  # the same, as a modified Julian date
SECONDS_PER_DAY = 86400.0
KM_PER_AU = 149597870.7  # IAU 2012
LIGHT_SPEED = 299792.458 * SECONDS_PER_DAY / KM_PER_AU  # au/day
GAUSS_GM = 0.01720209895**2  # au³/day²: the Sun's GM in orbital elements, and in DE200


def strip(value: Any, unit: u.UnitBase, name: str) -> Floats:
    """The argument `name` as a plain array in `unit`, with NaN where it is masked."""
    if getattr(value, "unit", None) is None:
        try:
            value = u.Quantity(value)  # a list of quantities is as good as one
        except (TypeError, ValueError):
            kind = "a number" if unit == u.one else f"a quantity in units such as {unit}"
            raise UnitError(f"{name} must be {kind}") from None
        if value.unit == u.one and unit != u.one:
            raise UnitError(f"{name} needs a unit, such as {unit}: got a bare number")
    try:
        plain = u.Quantity(getattr(value, "unmasked", value), dtype=np.float64).to_value(unit)
    except u.UnitsError:
        kind = "a pure number" if unit == u.one else f"in units such as {unit}"
        raise UnitError(f"{name} must be {kind}, not {value.unit}") from None
    return np.where(value.mask, np.nan, plain) if hasattr(value, "mask") else np.asarray(plain)


def dress(values: Floats, unit: u.UnitBase) -> u.Quantity:
    """The reverse of `strip`: `values` in `unit`, and masked if any is missing."""
    values = values / _size(unit)
    missing = ~np.isfinite(values)
    return Masked(values << unit, mask=missing) if missing.any() else values << unit


@functools.cache
def _size(unit: u.UnitBase) -> float:
    return unit.decompose((u.au, u.day, u.rad, u.mag)).scale
