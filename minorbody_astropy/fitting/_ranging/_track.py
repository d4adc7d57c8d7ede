"""An arc in the coordinates of ranging, and the orbits that those coordinates stand for.

An orbit is a distance ρ and a *point* of five numbers, at the time of one observation: the offsets
east and north of that observation, their rates, and the radial velocity. The rates and the velocity
are relative to the Earth's centre. At a given distance the state is linear in the point.
"""

from typing import Any

import erfa
import numpy as np

from ..._tasks import Run
from ..._units import GAUSS_GM, LIGHT_SPEED, Booleans, Floats
from ...dynamics._model import Model
from ...dynamics._partials import sample_with_partials
from ...dynamics._sampling import sample
from ...orbits._elements import ECLIPTIC_TO_ICRF
from ...orbits._kepler import kepler
from ...orbits._states import Photometry, States
from ...planets._kernel import open_kernel
from ...sky._magnitudes import h_g
from .._measurements._optical import project
from ._population import KM_S, density

ANGLES, RATES, RADIAL = slice(0, 4), slice(2, 4), 4

_LARGEST_PHASE = np.radians(150)  # beyond this the H-G law dims a body without limit
_HILL_RADIUS = 0.01  # au: outside it the Sun takes a body from the Earth
# A natural body that is bound to the Earth is rare. The odds are a judgement: small enough never
# to compete with a passing asteroid, yet they leave an answer where nothing else fits.
_BOUND_ODDS = 1e-2


