"""Orbits from astrometry: a first orbit, least squares, and clones that show the uncertainty."""

from ._clones import sample_orbits
from ._fit import fit_orbit
from ._followup._range_orbits import range_orbits
from ._initial_orbit import initial_orbit
from ._result import OrbitFit

__all__ = ["OrbitFit", "fit_orbit", "initial_orbit", "range_orbits", "sample_orbits"]
