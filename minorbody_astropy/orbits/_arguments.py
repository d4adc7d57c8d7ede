"""The arguments of `Orbit`'s constructors, checked and stripped of their units."""

from collections.abc import Iterable
from typing import Any

import astropy.units as u
import numpy as np

from .._errors import InputError, InputTypeError, LimitError, unknown_name
from .._shapes import common_shape, shapes_of
from .._tables._strings import MAX_NAME, TEXT
from .._time._scales import as_time, tdb_days
from .._units import AU_PER_DAY, Floats, strip
from ..planets._bodies import BARYCENTER
from ..planets._kernel import KernelName
from . import _given_covariance, _samples
from ._covariance import Covariance
from ._elements import (
    B1950_TO_J2000,
    ECLIPTIC_TO_ICRF,
    Elements,
    mean_motion,
    rotate_state,
    to_elements,
)
from ._fields import Fields
from ._frames import (
    GM_ABOUT,
    elements_to_icrf,
    frame_name,
    from_barycenter,
    origin_name,
    rotate_covariance,
    to_icrf,
)
from ._nongrav import NonGrav
from ._states import PHOTOMETRY_UNITS, Photometry
from ._validation import raise_first, state_faults, state_from_elements

ELEMENT_UNITS = {
    "a": u.au, "q": u.au, "e": u.one, "n": u.rad / u.day,
    "inc": u.rad, "node": u.rad, "argp": u.rad, "M": u.rad,
}  # fmt: skip


def from_elements(
    elements: dict[str, Any],
    times: dict[str, Any],
    *,
    frame: str,
    equinox: str,
    origin: str,
    kernel: KernelName | None,
    covariance: Any,
    covariance_terms: Any,
) -> Fields:
    """The epoch, the state and the covariance, from quantities and times of which some are None."""
    given = {k: strip(v, ELEMENT_UNITS[k], k) for k, v in elements.items() if v is not None}
    given |= {k: tdb_days(as_time(v, k)) for k, v in times.items() if v is not None}
    if {"a", "q"} <= given.keys() or not {"a", "q", "n"} & given.keys():
        raise InputError("give the size of the orbit as either a or q")
    if ("M" in given) == ("tp" in given):
        raise InputError("give the place on the orbit as either M or tp")
    rotation, gm = _rotation(frame, equinox), GM_ABOUT[origin_name(origin)]
    common_shape(shapes_of(given))

    n_ratio = _n_ratio(given, gm)
    if n_ratio is not None:
        given["n_ratio"] = n_ratio
    epoch, state, faults = state_from_elements(given, gm)
    raise_first(faults)

    rows = _given_covariance.row_names(covariance_terms)
    if len(rows) < 6:  # force terms alone, of which there are four
        stored = _covariance(covariance, rows, epoch)
    elif stored := _covariance(covariance, rows[6:], epoch):
        own = _as_given(to_elements(state, gm), given, epoch, gm)
        matrix = _given_covariance.of_state(stored.matrix, rows[:6], own, gm)
        stored = stored._replace(
            matrix=matrix if rotation is None else rotate_covariance(rotation, matrix)
        )
    if rotation is not None:
        state = rotate_state(rotation, state)
    state = _about_the_sun(state, epoch, origin, kernel)
    return Fields(epoch, state, covariance=stored, n_ratio=n_ratio).broadcast()


def from_vectors(
    position: Any,
    velocity: Any,
    epoch: Any,
    *,
    frame: str,
    origin: str,
    kernel: KernelName | None,
    covariance: Any,
    covariance_terms: Any,
) -> Fields:
    """The epoch, the state and the covariance, from quantities in either frame."""
    r, v = strip(position, u.au, "position"), strip(velocity, AU_PER_DAY, "velocity")
    if r.shape[-1:] != (3,) or v.shape[-1:] != (3,):
        raise InputError(f"position and velocity need shape (..., 3), not {r.shape} and {v.shape}")
    days = tdb_days(as_time(epoch, "epoch"))
    shape = common_shape(shapes_of({"position": r[..., 0], "velocity": v[..., 0], "epoch": days}))
    state = np.concatenate(np.broadcast_arrays(r, v), axis=-1)
    raise_first(state_faults(days, state))
    state = _about_the_sun(to_icrf(state, frame), days, origin, kernel)
    stored = _covariance(covariance, covariance_terms, np.broadcast_to(days, shape))
    if stored and frame_name(frame) == "ecliptic":
        stored = stored._replace(matrix=rotate_covariance(ECLIPTIC_TO_ICRF, stored.matrix))
    return Fields(days, state, covariance=stored).broadcast()


def describe(fields: Fields, **given: Any) -> Fields:
    """Set any of the name, the magnitudes and the force terms. None stands for none."""
    changes: dict[str, Any] = {}
    magnitudes = {k: _magnitude(v, k) for k, v in given.items() if k in Photometry._fields}
    shapes = shapes_of({"the orbit": fields.epoch} | magnitudes)
    if "name" in given:
        changes["name"] = _names(given["name"])
        shapes["name"], changes["aliases"] = changes["name"].shape, None
    if "nongrav" in given:
        if not isinstance(nongrav := given["nongrav"], NonGrav | None):
            raise InputTypeError(f"nongrav must be a NonGrav, not {type(nongrav).__name__}")
        changes["nongrav"] = None if nongrav is None else nongrav._to_array()
        shapes["nongrav"] = np.shape(changes["nongrav"])[:-1]
    common_shape(shapes)
    return fields._replace(photometry=fields.photometry._replace(**magnitudes), **changes)


