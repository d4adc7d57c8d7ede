"""Heliocentric orbits: elements, vectors, names and the distance between two orbits."""

from ._nongrav import NonGrav
from ._orbit import Orbit

__all__ = ["NonGrav", "Orbit"]
