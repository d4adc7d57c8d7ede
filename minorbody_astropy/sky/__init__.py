"""Where minor bodies appear to an observer."""

from ._ephemeris import ephemeris
from ._field._objects import objects_in_field
from ._visibility._visible import visible

__all__ = ["ephemeris", "objects_in_field", "visible"]
