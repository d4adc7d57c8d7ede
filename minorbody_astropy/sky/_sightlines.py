"""The geometry of some rows of an ephemeris: each a body, seen at one time."""

from dataclasses import dataclass
from functools import cached_property

import erfa
import numpy as np

from .._units import LIGHT_SPEED, Floats, Integers
from ..orbits._states import Photometry
from ._deflection import deflect
from ._viewpoint import Viewpoint, aberrate


@dataclass(frozen=True)
class Sightlines:
    """``k`` rows. The body's states are those at the time when the light left it."""

    view: Viewpoint
    instant: Integers  # (k,) which of the viewpoint's times each row has
    barycentric: Floats  # (k, 6)
    heliocentric: Floats  # (k, 6)
    photometry: Photometry  # of (k,) arrays
    covariance: Floats | None  # (k, 3, 3) of the position

    def each(self, per_time: Floats) -> Floats:
        """One of the viewpoint's arrays, row by row."""
        return per_time.take(self.instant, axis=0)

    @cached_property
    def offset(self) -> Floats:
        """The astrometric vector from the observer to the body."""
        return self.barycentric[:, :3] - self.each(self.view.position)

    @cached_property
    def delta(self) -> Floats:
        """The length of `offset`."""
        return erfa.pm(self.offset)

    @cached_property
    def offset_rate(self) -> Floats:
        """The derivative of `offset` by the observer's time."""
        body, observer = self.barycentric[:, 3:], self.each(self.view.velocity)
        # The light time grows as the body recedes, which slows the motion that is seen.
        stretch = erfa.pdp(self.offset, body - observer) / (
            LIGHT_SPEED * self.delta + erfa.pdp(self.offset, body)
        )
        return body * (1 - stretch)[:, None] - observer

    @cached_property
    def from_sun(self) -> Floats:
        """The path of the sunlight that the body reflects. The Sun moves while it travels."""
        position = self.heliocentric[:, :3]
        sun_velocity = self.barycentric[:, 3:] - self.heliocentric[:, 3:]
        return position + sun_velocity * (erfa.pm(position) / LIGHT_SPEED)[:, None]

    @cached_property
    def apparent(self) -> Floats:
        """The direction of the body in ICRF axes, with deflection and aberration."""
        bent = deflect(self.offset, -self.each(self.view.to_sun))
        return aberrate(bent, self.each(self.view.velocity))

    def on_sky(self, vector: Floats) -> tuple[Floats, Floats]:
        """The components of a vector at the body toward the east and the north of the ICRF."""
        x, y, z = self.offset.T
        dx, dy, dz = vector.T
        across2 = x * x + y * y
        across = np.sqrt(across2)
        east = (x * dy - y * dx) / across
        north = (across2 * dz - z * (x * dx + y * dy)) / (across * self.delta)
        return east, north
