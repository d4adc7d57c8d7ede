"""Which known objects are in a field."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import Column, QTable
from astropy.time import Time

from ..._errors import InputError, InputTypeError
from ..._shapes import common_shape, shapes_of
from ..._tasks import Run
from ..._time._scales import as_time
from ..._units import Floats, strip
from ...dynamics._failures import warn_failures
from ...dynamics._model import Model, resolve_model
from ...orbits._orbit import Orbit, as_orbit
from ...planets._kernel import open_kernel
from .._columns import group_names
from .._table import ephemeris_table
from .._viewpoint import Viewpoint
from ._footprints import icrs_directions
from ._images import Chip, as_images, read_images
from ._search import Cones, Sightings, search

_DESCRIPTIONS = {
    "field": "index of the exposure",
    "hdu": "index of the header-data unit in its file",
    "x": "pixel coordinate along the first FITS axis, 0 at the centre of the first pixel",
    "y": "pixel coordinate along the second FITS axis, 0 at the centre of the first pixel",
}


class _Exposures(NamedTuple):
    axis: Floats  # (m, 3)
    radius: Floats  # (m,)
    time: Time  # of any shape that holds m
    observer: Any
    chips: list[Chip] | None = None


def objects_in_field(
    orbit: Orbit,
    center: Any,
    radius: u.Quantity | None = None,
    time: Any = None,
    observer: Any = None,
    *,
    model: str | Model | None = None,
    extra: str | Iterable[str] = (),
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable:
    """The bodies that lie in circles on the sky, or on images.

    The result is what `ephemeris` would give for every orbit, cut to the fields, in a small part
    of the time. :ref:`identify-objects` explains why none is lost.

    Parameters
    ----------
    orbit : Orbit
        The catalogue to search.
    center : ~astropy.coordinates.SkyCoord, image, or list of images
        The centres of circular fields, as directions in any frame. An image is the path of a FITS
        file, an HDU list, an HDU, a header, or a `~astropy.wcs.WCS` that has a ``pixel_shape``.
        Every chip of a mosaic is searched.
    radius : ~astropy.units.Quantity
        The angular radii of circular fields. Images take none.
    time : ~astropy.time.Time or str
        The middle of each exposure. Strings are UTC. For images the default is the header's.
    observer : str, ~astropy.coordinates.EarthLocation or ~astropy.coordinates.SkyCoord, optional
        As for `ephemeris`. The default is the geocentre, "500", or for an image with a header,
        the site that the header gives.
    model : str or Model, optional
        The force model; by default ``conf.model``.
    extra : str or sequence of str, optional
        Further groups of columns, as for `ephemeris`, except "uncertainty".
    workers : int, optional
        The number of threads; by default one for each core.
    executor : ~concurrent.futures.Executor, optional
        Where to run the search instead, such as a Dask cluster.
    progress : bool, optional
        Whether to show a progress bar; by default only for a long run on a terminal.

    Returns
    -------
    ~astropy.table.QTable
        A row for each body whose astrometric position is in a field, by field and then in the
        order of the catalogue. `center`, `radius`, `time` and `observer` broadcast, and ``field``
        is the index in their flattened shape, or in the list of images. The columns of `ephemeris`
        follow, and for images ``hdu`` and the pixel coordinates ``x`` and ``y``, counted from 0.

    Warns
    -----
    MinorBodyWarning
        If some orbits cannot be followed to every exposure. They are absent from those exposures.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> import minorbody_astropy as mb
    >>> orbits = mb.read_orbits("examples/1994GK.csv")
    >>> centers = SkyCoord([240, 243], -13.5, unit="deg")
    >>> found = mb.objects_in_field(orbits, centers, 0.5 * u.deg, "2008-04-03 05:00", "J04")
    >>> for row in found:
    ...     print(f"{row['field']}: {row['ra']:.4f}, {row['dec']:.4f}")
    1: 242.8833 deg, -13.4986 deg
    """
    orbit, extra = as_orbit(orbit), group_names(extra)
    model, run = resolve_model(model), Run(workers, executor, progress)
    if "uncertainty" in extra:
        raise InputError('for the "uncertainty" columns, call ephemeris on the objects found')
    if isinstance(center, SkyCoord | BaseCoordinateFrame):
        exposures = _circles(center, radius, time, observer)
    else:
        exposures = _images(center, radius, time, observer)
    view = Viewpoint(exposures.observer, exposures.time, open_kernel(model.kernel))
    if "horizon" in extra:
        view.ground()  # refuse now, not after the search

    cones = Cones(view.days, view.position, exposures.axis, exposures.radius)
    found, status = search(orbit._states(), cones, model, run)
    warn_failures(orbit, status)
    columns = {"field": found.exposure}
    if exposures.chips is not None:
        found, columns = _on_chips(found, exposures.chips, view)

    members, owner = np.unique(found.orbit, return_inverse=True)
    seen = orbit.ravel()[members]  # unpacking every name would take as long as the search
    table = ephemeris_table(seen, owner, view, found.exposure, found.samples, extra)
    for name, values in columns.items():
        column = Column(values, name, description=_DESCRIPTIONS[name])
        table.add_column(column, index=0 if name == "field" else None, copy=False)
    table.meta["model"] = str(model)
    return table


def _circles(center: Any, radius: Any, time: Any, observer: Any) -> _Exposures:
    if radius is None or time is None:
        raise InputTypeError("a field that is given by its center needs a radius and a time")
    axis, radius, time = icrs_directions(center), strip(radius, u.rad, "radius"), as_time(time)
    if not np.isfinite(axis).all():
        raise InputError("center must be finite, and not masked")
    if not np.all((radius > 0) & np.isfinite(radius)):
        raise InputError("radius must be positive and finite")
    shape = common_shape(
        shapes_of({"center": center, "radius": radius, "time": time, "observer": observer})
    )
    return _Exposures(
        np.broadcast_to(axis, (*shape, 3)).reshape(-1, 3),
        np.broadcast_to(radius, shape).ravel(),
        np.broadcast_to(time, shape, subok=True),
        "500" if observer is None else observer,
    )


def _images(images: Any, radius: Any, time: Any, observer: Any) -> _Exposures:
    images = as_images(images)
    if radius is not None:
        raise InputTypeError("an image takes no radius: give its time as time=..., if you need to")
    chips, time, observer = read_images(images, time, observer)
    axis = np.reshape([chip.footprint.axis for chip in chips], (-1, 3))
    return _Exposures(axis, np.array([c.footprint.radius for c in chips]), time, observer, chips)


def _on_chips(
    found: Sightings, chips: list[Chip], view: Viewpoint
) -> tuple[Sightings, dict[str, Any]]:
    """Keep what is on the chips themselves, of all that is in the cones around them."""
    pixels = np.empty((len(found.orbit), 2))
    ends = np.searchsorted(found.exposure, np.arange(len(chips) + 1))
    for i in np.unique(found.exposure):
        rows = slice(ends[i], ends[i + 1])
        pixels[rows] = chips[i].footprint.pixels(found.barycentric[rows, :3] - view.position[i])
    field, hdu = np.array([(chip.field, chip.hdu) for chip in chips])[found.exposure].T

    # The error and mask planes of a file repeat its image, so keep the first of each sighting.
    on = np.flatnonzero(np.isfinite(pixels[:, 0]))
    keys = np.column_stack([field, found.orbit, view.days[found.exposure]])[on]
    keep = on[np.unique(keys, axis=0, return_index=True)[1]]
    x, y = pixels[keep].T
    return found.take(keep), {"field": field[keep], "hdu": hdu[keep], "x": x, "y": y}
