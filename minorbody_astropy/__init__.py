"""Predict the motion of asteroids and comets."""

from importlib import import_module
from typing import Any

from ._config import conf
from ._errors import MinorBodyError, MinorBodyWarning

__version__ = "0.1.0"

_HOMES = {
    "Orbit": "orbits",
    "NonGrav": "orbits",
    "moid": "orbits",
    "Model": "dynamics",
    "acceleration": "dynamics",
    "close_approaches": "dynamics",
    "propagate": "dynamics",
    "ephemeris": "sky",
    "objects_in_field": "sky",
    "read_observations": "io",
    "read_orbits": "io",
    "write_orbits": "io",
    "OrbitFit": "fitting",
    "fit_orbit": "fitting",
    "initial_orbit": "fitting",
    "sample_orbits": "fitting",
}
_SUBPACKAGES = ("compare", "frames", "integrators", "planets", "plot", "practicum")

__all__ = ["MinorBodyError", "MinorBodyWarning", "conf"]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in _SUBPACKAGES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
