"""A first orbit."""

import numpy as np
from astropy.table import QTable

from .._errors import ConvergenceError, first_few, warn
from .._tasks import Run
from .._units import Floats
from ..dynamics._model import Model, resolve_model
from ..orbits._fields import Fields
from ..orbits._orbit import Orbit
from ..planets._kernel import open_kernel
from ._arc import Arc, as_table, make_arc
from ._growth import AS_GOOD, NO_ORBIT, first_guesses, grow
from ._initial._starts import Triplet, best_triplet, middle, windows
from ._prior import shadows_the_earth
from ._residuals import Motion

# Misfit per observation, about seven standard deviations: by judgement, beyond any mere noise.
_POOR = 10.0


def initial_orbit(observations: QTable, *, model: Model | str | None = None) -> Orbit:
    """The orbits through three observations, by the method of Lagrange and Gauss.

    Of more than three, it chooses evenly spaced ones from the best-observed month. Where the
    method fails, as it does on short arcs, on distant objects and close to the Earth, the orbits
    come from a search over distances. `fit_orbit` does all this itself, and goes on to an orbit
    with uncertainties.

    Parameters
    ----------
    observations : `~astropy.table.QTable`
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
    >>> orbits = mb.initial_orbit(mb.read_observations("examples/astrometry.obs"))
    >>> print(orbits[0].a.round(1))
    1.6 AU
    """
    model = resolve_model(model)
    arc, notice = make_arc(as_table(observations), open_kernel(model.kernel))
    tried = [(window, best_triplet(window)) for window in windows(arc)]
    window, triplet = next((pair for pair in tried if not _failure(*pair)), tried[0])
    if failure := _failure(window, triplet):
        states = _search(window, arc, model)
        remark = f"{failure}; these orbits come from a search over distances, and others may fit"
    else:
        states, remark = triplet.states, _double_solution(window, triplet)
    if notice or remark:
        warn("; ".join(filter(None, [notice, remark])))
    return Orbit._new(Fields(middle(window), states, name=window.name[0]))


def _failure(window: Arc, triplet: Triplet) -> str:
    if triplet.on_great_circle:
        return (
            "the places lie on a great circle within their errors, which leaves the distance open"
        )
    if not len(triplet.states):
        return "the method of Gauss has no admissible root"
    if triplet.misfit[0] > _POOR:
        return "no orbit by the method of Gauss represents the other observations"
    return ""


def _double_solution(window: Arc, triplet: Triplet) -> str:
    rivals = triplet.states[(triplet.misfit - triplet.misfit[0]) * window.size < AS_GOOD]
    if shadows_the_earth(rivals[1:]).all():
        return ""
    radii = first_few([f"{r:.3g} au" for r in np.linalg.norm(rivals[:, :3], axis=1)])
    return (
        "the solution is double (Oppolzer's criterion is not met): the orbits at distances from "
        f"the Sun of {radii} fit equally well, and only a further observation can decide"
    )


def _search(window: Arc, arc: Arc, model: Model) -> Floats:
    """Rough fits to the apparition of `window`."""
    motion = Motion(middle(window), model, Run())
    apparition = arc.apparitions()
    around = arc.take(np.isin(apparition, apparition[np.isin(arc.row, window.row)]))
    if not (found := grow(first_guesses(window, motion), window, around, motion)):
        raise ConvergenceError(NO_ORBIT)
    return np.array([estimate.parameters for estimate in found])
