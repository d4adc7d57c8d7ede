"""Integrators for any system of ordinary differential equations.

`everhart`, `runge_kutta4` and `euler` are called alike, and each returns a `Solution`.
"""

from typing import TYPE_CHECKING, Any

from ._everhart import everhart
from ._explicit import euler, runge_kutta4
from ._solution import Solution

if TYPE_CHECKING:
    from ._solver import Everhart

__all__ = ["Everhart", "Solution", "euler", "everhart", "runge_kutta4"]


def __getattr__(name: str) -> Any:
    # The propagator imports this package, and must not wait for scipy.
    if name == "Everhart":
        from ._solver import Everhart

        return Everhart
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
