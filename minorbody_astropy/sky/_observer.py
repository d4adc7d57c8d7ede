"""Where an observer is: on the ground, at the centre of a body, or on a spacecraft."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, EarthLocation, SkyCoord
from astropy.time import Time

from .._errors import InputError, InputTypeError, UnknownNameError, warn
from .._time._scales import tdb_days
from .._units import Floats
from ..dynamics._trajectory import Trajectory
from ..frames._attitude import Attitude
from ..frames._orientation import ut1_days, ut1_from_tdb
from ..planets._bodies import body_name
from ..planets._kernel import Kernel
from ._observers._observatories import (
    is_code,
    observatory_code,
    observatory_label,
    terrestrial_positions,
)
from ._observers._spacecraft import is_tabulated, spacecraft_state
from ._sites import as_site


class _Unsaid(str):
    """The default of an argument, which is told from the same text given on purpose."""


GEOCENTER = _Unsaid("500")


class Ground(NamedTuple):
    """An observer who turns with the Earth."""

    site: Floats  # (..., 3) ITRS
    earth: Attitude

    @property
    def attitude(self) -> Floats:
        """The rotation (..., 3, 3) from ICRF to ITRS axes."""
        return self.earth.matrix


class Observer(NamedTuple):
    """An observer at each of some times."""

    label: str
    days: Floats
    state: Floats  # (..., 6) barycentric; the velocity is NaN if a spacecraft's is not known
    ground: Ground | None = None


def observer_or_geocenter(observer: Any, time: Time) -> Any:
    """The ``observer`` argument. If none was given, warn of a time that has a place of its own."""
    if observer is not GEOCENTER:
        return observer
    if time.location is not None and any(axis.value.any() for axis in time.location.geocentric):
        warn(
            "the time has a location, but the observer is the centre of the Earth: pass "
            'observer=time.location, or observer="500" if the centre is meant'
        )
    return "500"


def resolve_observer(observer: Any, time: Time, kernel: Kernel) -> Observer:
    """Resolve the ``observer`` argument of a public function, in the shape of `time`."""
    days = tdb_days(time)
    kernel.check_span(days)
    if isinstance(observer, Trajectory):
        state = observer._as_observer(days, kernel)
        return Observer(str(observer.ravel().name[0]), days, state)
    if isinstance(observer, SkyCoord | BaseCoordinateFrame):
        origin, state = spacecraft_state(observer, days)
        state = _one_per_time(state, time) + (kernel.state(origin, days) if origin else 0.0)
        return Observer("spacecraft", days, state)
    if isinstance(observer, str) and not is_code(observer):
        observer = as_site(observer)
    if body := _body(observer):
        return Observer(body, days, kernel.state(body, days))
    label, site = _site(observer)
    sites, earth = _one_per_time(site, time), kernel.state("earth", days)
    if site.size and not np.count_nonzero(site):
        return Observer(label, days, earth)
    attitude = Attitude(ut1_days(time, days))
    earth += attitude.state(site)
    return Observer(label, days, earth, Ground(sites, attitude))


def observer_shape(observer: Any, time: Time) -> tuple[int, ...]:
    """The shape with which the ``observer`` argument broadcasts against `time`."""
    if isinstance(observer, SkyCoord | BaseCoordinateFrame):
        return () if is_tabulated(observer, tdb_days(time)) else observer.shape
    return () if isinstance(observer, Trajectory) else np.shape(as_observer(observer))


def observer_at(observer: Any, time: Time) -> Callable[[Any], Any]:
    """A function that gives the ``observer`` argument for some of the flattened `time`."""
    if not (shape := observer_shape(observer, time)):
        return lambda _: observer
    observers = as_observer(observer).ravel()
    index = _one_per_time(np.arange(observers.size).reshape(*shape, 1), time).ravel()
    return lambda some: observers[index[some]]


def as_observer(observer: Any) -> Any:
    """Places on the Earth as one `EarthLocation`, and codes or names as an array of strings."""
    if isinstance(observer, str | SkyCoord | BaseCoordinateFrame | Trajectory):
        return observer
    if (place := _as_location(observer)) is not None:
        return place
    if isinstance(observer, list | tuple) and observer:
        places = [_as_location(item) for item in observer]
        if all(place is not None and place.isscalar for place in places):
            metres = [[x.to_value(u.m) for x in place.geocentric] for place in places]
            return EarthLocation(*np.transpose(metres), unit=u.m)
    return _codes(observer)


def ground_observer(label: str, site: Floats, days: Floats, kernel: Kernel) -> Observer:
    """An ITRS position in au on TDB `days`, for a caller that has no need of a `Time`."""
    attitude = Attitude(ut1_from_tdb(days))
    state = attitude.state(site) + kernel.state("earth", days)
    return Observer(label, days, state, Ground(site, attitude))


def terrestrial_to_geocentric(site: Floats, time: Time) -> Floats:
    """Geocentric states of points fixed to the Earth, from their ITRS positions in au."""
    return np.ascontiguousarray(Attitude(ut1_days(time)).state(site))


def _as_location(observer: Any) -> Any:
    """An `EarthLocation`, or that of an object such as astroplan's ``Observer``, or else None."""
    place = observer if isinstance(observer, EarthLocation) else getattr(observer, "location", None)
    return place if isinstance(place, EarthLocation) else None


