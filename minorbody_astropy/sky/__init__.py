"""Where minor bodies appear to an observer."""

from ._ephemeris import ephemeris

__all__ = ["ephemeris"]
