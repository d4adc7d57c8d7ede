"""Orbits from astrometry: a first orbit, least squares, and clones that show the uncertainty."""

from ._clones import sample_orbits
from ._fit import fit_orbit, fit_orbits
from ._followup._followup import followup
from ._followup._identify import identify
from ._followup._range_orbits import range_orbits
from ._followup._report import Followup
from ._initial._initial_orbit import initial_orbit
from ._result import OrbitFit
from ._results import OrbitFits

__all__ = [
    "Followup",
    "OrbitFit",
    "OrbitFits",
    "fit_orbit",
    "fit_orbits",
    "followup",
    "identify",
    "initial_orbit",
    "range_orbits",
    "sample_orbits",
]
