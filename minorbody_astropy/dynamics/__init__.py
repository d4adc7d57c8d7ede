"""Force models, the propagator, and close approaches."""

from ._acceleration import acceleration
from ._approaches import close_approaches
from ._model import Model
from ._propagate import propagate

__all__ = ["Model", "acceleration", "close_approaches", "propagate"]
