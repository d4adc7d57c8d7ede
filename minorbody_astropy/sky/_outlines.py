"""The edges of fields, for a figure."""

from typing import Any

import numpy as np
from astropy.time import Time

from .._units import Floats
from ._exposures._fields import field_list
from ._exposures._table import is_exposure_table
from ._vectors import direction, spherical

_BEARINGS = np.linspace(0, 2 * np.pi, 73)  # every 5°


def field_outlines(center: Any, radius: Any = None) -> list[tuple[Floats, Floats]]:
    """RA and Dec in degrees along each circle or chip, given as to `objects_in_field`."""
    # Neither the time nor the observer matters, and a header need not give them.
    time = None if is_exposure_table(center) else Time("J2000", scale="tdb")
    fields = field_list(center, radius, time, "500")
    exposures = fields.read(slice(0, fields.size))
    if exposures.chips is None:
        outlines = list(map(_circle, exposures.axis, exposures.radius))
    else:
        outlines = [chip.footprint.outline for chip in exposures.chips]
    return [(np.degrees(ra), np.degrees(dec)) for ra, dec in map(spherical, outlines)]


def _circle(axis: Floats, radius: float) -> Floats:
    (first,) = direction(np.cross(axis, np.eye(3)[[abs(axis).argmin()]]))
    around = np.outer(np.cos(_BEARINGS), first) + np.outer(np.sin(_BEARINGS), np.cross(axis, first))
    return np.cos(radius) * axis + np.sin(radius) * around