def replace(fields: Fields, changes: dict[str, Any]) -> Fields:
    """The fields with the arguments of `Orbit.replace` applied."""
    known = ("name", *Photometry._fields, "nongrav", "covariance", "covariance_terms", "samples")
    if unknown := [name for name in changes if name not in known]:
        raise InputTypeError(
            f"replace cannot change {', '.join(unknown)}: it takes {', '.join(known)}. For other "
            "elements or vectors use from_elements or from_vectors, and for another epoch propagate"
        )
    old = fields.covariance
    if "covariance" in changes:
        matrix, terms = changes["covariance"], changes.get("covariance_terms")
        if terms is None and old and np.shape(matrix)[-1:] == old.matrix.shape[-1:]:
            terms = old.terms
        fields = fields._replace(covariance=_covariance(matrix, terms, fields.epoch))
    elif "covariance_terms" in changes:
        raise InputError("covariance_terms names the rows of covariance: give both")
    elif old and "nongrav" in changes and changes["nongrav"] is None:
        fields = fields._replace(covariance=Covariance(old.matrix[..., :6, :6]))
    if fields.samples is not None:
        # Samples would hide a new covariance, since they are used wherever an orbit has both.
        kept = changes.get("covariance") is None and "samples" not in changes
        stored = _samples.following(fields.samples, list(changes)) if kept else None
        fields = fields._replace(samples=stored)
    fields = describe(fields.broadcast(), **changes).broadcast()
    if (samples := changes.get("samples")) is not None:
        fields = fields._replace(samples=_samples.from_fields(samples, fields))
    return fields


def to_concatenate(orbits: Iterable[Fields]) -> list[Fields]:
    """The parts, each with a first axis, after a check that their other axes agree."""
    parts = [part if part.epoch.ndim else part.reshape(1) for part in orbits]
    if not parts:
        raise InputError("there are no orbits to concatenate")
    if len(shapes := {part.epoch.shape[1:]: part.epoch.shape for part in parts}) > 1:
        raise InputError(
            f"orbits of shapes {' and '.join(map(str, shapes.values()))} cannot be joined along "
            "their first axis: call ravel() on each"
        )
    return parts


def _rotation(frame: str, equinox: str) -> Floats | None:
    """What corrects a state whose elements were taken as those of the ecliptic of J2000."""
    if str(equinox).upper() not in ("J2000", "B1950"):
        raise unknown_name("equinox", equinox, ["J2000", "B1950"])
    if equinox.upper() == "J2000":
        return elements_to_icrf(frame)
    if frame_name(frame) != "ecliptic":
        raise InputError('elements of the equinox B1950 must have frame="ecliptic"')
    return B1950_TO_J2000


def _about_the_sun(state: Floats, days: Floats, origin: str, kernel: KernelName | None) -> Floats:
    return from_barycenter(state, days, kernel) if origin_name(origin) == BARYCENTER else state


def _covariance(matrix: Any, terms: Any, epoch: Floats) -> Covariance | None:
    if matrix is None:
        return None
    covariance = _given_covariance.checked(matrix, terms)
    common_shape({"the orbit": epoch.shape, "covariance": covariance.matrix.shape[:-2]})
    return covariance


def _as_given(own: Elements, given: dict[str, Floats], epoch: Floats, gm: float) -> Elements:
    """A state's elements, with the angles that it may leave undefined, and whole revolutions."""
    if "tp" in given:
        days = (epoch - given["tp"]) * given.get("n_ratio", 1.0)
    else:
        days = given["M"] / mean_motion(own.a, gm)
    return own._replace(node=given["node"], argp=given["argp"], since_perihelion=days)


@np.errstate(all="ignore")
def _n_ratio(given: dict[str, Floats], gm: float) -> Floats | None:
    """The mean motion given, over the one that follows from the size, if both are given."""
    if "n" not in given:
        return None
    n, e = given["n"], given.get("e", np.nan)
    raise_first({"n must be positive": ~((n > 0) & (n < np.inf)), "a parabola has no n": e == 1})
    if "a" not in given and "q" not in given:
        return None
    return n / mean_motion(given["a"] if "a" in given else given["q"] / (1 - e), gm)


def _names(name: Any) -> Any:
    names = np.array("" if name is None else name, dtype=TEXT)
    if (longest := np.max(np.strings.str_len(names), initial=0)) > MAX_NAME:
        raise LimitError(f"a name has {longest:,} characters, and the limit is {MAX_NAME}")
    return names


def _magnitude(value: Any, name: str) -> Floats:
    """A magnitude parameter, which needs no unit but may have its own."""
    has_unit = getattr(value, "unit", None) not in (None, u.one)
    unit = PHOTOMETRY_UNITS.get(name, u.mag) if has_unit else u.one
    return strip(np.nan if value is None else value, unit, name).copy()
