"""Force models, the propagator, trajectories, and close approaches."""

from ._acceleration import acceleration
from ._approaches import close_approaches
from ._model import Model
from ._propagate import propagate
from ._trajectory import Trajectory

__all__ = ["Model", "Trajectory", "acceleration", "close_approaches", "propagate"]
