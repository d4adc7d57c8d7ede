"""A first orbit."""

from typing import Any

import numpy as np

from ..._errors import ConvergenceError, first_few, warn
from ..._units import Floats
from ...dynamics._model import Model, resolve_model
from ...orbits._fields import Fields
from ...orbits._nongrav import INVERSE_SQUARE
from ...orbits._orbit import Orbit
from ...planets._kernel import open_kernel
from .._arcs import CONJUNCTION, Arcs
from .._correction._prior import shadows_the_earth
from .._correction._trials import ORBIT, Forces
from .._prepare import prepare, row_names
from ._growth import AS_GOOD, grow, guesses_from
from ._starts import NO_ORBIT, SPANS, Triplets, Windows, all_guesses, best_triplets, best_windows

# Misfit per observation, about seven standard deviations: by judgement, beyond any mere noise.
_POOR = 10.0


def initial_orbit(observations: Any, *, model: Model | str | None = None) -> Orbit:
    """The orbits through three observations, by the method of Lagrange and Gauss.

    Of more than three, it chooses evenly spaced ones from the best-observed month. Where the
    method fails, as it does on short arcs, on distant objects and close to the Earth, the orbits
    come from a search over distances. `fit_orbit` does all this itself, and goes on to an orbit
    with uncertainties.

    Parameters
    ----------
    observations : table-like
        Of one object, as for `fit_orbit`.
    model : str or `Model`, optional
        Its kernel places the observers, and its forces serve the search. Gauss's orbits are
        two-body ones under any model. By default ``conf.model``.

    Returns
    -------
    `Orbit`
        The admissible solutions, best first, in one dimension. Their epoch is the time of the
        middle observation. They have no covariance.

    Warns
    -----
    MinorBodyWarning
        If the solution is double and no further observation decides it, if the places lie on a
        great circle, or if the search was needed.

    Examples
    --------
    >>> import minorbody_astropy as mb
    >>> orbits = mb.initial_orbit(mb.read_observations("example:astrometry.obs"))
    >>> print(orbits[0].a.round(1))
    1.6 AU
    """
    model = resolve_model(model)
    prepared = prepare(observations, open_kernel(model.kernel), split=False)
    if prepared.problems:
        raise prepared.problems[0]
    places = prepared.arcs.places()
    windows = [window for span in SPANS if len((window := best_windows(places, span)).object)]
    tried = [(window, best_triplets(places, window, thorough=True)) for window in windows]
    window, triplet = next((pair for pair in tried if not _failure(pair[1])), tried[0])
    if failure := _failure(triplet):
        states = _search(window, places, model)
        remark = f"{failure}; these orbits come from a search over distances, and others may fit"
    else:
        states, remark = triplet.states[np.isfinite(triplet.misfit)], _double(window, triplet)
    if prepared.notice or remark:
        warn("; ".join(filter(None, [prepared.notice, remark])))
    name = row_names(prepared.table)[places.rows["row"][window.first[0]]]
    return Orbit._new(Fields(window.epoch[0], states, name=name))


def _failure(triplet: Triplets) -> str:
    if triplet.on_great_circle[0]:
        return (
            "the places lie on a great circle within their errors, which leaves the distance open"
        )
    if np.isinf(triplet.misfit[0, 0]):
        return "the method of Gauss has no admissible root"
    if triplet.misfit[0, 0] > _POOR:
        return "no orbit by the method of Gauss represents the other observations"
    return ""


def _double(window: Windows, triplet: Triplets) -> str:
    behind = (triplet.misfit - triplet.misfit[0, 0]) * (window.last - window.first + 1)
    rivals = triplet.states[behind < AS_GOOD]
    if shadows_the_earth(rivals[1:]).all():
        return ""
    radii = first_few([f"{r:.3g} au" for r in np.linalg.norm(rivals[:, :3], axis=1)])
    return (
        "the solution is double (Oppolzer's criterion is not met): the orbits at distances from "
        f"the Sun of {radii} fit equally well, and only a further observation can decide"
    )


def _search(window: Windows, places: Arcs, model: Model) -> Floats:
    """Rough fits to the apparition of `window`."""
    apparition = places.runs(CONJUNCTION)
    around = (apparition >= apparition[window.first]) & (apparition <= apparition[window.last])
    skipped = around.argmax()
    window = window._replace(first=window.first - skipped, last=window.last - skipped)
    places, template = places.where(around), np.zeros(1, ORBIT)
    template["law"] = list(INVERSE_SQUARE.values())
    which, states = all_guesses(places, window)
    windows = window.take(which)
    found = grow(guesses_from(template, windows, states), windows, places, Forces(model))
    if not found.size:
        raise ConvergenceError(NO_ORBIT)
    return found.state.copy()
