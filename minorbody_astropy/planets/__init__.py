"""The Sun, the planets and the Moon, from JPL's ephemerides."""

from ._kernel import kernel_path
from ._state import state

__all__ = ["kernel_path", "state"]
