"""The warning for an orbit that seems to be a perturber's, but is too far off to be taken for it.

The propagator spares a body its own pull only if it starts very near that body's true place.
"""

import functools

import numpy as np

from .._errors import first_few, warn
from .._units import GAUSS_GM, KM_PER_AU, Booleans, Floats
from ..orbits._orbit import Orbit
from ..planets._constants import ASTEROID_GM
from ..planets._kernel import Kernel, asteroid_file, open_kernel
from ._engine._track import SAME_POSITION, SAME_VELOCITY
from ._model import Model

# Two orbits are alike if their angular momenta and eccentricity vectors differ by less than the
# first fraction, and the bodies' places by less than the second. That admits elements that are
# rounded, or some days off in their epoch, and by chance about one asteroid in a million.
_ALIKE_ORBIT, _ALIKE_PLACE = 0.015, 0.05
_ALIKE_ENERGY = 0.03  # of a first sieve, wide enough for the change in a perturber's own
_FAR = 15.0  # au; some coordinate of Pluto is always larger


def warn_self_attraction(orbit: Orbit, model: Model) -> None:
    """Warn of each orbit that would be pulled by the body that it probably is."""
    states = orbit._states()
    if not model.planets or not (model.asteroids or (np.abs(states.state) > _FAR).any()):
        return
    kernel, energy = open_kernel(model.kernel), _energy(states.state)
    covered = kernel.covers(states.epoch)
    for body in ("pluto", *(ASTEROID_GM if model.asteroids else ())):
        rows = np.flatnonzero(
            covered & (abs(energy / _usual_energy(kernel, body) - 1) < _ALIKE_ENERGY)
        )
        if rows.size:
            days, which = np.unique(states.epoch[rows], return_inverse=True)
            rows = rows[_mistaken(states.state[rows], _state(kernel, body, days)[which])]
        if rows.size:
            name = "Pluto" if body == "pluto" else f"asteroid ({body})"
            warn(
                f"{first_few(orbit._names(rows[:5]), len(rows))}: the orbit is nearly that of "
                f"{name}, which attracts in this model, but is too far from it to be taken for it. "
                "If it is that body, its own pull spoils the result: use better elements"
                + ("" if body == "pluto" else ', or the model "de440"')
            )


def _state(kernel: Kernel, body: str | int, days: Floats) -> Floats:
    """Heliocentric. An asteroid goes by its number."""
    if isinstance(body, str):
        return kernel.state(body, days) - kernel.state("sun", days)
    return asteroid_file().read((10, 2_000_000 + body), days[0], days[-1]).state(days) / KM_PER_AU


@functools.lru_cache(maxsize=64)
def _usual_energy(kernel: Kernel, body: str | int) -> float:
    return _energy(_state(kernel, body, np.clip([0.0], kernel.start, kernel.stop)))[0]


@np.errstate(all="ignore")
def _energy(state: Floats) -> Floats:
    return np.vecdot(state[:, 3:], state[:, 3:]) / 2 - GAUSS_GM / _length(state[:, :3])


def _mistaken(state: Floats, true: Floats) -> Booleans:
    def apart(ours: Floats, theirs: Floats) -> Floats:
        return _length(ours - theirs) / _length(theirs)

    (momentum, shape), (true_momentum, true_shape) = _integrals(state), _integrals(true)
    place, motion = apart(state[:, :3], true[:, :3]), apart(state[:, 3:], true[:, 3:])
    alike = np.maximum(apart(momentum, true_momentum), _length(shape - true_shape)) < _ALIKE_ORBIT
    return alike & (place < _ALIKE_PLACE) & ((place > SAME_POSITION) | (motion > SAME_VELOCITY))


def _integrals(state: Floats) -> tuple[Floats, Floats]:
    """The angular momentum and the eccentricity vector."""
    r, v = state[:, :3], state[:, 3:]
    momentum = np.cross(r, v)
    return momentum, np.cross(v, momentum) / GAUSS_GM - r / _length(r)[:, np.newaxis]


def _length(vectors: Floats) -> Floats:
    return np.linalg.norm(vectors, axis=1)
