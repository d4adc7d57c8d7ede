"""The force model at points that the user chooses."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._compiled import compiled
from .._errors import InputError
from .._shapes import common_shape
from .._simd import aligned_records, extract, splat, splat_vector, spread, store
from .._time._scales import as_time, tdb_days
from .._units import AU_PER_DAY, AU_PER_DAY2, GAUSS_GM, Floats, strip
from ..planets._kernel import open_kernel
from ..planets._series import SUN, PlanetSeries, load_series
from ._engine._forces import TRAITS, perturbation, solar_attraction, solar_recoil
from ._engine._system import new_system, place_perturbers
from ._engine._track import which_perturber
from ._model import Model, resolve_model


def acceleration(
    position: u.Quantity,
    time: Time,
    *,
    velocity: u.Quantity | None = None,
    model: Model | str | None = None,
) -> u.Quantity:
    """The acceleration of a massless body relative to the Sun.

    Parameters
    ----------
    position : `~astropy.units.Quantity`
        Heliocentric, in ICRF axes, of shape ``(..., 3)``.
    time : `~astropy.time.Time`
        In any scale. It broadcasts with the leading axes of `position`.
    velocity : `~astropy.units.Quantity`, optional
        Heliocentric, like `position`. Only the relativistic terms depend on it, and they are
        a few parts in 10⁸ of the whole. Without it the body is at rest.
    model : str or `Model`, optional
        The forces. By default ``conf.model``.

    Returns
    -------
    `~astropy.units.Quantity`
        In au/day² and ICRF axes, of shape ``(..., 3)``.

    Examples
    --------
    >>> import astropy.units as u
    >>> import minorbody_astropy as mb
    >>> from astropy.time import Time
    >>> print(mb.acceleration([2, 0, 0] * u.au, Time("2025-01-01"), model="twobody")[0])
    -7.397805e-05 AU / d2
    """
    model, days = resolve_model(model), tdb_days(as_time(time))
    r = strip(position, u.au, "position")
    v = np.zeros(3) if velocity is None else strip(velocity, AU_PER_DAY, "velocity")
    if r.shape[-1:] != (3,) or v.shape[-1:] != (3,):
        raise InputError("position and velocity must have the shape (..., 3)")
    common_shape({"position": r.shape[:-1], "velocity": v.shape[:-1], "time": days.shape})
    r, v, days = np.broadcast_arrays(r, v, days[..., np.newaxis])
    if not model.planets or r.size == 0:
        return -GAUSS_GM * r / np.linalg.norm(r, axis=-1, keepdims=True) ** 3 * AU_PER_DAY2
    kernel, result = open_kernel(model.kernel), np.empty(r.shape)
    kernel.check_span(days)
    series = load_series(kernel, *kernel.pages(days.min(), days.max()), model.asteroids, False)
    points = np.concatenate([r, v, days[..., :1]], axis=-1).reshape(-1, 7)
    systems, traits = new_system(model, kernel, {}), aligned_records(TRAITS, 1)
    _evaluate(systems, series, traits, np.ascontiguousarray(points), result.reshape(-1, 3))
    return result * AU_PER_DAY2


@compiled
def _evaluate(systems: Any, series: PlanetSeries, traits: Any, points: Floats, out: Floats) -> None:
    system = systems[0]
    for i in range(len(points)):
        point = points[i]
        place_perturbers(system, series, point[6], splat(0.0))
        r = spread(system.position[SUN], 0) + splat_vector(point[0], point[1], point[2])
        v = spread(system.velocity[SUN], 0) + splat_vector(point[3], point[4], point[5])
        store(traits[0].identity, which_perturber(system, r, v))
        total = solar_attraction(system, 0, r) + perturbation(system, 0, r, v, traits[0])
        extract(total - solar_recoil(system, 0), 0, out[i], 0)
