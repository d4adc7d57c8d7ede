"""Checks that the problems share."""

from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError
from .._time._scales import as_time, tdb_days
from .._units import Floats
from ..integrators._problem import finite


def angles(**values: Any) -> list[Floats]:
    """The named arguments in radians."""
    return [finite(value, u.rad, name) for name, value in values.items()]


def positive(value: Any, unit: u.UnitBase, name: str) -> float:
    """One number above zero, in `unit`."""
    plain = finite(value, unit, name)
    if plain.ndim or plain <= 0:
        raise InputError(f"{name} must be a single positive value: got {value}")
    return float(plain)


def instant(value: Any, name: str) -> float:
    """One time, in TDB days."""
    days = tdb_days(as_time(value, name))
    if days.ndim:
        raise InputError(f"{name} must be a single time: got {days.size}")
    return float(days)


def broadcast(*arrays: Floats) -> tuple[Floats, ...]:
    """The arguments of one call, in a common shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(f"the arguments do not broadcast: their shapes are {shapes}") from None
