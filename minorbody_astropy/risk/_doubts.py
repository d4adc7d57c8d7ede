"""Warnings for a result that is less than it seems."""

from collections.abc import Mapping

import numpy as np

from .._errors import first_few, warn
from .._units import KM_PER_AU
from ..dynamics._doubts import model_errors, warn_model_error
from ..dynamics._partials import sample_with_partials
from ..orbits._orbit import Orbit
from ._assessment import Assessment
from ._passes import Target

_WIDE = 0.1  # radii of the target plane a sigma: a region as thick as this is no thread
_DEEP = 100  # capture radii: such a flyby magnifies an error a hundred times or more in a decade
_BEFORE = 1.0  # days before a pass, so that an orbit that hits is still there


def warn_of_gaps(orbits: Orbit, assessments: Mapping[int, Assessment], goal: float) -> None:
    """Say where the search may have missed more than the completeness that was asked for."""

    def warn_of(doubt: str, rows: list[int]) -> None:
        if rows:
            warn(f"for {first_few(orbits._names(rows))}, {doubt}")

    warn_of(
        "there may be an impact before start, which is not listed: leave start out to see it",
        [i for i, found in assessments.items() if found.gone > goal],
    )
    warn_of(
        "the region of uncertainty is too wide to be searched along a line, and impacts may be "
        "missed: use range_orbits, or orbit.replace(samples=sample_orbits(orbit, 100_000))",
        [i for i, found in assessments.items() if found.width > _WIDE],
    )
    short = {
        i: found.completeness
        for i, found in assessments.items()
        if found.completeness > goal and not orbits._sampled[i]
    }
    warn_of(
        f"the search is complete only to {max(short.values(), default=goal):.1g}, not to {goal:g}, "
        "as some orbits could not be followed to the body or past it: try an earlier stop",
        list(short),
    )


def warn_of_model(
    orbits: Orbit, assessments: Mapping[int, Assessment], hitting: Orbit, target: Target
) -> None:
    """Say where the error of the force model can change the result.

    An error as large as the sigma changes the probabilities. One that is smaller, but larger than
    the body, leaves them about right and still makes the orbits that hit miss.
    """
    model, run = target.model, target.run._replace(progress=False)
    if not model.planets:
        return
    latest = {i: _last_day_that_matters(found, target) for i, found in assessments.items()}
    rows = [i for i, day in latest.items() if day > -np.inf and not orbits._sampled[i]]
    if rows and (covariance := orbits._covariance):
        owner, states = np.array(rows), orbits._states()
        days = np.maximum([latest[i] - _BEFORE for i in rows], states.epoch[owner])
        _, partials = sample_with_partials(
            states, days, model, run, terms=covariance.terms, owner=owner
        )
        warn_model_error(orbits, owner, partials, model)

    if len(hitting):
        owner, states = np.arange(len(hitting)), hitting._states()
        impactors = [each for i in sorted(assessments) for each in assessments[i].impactors]
        days = np.array([each.impact["day"][0] for each in impactors])
        days = np.maximum(days - _BEFORE, states.epoch)
        _, partials = sample_with_partials(states, days, model, run, owner=owner)
        error, _ = model_errors(states, owner, partials, model)
        if (moved := error > target.radius).any():
            names = list(dict.fromkeys(hitting._names(moved)))
            warn(
                f"for {first_few(names)}, a flyby magnifies the error of DE200 to some "
                f"{error[moved].max() * KM_PER_AU:,.0f} km, so the orbits that hit are not those "
                'that would in fact: use the model "jpl"'
            )


def _last_day_that_matters(found: Assessment, target: Target) -> float:
    """That of the last near pass; or the end, if a deep one may send the orbit anywhere."""
    passes = found.curves.passes
    if np.any(passes["distance"] < _DEEP * passes["capture"]) and not passes["impact"].any():
        return target.stop
    return float(passes["day"].max(initial=-np.inf))
