"""Equally likely orbits, drawn from the likelihood along a `Ridge` times the prior.

The plane of distance and radial velocity is cut into cells. Trials are drawn from the cells with
the linearised χ², which is cheap, and weighed by the prior. Those that are chosen are computed in
full, corrected for what the linearisation missed, and weighed once more.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._units import Floats, Integers
from ._ridge import FASTEST, Ridge, gain
from ._track import ANGLES, RADIAL, RATES, Track

# One tracklet in fifty is taken to have errors three times those assumed, as from a blended star.
# Otherwise the bend that one bad position makes would count as the parallax of a nearby body.
_ERROR_SCALES, _ERROR_SHARES = np.array([1.0, 3.0]), np.array([0.98, 0.02])

# These set the cost and the share of repeated samples. The weights make up for any choice.
_STRIP_WIDTH, _CELLS_PER_STRIP = 0.15, 14  # in ln ρ; along the radial velocity
_SPARE = 1.1  # orbits computed in full for each sample
_TRIALS = 2  # in a round, for each of those
_ENOUGH = 0.8  # of those, the equal trials that the rounds must be worth
_MOST_ROUNDS, _MOST_CORRECTIONS = 10, 4
_SKETCH_WIDTHS, _SKETCH_SHARES = np.array([0.05, 0.22, 1.0]), np.array([0.15, 0.6, 0.25])
_SIGMAS = 6.0  # how far the cells reach from the best radial velocity
_LOST_CAUSE = 40.0  # a strip whose ln likelihood is so far behind, no prior brings back


class Trials(NamedTuple):
    """Orbits, each drawn about the linearisation at one node of the ridge."""

    distance: Floats
    point: Floats  # (n, 5)
    node: Integers
    step: Floats  # (n, 5) from the ridge at this distance
    scale: Floats  # of the errors
    chi2: Floats
    prior: Floats

    def take(self, index: Any) -> "Trials":
        return Trials._make(field[index] for field in self)


class Posterior:
    """The probability of every orbit, where the errors are `inflation` times those stated."""

    def __init__(self, track: Track, ridge: Ridge, inflation: float) -> None:
        self.track, self.ridge = track, ridge
        self._gain = gain(ridge.design)
        # With J = QR, χ² is |y − R step|² and a remainder. The last row of R has the radial
        # velocity alone, and the others give the angles and their rates for each value of it.
        design, residual = ridge.design.copy(), ridge.residual.copy()
        design[:, -1] = residual[:, -1] = 0
        q, r = np.linalg.qr(design)
        y = (q.mT @ residual[..., None])[..., 0]
        self._spread = np.linalg.inv(r[:, ANGLES, ANGLES])
        self._y, self._by_radial = y, r[..., RADIAL]
        self._log_volume = np.linalg.slogdet(self._spread)[1]
        self._rates_root = r[:, RATES, RATES]
        self._rates_sigma = np.abs(np.linalg.det(self._rates_root)) ** -0.5
        self._lay_strips(inflation)

    def draw(self, size: int, rng: np.random.Generator) -> Trials | None:
        """So many equally likely orbits, or None if no orbit has any probability."""
        count, wanted = len(self._node) * _CELLS_PER_STRIP, int(_SPARE * size) + 20
        _, pilot = self._trials(np.arange(count), rng)
        if not np.isfinite(pilot).any():
            return None
        mass, rounds, weights = np.exp(pilot - pilot.max()), [], np.empty(0)
        for _ in range(_MOST_ROUNDS):
            odds = _smoothed(mass.reshape(-1, _CELLS_PER_STRIP))
            cells = _systematic(odds, _TRIALS * wanted, rng)
            trials, log_mass = self._trials(cells, rng)
            weight = np.exp(log_mass - log_mass.max()) / odds[cells]
            # A round counts as so many equal trials as it is worth, and guides the next.
            weight *= weight.sum() / np.sum(weight**2)
            mass += np.bincount(cells, weight, count)
            rounds.append(trials)
            weights = np.r_[weights, weight]
            if weights.sum() > _ENOUGH * wanted:
                break
        trials = Trials._make(map(np.concatenate, zip(*rounds, strict=True)))
        trials, weights = self.checked(trials.take(_systematic(weights, wanted, rng)))
        if not weights.any():
            return None
        return trials.take(rng.permutation(_systematic(weights, size, rng)))

    def checked(self, trials: Trials) -> tuple[Trials, Floats]:
        """Trials moved so that their true residuals are those intended, and their new weights."""
        ridge, node = self.ridge, trials.node
        design, point = ridge.design[node, :-1], trials.point.copy()
        intended = ridge.residual[node, :-1] - (design @ trials.step[..., None])[..., 0]
        residual, unsettled = np.empty_like(intended), np.arange(len(node))
        for _ in range(_MOST_CORRECTIONS):
            k = unsettled
            residual[k] = self.track.residuals(trials.distance[k], point[k])
            shift = self._gain[node[k], :, :-1] @ (residual[k] - intended[k])[..., None]
            change = (design[k] @ shift)[..., 0]
            point[k] += shift[..., 0]
            residual[k] -= change
            # What is left is of second order, and far below a sigma after so small a change.
            unsettled = k[np.linalg.norm(change, axis=1) > 3 * trials.scale[k]]
            if not unsettled.size:
                break
        residual[unsettled] = np.nan
        chi2, prior = np.sum(residual**2, axis=1), self.track.prior(trials.distance, point)
        with np.errstate(all="ignore"):
            log_weight = (trials.chi2 - chi2) / (2 * trials.scale**2) + np.log(prior / trials.prior)
        # A rare trial that the linearisation misjudged must not take the place of all the others.
        weights = np.exp(np.minimum(np.nan_to_num(log_weight, nan=-np.inf), 3.0))
        return trials._replace(point=point, chi2=chi2, prior=prior), weights

    def _lay_strips(self, inflation: float) -> None:
        """Cut the range of ln ρ into strips, once for each scale of the errors."""
        ends = np.log(self.ridge.distance)
        edges = np.r_[ends[0], (ends[1:] + ends[:-1]) / 2, ends[-1]]
        pieces = np.ceil(np.diff(edges) / _STRIP_WIDTH).astype(int)
        node = np.repeat(np.arange(len(ends)), pieces)
        width = np.diff(edges)[node] / pieces[node]
        start = edges[0] + np.cumsum(width) - width

        kind = np.repeat(np.arange(len(_ERROR_SCALES)), len(node))
        node, start, width = (np.tile(x, len(_ERROR_SCALES)) for x in (node, start, width))
        scale = inflation * _ERROR_SCALES[kind]
        freedom = 2 * len(self.track.rows) - 4
        log_share = np.log(_ERROR_SHARES[kind]) - freedom * np.log(scale)
        likelihood = log_share - self.ridge.chi2[node] / (2 * scale**2)

        slope = self._by_radial[node, RADIAL]
        slope = np.where(np.abs(slope) > 1e-9, slope, 1e-9)  # two positions say nothing of it
        best = self.ridge.point[node, RADIAL] + self._y[node, RADIAL] / slope
        reach = _SIGMAS * scale / np.abs(slope)
        limits = np.clip([best - reach, best + reach], -FASTEST, FASTEST)
        # Cells are even in asinh: fine at the usual radial velocities, and coarse at comets'.
        usual, sigma = self.track.usual_radial_velocity(self.ridge.distance[node])
        low, high = np.arcsinh((limits - usual) / (sigma / 4))

        keep = (likelihood > likelihood.max() - _LOST_CAUSE) & (high > low)
        step = (high - low) / _CELLS_PER_STRIP
        strips = np.array([start, width, low, step, usual, sigma / 4, scale, log_share])
        self._node, self._strips = node[keep], strips[:, keep]

    def _trials(self, cells: Integers, rng: np.random.Generator) -> tuple[Trials, Floats]:
        """A random orbit in each of these cells, and the ln of the cell's probability by it."""
        strip, cell = np.divmod(cells, _CELLS_PER_STRIP)
        start, width, low, height, usual, unit, scale, log_share = self._strips.take(strip, axis=1)
        ridge, node, count = self.ridge, self._node[strip], len(cells)
        distance = np.exp(start + width * rng.random(count))
        level = low + height * (cell + rng.random(count))
        radial = usual + unit * np.sinh(level) - ridge.point[node, RADIAL]

        misfit, spread = self._y[node] - self._by_radial[node] * radial[:, None], self._spread[node]
        along = ridge.between(distance, np.column_stack([ridge.point, ridge.chi2]))
        best = along[:, RATES] + np.vecdot(spread[:, RATES, RATES], misfit[:, None, RATES])
        circular, speed = self.track.circular_rates(distance)
        noise = rng.standard_normal((count, 4))
        noise[:, RATES], log_ratio = _leaning(
            np.vecdot(self._rates_root[node], (circular - best)[:, None]) / scale[:, None],
            speed / self._rates_sigma[node] / scale,
            noise[:, RATES],
            rng,
        )
        noise *= scale[:, None]
        step = np.column_stack([np.vecdot(spread, (misfit[:, ANGLES] + noise)[:, None]), radial])
        point = along[:, :5] + step
        least = along[:, 5] - np.sum(self._y**2, axis=1)[node] + misfit[:, RADIAL] ** 2

        prior = self.track.prior(distance, point)
        with np.errstate(divide="ignore"):
            log_mass = np.log(prior * width * height * unit * np.cosh(level))
        log_mass += log_share + log_ratio + self._log_volume[node] - least / (2 * scale**2)
        chi2 = least + np.sum(noise**2, axis=1)
        return Trials(distance, point, node, step, scale, chi2, prior), log_mass


