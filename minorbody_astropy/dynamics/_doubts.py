"""Warnings for a sigma that is not to be trusted.

A covariance is carried linearly, and knows nothing of the errors of the force model.
"""

import numpy as np

from .._errors import first_few, warn
from .._tasks import Run
from .._time._scales import iso_date
from .._units import GAUSS_GM, KM_PER_AU, LIGHT_SPEED, Floats, Integers
from ..orbits._covariance import displaced
from ..orbits._elements import to_elements
from ..orbits._orbit import Orbit
from ..orbits._states import States
from ..planets._kernel import open_kernel
from ._model import Model
from ._sampling import Samples, sample

# What a model lacks is likened to a change of the initial state, which a flyby magnifies as it does
# the real error. The sizes are rounded from comparisons with "jpl": see `benchmarks/doubts.py`.
_DE200_TURN = 5e-8  # rad, about each axis: DE200's inner planets are some 10 mas from the ICRF
# The asteroids' pull counts as this fraction of the speed, for a semi-major axis beyond the middle
# of the belt. Inside, it falls as a power of the axis that lies between the best for Apophis, 5,
# and that of a tide, 3.
_ASTEROID_SPEED, _BELT, _FALL = 3e-9, 2.7, 4

#: In au. A smaller error of the model gets no warning: nearly every good orbit would have one.
NEGLIGIBLE = 100 / KM_PER_AU

# The covariance is tested with two orbits, this many sigmas to either side along its longest axis.
# If one misses its linear place by a fifth of the way, the tails are wrong though the sigma is not.
_PROBE, _MOST_MISS = 2.0, 0.2
# Curvature needs a sigma that is not small beside the distance to a planet, so the test is spared
# where the sigma is below the first of these, or below the second times the least such distance.
_SMALL_SIGMA, _SMALL_FRACTION = 10_000 / KM_PER_AU, 0.02
_MARS_APHELION, _JUPITER_PERIHELION, _NEPTUNE_APHELION = 1.67, 4.95, 30.4  # au


def warn_doubts(
    orbit: Orbit,
    days: Floats,
    samples: Samples,
    jacobian: Floats,
    model: Model,
    run: Run,
    *,
    observer: Floats | None = None,
    owner: Integers | None = None,
    negligible: Floats | float = NEGLIGIBLE,
) -> None:
    """Warn where the model's error can exceed the sigma, and where the problem is not linear.

    `orbit` is one-dimensional and has a covariance. The rest are the arguments and the results of
    `sample_with_partials`, and `negligible` broadcasts with its leading shape.
    """
    request = np.arange(len(days))
    if owner is None:
        owner, request = np.indices((orbit.size, len(days))).reshape(2, -1)
    negligible = np.broadcast_to(negligible, samples.status.shape).ravel()
    jacobian = jacobian.reshape(len(owner), 6, jacobian.shape[-1])
    sigma = _position_sigma(orbit, owner, jacobian)
    _warn_model_error(orbit, owner, jacobian, np.maximum(sigma, negligible), model)
    if (rows := _suspects(orbit._states(), owner, sigma)).size:
        owner, request, jacobian = owner[rows], request[rows], jacobian[rows, :3]
        probes, steps, which = _probes(orbit, owner, jacobian, sigma[rows])
        places = None if observer is None else np.tile(observer[request], (2, 1))
        both = np.append(which, which + len(steps))
        found = sample(probes, np.tile(days[request], 2), model, run, observer=places, owner=both)
        moved = found.heliocentric[:, :3].reshape(2, -1, 3)
        moved = moved - samples.heliocentric.reshape(-1, 6)[rows, :3]
        linear = np.matvec(jacobian, steps[which])
        miss = np.linalg.norm(moved - [linear, -linear], axis=-1).max(axis=0)
        curved = ~(miss < _MOST_MISS * _PROBE * sigma[rows])  # or a probe has hit something
        _warn_nonlinear(orbit, owner[curved], days[request[curved]])


def warn_model_error(orbit: Orbit, owner: Integers, jacobian: Floats, model: Model) -> None:
    """The first half of `warn_doubts`, for derivatives (m, 6, k) that belong to `owner` (m,)."""
    sigma = _position_sigma(orbit, owner, jacobian)
    _warn_model_error(orbit, owner, jacobian, np.maximum(sigma, NEGLIGIBLE), model)


def _warn_nonlinear(orbit: Orbit, owner: Integers, days: Floats) -> None:
    """Say that the linear sigmas of these orbits fail on these days, if there are any."""
    if owner.size:
        soonest = days[np.abs(days - orbit._states().epoch[owner]).argmin()]
        warn(
            f"the uncertainty of {_named(orbit, owner)} is no longer linear (first on "
            f"{iso_date(soonest)}), so the sigmas there are not to be trusted: follow clones from "
            "sample_orbits instead"
        )


