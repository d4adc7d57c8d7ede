"""From the rows of one object to its most representative orbit, with samples."""

from typing import Any, NamedTuple

import numpy as np

from ..._errors import ConvergenceError
from ..._tasks import Run
from ..._time._scales import iso_text, time_from_days
from ..._units import Floats
from ...dynamics._model import Model
from ...orbits._fields import Fields
from ...orbits._orbit import Orbit
from ...orbits._samples import stored_form
from ...orbits._states import Photometry
from ._population import nearness
from ._posterior import Posterior, Trials
from ._ridge import Ridge, scan
from ._track import RADIAL, RATES, Track

SIZE = 1000  # samples, where the caller cannot say: enough to see odds of 1%

_BATCH = 5000  # samples at a time, which bounds the memory
_MOST_ROWS = 120  # of a longer arc, so many are used; its weights are then a little too low
# A climb: the share of the samples that each step looks at, and the number of steps. The short one
# was chosen with 2007 VV7 in view. On the even nights of benchmarks/tracklets.py it misses a tenth
# more than the full one at the median.
_FULL_CLIMB, _SHORT_CLIMB = (0.3, 20), (0.15, 3)
_NEARBY = 0.3  # au
_TYPICAL = 0.03  # the share of the samples that is averaged: fewer would change with the seed

# Round figures, far beyond what chance does to a sound tracklet.
_UNLIKELY = 1e-6  # the chance of a χ² at which the worst position is left out
_WORST_RMS = 10.0  # standard deviations
_STILL = 4.0  # the χ² of a motion that is not significant: two sigmas
_SATELLITE_RATE = np.radians(50)  # a day; a geostationary satellite moves 360°, and the Moon 13°


class Ranged(NamedTuple):
    """An orbit with samples, and what its user should be told."""

    orbit: Orbit
    doubts: list[str]


def range_rows(rows: Any, size: int, rng: np.random.Generator, model: Model, run: Run) -> Ranged:
    """The orbit of optical rows that are in order of time, and of at least two different times."""
    if len(rows) > _MOST_ROWS:
        rows = rows[np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int)]
    track, ridge, inflation, doubts = _scan_without_outliers(rows, model, run)
    posterior = Posterior(track, ridge, inflation)
    # However few samples are wanted, the representative is chosen among many.
    total = max(size, SIZE)
    batches = [posterior.draw(min(_BATCH, total - k), rng) for k in range(0, total, _BATCH)]
    drawn = [batch for batch in batches if batch is not None]
    if len(drawn) < len(batches):
        raise _no_orbit()
    trials = Trials._make(map(np.concatenate, zip(*drawn, strict=True)))
    centre, samples = _representative(posterior, drawn[0]), trials.take(slice(size))
    state, H = _described(track, centre)
    stored = stored_form(*_described(track, samples))
    fields = Fields(track.epoch, state[0], photometry=Photometry(H[0]), samples=stored)
    return Ranged(Orbit._new(fields), doubts + _doubts(track, ridge, drawn[0]))


def representative(rows: Any, model: Model) -> Orbit | None:
    """The same for a fit that has too short an arc: always one result, or None if there is none."""
    try:
        return range_rows(rows, SIZE, np.random.default_rng(0), model, Run(1, None, False)).orbit
    except ConvergenceError:
        return None


