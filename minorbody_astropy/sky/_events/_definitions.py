"""The events. Each is a zero of some function of time, and two may share a function."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import erfa
import numpy as np

from ..._roots import Curves, Grid, evaluate, zeros
from ..._units import GAUSS_GM, J2000, Booleans, Floats, Integers
from .._magnitudes import magnitude
from .._rows._sightlines import Sightlines
from .._vectors import dot, norm
from ._search import GROUND_STEP, Scene, turning

HORIZON_EVENTS = ("rise", "transit", "set")
_SKY_EVENTS = ("opposition", "conjunction", "stationary", "brightest")
_ORBIT_EVENTS = ("perihelion", "aphelion")
EVENTS = (*HORIZON_EVENTS, *_SKY_EVENTS, *_ORBIT_EVENTS)

#: Days between the first times of the other searches: seven to the Earth's monthly wobble.
SLOW_STEP = 4.0

_REFRACTION = np.radians(34 / 60)  # at the horizon, as the almanacs take it
_MOMENT = 1e-4  # days, over which a magnitude's slope is taken: it changes by more than rounding
_CIRCULAR = 1e-8  # an eccentricity below this is that of the integrator's errors


class Found(NamedTuple):
    """Where one function has zeros, and the event that each is."""

    times: Grid
    event: Integers  # an index in `EVENTS`, or −1 for none


def visible_horizon(site: Floats) -> float:
    """The altitude at which a star is seen to rise over the sea, from an ITRS position in au."""
    height = max(erfa.gc2gd(erfa.WGS84, site * erfa.DAU)[2], 0.0)
    radius = erfa.eform(erfa.WGS84)[0]
    return -_REFRACTION - np.arccos(radius / (radius + height))


def find(scene: Scene, events: Sequence[str], horizon: float) -> Iterator[Found]:
    """The zeros of each function that one of `events` needs."""
    wanted = set(events)
    if not wanted.isdisjoint(HORIZON_EVENTS):
        yield from _horizon_events(scene, wanted, horizon)
    if not wanted.isdisjoint(_SKY_EVENTS):
        if scene.request.site is not None:
            # From the ground, the daily parallax would make many stationary points of each one.
            scene = Scene(scene.paths, scene.request._replace(observer="earth", site=None))
        yield from _sky_events(scene, wanted)
    if not wanted.isdisjoint(_ORBIT_EVENTS):
        yield _orbit_events(scene)


def _either(times: Grid, condition: Booleans, event: str, otherwise: str | None = None) -> Found:
    other = -1 if otherwise is None else EVENTS.index(otherwise)
    return Found(times, np.where(condition, EVENTS.index(event), other))


def _seen(scene: Scene, function: Callable[[Sightlines], Floats]) -> Curves:
    return lambda body, days: function(scene.look(body, days))


def _horizon_events(scene: Scene, wanted: set[str], horizon: float) -> Iterator[Found]:
    assert scene.request.site is not None
    latitude = erfa.gc2gd(erfa.WGS84, scene.request.site * erfa.DAU)[1]

    def local(rows: Sightlines) -> Floats:
        """The direction: x toward the equator on the meridian, y east, z to the pole."""
        return erfa.rxp(rows.view.meridian, rows.apparent)

    def height(xyz: Floats) -> Floats:
        return xyz[:, 0] * np.cos(latitude) + xyz[:, 2] * np.sin(latitude) - np.sin(horizon)

    def measure(rows: Sightlines) -> Floats:
        return np.hstack([rows.offset, rows.offset_rate, local(rows)])

    grid, values = scene.follow(GROUND_STEP, _seen(scene, measure))
    if not wanted.isdisjoint(("rise", "set")):
        function = _seen(scene, lambda rows: height(local(rows)))
        yield _either(*zeros(function, grid, height(values[:, 6:])), "rise", "set")
    if "transit" in wanted:
        times, _ = zeros(_seen(scene, lambda rows: local(rows)[:, 1]), grid, values[:, 7])
        yield _either(times, local(scene.look(*times))[:, 0] > 0, "transit")


def _sky_events(scene: Scene, wanted: set[str]) -> Iterator[Found]:
    def measure(rows: Sightlines) -> Floats:
        motion = np.hstack([rows.offset, rows.offset_rate])
        # A magnitude has a sharp peak where the lines from the Sun and the observer nearly meet.
        phase = turning(*np.hsplit(rows.heliocentric, 2)) - turning(rows.offset, rows.offset_rate)
        vectors = [motion, rows.heliocentric] + ([phase] if "brightest" in wanted else [])
        return np.column_stack([*vectors, _from_sun(rows)[0], _eastward(rows)])

    def fading(body: Integers, days: Floats) -> Floats:
        start, stop = scene.request.start, scene.request.stop
        before, after = np.maximum(days - _MOMENT, start), np.minimum(days + _MOMENT, stop)
        change = _magnitude(scene.look(body, after)) - _magnitude(scene.look(body, before))
        return change / (after - before)

    grid, values = scene.follow(SLOW_STEP, _seen(scene, measure))
    if not wanted.isdisjoint(("opposition", "conjunction")):
        times, _ = zeros(_seen(scene, lambda rows: _from_sun(rows)[0]), grid, values[:, -2])
        yield _either(times, _from_sun(scene.look(*times))[1] < 0, "opposition", "conjunction")
    if "stationary" in wanted:
        times, _ = zeros(_seen(scene, _eastward), grid, values[:, -1])
        yield Found(times, np.full(len(times.days), EVENTS.index("stationary")))
    if "brightest" in wanted:
        yield _either(*zeros(fading, grid, evaluate(fading, grid)), "brightest")


def _from_sun(rows: Sightlines) -> tuple[Floats, Floats]:
    """The sine and the cosine of a body's longitude less the Sun's, times a positive factor."""
    pole = erfa.ecm06(J2000, rows.view.days)[:, 2]  # of the ecliptic of date
    sun, body = rows.view.apparent_sun, rows.apparent
    return dot(pole, np.cross(sun, body)), dot(sun, body) - dot(pole, sun) * dot(pole, body)


def _eastward(rows: Sightlines) -> Floats:
    """The rate of the right ascension, times cos² dec: so it is smooth beside a pole."""
    (x, y, _), (dx, dy, _) = rows.offset.T, rows.offset_rate.T
    return (x * dy - y * dx) / rows.delta**2


def _magnitude(rows: Sightlines) -> Floats:
    return magnitude(rows.photometry, rows.r, rows.delta, rows.phase)


def _orbit_events(scene: Scene) -> Found:
    def climb(state: Floats) -> Floats:
        r, v = norm(state[:, :3]), norm(state[:, 3:])
        sine = dot(state[:, :3], state[:, 3:]) / (r * v)
        return np.where(np.hypot(sine, r * v * v / GAUSS_GM - 1) < _CIRCULAR, np.nan, sine)

    grid, states = scene.follow(SLOW_STEP, scene.heliocentric)
    found = zeros(lambda body, days: climb(scene.heliocentric(body, days)), grid, climb(states))
    return _either(*found, "perihelion", "aphelion")
