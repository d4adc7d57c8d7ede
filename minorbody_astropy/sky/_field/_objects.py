"""Which known objects are in a field."""

import contextlib
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from numbers import Real
from typing import Any, overload

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table

from ..._errors import InputError
from ..._parts import in_turn, rows_per_part, slices
from ..._tasks import Run
from ...dynamics._lookalikes import warn_self_attraction
from ...dynamics._model import Model, resolve_model
from ...orbits._orbit import Orbit, as_orbit
from .._columns import group_names
from .._exposures._fields import FieldList, field_list
from .._rows._limits import Limits
from .._uncertainty._covariance import uncertain_orbits
from ._result import field_table
from ._search import crowded_share

# Each search screens the whole catalogue, so a result in parts takes as many fields at a time as
# memory surely allows. These are round figures: the rows come to some 600 MB.
_MOST_AT_ONCE = 5000
_ROWS_AT_ONCE = 2_000_000


@overload
def objects_in_field(*arguments: Any, chunk_size: None = None, **options: Any) -> QTable: ...
@overload
def objects_in_field(*arguments: Any, chunk_size: int, **options: Any) -> Iterator[QTable]: ...
def objects_in_field(  # type: ignore[misc]
    orbit: Orbit,
    center: Any,
    radius: u.Quantity | None = None,
    time: Any = None,
    observer: Any = None,
    *,
    model: str | Model | None = None,
    extra: str | Iterable[str] = (),
    n_sigma: float | None = None,
    min_altitude: u.Quantity | None = None,
    max_sun_altitude: u.Quantity | None = None,
    max_mag: float | u.Quantity | None = None,
    chunk_size: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> QTable | Iterator[QTable]:
    """The bodies that lie in circles on the sky, or on images.

    The result is what `ephemeris` would give for every orbit, cut to the fields, in a small part
    of the time. :ref:`identify-objects` shows its use, and :ref:`images-and-exposures` says what is
    read from a header or a table.

    Parameters
    ----------
    orbit : `Orbit`
        The catalogue to search.
    center : `~astropy.coordinates.SkyCoord`, table, image, or list of images
        The centres of circular fields, as directions in any frame. An image is the path of a FITS
        file, an HDU list, an HDU, a header, or a `~astropy.wcs.WCS` that has a ``pixel_shape``.
        Every chip of a mosaic is searched. A table of exposures, or the path of one, has the
        columns ``ra``, ``dec`` (ICRF, degrees) and either ``time`` (mid-exposure, UTC) or ``start``
        and ``exptime``. It may have ``radius`` and ``observer``; the arguments of those names stand
        in where it has none.
    radius : `~astropy.units.Quantity`
        The angular radii of circular fields. Images take none.
    time : `~astropy.time.Time` or str
        The middle of each exposure. Strings are UTC. For images the default is the header's.
    observer : str, `~astropy.coordinates.EarthLocation`, coordinates or `Trajectory`, optional
        As for `ephemeris`. The default is the geocentre, "500", or for an image with a header,
        the site that the header gives.
    model : str or `Model`, optional
        The force model; by default ``conf.model``.
    extra : str or sequence of str, optional
        Further groups of columns, as for `ephemeris`.
    n_sigma : float, optional
        Also list a body if its error ellipse of this many standard deviations reaches the field.
        This adds the "uncertainty" columns, and ``inside``, which is false for such a body. An
        orbit with neither a covariance nor samples is judged by its position alone.
    min_altitude, max_sun_altitude, max_mag : optional
        Limits on the rows to keep, as for `ephemeris`.
    chunk_size : int, optional
        For a result too large to hold: return an iterator over tables of at most this many rows.
        The fields are then searched some at a time, as their rows are asked for.
    workers : int, optional
        The number of threads; by default one for each core.
    executor : `~concurrent.futures.Executor`, optional
        Where to run the search instead, such as a Dask cluster.
    progress : bool, optional
        Whether to show a progress bar; by default only for a long run on a terminal.

    Returns
    -------
    `~astropy.table.QTable`
        A row for each body whose astrometric position is in a field, by field and then in the
        order of the catalogue. `center`, `radius`, `time` and `observer` broadcast, and ``field``
        is the index in their flattened shape, in the table, or in the list of images. The columns
        of `ephemeris` follow, and for images ``hdu`` and the pixel coordinates ``x`` and ``y``,
        counted from 0. Last come the other columns of a table of exposures; one whose name is
        taken, such as ``name``, becomes ``exposure_name``.

    Warns
    -----
    MinorBodyWarning
        If some orbits cannot be followed to every exposure. They are absent from those exposures.
        Also if a header or a table can be read, but may have been meant otherwise. With `n_sigma`,
        also if a region of uncertainty is too curved for its ellipse to say where it reaches.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> import minorbody_astropy as mb
    >>> orbits = mb.read_orbits("example:1994GK.csv")
    >>> centers = SkyCoord([240, 243], -13.5, unit="deg")
    >>> found = mb.objects_in_field(orbits, centers, 0.5 * u.deg, "2008-04-03 05:00", "J04")
    >>> for row in found:
    ...     print(f"{row['field']}: {row['ra']:.4f}, {row['dec']:.4f}")
    1: 242.8833 deg, -13.4986 deg
    """
    limits = Limits.from_arguments(min_altitude, max_sun_altitude, max_mag)
    orbit, sigmas = as_orbit(orbit).ravel(), _sigmas(n_sigma)
    groups = group_names(extra, limits.groups + ("uncertainty",) * bool(sigmas))
    model, run = resolve_model(model), Run(workers, executor, progress)
    if "uncertainty" in groups:
        uncertain_orbits(orbit, "n_sigma needs" if sigmas else 'the "uncertainty" columns need')
    warn_self_attraction(orbit, model)
    fields = field_list(center, radius, time, observer)

    def part(some: slice, run: Run) -> QTable:
        table = field_table(orbit, fields.read(some), some.start, sigmas, groups, model, run)
        return _with_own_columns(limits.apply(table), fields.columns)

    if chunk_size is None:
        return part(slice(0, fields.size), run)
    tables = in_turn(part, slices(fields.size, _fields_at_once(fields, orbit.size)), run)
    return _cut(tables, rows_per_part(chunk_size))


def _sigmas(n_sigma: Any) -> float:
    if n_sigma is not None and not (isinstance(n_sigma, Real) and 0 <= float(n_sigma) < np.inf):
        raise InputError(f"n_sigma must be a number of standard deviations, not {n_sigma!r}")
    return float(n_sigma or 0)


def _fields_at_once(fields: FieldList, orbits: int) -> int:
    rows_each = orbits * crowded_share(np.array(fields.widest))
    return min(int(_ROWS_AT_ONCE / (rows_each + 1)), _MOST_AT_ONCE)


def _cut(tables: Generator[QTable], rows: int) -> Generator[QTable]:
    with contextlib.closing(tables):
        for table in tables:
            yield from (table[some] for some in slices(len(table), rows))


def _with_own_columns(table: QTable, own: Table | None) -> QTable:
    """Add those of a table of exposures. One whose name is taken gets a prefix."""
    if own is None:
        return table
    for label, column in own.columns.items():
        name = label
        while name.casefold() in table.colnames or (name != label and name in own.colnames):
            name = f"exposure_{name}"
        table[name] = column[np.asarray(table["field"])]
    return table
