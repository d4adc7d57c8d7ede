"""The geometry of some rows of an ephemeris: each a body, seen at one time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._units import LIGHT_SPEED, Floats, Integers
from ..orbits._states import Photometry
from ._deflection import deflect
from ._shadow import hidden_sun
from ._vectors import aberrate, angle_between, direction, dot, norm
from ._viewpoint import Viewpoint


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
        """One of the viewpoint's arrays, row by row, in the same memory order."""
        if per_time.flags.f_contiguous:
            return per_time.T.take(self.instant, axis=-1).T
        return per_time[self.instant]

    @cached_property
    def offset(self) -> Floats:
        """The astrometric vector from the observer to the body."""
        return self.barycentric[:, :3] - self.each(self.view.position)

    @cached_property
    def delta(self) -> Floats:
        """The length of `offset`."""
        return norm(self.offset)

    @cached_property
    def astrometric(self) -> Floats:
        """The direction of `offset`."""
        return self.offset / self.delta[:, None]

    @cached_property
    def velocity(self) -> Floats:
        """The body's velocity at emission, less the observer's at reception."""
        return self.barycentric[:, 3:] - self.each(self.view.velocity)

    @cached_property
    def radial_velocity(self) -> Floats:
        """The part of `velocity` along the line of sight."""
        return dot(self.astrometric, self.velocity)

    @cached_property
    def offset_rate(self) -> Floats:
        """The derivative of `offset` by the observer's time."""
        body = self.barycentric[:, 3:]
        # The light time grows as the body recedes, which slows the motion that is seen.
        growth = self.radial_velocity / (LIGHT_SPEED + dot(self.astrometric, body))
        return self.velocity - growth[:, None] * body

    @cached_property
    def from_sun(self) -> Floats:
        """The path of the sunlight that the body reflects. The Sun moves while it travels."""
        position = self.heliocentric[:, :3]
        sun_velocity = self.barycentric[:, 3:] - self.heliocentric[:, 3:]
        return position + sun_velocity * (norm(position) / LIGHT_SPEED)[:, None]

    @cached_property
    def r(self) -> Floats:
        """The length of `from_sun`."""
        return norm(self.from_sun)

    @cached_property
    def phase(self) -> Floats:
        """The angle between the Sun, as the moving body sees it, and the observer."""
        sun = aberrate(-self.from_sun / self.r[:, None], self.barycentric[:, 3:])
        return angle_between(sun, -self.astrometric)

    @cached_property
    def apparent(self) -> Floats:
        """The direction of the body in ICRF axes, with deflection and aberration."""
        return self.seen + 0.0 * self.each(self.view.velocity)  # NaN if that is not known

    @cached_property
    def seen(self) -> Floats:
        """The same, but without aberration where the observer's velocity is not known."""
        bent = deflect(self.offset, -self.each(self.view.to_sun))
        return aberrate(direction(bent), self.each(self.view.known_velocity))

    @cached_property
    def shadow(self) -> Floats:
        """The share of the Sun's disc that is hidden from the body."""
        emission = self.each(self.view.days) - self.delta / LIGHT_SPEED
        position = self.barycentric[:, :3]
        return hidden_sun(self.view.kernel, emission, position, self.from_sun, self.r)

    @property
    def dimming(self) -> Floats | float:
        """The magnitudes that `shadow` costs: infinite in the umbra."""
        return -2.5 * np.log10(1 - self.shadow) if self.shadow.any() else 0.0

    def separation(self, other: Floats) -> Floats:
        """The angle that the observer sees between the body and a direction given per time."""
        seen = aberrate(self.astrometric, self.each(self.view.known_velocity))
        return angle_between(seen, self.each(other))

    def on_sky(self, vector: Floats) -> tuple[Floats, Floats]:
        """The components of a vector at the body toward the east and the north of the ICRF."""
        x, y, z = self.astrometric.T
        dx, dy, dz = vector.T
        cos_dec = np.sqrt(x * x + y * y)
        return (x * dy - y * dx) / cos_dec, cos_dec * dz - z * (x * dx + y * dy) / cos_dec
