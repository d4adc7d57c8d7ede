"""The orbits that a user gives as ``start``."""

from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError, first_few
from ..._units import Integers
from ...orbits._orbit import Orbit
from ...orbits._states import States


class Starts(NamedTuple):
    """Orbits, and the one among them that each object has, or -1."""

    orbits: Orbit
    index: Integers  # type: ignore[assignment]

    def states(self, objects: slice) -> tuple[States, list[str]]:
        """The starts of some objects and their names. An object without one has no epoch."""
        index = self.index[objects]
        chosen = self.orbits[np.maximum(index, 0)]
        states = chosen._states()
        names = np.where(index < 0, "", chosen.name).tolist()
        return states._replace(epoch=np.where(index < 0, np.nan, states.epoch)), names


def matched_starts(orbits: Orbit, names: Any) -> Starts | None:
    """The orbit that goes by each name. A single orbit serves a single object of any name."""
    if not len(names):
        return None
    if len(orbits) == len(names) == 1:
        return Starts(orbits, np.zeros(1, int))
    exact = {name: i for i, name in reversed(list(enumerate(orbits.name.tolist())))}
    index = np.array([exact[n] if n in exact else _looked_up(orbits, n) for n in names.tolist()])
    if (index < 0).all():
        raise InputError(
            f"no orbit of start has the name of an object in the table ({first_few(names)})"
        )
    return Starts(orbits, index)


def _looked_up(orbits: Orbit, name: str) -> int:
    return next(iter(orbits._index.find_all(name)), -1)
