"""Heliocentric orbits: elements, vectors, names and the distance between two orbits."""

from ._moid import moid
from ._nongrav import NonGrav
from ._orbit import Orbit

__all__ = ["NonGrav", "Orbit", "moid"]