def _scan_without_outliers(
    rows: Any, model: Model, run: Run
) -> tuple[Track, Ridge, float, list[str]]:
    """The scan, the factor by which the errors exceed those assumed, and what was amiss."""
    from scipy.special import chdtri

    given, doubts = rows, []
    while True:
        track, ridge = scan(rows, model, run)
        if len(ridge.distance) < 2:
            raise _no_orbit()
        chi2, freedom = ridge.chi2.min(), max(2 * len(rows) - 6, 1)
        spare = len(given) - len(rows) < min(len(given) // 4, 5) and len(set(rows["day"])) > 3
        if chi2 < chdtri(freedom, _UNLIKELY) or not spare:
            break
        rows = np.delete(rows, _worst_row(track, ridge))
    if len(rows) < len(given):
        days = given["day"][~np.isin(given["row"], rows["row"])]
        times = ", ".join(iso_text(time_from_days(days, "utc"), 0).tolist())
        doubts.append(f"positions that fit no orbit were left out: those of {times} UTC")
    inflation = float(np.sqrt(chi2 / freedom)) if chi2 > chdtri(freedom, 0.01) else 1.0
    if inflation > _WORST_RMS:
        raise _no_orbit()
    if chi2 > chdtri(freedom, _UNLIKELY):
        doubts.append(
            f"the positions scatter {inflation:.1f} times as much as their uncertainties allow, "
            "and the samples are spread to match: check that they are of one object"
        )
    return track, ridge, inflation, doubts


def _worst_row(track: Track, ridge: Ridge) -> int:
    """The observation without which χ² is least, at any distance.

    The nearest distances are passed over, since their parallax can absorb one bad position.
    """
    count = len(track.rows)
    freed = np.zeros((count, 2 * count + 1, 2))
    freed[:, :-1] = track.whitening.reshape(-1, count, 2).swapaxes(0, 1)
    far = ridge.take(ridge.distance >= np.median(ridge.distance))
    least = np.full(count, np.inf)
    for residual, design in zip(far.residual, far.design, strict=True):
        q, _ = np.linalg.qr(np.dstack([np.broadcast_to(design, (count, *design.shape)), freed]))
        least = np.minimum(least, residual @ residual - np.sum((residual @ q) ** 2, axis=1))
    return int(np.argmin(least))


def _representative(posterior: Posterior, trials: Trials) -> Trials:
    """The orbit where the samples are thick on the next day's sky, and typical of those there."""
    track, ridge = posterior.track, posterior.ridge
    count, apart = len(trials.distance), _from_best_place(track, trials)
    thick = np.flatnonzero(apart <= 1)
    trials, apart = trials.take(thick), 10 * apart[thick]
    apart += _from_median(np.log(trials.distance)) + _from_median(trials.point[:, RADIAL])
    near = trials.take(np.argsort(apart)[: int(_TYPICAL * count)])

    # Averaging takes out the errors that each sample was given. It is done in steps from the ridge,
    # which is curved.
    distance = np.exp(np.log(near.distance).mean(keepdims=True))
    step = (near.point - ridge.between(near.distance, ridge.point)).mean(axis=0, keepdims=True)
    mean = near.take([0])._replace(
        distance=distance,
        point=ridge.between(distance, ridge.point) + step,
        node=ridge.nearest(distance),
        step=step,
    )
    if track.reach < 1:  # within a night, orbits so near each other combine linearly
        return mean
    mean, _ = posterior.checked(mean._replace(step=near.step.mean(axis=0, keepdims=True)))
    return mean if mean.chi2[0] <= np.median(near.chi2) else near.take([0])


def _from_best_place(track: Track, trials: Trials) -> Floats:
    """Squared angles from the best place to point, in units of the one that holds its neighbours.

    That place is found by climbing: each step goes to the mean of the samples around. The cloud of
    a far body has a sharp peak, and the climb goes to the top. That of a nearby one is broad, and
    its peak is the prior's doing, so the climb starts from the straight line and is short.
    """
    sight = track.sight_next_day(trials.distance, trials.point)
    if np.median(trials.distance) < _NEARBY:
        place, (share, steps) = track.line_next_day(), _SHORT_CLIMB
    else:
        place, (share, steps) = np.median(sight, axis=0), _FULL_CLIMB
    # Nearby orbits are favoured so that the cloud covers them. That should not move the best guess.
    plain, edge = 1 / nearness(trials.distance), int(share * len(sight))
    for _ in range(steps + 1):
        apart = np.square(sight - place) @ np.ones(3)
        apart /= np.partition(apart, edge)[edge] or 1.0
        weight = plain * np.exp(-apart)
        place = weight @ sight / weight.sum()
    return apart


def _from_median(values: Floats) -> Floats:
    """The squared distance of each value from the median, in units of its typical size."""
    squares = (values - np.median(values)) ** 2
    return squares / (np.median(squares) or 1.0)


def _described(track: Track, trials: Trials) -> tuple[Floats, Floats]:
    state = track.states(trials.distance, trials.point)
    return state, track.mag - track.dimming(trials.distance, state)


def _doubts(track: Track, ridge: Ridge, trials: Trials) -> list[str]:
    """Whether the source may be no asteroid at all."""
    line = track.straight_lines(np.array([np.inf]))[0, RATES]
    moved = track.whitening @ np.outer(track.elapsed - track.elapsed.mean(), line).ravel()
    if moved @ moved < _STILL:
        return [
            "the source does not move by more than its errors: it may be a star, and the orbits "
            "show only what an asteroid so slow could be. Observe it again later"
        ]
    bound = track.is_bound(track.states(ridge.distance, ridge.point))
    could_be = np.any(bound & (ridge.chi2 < ridge.chi2.min() + 9))
    if track.is_bound(track.states(trials.distance, trials.point)).mean() > 0.5:
        return ["the source is most likely in orbit around the Earth: it may be a satellite"]
    if could_be and (rate := np.hypot(*line)) > _SATELLITE_RATE:
        return [
            f"the source moves {np.degrees(rate):,.0f}° a day, as a satellite of the Earth could: "
            "the orbits hold only if it is an asteroid"
        ]
    return []


def _no_orbit() -> ConvergenceError:
    return ConvergenceError(
        "no orbit about the Sun fits these positions: they may be of a satellite, a meteor or "
        "several objects, have a wrong time or observatory, or be too few for the time they span"
    )
