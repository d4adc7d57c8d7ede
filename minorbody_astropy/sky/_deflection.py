"""The bending of light by the Sun."""

import erfa
import numpy as np

from .._units import Floats

_BEHIND_THE_SUN = 1e-6  # ERFA fades the bending out within sqrt(2e-6) rad of the Sun's centre


def deflect(offset: Floats, observer: Floats, *, against_stars: bool = False) -> Floats:
    """The vector `offset` from an observer to a source, turned to where the light comes from.

    `observer` is heliocentric; both are ``(..., 3)`` in au. A place measured `against_stars`
    shows only the difference between the source's bending and that of the stars behind it.
    """
    distance, direction = erfa.pn(offset)
    bent = _bend(direction, erfa.pn(observer + offset)[1], observer)
    if against_stars:
        bent -= _bend(direction, direction, observer) - direction
    return bent * distance[..., None]


def _bend(direction: Floats, sun_to_source: Floats, observer: Floats) -> Floats:
    distance, sun_to_observer = erfa.pn(observer)
    distance = np.where(distance > 0, distance, 1.0)  # light that reaches the Sun comes straight
    limit = _BEHIND_THE_SUN / np.maximum(distance**2, 1.0)
    return erfa.ld(1.0, direction, sun_to_source, sun_to_observer, distance, limit)
