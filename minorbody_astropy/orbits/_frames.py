"""Other axes and another origin than those in which an `Orbit` is stored: the ICRF's, and the Sun.

States are arrays (..., 6), and covariances (..., 6 + k, 6 + k) with the force terms last.
"""

import numpy as np

from .._config import conf
from .._errors import unknown_name, warn
from .._units import GAUSS_GM, KM_PER_AU, Floats
from ..planets._bodies import BARYCENTER, body_name
from ..planets._kernel import Kernel, KernelName, open_kernel
from ._covariance import transform_covariance
from ._elements import ECLIPTIC_TO_ICRF, rotate_state

# The GM of elements about each origin, in au³/day². About the barycentre it is the whole solar
# system's, 1.00134184 k². Its digits are n² a³ of Horizons' barycentric elements.
GM_ABOUT = {"sun": GAUSS_GM, BARYCENTER: 2.963092749396809e-4}

_FRAMES = ("equatorial", "ecliptic")
_MODELS_ON_DE440 = ("de440", "jpl")


def frame_name(frame: object) -> str:
    """The argument `frame`, as "equatorial" or "ecliptic"."""
    if (name := str(frame).casefold()) not in _FRAMES:
        raise unknown_name("frame", frame, _FRAMES)
    return name


def origin_name(origin: object) -> str:
    """The argument `origin`, as "sun" or "barycenter"."""
    try:
        return body_name(str(origin), tuple(GM_ABOUT))
    except KeyError:
        raise unknown_name("origin", origin, GM_ABOUT) from None


def to_icrf(state: Floats, frame: str) -> Floats:
    """A state in ICRF axes, from one in the named frame."""
    return rotate_state(ECLIPTIC_TO_ICRF, state) if frame_name(frame) == "ecliptic" else state


def elements_to_icrf(frame: str) -> Floats | None:
    """The rotation that corrects a state whose elements were taken as ecliptic, if one is due."""
    return ECLIPTIC_TO_ICRF.T if frame_name(frame) == "equatorial" else None


def rotate_covariance(rotation: Floats, matrix: Floats) -> Floats:
    """The covariance of a state that `rotate_state` has turned. A new origin changes none."""
    jacobian = np.eye(matrix.shape[-1])
    jacobian[:3, :3] = jacobian[3:6, 3:6] = rotation
    return transform_covariance(jacobian, matrix)


def barycenter_kernel(kernel: KernelName | None) -> Kernel:
    """The ephemeris whose barycentre is meant: the one named, or else that of ``conf.model``."""
    if kernel is None:
        kernel = "de440" if str(conf.model).casefold() in _MODELS_ON_DE440 else "de200"
    return open_kernel(kernel)


def sun_state(days: Floats, planets: Kernel) -> Floats:
    """The Sun about the barycentre, in ICRF axes. NaN at a time outside the ephemeris."""
    days = np.asarray(days)
    state, covered = np.full((*days.shape, 6), np.nan), planets.covers(days)
    state[covered] = planets.state("sun", days[covered]) * (planets.constants["AU"] / KM_PER_AU)
    return state


def from_barycenter(state: Floats, days: Floats, kernel: KernelName | None) -> Floats:
    """A heliocentric state from a barycentric one, with a warning if the kernel is a poor guess."""
    planets = barycenter_kernel(kernel)
    planets.check_span(days)
    if kernel is None and planets.name == "DE200":
        warn(
            "the barycentre is taken to be DE200's, which lies about 860 km from that of DE440 and "
            'Horizons: say which is meant with kernel="de440" or kernel="de200"'
        )
    return state - sun_state(days, planets)