def _leaning(
    circular: Floats, speed: Floats, noise: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Errors (n, 2) of the rates that lean towards usual orbits, and the ln of their weights.

    A distant body's motion is hardly measured in one night, and few random errors would leave it
    bound to the Sun. So `noise` is drawn from the product of its own distribution with a sketch of
    the prior: normal curves about the `circular` rates, as wide as parts of the circular `speed`.
    All are in standard deviations of the rates. Where those are small, this changes nothing.
    """
    total = 1 + np.square(np.multiply.outer(_SKETCH_WIDTHS, speed))  # (3, n)
    variance, circular2 = 1 - 1 / total, np.vecdot(circular, circular)
    log_odds = np.log(_SKETCH_SHARES[:, None] / total) - circular2 / (2 * total)
    odds = np.exp(log_odds - log_odds.max(axis=0))
    odds /= odds.sum(axis=0)
    curve = (np.cumsum(odds[:-1], axis=0) < rng.random(len(speed))).sum(axis=0)
    chosen = total[curve, np.arange(len(speed)), None]
    drawn = circular / chosen + np.sqrt(1 - 1 / chosen) * noise
    from_mean = sum((drawn[:, k] - circular[:, k] / total) ** 2 for k in range(2))
    exponent = (np.vecdot(drawn, drawn) - from_mean / variance) / 2
    return drawn, -np.log(np.sum(odds / variance * np.exp(np.minimum(exponent, 600)), axis=0))


def _smoothed(mass: Floats) -> Floats:
    """The odds of drawing each cell. One trial is a rough guide, so no cell is ruled out."""
    padded = np.pad(mass, 1)
    rows = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    blurred = (rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:]).ravel()
    tails = blurred**0.4
    return 0.8 * blurred / blurred.sum() + 0.2 * tails / tails.sum()


def _systematic(weights: Floats, size: int, rng: np.random.Generator) -> Integers:
    """Indices in proportion to the weights, each within one of its expected number."""
    total = np.cumsum(weights)
    return np.searchsorted(total, (np.arange(size) + rng.random()) * (total[-1] / size))
