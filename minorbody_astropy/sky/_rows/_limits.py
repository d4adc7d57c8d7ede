"""The limits on altitude, darkness and magnitude, which say what can be observed."""

from typing import Any, NamedTuple, Self

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._errors import InputError
from ..._units import strip


class Limits(NamedTuple):
    """In degrees and magnitudes. None is no limit."""

    min_altitude: float | None = None
    max_sun_altitude: float | None = None
    max_mag: float | None = None

    @classmethod
    def from_arguments(cls, min_altitude: Any, max_sun_altitude: Any, max_mag: Any) -> Self:
        """The keywords of a public function, after a check."""
        return cls(
            None if min_altitude is None else _altitude(min_altitude, "min_altitude"),
            None if max_sun_altitude is None else _altitude(max_sun_altitude, "max_sun_altitude"),
            None if max_mag is None else _magnitude(max_mag),
        )

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups of extra columns that the limits are judged by."""
        return () if self.min_altitude is None and self.max_sun_altitude is None else ("horizon",)

    def apply(self, table: QTable) -> QTable:
        """The rows of an ephemeris that have a position, and are within the limits."""
        if self == Limits():
            return table
        keep = np.isfinite(strip(table["ra"], u.deg, "ra"))
        if self.min_altitude is not None:
            keep &= strip(table["altitude"], u.deg, "altitude") >= self.min_altitude
        if self.max_sun_altitude is not None:
            keep &= strip(table["sun_altitude"], u.deg, "sun_altitude") <= self.max_sun_altitude
        if self.max_mag is not None:
            # Under the mask, NaN is a body that may well be seen, and infinity one that is unlit.
            keep &= ~(getattr(table["mag"], "unmasked", table["mag"]).value > self.max_mag)
        return table[keep]


def _altitude(value: Any, name: str) -> float:
    degrees = strip(value, u.deg, name)
    if degrees.size != 1 or not abs(degrees) <= 90:
        raise InputError(f"{name} must be one angle from -90 to 90 degrees, not {value}")
    return degrees.item()


def _magnitude(value: Any) -> float:
    mag = strip(value, u.mag if hasattr(value, "unit") else u.one, "max_mag")
    if mag.size != 1 or np.isnan(mag):
        raise InputError(f"max_mag must be one magnitude, such as 21.5, not {value}")
    return mag.item()
