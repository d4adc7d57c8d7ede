"""The "twobody" model, in closed form."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._units import GAUSS_GM, KM_PER_AU, LIGHT_SPEED, Floats, Integers
from ..orbits._elements import mean_motion, to_elements
from ..orbits._kepler import kepler, time_from_perihelion
from ..orbits._moid import anomaly_at
from ..orbits._states import States, Status
from ..orbits._transition import transition
from ..planets._bodies import RADIUS_KM
from ..planets._kernel import open_kernel
from ._model import Model

_SUN_RADIUS = RADIUS_KM["sun"] / KM_PER_AU
_CLEARANCE = 1.001  # solar radii; any distance just outside will do
_LIGHT_TIME_ITERATIONS = 3  # Newton's, from zero; the states are those of the last


def solve_twobody(
    states: States,
    orbit: Integers,
    days: Floats,
    observer: Floats | None,
    terms: tuple[str, ...] | None,
    model: Model,
) -> tuple[Floats, Any, NDArray[np.uint8]]:
    """The answers, derivatives and statuses for the orbits and days that broadcast together."""
    chosen = states.take(orbit)
    pace = 1.0 if chosen.n_ratio is None else chosen.n_ratio
    elapsed = days - chosen.epoch
    if observer is None:
        answers = kepler(chosen.state, elapsed * pace)
        outside = np.zeros(elapsed.shape, bool)
    else:
        kernel, light_time = open_kernel(model.kernel), np.zeros(elapsed.shape)
        for _ in range(_LIGHT_TIME_ITERATIONS):
            heliocentric = kepler(chosen.state, (elapsed - light_time) * pace)
            outside = days - light_time < kernel.start
            barycentric = heliocentric + kernel.state(
                "sun", np.fmax(days - light_time, kernel.start)
            )
            offset = barycentric[..., :3] - observer
            distance = np.linalg.norm(offset, axis=-1)
            recession = np.vecdot(offset, barycentric[..., 3:]) / distance
            light_time += (distance - LIGHT_SPEED * light_time) / (LIGHT_SPEED + recession)
        answers = np.concatenate([heliocentric, barycentric], axis=-1)
        elapsed = elapsed - light_time
    status = np.select(
        [
            chosen.status != Status.OK,
            _hits_the_sun(chosen.state, elapsed * pace, answers[..., :3]),
            outside,
            np.isnan(answers[..., 0]),
        ],
        [chosen.status, Status.IMPACT, Status.OUT_OF_RANGE, Status.NOT_CONVERGED],
    ).astype(np.uint8)
    answers[status != Status.OK] = np.nan
    if terms is None:
        return answers, None, status
    jacobian = np.zeros((*status.shape, 6, 6 + len(terms)))
    jacobian[..., :6] = transition(chosen.state, answers[..., :6], elapsed * pace)
    if observer is not None:
        jacobian -= _light_time_change(answers, observer, jacobian)
    jacobian[status != Status.OK] = np.nan
    return answers, jacobian, status


def _light_time_change(answers: Floats, observer: Floats, jacobian: Floats) -> Floats:
    """What the state at emission loses, as a change of the orbit makes the light leave earlier."""
    r, sight, velocity = answers[..., :3], answers[..., 6:9] - observer, answers[..., 9:]
    gravity = -GAUSS_GM * r / np.linalg.norm(r, axis=-1, keepdims=True) ** 3
    rate = LIGHT_SPEED * np.linalg.norm(sight, axis=-1) + np.vecdot(sight, velocity)
    delay = (sight / rate[..., np.newaxis])[..., np.newaxis, :] @ jacobian[..., :3, :]
    return np.concatenate([velocity, gravity], axis=-1)[..., np.newaxis] * delay


def outside_the_sun(states: States) -> States:
    """The same orbits, with an epoch that finds one inside the Sun moved back to its way in.

    The elements of a comet that fell into the Sun are given at the perihelion that it never
    reached. If no orbit is of that kind, the result is `states` itself.
    """
    position = states.state[:, :3]
    inside = (np.vecdot(position, position) < _SUN_RADIUS**2).nonzero()[0]
    if not inside.size:
        return states
    with np.errstate(all="ignore"):
        conic = to_elements(states.state[inside])
        chi = anomaly_at(np.full(len(inside), _CLEARANCE * _SUN_RADIUS), conic)
        dt = -time_from_perihelion(conic.q, 1 / conic.a, chi, GAUSS_GM) - conic.since_perihelion
    earlier = kepler(states.state[inside], dt)
    leaves = np.linalg.norm(earlier[:, :3], axis=1) > _SUN_RADIUS
    epoch, state, rows = states.epoch.copy(), states.state.copy(), inside[leaves]
    epoch[rows] += dt[leaves] / (1.0 if states.n_ratio is None else states.n_ratio[rows])
    state[rows] = earlier[leaves]
    return states._replace(epoch=epoch, state=state)


@np.errstate(all="ignore")
def _hits_the_sun(state: Floats, elapsed: Floats, position: Floats) -> NDArray[np.bool_]:
    """Whether an orbit is inside the Sun at either end, or passes a perihelion inside it."""
    momentum = np.cross(state[..., :3], state[..., 3:])
    speed2 = np.vecdot(state[..., 3:], state[..., 3:])
    fastest2 = speed2 + 2 * GAUSS_GM / _SUN_RADIUS  # at the surface, and some to spare
    if not np.any(np.vecdot(momentum, momentum) < _SUN_RADIUS**2 * fastest2):
        return np.zeros(elapsed.shape, bool)
    elements = to_elements(state)
    period = np.where(elements.a > 0, 2 * np.pi / mean_motion(elements.a), np.inf)
    ahead = -np.sign(elapsed) * elements.since_perihelion
    passes = np.abs(elapsed) >= np.where(ahead > 0, ahead, ahead + period)
    nearest = np.minimum(np.linalg.norm(state[..., :3], axis=-1), np.linalg.norm(position, axis=-1))
    return (nearest < _SUN_RADIUS) | (passes & (elements.q < _SUN_RADIUS))
