"""What the field search's screen needs to know of the bodies that attract."""

from typing import NamedTuple

import numpy as np

from ..._units import GAUSS_GM, KM_PER_AU, Floats
from ...dynamics._model import Model
from ...planets._bodies import MAJOR_BODIES
from ...planets._constants import ASTEROID_GM
from ...planets._kernel import Kernel, asteroid_file

_HORIZON = 1000.0  # days; the bound on a main-belt orbit fails well before this
_STEP = 4.0  # days between samples of the kernel: 7 in the Moon's month, 22 in Mercury's year
_MARGIN = 1.01  # more than a distance or a speed can peak between samples, even Mercury's


class Perturbers(NamedTuple):
    """Limits on the heliocentric motion of each body but the Sun, from `start` to `stop`."""

    start: float
    stop: float
    sun_gm: float
    recoil: float  # the most that they all accelerate the Sun
    gm: Floats
    inner: Floats  # the least distance from the Sun
    outer: Floats
    speed: Floats  # the greatest


def survey(model: Model, kernel: Kernel, days: Floats) -> tuple[Perturbers, Floats]:
    """The limits for years around `days`, and the positions (days, bodies, 3) on each of them."""
    start, stop = max(days.min() - _HORIZON, kernel.start), min(days.max() + _HORIZON, kernel.stop)
    grid = np.linspace(start, stop, int((stop - start) / _STEP) + 2)
    gm, states = _bodies(model, kernel, np.concatenate([days, grid]))
    distance, speed = (np.linalg.norm(part, axis=-1) for part in np.split(states, 2, axis=-1))
    inner, outer = distance.min(axis=1) / _MARGIN, distance.max(axis=1) * _MARGIN
    sun_gm = kernel.gm("sun") if model.planets else GAUSS_GM
    recoil, fastest = np.sum(gm / inner**2), speed.max(axis=1) * _MARGIN
    limits = Perturbers(float(start), float(stop), sun_gm, float(recoil), gm, inner, outer, fastest)
    return limits, states[:, : len(days), :3].swapaxes(0, 1).copy()


def _bodies(model: Model, kernel: Kernel, days: Floats) -> tuple[Floats, Floats]:
    """The GM of each, and its heliocentric states."""
    planets = [body for body in MAJOR_BODIES if body != "sun"] if model.planets else []
    sun = kernel.state("sun", days)
    gm = [kernel.gm(body) for body in planets]
    states = [kernel.state(body, days) - sun for body in planets]
    for number, mass in ASTEROID_GM.items() if model.asteroids else ():
        series = asteroid_file().read((10, 2_000_000 + number), days.min(), days.max())
        gm.append(mass)
        states.append(series.state(days) / KM_PER_AU)
    return np.array(gm), np.reshape(states, (len(gm), len(days), 6))
