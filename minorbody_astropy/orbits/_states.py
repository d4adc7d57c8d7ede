"""The plain arrays of an orbit, as the propagator and the ephemeris take them."""

from enum import IntEnum
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from .._units import Floats

# The acceleration is (A1, A2, A3) g(r), with g(r) = aln (r/r0)^-nm (1 + (r/r0)^nn)^-nk.
NONGRAV_COLUMNS = ("A1", "A2", "A3", "dt", "aln", "nk", "nm", "nn", "r0")
PHOTOMETRY_UNITS = {"H": u.mag, "M1": u.mag, "M2": u.mag, "PC": u.mag / u.deg}


class Status(IntEnum):
    """Whether a state is valid, or why not."""

    OK = 0
    IMPACT = 1
    OUT_OF_RANGE = 2
    NOT_CONVERGED = 3


class States(NamedTuple):
    """A flat batch of n orbits. The arrays may be read-only views."""

    epoch: Floats  # (n,)
    state: Floats  # (n, 6), heliocentric
    nongrav: Floats | None  # (n, 9), in the order of NONGRAV_COLUMNS
    status: NDArray[np.uint8]  # (n,)
    n_ratio: Floats | None = None  # (n,): two-body motion runs this much faster than Kepler's law

    def take(self, index: Any) -> "States":
        """The orbits that a slice, a mask or an array of indices selects."""
        fields: list[Any] = [None if field is None else field[index] for field in self]
        return States(*fields)


class Photometry(NamedTuple):
    """Magnitude parameters, NaN where absent. Those of comets follow JPL's convention."""

    H: Any = np.nan
    G: Any = np.nan
    M1: Any = np.nan  # total magnitude = M1 + 5 log Δ + K1 log r
    K1: Any = np.nan
    M2: Any = np.nan  # nuclear magnitude = M2 + 5 log Δ + K2 log r + PC × phase angle in degrees
    K2: Any = np.nan
    PC: Any = np.nan
