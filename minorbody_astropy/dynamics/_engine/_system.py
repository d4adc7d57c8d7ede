"""The attracting bodies as compiled code sees them: their constants, and where they are."""

import functools
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._compiled import inlined, routine
from ..._simd import (
    WIDTH,
    Lanes,
    aligned_records,
    dot,
    inverse_sqrt,
    load,
    splat,
    splat_vector,
    store,
)
from ..._units import GAUSS_GM, KM_PER_AU
from ...planets._bodies import MAJOR_BODIES, RADIUS_KM
from ...planets._constants import ASTEROID_GM
from ...planets._kernel import Kernel
from ...planets._series import FIRST_ASTEROID, LINKS, SUN, PlanetSeries, link_state
from .._model import Model

NEWTON, SOLAR_RELATIVITY, EIH = range(3)

_ASTEROID_RADIUS_KM = 100.0  # smaller than any of the 16; it keeps a body off their singularities
# A step cannot pass a body at less than its final distance over this: see `_step_size`.
_NEARNESS = 10.0

System: TypeAlias = Any
SYSTEM = np.dtype(
    [
        # At the eight times last given to `place_perturbers`, one in each lane:
        ("position", np.float64, (len(LINKS), 3, WIDTH)),
        ("velocity", np.float64, (len(LINKS), 3, WIDTH)),
        ("acceleration", np.float64, (FIRST_ASTEROID, 3, WIDTH)),  # these two for EIH alone
        ("potential", np.float64, (FIRST_ASTEROID, WIDTH)),
        # Constant:
        ("count", np.int64),  # the bodies are the links from SUN up to this
        ("gm", np.float64, len(LINKS)),
        ("radius", np.float64, len(LINKS)),
        ("relativity", np.int64),
        ("earth_zonals", np.float64, 3),  # J₂R², J₃R³, J₄R⁴
        ("sun_zonals", np.float64, 3),
        ("tolerance", np.float64),
        ("step_factor", np.float64),  # the step as a fraction of the orbital time scale
        ("within", np.float64, len(LINKS)),  # approaches nearer than this are recorded
        ("near_squared", np.float64, len(LINKS)),  # a step that ends nearer is searched for them
    ]
)


def new_system(model: Model, kernel: Kernel, within: Mapping[str, float]) -> NDArray[Any]:
    """An array of one `SYSTEM` record. A body is solid if it attracts or is in `within`."""
    return aligned_records(SYSTEM, 1, _constants(model, kernel, tuple(within.items())))


@functools.lru_cache(maxsize=32)
def _constants(model: Model, kernel: Kernel, within: tuple[tuple[str, float], ...]) -> bytes:
    systems = np.zeros(1, SYSTEM)
    system, constants = systems[0], kernel.constants
    major = slice(SUN, FIRST_ASTEROID)
    system["count"] = len(LINKS) if model.asteroids else FIRST_ASTEROID
    if model.planets:
        system["gm"][major] = [kernel.gm(body) for body in MAJOR_BODIES]
        system["gm"][FIRST_ASTEROID:] = list(ASTEROID_GM.values())
    else:
        system["gm"][SUN] = GAUSS_GM
    system["radius"][major] = [RADIUS_KM[body] / KM_PER_AU for body in MAJOR_BODIES]
    system["radius"][FIRST_ASTEROID:] = _ASTEROID_RADIUS_KM / KM_PER_AU
    for body, distance in within:
        system["within"][LINKS.index(body)] = distance
    system["radius"][(system["gm"] == 0) & (system["within"] == 0)] = 0.0
    system["near_squared"] = (_NEARNESS * np.maximum(system["radius"], system["within"])) ** 2
    system["relativity"] = {"none": NEWTON, "sun": SOLAR_RELATIVITY, "eih": EIH}[model.relativity]
    for n in range(2, model.earth_degree + 1):
        system["earth_zonals"][n - 2] = constants[f"J{n}E"] * (constants["RE"] / KM_PER_AU) ** n
    if model.sun_j2:
        system["sun_zonals"][0] = constants["J2SUN"] * (constants["ASUN"] / KM_PER_AU) ** 2
    system["tolerance"] = model.tolerance
    system["step_factor"] = (5040 * model.tolerance) ** (1 / 7)
    return systems.tobytes()


@routine
def place_perturbers(system: System, series: PlanetSeries, day: float, after: Lanes) -> None:
    """Put every body where it is at ``day + after``."""
    for link in range(system.count):
        position, velocity = link_state(series, link, day, after)
        parent = series.links[link].parent
        if parent >= 0:
            position += load(system.position[parent])
            velocity += load(system.velocity[parent])
        store(system.position[link], position)
        store(system.velocity[link], velocity)
    if system.relativity == EIH:
        _mutual_attraction(system)


@inlined
def _mutual_attraction(system: System) -> None:
    """The Newtonian acceleration of each major body, and the potential in which it moves."""
    for body in range(SUN, FIRST_ASTEROID):
        acceleration, potential = splat_vector(0.0, 0.0, 0.0), splat(0.0)
        for other in range(SUN, FIRST_ASTEROID):
            if other != body:
                d = load(system.position[other]) - load(system.position[body])
                closeness = inverse_sqrt(dot(d, d))
                potential += system.gm[other] * closeness
                acceleration += system.gm[other] * closeness * closeness * closeness * d
        store(system.acceleration[body], acceleration)
        store(system.potential[body], potential)
