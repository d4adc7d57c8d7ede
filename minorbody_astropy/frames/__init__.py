"""The classical reference frames: IAU 1976 precession, 1980 nutation and 1982 sidereal time.

Importing this package adds its five frames to astropy's transformation graph.
"""

from . import _transforms  # noqa: F401
from ._frames import EarthFixed, EclipticOfDate, MeanOfDate, PseudoEarthFixed, TrueOfDate
from ._links import (
    celestial_to_terrestrial_matrix,
    fundamental_arguments,
    gast,
    gmst,
    mean_obliquity,
    nutation,
    nutation_matrix,
    precession_angles,
    precession_matrix,
)

__all__ = [
    "EarthFixed",
    "EclipticOfDate",
    "MeanOfDate",
    "PseudoEarthFixed",
    "TrueOfDate",
    "celestial_to_terrestrial_matrix",
    "fundamental_arguments",
    "gast",
    "gmst",
    "mean_obliquity",
    "nutation",
    "nutation_matrix",
    "precession_angles",
    "precession_matrix",
]
