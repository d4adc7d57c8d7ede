"""Which known object a detection is."""

import os
from concurrent.futures import Executor
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import MaskedColumn, QTable
from astropy.utils.masked import Masked

from ..._errors import InputError
from ..._tables._as_table import as_table
from ..._tasks import Run
from ..._units import Floats, strip
from ...dynamics._failures import warn_failures
from ...dynamics._model import Model, resolve_model
from ...io._detections import read_detections
from ...orbits._orbit import Orbit, as_orbit
from ...planets._kernel import open_kernel
from ...sky._near import near
from ._detections import Detections, detections
from ._matching import FLOOR, SIGMAS, Matcher, Scores

# Several times the error of a numbered asteroid in a current MPCORB. On the ecliptic, with 300
# known bodies to a square degree, one lies so near by chance for fewer than one detection in 100.
TOLERANCE = 10 * u.arcsec

_DESCRIPTIONS = {
    "match": "name of the orbit that explains the detection best",
    "index": "position of that orbit in the flattened catalogue",
    "separation": "angle from the detection to the place of that orbit",
    "chi2": "of the tracklet's position and motion, against both uncertainties",
    "rivals": "number of other orbits that could explain it too",
}


def identify(
    observations: Any,
    orbit: Orbit,
    *,
    within: u.Quantity | None = None,
    observer: Any = None,
    model: Model | str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """Match detections to a catalogue of orbits.

    A detection agrees with an orbit if they are within five standard deviations of each other,
    counting the errors of the measurement and the orbit's `~Orbit.covariance` or `~Orbit.samples`.
    Rows that share a ``name``, an observer and a night are a tracklet, and are matched as one, by
    their motion as well. Of the orbits that agree, the likeliest is the match.

    Parameters
    ----------
    observations : table-like or path-like
        From `read_observations`, or any table that it can read: with a time (mid-exposure),
        astrometric ``ra`` and ``dec``, and an observatory code. ``rms_ra`` and ``rms_dec`` are used
        if present, and else the defaults of `fit_orbit`.
    orbit : `Orbit`
        The catalogue.
    within : `~astropy.units.Quantity`, optional
        How far off an orbit may be that states no uncertainty, as those of MPCORB do not. The
        default is 10″. If it is given, no match of any orbit is farther.
    observer : str or `~astropy.coordinates.EarthLocation`, optional
        For a table that has no column of observatory codes.
    model, workers, executor, progress : optional
        As for `propagate`.

    Returns
    -------
    `~astropy.table.QTable`
        The rows of `observations`, in order and with all their columns, and then:

        ``match``, ``index``
            The orbit's name, and its position in ``orbit.ravel()``. Masked if none agrees.
        ``separation``
            From the row's position to the orbit's, in arcsec.
        ``chi2``
            With two degrees of freedom for a single detection, and four for a tracklet.
        ``rivals``
            The number of other orbits that agree. If it is not 0, the match is in doubt.

        A column of `observations` that has one of these names is kept as, say, ``index_1``.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> catalogue = mb.read_orbits("example:orbits.ecsv")
    >>> found = mb.identify(mb.read_observations("example:tracklets.obs"), catalogue)
    >>> for row in found[::4]:
    ...     print(row["name"], row["match"])
    NEW0001 --
    NEW0002 --
    NEW0003 433 Eros (A898 PA)
    """
    if isinstance(observations, str | os.PathLike):
        observations = read_detections(observations)
    table, orbit = as_table(observations, "observations"), as_orbit(orbit).ravel()
    model, run = resolve_model(model), Run(workers, executor, progress)
    tolerance = _tolerance(TOLERANCE if within is None else within)
    index, rivals = np.full(len(table), -1), np.zeros(len(table), int)
    separation, chi2 = np.full((2, len(table)), np.nan)
    if len(table) and len((rows := detections(table, observer, open_kernel(model.kernel))).row):
        matcher = Matcher(orbit, rows, tolerance, model, run)
        found = _agreeing(matcher)
        paired = rows.of(found.tracklet)
        apart = matcher.separations(found.orbit[paired.tracklet], paired)
        farthest = np.zeros(len(found.orbit))
        np.fmax.at(farthest, paired.tracklet, apart)
        allowed = np.flatnonzero((within is None) | (farthest <= tolerance))
        allowed = allowed[np.argsort(found.cost[allowed], kind="stable")]
        _, first, count = np.unique(found.tracklet[allowed], return_index=True, return_counts=True)
        others = np.full(len(found.orbit), -1)
        others[allowed[first]] = count - 1
        best = others[paired.tracklet] >= 0
        row, pair = paired.row[best], paired.tracklet[best]
        index[row], rivals[row] = found.orbit[pair], others[pair]
        separation[row], chi2[row] = apart[best], found.chi2[pair]
    result = _with_matches(table, orbit, index, separation, chi2, rivals)
    result.meta["model"] = str(model)
    return result


def _tolerance(within: Any) -> float:
    angle = strip(within, u.rad, "within")
    if angle.ndim or not 0 < angle <= np.radians(1):
        raise InputError(f"within must be one angle, above zero and at most 1°, not {within}")
    return float(angle)


def _agreeing(matcher: Matcher) -> Scores:
    """Every pair of an orbit and a tracklet that agree."""
    orbit, rows = matcher.orbit, matcher.detections
    first, sizes = rows.bounds()
    middle: Detections = rows.take(first + sizes // 2)
    radius = matcher.tolerance + SIGMAS * (middle.sigma.max(axis=1) + FLOOR)
    plain = np.flatnonzero(~orbit._sampled)
    searched = orbit if len(plain) == len(orbit) else orbit[plain]._replace(samples=None)
    cones = middle.day, middle.observer, np.ascontiguousarray(middle.axes[:, 2]), radius
    orbits, tracklets, status = near(searched, *cones, matcher.model, matcher.run, SIGMAS)
    warn_failures(searched, status)

    quiet = matcher._replace(run=matcher.run._replace(progress=False))
    parts = [quiet.scores(plain[orbits], tracklets)]
    parts += [quiet.sampled_scores(index) for index in np.flatnonzero(orbit._sampled).tolist()]
    none = [np.empty(0, kind) for kind in (int, int, float, float, bool)]
    kept = ([field[scores.agree] for field in scores] for part in parts for scores in part)
    return Scores._make(map(np.concatenate, zip(none, *kept, strict=True)))


def _with_matches(
    table: Any, orbit: Orbit, index: Any, separation: Floats, chi2: Floats, rivals: Any
) -> QTable:
    none = index < 0
    names = np.asarray(orbit[index[~none]].name)
    match = np.zeros(len(index), names.dtype)
    match[~none] = names
    columns = {
        "match": MaskedColumn(match, mask=none),
        "index": MaskedColumn(index, mask=none),
        "separation": Masked((separation * u.rad).to(u.arcsec), mask=np.isnan(separation)),
        "chi2": MaskedColumn(chi2, mask=none),
        "rivals": rivals,
    }
    result = QTable(table, copy=True)
    for name, column in columns.items():
        if name in result.colnames:
            spare = (f"{name}_{k}" for k in range(1, len(result.colnames) + 1))
            result.rename_column(name, next(x for x in spare if x not in result.colnames))
        result[name] = column
        result[name].info.description = _DESCRIPTIONS[name]
    return result
