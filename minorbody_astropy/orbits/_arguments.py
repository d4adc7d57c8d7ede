"""The arguments of `Orbit`'s constructors, checked and stripped of their units."""

from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError, InputTypeError, unknown_name
from .._shapes import common_shape, shapes_of
from .._tables._strings import TEXT
from .._time._scales import as_time, tdb_days
from .._units import AU_PER_DAY, Floats, strip
from ._elements import B1950_TO_J2000, ECLIPTIC_TO_ICRF, mean_motion, rotate_state
from ._fields import Fields
from ._nongrav import NonGrav
from ._states import Photometry
from ._validation import raise_first, state_faults, state_from_elements

ELEMENT_UNITS = {
    "a": u.au, "q": u.au, "e": u.one, "n": u.rad / u.day,
    "inc": u.rad, "node": u.rad, "argp": u.rad, "M": u.rad,
}  # fmt: skip


def from_elements(elements: dict[str, Any], times: dict[str, Any], equinox: str) -> Fields:
    """The epoch and the state, from quantities and times of which some are None."""
    given = {k: strip(v, ELEMENT_UNITS[k], k) for k, v in elements.items() if v is not None}
    given |= {k: tdb_days(as_time(v, k)) for k, v in times.items() if v is not None}
    if {"a", "q"} <= given.keys() or not {"a", "q", "n"} & given.keys():
        raise InputError("give the size of the orbit as either a or q")
    if ("M" in given) == ("tp" in given):
        raise InputError("give the place on the orbit as either M or tp")
    if str(equinox).upper() not in ("J2000", "B1950"):
        raise unknown_name("equinox", equinox, ["J2000", "B1950"])
    common_shape(shapes_of(given))

    n_ratio = _n_ratio(given)
    if n_ratio is not None:
        given["n_ratio"] = n_ratio
    epoch, state, faults = state_from_elements(given)
    raise_first(faults)
    if equinox.upper() == "B1950":
        state = rotate_state(B1950_TO_J2000, state)
    return Fields(epoch, state, n_ratio=n_ratio)


def from_vectors(position: Any, velocity: Any, epoch: Any, frame: str) -> Fields:
    """The epoch and the state, from quantities in either frame."""
    r, v = strip(position, u.au, "position"), strip(velocity, AU_PER_DAY, "velocity")
    if r.shape[-1:] != (3,) or v.shape[-1:] != (3,):
        raise InputError(f"position and velocity need shape (..., 3), not {r.shape} and {v.shape}")
    days = tdb_days(as_time(epoch, "epoch"))
    common_shape(shapes_of({"position": r[..., 0], "velocity": v[..., 0], "epoch": days}))
    state = np.concatenate(np.broadcast_arrays(r, v), axis=-1)
    raise_first(state_faults(days, state))
    return Fields(days, to_icrf(state, frame)).broadcast()


def describe(fields: Fields, name: Any, H: Any, G: Any, nongrav: NonGrav | None) -> Fields:
    """Add what both constructors take besides the motion."""
    if not isinstance(nongrav, NonGrav | None):
        raise InputTypeError(f"nongrav must be a NonGrav, not {type(nongrav).__name__}")
    names = np.asarray("" if name is None else name).astype(TEXT)
    H, G = _magnitude(H, "H"), _magnitude(G, "G")
    terms = None if nongrav is None else nongrav._to_array()
    forces = None if terms is None else terms[..., 0]
    common_shape(
        shapes_of({"the orbit": fields.epoch, "name": names, "H": H, "G": G, "nongrav": forces})
    )
    return fields._replace(name=names, photometry=Photometry(H, G), nongrav=terms)


def to_icrf(state: Floats, frame: str) -> Floats:
    """A state in ICRF axes, from one in the named frame."""
    match str(frame).casefold():
        case "equatorial":
            return state
        case "ecliptic":
            return rotate_state(ECLIPTIC_TO_ICRF, state)
    raise unknown_name("frame", frame, ["equatorial", "ecliptic"])


@np.errstate(all="ignore")
def _n_ratio(given: dict[str, Floats]) -> Floats | None:
    """The mean motion given, over the one that follows from the size, if both are given."""
    if "n" not in given:
        return None
    n, e = given["n"], given.get("e", np.nan)
    raise_first({"n must be positive": ~((n > 0) & (n < np.inf)), "a parabola has no n": e == 1})
    if "a" not in given and "q" not in given:
        return None
    return n / mean_motion(given["a"] if "a" in given else given["q"] / (1 - e))


def _magnitude(value: Any, name: str) -> Floats:
    unit = u.mag if getattr(value, "unit", None) == u.mag else u.one
    return strip(np.nan if value is None else value, unit, name).copy()
