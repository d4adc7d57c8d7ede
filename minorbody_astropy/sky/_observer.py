"""Where an observer is: on the ground, at the centre of a body, or on a spacecraft."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, EarthLocation, SkyCoord
from astropy.time import Time

from .._errors import InputError, InputTypeError, UnknownNameError
from .._time._scales import tdb_days
from .._units import Floats, strip
from ..frames._attitude import earth_attitude
from ..planets._bodies import body_name
from ..planets._kernel import Kernel
from ._observers._observatories import observatory_code, observatory_label, terrestrial_positions
from ._observers._spacecraft import is_tabulated, spacecraft_state


class Ground(NamedTuple):
    """An observer who turns with the Earth."""

    site: Floats  # (..., 3) ITRS
    attitude: Floats  # (..., 3, 3) from ICRF to ITRS axes


class Observer(NamedTuple):
    """An observer at each of some times."""

    label: str
    days: Floats
    state: Floats  # (..., 6) barycentric; the velocity is NaN if a spacecraft's is not known
    ground: Ground | None = None


def resolve_observer(observer: Any, time: Time, kernel: Kernel) -> Observer:
    """Resolve the ``observer`` argument of a public function, in the shape of `time`."""
    days = tdb_days(time)
    kernel.check_span(days)
    if isinstance(observer, SkyCoord | BaseCoordinateFrame):
        origin, state = spacecraft_state(observer, days)
        state = _one_per_time(state, time) + (kernel.state(origin, days) if origin else 0.0)
        return Observer("spacecraft", days, state)
    if body := _body(observer):
        return Observer(body, days, kernel.state(body, days))
    label, site = _site(observer)
    site, earth = _one_per_time(site, time), kernel.state("earth", days)
    if site.size and not site.any():
        return Observer(label, days, earth)
    attitude, spin = earth_attitude(time)
    return Observer(label, days, earth + _carried(site, attitude, spin), Ground(site, attitude))


def observer_at(observer: Any, time: Time) -> Callable[[slice], Any]:
    """A function that gives the ``observer`` argument for a slice of the flattened `time`."""
    is_spacecraft = isinstance(observer, SkyCoord | BaseCoordinateFrame)
    if not np.shape(observer) or (is_spacecraft and is_tabulated(observer, tdb_days(time))):
        return lambda _: observer
    array = observer if is_spacecraft or isinstance(observer, EarthLocation) else _codes(observer)
    index = _one_per_time(np.arange(array.size).reshape(*array.shape, 1), time).ravel()
    return lambda some: array.ravel()[index[some]]


def site_geocentric(codes: Any, time: Time) -> Floats:
    """Geocentric states of MPC observatories; NaN for those with no fixed place."""
    return terrestrial_to_geocentric(terrestrial_positions(codes), time)


def terrestrial_to_geocentric(site: Floats, time: Time) -> Floats:
    """Geocentric states of points fixed to the Earth, from their ITRS positions in au."""
    with np.errstate(invalid="ignore"):
        return _carried(site, *earth_attitude(time))


def _carried(site: Floats, attitude: Floats, spin: Floats) -> Floats:
    position = erfa.trxp(attitude, site)
    return np.concatenate([position, erfa.pxp(spin, position)], axis=-1)


def _body(observer: Any) -> str | None:
    try:
        return body_name(observer) if isinstance(observer, str) else None
    except UnknownNameError:
        return None


def _site(observer: Any) -> tuple[str, Floats]:
    """A label and the ITRS positions, for an `EarthLocation` or for MPC codes or names."""
    if isinstance(observer, EarthLocation):
        site = np.stack([strip(x, u.au, "observer") for x in observer.geocentric], axis=-1)
        if not np.isfinite(site).all():
            raise InputError("the observer's EarthLocation must be finite")
        return _place_label(observer), site
    codes = _codes(observer)
    site = terrestrial_positions(codes)
    if (moving := np.isnan(site[..., 0])).any():
        raise InputError(
            f"this observer needs a position: {_label(codes[moving][0])} has no fixed place. "
            "Pass a spacecraft as a SkyCoord in GCRS, or a roving observer as an EarthLocation"
        )
    return _label(codes.flat[0]) if len(np.unique(codes)) == 1 else "several observatories", site


def _place_label(location: EarthLocation) -> str:
    """The coordinates by name, so that a result shows a swapped pair or a wrong sign."""
    places = np.unique(
        np.column_stack([x.to_value(u.m).ravel() for x in location.geocentric]), axis=0
    )
    if len(places) != 1:
        return "several places"
    lon, lat, height = EarthLocation(*places[0], unit=u.m).geodetic
    return f"lon {lon.deg:+z.4f}, lat {lat.deg:+z.4f}, height {height.to_value(u.m):z.0f} m"


def _codes(observer: Any) -> np.ndarray:
    if isinstance(observer, Integral) and not isinstance(observer, bool):
        observer = f"{int(observer):03d}"
    codes = np.asarray(observer, dtype=object)
    if np.ma.is_masked(observer) or not all(isinstance(code, str | bytes) for code in codes.flat):
        raise InputTypeError(
            "observer must be an MPC code or name, a planet or the Moon, an EarthLocation, or a "
            f"spacecraft's positions as a SkyCoord in GCRS, HCRS or ICRS; got {observer!r:.60}"
        )
    return codes.astype(str)


def _label(text: str) -> str:
    return observatory_label(observatory_code(str(text)))


def _one_per_time(vectors: Floats, time: Time) -> Floats:
    try:
        return np.broadcast_to(vectors, time.shape + vectors.shape[-1:])
    except ValueError:
        raise InputError(
            f"give one observer, or one for each time: the observers have the shape "
            f"{vectors.shape[:-1]} and the times {time.shape}"
        ) from None
