"""The fields to search, from any of the forms in which they may be given."""

from collections.abc import Callable
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import Table
from astropy.time import Time

from ..._errors import InputError, InputTypeError
from ..._shapes import common_shape, shapes_of
from ..._time._scales import as_time
from ..._units import Floats, strip
from ...dynamics._trajectory import Trajectory
from ...frames._directions import icrs_directions
from .._images._chips import Chip, as_images, for_each_image, read_images
from .._observer import GEOCENTER, as_observer, observer_at, observer_or_geocenter, observer_shape
from ._table import is_exposure_table, read_exposures


class Exposures(NamedTuple):
    """Cones on the sky, each with its time and observer. An image has one for each chip."""

    axis: Floats  # (m, 3)
    radius: Floats  # (m,)
    time: Time  # (m,)
    observer: Any
    chips: list[Chip] | None = None


class FieldList(NamedTuple):
    """All the fields of a call. The headers of images are read a slice at a time."""

    size: int
    widest: float  # the largest radius; zero where that is not known before reading
    read: Callable[[slice], Exposures]
    columns: Table | None = None  # the caller's own, with a row for each field


def field_list(center: Any, radius: Any, time: Any, observer: Any) -> FieldList:
    """The arguments of `objects_in_field`, after a check."""
    if isinstance(getattr(center, "coord", None), SkyCoord):  # astroplan's FixedTarget
        center = center.coord
    if isinstance(center, SkyCoord | BaseCoordinateFrame):
        return _circles(center, radius, time, observer)
    if is_exposure_table(center):
        if time is not None:
            raise InputTypeError("a table of exposures has its own times: leave out time")
        *arguments, columns = read_exposures(center, radius, observer)
        return _circles(*arguments)._replace(columns=columns)
    return _images(as_images(center), radius, time, observer)


def _circles(center: Any, radius: Any, time: Any, observer: Any) -> FieldList:
    if radius is None or time is None:
        raise InputTypeError("a field that is given by its center needs a radius and a time")
    axis, radius, time = icrs_directions(center), strip(radius, u.rad, "radius"), as_time(time)
    if not np.isfinite(axis).all():
        raise InputError("center must be finite, and not masked")
    if not np.all((radius > 0) & np.isfinite(radius)):
        raise InputError("radius must be positive and finite")
    observer = observer_or_geocenter(GEOCENTER if observer is None else observer, time)
    shapes = shapes_of({"center": center, "radius": radius, "time": time})
    shape = common_shape(shapes | {"observer": observer_shape(observer, time)})
    time = np.broadcast_to(time, shape, subok=True)
    axes, radii = np.broadcast_to(axis, (*shape, 3)).reshape(-1, 3), np.broadcast_to(radius, shape)
    times, observers = time.ravel(), observer_at(observer, time)

    def read(some: slice) -> Exposures:
        return Exposures(axes[some], radii.flat[some], times[some], observers(some))

    return FieldList(radii.size, radii.max(initial=0.0), read)


def _images(images: list[Any], radius: Any, time: Any, observer: Any) -> FieldList:
    if radius is not None:
        raise InputTypeError("an image takes no radius: give its time as time=..., if you need to")
    times = for_each_image(None if time is None else as_time(time), "time", len(images))
    observers = _observers_of_images(observer, len(images))

    def read(some: slice) -> Exposures:
        chips, time, observer = read_images(images, some, times, observers)
        axis = np.reshape([chip.footprint.axis for chip in chips], (-1, 3))
        return Exposures(axis, np.array([c.footprint.radius for c in chips]), time, observer, chips)

    return FieldList(len(images), 0.0, read)


def _observers_of_images(observer: Any, count: int) -> Callable[[Any], Any] | None:
    if observer is None:
        return None
    is_tabulated = np.size(getattr(observer, "obstime", 0)) > max(count, 2)
    if is_tabulated or isinstance(observer, Trajectory):  # a spacecraft's whole path
        return lambda _: observer
    return for_each_image(as_observer(observer), "observer", count)
