"""Observed minus computed places, and how they change with the parameters of an orbit."""

from typing import NamedTuple

import numpy as np

from .._tasks import Run
from .._units import Booleans, Floats
from ..dynamics._model import Model
from ..dynamics._partials import sample_with_partials
from ..orbits._states import NONGRAV_COLUMNS, States
from ..sky._deflection import deflect
from ._arc import Arc


class Motion(NamedTuple):
    """What gives meaning to a vector of parameters: the state at `epoch`, and then the `terms`."""

    epoch: float
    model: Model
    run: Run
    nongrav: Floats | None = None  # (9,): the law, and the terms that are held fixed
    terms: tuple[str, ...] = ()

    @property
    def columns(self) -> list[int]:
        return [NONGRAV_COLUMNS.index(term) for term in self.terms]

    def parameters(self, state: Floats) -> Floats:
        """The parameters that go with `state`, with the terms at their starting values."""
        return state if self.nongrav is None else np.r_[state, self.nongrav[self.columns]]

    def states(self, parameters: Floats) -> States:
        """One vector of parameters, or several, as the propagator takes them."""
        parameters = np.atleast_2d(parameters)
        count, nongrav = len(parameters), None
        if self.nongrav is not None:
            nongrav = np.tile(self.nongrav, (count, 1))
            nongrav[:, self.columns] = parameters[:, 6:]
        return States(np.full(count, self.epoch), parameters[:, :6], nongrav, np.zeros(count, "u1"))


class Residuals(NamedTuple):
    """An orbit set against an arc. `scaled` and `design` are in standard deviations."""

    angle: Floats  # (m, 2) east and north; NaN where the orbit does not reach the observation
    scaled: Floats  # (m, 2)
    design: Floats  # (m, 2, k): derivatives of the computed place by the parameters

    @property
    def reached(self) -> Booleans:
        return np.isfinite(self.angle[:, 0])


def residuals(parameters: Floats, motion: Motion, arc: Arc) -> Residuals:
    """Compare one orbit with every observation of `arc`."""
    states, observer = motion.states(parameters), arc.observer
    samples, jacobian = sample_with_partials(
        states, arc.days, motion.model, motion.run, terms=motion.terms, observer=observer
    )
    offset = samples.barycentric[0, :, :3] - observer
    with np.errstate(invalid="ignore"):
        seen = deflect(offset, arc.heliocentric_observer, against_stars=True)
    computed, gradient = project(seen, arc.axes)
    # An orbit that has hit a planet before an observation counts as missing it by a radian.
    scaled = arc.whitening @ np.nan_to_num(-computed, nan=1.0)[..., None]
    design = np.nan_to_num(arc.whitening @ gradient @ jacobian[0, :, :3])
    return Residuals(-computed, scaled[..., 0], design)


def project(offset: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Where `offset` points, east and north of the observed place, and the gradient of that.

    The projection is stereographic, so that it is regular at the poles and grows with the
    angle however wrong a trial orbit is.
    """
    local = (axes @ offset[..., None])[..., 0]
    distance = np.linalg.norm(offset, axis=-1, keepdims=True)
    depth = distance + local[..., 2:]
    place = 2 * local[..., :2] / depth
    depth_gradient = offset / distance + axes[:, 2]
    gradient = 2 * axes[:, :2] - place[..., None] * depth_gradient[..., None, :]
    return place, gradient / depth[..., None]
