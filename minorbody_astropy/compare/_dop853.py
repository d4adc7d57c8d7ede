"""The classical force model built again from scipy and astropy, as a check on the propagator.

On purpose it shares nothing with `dynamics`, and takes only the masses and the au from `planets`.
"""

import itertools
import math
from collections.abc import Callable

import astropy.units as u
import numpy as np
from astropy.coordinates import get_body_barycentric_posvel
from astropy.time import Time

from .._errors import ConvergenceError
from .._units import J2000, Floats
from ..planets._bodies import MAJOR_BODIES
from ..planets._kernel import KernelName, kernel_path, open_kernel

# Without a limit on its step, DOP853 loses metres in a decade even at the least tolerance.
_STEP_CONTROL = {"rtol": 3e-14, "atol": 1e-17, "max_step": 4.0}
_MOST_EVALUATIONS = 2_000_000  # more than the span of DE440 takes at the longest step
_PLANET_STEP = 0.5  # days between the nodes of the spline through the planets' positions
_DEGREE = 7


def astropy_state(body: str, epoch: float, elapsed: Floats, kernel: KernelName) -> Floats:
    """A body's barycentric state as astropy reads it, in the kernel's own au."""
    whole = round(epoch)
    time = Time(J2000 + whole, epoch - whole + elapsed, format="jd", scale="tdb")
    r, v = get_body_barycentric_posvel(body, time, ephemeris=kernel_path(kernel))
    state = np.concatenate([r.xyz.to_value(u.km), v.xyz.to_value(u.km / u.day)]).T
    return state / open_kernel(kernel).constants["AU"]


def integrate(state: Floats, epoch: float, elapsed: Floats, kernel: KernelName) -> Floats:
    """Heliocentric positions, `elapsed` days after the heliocentric `state` at `epoch`."""
    from scipy.integrate import solve_ivp

    start = state + astropy_state("sun", epoch, np.array(0.0), kernel)
    barycentric = np.tile(start[:3], (elapsed.size, 1))
    for leg in filter(np.any, (elapsed < 0, elapsed > 0)):
        end = max(elapsed[leg], key=abs)
        motion = _equations(epoch, end, kernel)
        result = solve_ivp(motion, (0, end), start, "DOP853", dense_output=True, **_STEP_CONTROL)
        if not result.success:
            raise ConvergenceError(f"scipy's DOP853 gave up: {result.message}")
        barycentric[leg] = result.sol(elapsed[leg])[:3].T
    return barycentric - astropy_state("sun", epoch, elapsed, kernel)[:, :3]


def _equations(epoch: float, end: float, kernel: KernelName) -> Callable[[float, Floats], Floats]:
    """Newton's law about the barycentre, from `epoch` to `end` days after it."""
    from scipy.interpolate import make_interp_spline

    # A call to astropy takes a millisecond, so tabulate the planets once.
    count = math.ceil(abs(end) / _PLANET_STEP) + _DEGREE + 1
    nodes = np.linspace(min(0.0, end), max(0.0, end), count)
    table = [astropy_state(body, epoch, nodes, kernel)[:, :3] for body in MAJOR_BODIES]
    planets = make_interp_spline(nodes, np.stack(table, axis=1), k=_DEGREE)
    gm = np.array([open_kernel(kernel).gm(body) for body in MAJOR_BODIES])
    evaluations = itertools.count()

    def motion(t: float, state: Floats) -> Floats:
        if next(evaluations) > _MOST_EVALUATIONS:
            raise ConvergenceError(
                f"scipy's DOP853 is only {t:.0f} days from the epoch after "
                f"{_MOST_EVALUATIONS:,} evaluations: compare a shorter span"
            )
        offset = planets(t) - state[:3]
        return np.concatenate([state[3:], gm / np.linalg.norm(offset, axis=1) ** 3 @ offset])

    return motion