def _body(observer: Any) -> str | None:
    if not isinstance(observer, str) or is_code(observer):
        return None
    try:
        return body_name(observer)
    except UnknownNameError:
        return None


def _site(observer: Any) -> tuple[str, Floats]:
    """A label and the ITRS positions, for an `EarthLocation` or for MPC codes or names."""
    observer = as_observer(observer)
    if isinstance(observer, EarthLocation):
        fields = observer.view(np.ndarray)
        site = observer.unit.to(u.au, np.stack([fields[axis] for axis in "xyz"], axis=-1))
        if not np.isfinite(site).all():
            raise InputError("the observer's EarthLocation must be finite")
        return _place_label(site.reshape(-1, 3)), site
    codes = np.asarray(observer)
    site = terrestrial_positions(codes)
    if np.count_nonzero(moving := np.isnan(site[..., 0])):
        raise InputError(
            f"this observer needs a position: {_label(codes[moving][0])} has no fixed place. "
            "Pass a spacecraft as a SkyCoord in GCRS, or a roving observer as an EarthLocation"
        )
    is_one = codes.size == 1 or (codes.size > 1 and (codes == codes.flat[0]).all())
    return _label(codes.flat[0]) if is_one else "several observatories", site


def _place_label(sites: Floats) -> str:
    """The coordinates by name, so that a result shows a swapped pair or a wrong sign."""
    if not len(sites) or (sites != sites[0]).any():
        return "several places"
    *angles, height = erfa.gc2gd(erfa.WGS84, sites[0] * erfa.DAU)
    lon, lat = np.degrees(angles)
    return f"lon {lon:+z.4f}, lat {lat:+z.4f}, height {height:z.0f} m"


def _codes(observer: Any) -> np.ndarray:
    codes = np.asarray(observer, dtype=None if isinstance(observer, np.ndarray) else object)
    if not np.ma.is_masked(observer):
        if codes.dtype.kind in "SU":
            return codes.astype(str, copy=False)
        if None not in (texts := [_code_text(code) for code in codes.flat]):
            return np.array(texts, dtype=str).reshape(codes.shape)
    raise InputTypeError(
        "observer must be an MPC code or name, a planet or the Moon, an EarthLocation, an "
        "astroplan Observer, a Trajectory, or a spacecraft's positions as a SkyCoord in GCRS, HCRS "
        f"or ICRS; got {observer!r:.60}"
    )


def _code_text(code: Any) -> str | None:
    if isinstance(code, Integral) and not isinstance(code, bool):
        return f"{int(code):03d}"
    if isinstance(code, bytes):
        return code.decode(errors="replace")
    return code if isinstance(code, str) else None


def _label(text: str) -> str:
    return observatory_label(observatory_code(str(text)))


def _one_per_time(vectors: Floats, time: Time) -> Floats:
    if vectors.shape[:-1] == time.shape:
        return vectors
    try:
        return np.broadcast_to(vectors, time.shape + vectors.shape[-1:])
    except ValueError:
        raise InputError(
            f"give one observer, or one for each time: the observers have the shape "
            f"{vectors.shape[:-1]} and the times {time.shape}"
        ) from None
