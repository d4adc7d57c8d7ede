"""The geometry of some rows of an ephemeris: each a body, seen at one time.

What every ephemeris needs is compiled, and takes eight rows at a time. The rest is worked out in
numpy when it is asked for.
"""

from functools import cached_property

import numpy as np

from ..._compiled import compiled, inlined, routine
from ..._simd import (
    WIDTH,
    Lanes,
    Vector,
    components,
    cross,
    dot,
    load,
    splat_vector,
    sqrt,
    store,
    vector,
    where,
)
from ..._units import LIGHT_SPEED, Floats, Integers
from ...orbits._states import Photometry
from .._deflection import deflect
from .._vectors import aberrate, angle_between, direction
from .._viewpoint import Viewpoint
from ._shadow import hidden_sun

_STATES = (
    24  # numbers in a row: the body from the barycentre and from the Sun, the observer, the Sun
)
# Where each measure of a row starts. The sines and cosines, each pair to a scale of its own, are
# those of the right ascension, the declination, the elongation and the phase angle.
_OFFSET, _MOTION, _FROM_SUN, _RATES, _LENGTHS, _SINES, _COSINES, _ALL = 0, 3, 6, 9, 12, 14, 18, 22


class Sightlines:
    """``k`` rows. The body's states (k, 6) are those at the time when the light left it.

    `instant` says which of the viewpoint's times each row has, `photometry` holds (k,) arrays, and
    `covariance` (k, 3, 3) is that of the position.

    Attributes
    ----------
    offset, offset_rate, delta
        The astrometric vector to the body, its derivative by the observer's time, and its length.
    from_sun, r
        The path of the sunlight that the body reflects, and its length.
    ra, dec, ra_rate, dec_rate
        The direction of `offset`, and its rates toward the east and the north.
    radial_velocity
        The body's at emission, less the observer's at reception, along the line of sight.
    elongation
        The angle that the observer sees between the body and the Sun.
    phase
        The angle between the Sun, as the moving body sees it, and the observer.
    """

    def __init__(
        self,
        view: Viewpoint,
        instant: Integers,
        barycentric: Floats,
        heliocentric: Floats,
        photometry: Photometry,
        covariance: Floats | None,
    ) -> None:
        self.view, self.instant, self.photometry = view, instant, photometry
        self.barycentric, self.heliocentric, self.covariance = barycentric, heliocentric, covariance
        # Copies, so that the compiled code is the same whatever the layout of these.
        body, rows = np.array([barycentric, heliocentric], order="C"), instant.astype(np.intp)
        lanes, measures = np.empty((_STATES + _ALL, WIDTH)), np.empty((_ALL, len(rows)))
        _measure(body, view.state, view.sun, rows, lanes, measures)

        self.offset, self.offset_rate, self.from_sun = measures[:_RATES].reshape(3, 3, -1).mT
        self.ra_rate, self.dec_rate, self.radial_velocity = measures[_RATES:_LENGTHS]
        self.delta, self.r = measures[_LENGTHS:_SINES]
        ra, self.dec, self.elongation, self.phase = np.arctan2(*measures[_SINES:].reshape(2, 4, -1))
        self.ra = ra + 2 * np.pi * (ra < 0)

    def each(self, per_time: Floats) -> Floats:
        """One of the viewpoint's arrays, row by row."""
        return per_time[self.instant]

    @cached_property
    def astrometric(self) -> Floats:
        """The direction of `offset`."""
        return self.offset / self.delta[:, None]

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
        return -2.5 * np.log10(1 - self.shadow) if np.count_nonzero(self.shadow) else 0.0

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


@compiled
def _measure(
    body: Floats, observer: Floats, sun: Floats, instant: Integers, lanes: Floats, measures: Floats
) -> None:
    """Fill the columns of `measures`, by way of the scratch `lanes`."""
    for first in range(0, len(instant), WIDTH):
        count = len(instant) - first if len(instant) - first < WIDTH else WIDTH
        for i in range(WIDTH):
            row = first + (i if i < count else 0)
            for j in range(6):
                lanes[j, i], lanes[6 + j, i] = body[0, row, j], body[1, row, j]
                lanes[12 + j, i], lanes[18 + j, i] = observer[instant[row], j], sun[instant[row], j]
        _measure_eight(lanes, lanes[_STATES:])
        for j in range(_ALL):
            for i in range(count):
                measures[j, first + i] = lanes[_STATES + j, i]


@inlined
def _measure_eight(states: Floats, out: Floats) -> None:
    body, velocity = load(states[0:]), load(states[3:])
    heliocentric, heliocentric_velocity = load(states[6:]), load(states[9:])
    observer, observer_velocity = load(states[12:]), load(states[15:])
    to_sun, sun_velocity = load(states[18:]) - observer, load(states[21:])

    offset = body - observer
    delta = _length(offset)
    sight, relative = offset / delta, velocity - observer_velocity
    radial = dot(sight, relative)
    # The light time grows as the body recedes, which slows the motion that is seen.
    motion = relative - radial / (LIGHT_SPEED + dot(sight, velocity)) * velocity
    x, y, z = components(sight)
    dx, dy, dz = components(motion / delta)
    cos_dec = sqrt(x * x + y * y)
    east, north = (x * dy - y * dx) / cos_dec, cos_dec * dz - z * (x * dx + y * dy) / cos_dec

    # The Sun moves while its light travels, to the body and to the observer.
    from_sun = heliocentric + _length(heliocentric) / LIGHT_SPEED * (
        velocity - heliocentric_velocity
    )
    to_sun = to_sun - _length(to_sun) / LIGHT_SPEED * sun_velocity
    r, lit = _length(from_sun), _aberrated(-from_sun, velocity)
    # An elongation without aberration is better than none.
    speed = dot(observer_velocity, observer_velocity)
    known = where(speed >= 0.0, observer_velocity, splat_vector(0.0, 0.0, 0.0))
    seen, sun = _aberrated(offset, known), _aberrated(to_sun, known)

    store(out[_OFFSET:], offset)
    store(out[_MOTION:], motion)
    store(out[_FROM_SUN:], from_sun)
    store(out[_RATES:], vector(east, north, radial))
    store(out[_LENGTHS:], vector(delta, r, y))  # y is the first of the sines
    store(out[_SINES + 1 :], vector(z, _length(cross(seen, sun)), _length(cross(lit, sight))))
    store(out[_COSINES:], vector(x, cos_dec, dot(seen, sun)))
    store(out[_COSINES + 3], -dot(lit, sight))


@routine
def _aberrated(toward: Vector, velocity: Vector) -> Vector:
    """As `aberrate`, for a vector of any length, and without making the result a unit."""
    p, beta = toward / _length(toward), velocity / LIGHT_SPEED
    inverse_gamma = sqrt(1.0 - dot(beta, beta))
    return inverse_gamma * p + (1.0 + dot(p, beta) / (1.0 + inverse_gamma)) * beta


@inlined
def _length(a: Vector) -> Lanes:
    return sqrt(dot(a, a))
