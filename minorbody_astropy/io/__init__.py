"""Read and write files of orbits and of observations."""

from ._fetch import fetch_catalogue, fetch_observations, fetch_orbits
from ._read_observations import read_observations
from ._read_orbits import read_orbits
from ._write_observations import write_observations
from ._write_orbits import write_orbits

__all__ = [
    "fetch_catalogue",
    "fetch_observations",
    "fetch_orbits",
    "read_observations",
    "read_orbits",
    "write_observations",
    "write_orbits",
]
