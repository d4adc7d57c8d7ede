"""Predict the motion of asteroids and comets.

What this module and its subpackages list in ``__all__`` is the whole interface. Modules whose
names begin with an underscore are private.
"""

from importlib import import_module
from types import ModuleType

from . import _startup  # noqa: F401  (before the slow imports)

# isort: split
from . import frames, planets
from ._config import conf
from ._errors import MinorBodyError, MinorBodyWarning
from .dynamics import Model, Trajectory, acceleration, close_approaches, propagate
from .fitting import (
    Followup,
    OrbitFit,
    OrbitFits,
    fit_orbit,
    fit_orbits,
    followup,
    identify,
    initial_orbit,
    range_orbits,
    sample_orbits,
)
from .io import (
    fetch_catalogue,
    fetch_observations,
    fetch_orbits,
    read_observations,
    read_orbits,
    write_observations,
    write_orbits,
)
from .orbits import NonGrav, Orbit, moid
from .risk import ImpactRisks, impact_risk
from .sky import ephemeris, find_events, objects_in_field, occultations, visible

__version__ = "0.2.0"

__all__ = [
    "Followup",
    "ImpactRisks",
    "MinorBodyError",
    "MinorBodyWarning",
    "Model",
    "NonGrav",
    "Orbit",
    "OrbitFit",
    "OrbitFits",
    "Trajectory",
    "acceleration",
    "close_approaches",
    "conf",
    "ephemeris",
    "fetch_catalogue",
    "fetch_observations",
    "fetch_orbits",
    "find_events",
    "fit_orbit",
    "fit_orbits",
    "followup",
    "frames",
    "identify",
    "impact_risk",
    "initial_orbit",
    "moid",
    "objects_in_field",
    "occultations",
    "planets",
    "propagate",
    "range_orbits",
    "read_observations",
    "read_orbits",
    "sample_orbits",
    "visible",
    "write_observations",
    "write_orbits",
]


def __getattr__(name: str) -> ModuleType:
    """Import on first use the subpackages that most programs never need."""
    if name in ("compare", "plot", "practicum"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
