"""Read and write files of orbits and of observations."""

from ._read_observations import read_observations

__all__ = ["read_observations"]