class Track:
    """The observations of one object, about the `reference` one among them."""

    def __init__(self, rows: Any, reference: Any, model: Model, run: Run) -> None:
        self.rows, self.reference, self.model, self.run = rows, reference, model, run
        self.epoch = float(reference["day"])
        self.elapsed = rows["day"] - self.epoch
        self.reach = float(np.abs(self.elapsed).max())
        self.whitening = _whitening(rows)
        known = rows["mag"][np.isfinite(rows["mag"])]
        self.mag = float(np.median(known)) if known.size else np.nan

        kernel = open_kernel(model.kernel)
        earth = kernel.state("earth", np.r_[self.epoch, rows["day"]])
        self.earth = earth[0] - kernel.state("sun", self.epoch)
        self._earth_gm = kernel.gm("earth")
        self._sites = rows["observer"] - earth[1:, :3]
        self._site = reference["observer"] - earth[0, :3]
        # A state is the origin plus this matrix times (ρ offsets, ρ rates, radial velocity, ρ).
        self._origin = self.earth + np.r_[self._site, 0, 0, 0]
        self._to_state = np.zeros((6, 6))
        self._to_state[:3, [0, 1, 5]] = self._to_state[3:, 2:5] = reference["axes"].T

    def states(self, distance: Floats, point: Floats) -> Floats:
        """Heliocentric states (k, 6) at the epoch."""
        scaled = np.vstack([point[:, ANGLES].T * distance, point[:, RADIAL], distance])
        state = self._to_state @ scaled + self._origin[:, None]
        state[:3] += state[3:] * (distance / LIGHT_SPEED)  # it moved on while its light travelled
        return state.T.copy()

    def straight_lines(self, distance: Floats) -> Floats:
        """The points of uniform motion across the line of sight that fit best, as first guesses."""
        across, (east, north, sight) = self.rows["axes"][:, :2], self.reference["axes"]
        by_offset = across @ np.transpose([east, north])
        design = np.dstack([by_offset, by_offset * self.elapsed[:, None, None]]).reshape(-1, 4)
        parallax = np.vecdot(across, (self._sites - self._site)[:, None])
        wanted = np.column_stack([-(across @ sight).ravel(), parallax.ravel()])
        far, near = np.linalg.lstsq(self.whitening @ design, self.whitening @ wanted)[0].T
        return np.column_stack([far + near / distance[:, None], np.zeros_like(distance)])

    def residuals(self, distance: Floats, point: Floats) -> Floats:
        """Observed minus computed places (k, 2m) in standard deviations; NaN after an impact."""
        return self._compare(self._seen(self.states(distance, point)))[0]

    def linearised(self, distance: Floats, point: Floats, exact: bool) -> tuple[Floats, Floats]:
        """The `residuals`, and the derivatives (k, 2m, 5) of the computed places by the point.

        Unless `exact`, the derivatives are those of motion in a straight line, and cost nothing.
        """
        state = self.states(distance, point)
        by_point = self._by_point(distance)
        if exact:
            days, observer = self.rows["day"], self.rows["observer"]
            seen, jacobian = sample_with_partials(
                self._orbits(state), days, self.model, self.run, observer=observer
            )
            offset, moved = (
                seen.barycentric[..., :3] - observer,
                jacobian[..., :3, :] @ by_point[:, None],
            )
        else:
            offset = self._seen(state)
            flown = self.elapsed - np.linalg.norm(offset, axis=-1) / LIGHT_SPEED
            moved = by_point[:, None, :3] + flown[..., None, None] * by_point[:, None, 3:]
        residual, gradient = self._compare(offset)
        return residual, self.whitening @ (gradient @ moved).reshape(len(state), -1, 5)

    def tides(self, distance: Floats) -> tuple[Floats, Floats]:
        """By what fraction the Sun, and the Earth, bend a displacement in the course of the arc."""
        geocentric = self._site + distance[:, None] * self.reference["axes"][2]
        r, d = erfa.ufunc.pm(geocentric + self.earth[:3]), erfa.ufunc.pm(geocentric)
        return GAUSS_GM * self.reach**2 / r**3, self._earth_gm * self.reach**2 / d**3

    def usual_radial_velocity(self, distance: Floats) -> tuple[Floats, Floats]:
        """A rough centre and sigma, to lay grids by: the Earth's nearby, and the Sun's far away."""
        towards = self.earth[3:] @ self.reference["axes"][2]
        return -towards * distance / (1 + distance), 30 * KM_S / np.sqrt(1 + distance)

    def circular_rates(self, distance: Floats) -> tuple[Floats, Floats]:
        """The rates (k, 2) of a direct circular orbit, and its speed divided by the distance."""
        axes = self.reference["axes"]
        position = self.earth[:3] + distance[:, None] * axes[2]
        r = erfa.ufunc.pm(position)
        speed, ahead = np.sqrt(GAUSS_GM / r), erfa.ufunc.pxp(ECLIPTIC_TO_ICRF[:, 2], axes[:2])
        across = -(position @ ahead.T) * (speed / r)[:, None] - axes[:2] @ self.earth[3:]
        return across / distance[:, None], speed / distance

    def dimming(self, distance: Floats, state: Floats) -> Floats:
        """The apparent magnitude less H."""
        r = erfa.ufunc.pm(state[:, :3])
        phase = np.arccos(np.clip(state[:, :3] @ self.reference["axes"][2] / r, -1, 1))
        return h_g(Photometry(H=0.0), r, distance, np.minimum(phase, _LARGEST_PHASE))

    def sight_next_day(self, distance: Floats, point: Floats) -> Floats:
        """Rough directions (k, 3) a day after the last observation, from the site that made it."""
        ahead = self.elapsed[-1] + 1
        moved = kepler(self.states(distance, point), ahead) - kepler(self.earth, ahead)
        offset = moved[:, :3] - self._sites[-1]
        return erfa.ufunc.pn(offset)[1]

    def line_next_day(self) -> Floats:
        """The direction at that time of a body that goes on steadily along a great circle."""
        axes, (line,) = self.reference["axes"], self.straight_lines(np.array([np.inf]))
        moved = (line[:2] + line[RATES] * (self.elapsed[-1] + 1)) @ axes[:2]
        angle, along = erfa.ufunc.pn(moved)
        return np.cos(angle) * axes[2] + np.sin(angle) * along

    def is_bound(self, state: Floats) -> Booleans:
        """Whether each state is that of a satellite of the Earth."""
        d, v = erfa.ufunc.pm((state - self.earth).reshape(-1, 2, 3)).T
        return (v**2 * d < 2 * self._earth_gm) & (d < _HILL_RADIUS)

    def prior(self, distance: Floats, point: Floats) -> Floats:
        """The number of bodies per unit of ln ρ and of the point."""
        state = self.states(distance, point)
        number = density(state, distance, self.dimming(distance, state), self.mag)
        # A patch of sky holds ρ³ of space per unit of ln ρ, and a patch of rates ρ² of velocity.
        return number * distance**5 * np.where(self.is_bound(state), _BOUND_ODDS, 1.0)

    def _by_point(self, distance: Floats) -> Floats:
        """The derivatives (k, 6, 5) of `states`."""
        rho = distance[:, None, None]
        by_point = self._to_state[:, :5] * np.where(np.arange(5) == RADIAL, 1, rho)
        by_point[:, :3] += by_point[:, 3:] * rho / LIGHT_SPEED
        return by_point

    def _orbits(self, state: Floats) -> States:
        return States(np.full(len(state), self.epoch), state, None, np.zeros(len(state), "u1"))

    def _seen(self, state: Floats) -> Floats:
        days, observer = self.rows["day"], self.rows["observer"]
        seen = sample(self._orbits(state), days, self.model, self.run, observer=observer)
        return seen.barycentric[..., :3] - observer

    def _compare(self, offset: Floats) -> tuple[Floats, Floats]:
        place, gradient = project(offset, self.rows["axes"])
        return -place.reshape(len(offset), -1) @ self.whitening.T, gradient


def _whitening(rows: Any) -> Floats:
    """The matrix that makes all the errors independent, those that a night shares included."""
    count, own = len(rows), np.linalg.inv(rows["own"])
    shared = rows["shared"].reshape(2 * count, -1)
    together = np.repeat(rows["night"], 2)
    covariance = shared @ shared.T * (together == together[:, None])
    each = np.arange(count)
    covariance.reshape(count, 2, count, 2)[each, :, each] += (
        own @ own.mT / rows["weight"][:, None, None]
    )
    return np.linalg.inv(np.linalg.cholesky(covariance))
