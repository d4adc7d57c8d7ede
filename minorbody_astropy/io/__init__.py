"""Read and write files of orbits and of observations."""

from ._read_observations import read_observations
from ._read_orbits import read_orbits
from ._write_orbits import write_orbits

__all__ = ["read_observations", "read_orbits", "write_orbits"]
