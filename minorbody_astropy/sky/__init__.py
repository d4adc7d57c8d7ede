"""Where minor bodies appear to an observer."""

from ._ephemeris import ephemeris
from ._events._find_events import find_events
from ._events._occultations import occultations
from ._field._objects import objects_in_field
from ._visibility._visible import visible

__all__ = ["ephemeris", "find_events", "objects_in_field", "occultations", "visible"]