def model_errors(states: States, owner: Integers, jacobian: Floats, model: Model) -> Floats:
    """Rough errors of position (2, m) in au: from an old kernel, and from forces left out."""
    r, v = states.state[:, :3], states.state[:, 3:]
    by_position, by_velocity = jacobian[:, :3, :3], jacobian[:, :3, 3:6]
    errors = np.zeros((2, len(owner)))
    if open_kernel(model.kernel).constants["AU"] == open_kernel("de200").constants["AU"]:
        turn = np.cross(r[owner, np.newaxis], by_position)
        turn += np.cross(v[owner, np.newaxis], by_velocity)
        errors[0] = _DE200_TURN * np.linalg.norm(turn, axis=(1, 2))
    conic, fraction = to_elements(states.state), np.zeros(len(r))
    if not model.asteroids:
        fraction += _ASTEROID_SPEED / np.maximum(_BELT / conic.a, 1.0) ** _FALL
    if model.relativity == "none":
        fraction += 3 * GAUSS_GM / (LIGHT_SPEED**2 * conic.q)
    errors[1] = fraction[owner] * np.linalg.norm(np.matvec(by_velocity, v[owner]), axis=1)
    return errors


@np.errstate(all="ignore")
def _warn_model_error(
    orbit: Orbit, owner: Integers, jacobian: Floats, bearable: Floats, model: Model
) -> None:
    if not model.planets:  # whoever asks for a conic does not expect the planets' pull
        return
    kernel, forces = model_errors(orbit._states(), owner, jacobian, model)
    error = np.hypot(kernel, forces)
    if (worse := error > bearable).any():
        better = '"de440" or "jpl"' if (forces[worse] < bearable[worse]).all() else '"jpl"'
        warn(
            f"the force model ({model}) can be off by some {error[worse].max() * KM_PER_AU:,.0f} "
            f"km for {_named(orbit, owner[worse])}, which is more than the sigma and not part of "
            f"it: use the model {better}"
        )


def _position_sigma(orbit: Orbit, owner: Integers, jacobian: Floats) -> Floats:
    """NaN for an orbit that has no covariance, or has samples to use in its place."""
    assert orbit._covariance is not None
    by_parameters = jacobian[:, :3]
    variance = np.einsum(
        "mik,mik->m", by_parameters @ orbit._covariance.matrix[owner], by_parameters
    )
    return np.where(orbit._sampled[owner], np.nan, np.sqrt(np.abs(variance)))


@np.errstate(all="ignore")
def _suspects(states: States, owner: Integers, sigma: Floats) -> Integers:
    """The rows whose sigma is large enough to be worth the test."""
    rows = np.flatnonzero(sigma > _SMALL_SIGMA)
    if not rows.size:
        return rows
    conic = to_elements(states.state)
    aphelion = np.where(conic.e < 1, conic.a * (1 + conic.e), np.inf)
    in_the_belt = np.minimum(conic.q - _MARS_APHELION, _JUPITER_PERIHELION - aphelion)
    clearance = np.maximum(in_the_belt, conic.q - _NEPTUNE_APHELION)
    return rows[sigma[rows] > _SMALL_FRACTION * clearance[owner[rows]]]


def _probes(
    orbit: Orbit, owner: Integers, jacobian: Floats, sigma: Floats
) -> tuple[States, Floats, Integers]:
    """A step in the parameters for each orbit, along the longest axis of its worst row.

    Returns the orbits plus their steps and then minus them, the steps, and each row's among them.
    """
    assert orbit._covariance is not None
    (matrices, terms), worst_first = orbit._covariance, np.argsort(-sigma)
    involved, first = np.unique(owner[worst_first], return_index=True)
    worst = jacobian[worst_first[first]]
    gain = matrices[involved] @ worst.mT
    variances, axes = np.linalg.eigh(worst @ gain)
    steps = _PROBE * np.matvec(gain, axes[..., -1]) / np.sqrt(variances[:, -1:])
    probes, both = orbit._states().take(np.tile(involved, 2)), np.vstack([steps, -steps])
    probes = probes._replace(**displaced(probes.state, probes.nongrav, terms, both))
    return probes, steps, np.searchsorted(involved, owner)


def _named(orbit: Orbit, owner: Integers) -> str:
    rows = np.unique(owner)
    return first_few(orbit._names(rows[:5]), len(rows))
