"""Trial orbits, each with its own copy of the observations that it is to fit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compiled import compiled, inlined
from ..._tasks import Run
from ..._units import Floats, Integers
from ...dynamics._model import Model
from ...dynamics._partials import sample_with_partials
from ...dynamics._sampling import sample
from ...orbits._states import States
from ...planets._kernel import open_kernel
from .._arcs import PARAMETERS, RADAR, Arcs, Rows, joined, opaque
from .._measurements._optical import compare_places
from .._measurements._radar import compare_echoes

#: Each task of a fit is one thread's work.
SERIAL = Run(workers=1, progress=False)

_SIZE = len(PARAMETERS)

#: Every vector has a place for each of the PARAMETERS, with zeros for those that are not fitted.
ORBIT = np.dtype(
    [
        ("object", "i8"),
        ("epoch", "f8"),
        ("parameters", "f8", _SIZE),
        ("law", "f8", 5),  # the constants of the force terms' g(r)
        # What the last solution of the linear problem gave:
        ("axes", "f8", (_SIZE, _SIZE)),  # upper triangular; the covariance is axes @ axes.T
        ("step", "f8", _SIZE),  # the correction
        ("pull", "f8", _SIZE),  # the same in units of the axes
        ("excess", "f8"),  # by how much most rows exceed their variances; at least 1
        ("cost", "f8"),  # the weighted sum of squares
        ("stale_cost", "f8"),  # the same with the weights of the solution before
    ]
)


class Forces(NamedTuple):
    """The model, and which of its terms are solved for."""

    model: Model
    terms: tuple[str, ...] = ()

    @property
    def columns(self) -> Integers:
        """Which of the PARAMETERS are solved for."""
        return np.array([*range(6), *map(PARAMETERS.index, self.terms)])


class Trials(NamedTuple):
    """One orbit for each arc. Functions that correct them work in place."""

    orbits: NDArray[Any]
    arcs: Arcs
    forces: Forces

    @classmethod
    def concatenate(cls, parts: Sequence["Trials"]) -> "Trials":
        if len(parts) == 1:
            return parts[0]
        orbits, arcs = joined([p.orbits for p in parts]), Arcs.concatenate([p.arcs for p in parts])
        return cls(orbits, arcs, parts[0].forces)

    @property
    def size(self) -> int:
        return len(self.orbits)

    @property
    def rows(self) -> Rows:
        return self.arcs.rows

    @property
    def state(self) -> Floats:
        return self.orbits["parameters"][:, :6]

    def take(self, index: Integers) -> "Trials":
        """A copy of some trials."""
        return Trials(self.orbits.take(index), self.arcs.take(index), self.forces)

    def put(self, index: Integers, others: "Trials") -> None:
        """The reverse of `take`."""
        opaque(self.orbits)[index] = opaque(others.orbits)
        opaque(self.rows)[self.arcs.positions(index)] = opaque(others.rows)

    def spread(self) -> Floats:
        """``(m, 2, k)``: how far each row's computed values move along each axis of its orbit."""
        columns = self.forces.columns
        axes = self.orbits["axes"][:, columns[:, None], columns]
        design = self.rows["design"].take(columns, axis=-1)
        return design @ np.repeat(axes, self.arcs.sizes, axis=0)

    def separation(self, index: Integers, others: Floats) -> Floats:
        """How far other parameters lie from those of some trials, in their standard deviations."""
        arcs = self.arcs.take(index)
        shift = (others - self.orbits["parameters"][index])[arcs.owner, None]
        moved = whitened(arcs.rows, np.sum(arcs.rows["design"] * shift, axis=-1))
        return np.sqrt(arcs.sum(arcs.rows["applied"] * squared(moved)))


def states(orbits: NDArray[Any]) -> States:
    """The orbits as the propagator takes them."""
    parameters, status = orbits["parameters"], np.zeros(len(orbits), np.uint8)
    nongrav = np.concatenate([parameters[:, 6:], orbits["law"]], axis=1)
    return States(orbits["epoch"].copy(), parameters[:, :6].copy(), nongrav, status)


def whitened(rows: Rows, errors: Floats) -> Floats:
    """Errors ``(m, 2)`` in units of each row's whole uncertainty."""
    return rows["whitening"][:, :, 0] * errors[:, :1] + rows["whitening"][:, :, 1] * errors[:, 1:]


def squared(pairs: Floats) -> Floats:
    return pairs[:, 0] ** 2 + pairs[:, 1] ** 2


def compare(trials: Trials, *, partials: bool = True) -> None:
    """Set each orbit against its rows: their residuals and, with `partials`, their design."""
    rows, (model, terms) = trials.rows, trials.forces
    if not len(rows):
        return
    arguments = states(trials.orbits), rows["day"].copy(), model, SERIAL
    where: dict[str, Any] = {"observer": rows["observer"].copy(), "owner": trials.arcs.owner}
    if partials:
        found, jacobian = sample_with_partials(*arguments, terms=terms, **where)
    else:
        found, jacobian = sample(*arguments, **where), np.empty((len(rows), 6, 0))
    body = found.barycentric
    miss, gradient = compare_places(rows, body)
    if (echoes := np.flatnonzero(rows["kind"] == RADAR)).size:
        gradient = np.concatenate([gradient, np.zeros_like(gradient)], axis=-1)
        kernel = open_kernel(model.kernel)
        miss[echoes], gradient[echoes] = compare_echoes(rows.take(echoes), body[echoes], kernel)
    rows["miss"], rows["offset"] = miss, body[:, :3] - where["observer"]
    _chain(
        rows, np.ascontiguousarray(gradient), np.ascontiguousarray(jacobian), trials.forces.columns
    )


@inlined
def residual(row: Any) -> tuple[float, float]:
    """An orbit that has hit a planet before an observation counts as missing it by a radian."""
    return (1.0, 1.0) if math.isnan(row.miss[0] + row.miss[1]) else (row.miss[0], row.miss[1])


@inlined
def whiten_pair(whitening: Floats, first: float, second: float) -> tuple[float, float]:
    return whitening[0, 0] * first, whitening[1, 0] * first + whitening[1, 1] * second


@compiled
def _chain(rows: Rows, gradient: Floats, jacobian: Floats, columns: Integers) -> None:
    """Each row's χ², and its design: by the state of the body, times that by the parameters."""
    for i in range(len(rows)):
        row = rows[i]
        first, second = residual(row)
        first, second = whiten_pair(row.whitening, first, second)
        row.chi2 = first * first + second * second
        for axis in range(2):
            for j in range(jacobian.shape[2]):
                slope = 0.0
                for k in range(gradient.shape[2]):
                    slope += gradient[i, axis, k] * jacobian[i, k, j]
                row.design[axis, columns[j]] = slope if math.isfinite(slope) else 0.0
