"""Checks that the problems share."""

from typing import Any

import astropy.units as u

from .._errors import InputError
from .._units import Floats
from ..integrators._problem import finite


def angles(**values: Any) -> dict[str, Floats]:
    """The named arguments in radians."""
    return {name: finite(value, u.rad, name) for name, value in values.items()}


def positive(value: Any, unit: u.UnitBase, name: str) -> float:
    """One number above zero, in `unit`."""
    plain = finite(value, unit, name)
    if plain.ndim or plain <= 0:
        raise InputError(f"{name} must be a single positive value: got {value}")
    return float(plain)
