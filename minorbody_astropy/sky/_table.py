"""From propagated states to the table that the user gets."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, CartesianRepresentation, SkyCoord, SphericalRepresentation
from astropy.table import Column, QTable
from astropy.table.pprint import TableFormatter
from astropy.utils.masked import Masked

from .._units import AU_PER_DAY, Floats, Integers
from ..dynamics._sampling import Samples
from ..dynamics._trajectory import Trajectory
from ..orbits._orbit import Orbit
from ..orbits._states import Photometry
from ._columns import DECIMALS, GROUPS, STANDARD, Group
from ._rows._sightlines import Sightlines
from ._viewpoint import Viewpoint

# A round number of rows whose temporaries, 32 kB to a column, stay in the processor's cache.
_CHUNK = 4096
_BASES = (u.au, u.day, u.rad, u.mag)


class _Rounding(TableFormatter):
    def _pformat_table(self, table: QTable, *args: Any, **kwargs: Any) -> Any:
        shown = table.copy(copy_data=False)
        for name in DECIMALS.keys() & shown.colnames:
            if isinstance(shown[name], u.Quantity) and shown[name].info.format is None:
                shown.replace_column(name, shown[name].view(), copy=False)
                shown[name].info.format = f".{DECIMALS[name]}f"
        return super()._pformat_table(shown, *args, **kwargs)


class SkyTable(QTable):
    """A `~astropy.table.QTable` that rounds its numbers when it is printed, and only then.

    A format on each column would round them in the text files that astropy writes, too.
    """

    TableFormatter = _Rounding


class _Layout(NamedTuple):
    """The numeric columns of a table."""

    names: tuple[str, ...]
    units: tuple[u.UnitBase, ...]
    sizes: Floats  # (columns, 1): of each unit, in au, days and radians
    descriptions: tuple[str, ...]


def ephemeris_table(
    orbit: Orbit | Trajectory,
    owner: Integers,
    view: Viewpoint,
    instant: Integers,
    samples: Samples,
    extra: Sequence[str] = (),
    covariance: Floats | None = None,
) -> QTable:
    """The table whose row j is orbit ``owner[j]``, seen at the viewpoint's time ``instant[j]``.

    `owner` indexes the flattened `orbit`. `samples` holds the states at emission, and `covariance`
    that of the position, in the order of the rows once their leading axes are flattened.
    """
    groups, layout = _layout(tuple(extra))
    barycentric = samples.barycentric.reshape(-1, 6)
    heliocentric = samples.heliocentric.reshape(-1, 6)
    photometry = np.array(orbit._photometry).reshape(len(Photometry._fields), -1)
    values, vectors = np.empty((len(layout.units), len(owner))), []
    for start in range(0, max(len(owner), 1), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        with np.errstate(all="ignore"):  # what is undefined comes out as NaN, and is masked
            rows = Sightlines(
                view,
                instant[chunk],
                barycentric[chunk],
                heliocentric[chunk],
                Photometry(*photometry.take(owner[chunk], axis=1)),
                None if covariance is None else covariance.reshape(-1, 3, 3)[chunk],
            )
            computed = {name: x for group in groups for name, x in group.compute(rows).items()}
        np.divide([computed[name] for name in layout.names], layout.sizes, out=values[:, chunk])
        vectors += [computed["coord"]] if "coord" in computed else []

    table = SkyTable()
    table.meta["observer"] = view.label
    _attach(table, "name", Column(np.array(orbit.name).take(owner), copy=False))
    _attach(table, "time", view.time_at(instant))
    finite = np.isfinite(values)
    for i, is_whole in enumerate(np.logical_and.reduce(finite, axis=1)):
        column = u.Quantity(values[i], layout.units[i], copy=False)
        column = column if is_whole else Masked(column, mask=~finite[i])
        _attach(table, layout.names[i], column, layout.descriptions[i])
    if "coord" in extra:
        coord = _coord(np.concatenate(vectors), view, instant)
        _attach(table, "coord", coord, "apparent place and distance, as seen by the observer")
    return table


@functools.lru_cache(maxsize=32)
def _layout(extra: tuple[str, ...]) -> tuple[list[Group], _Layout]:
    groups = [STANDARD, *(GROUPS[name] for name in extra)]
    columns = {name: column for group in groups for name, column in group.columns.items()}
    units, _, descriptions = zip(*columns.values(), strict=True)
    sizes = np.array([[unit.decompose(_BASES).scale] for unit in units])
    return groups, _Layout(tuple(columns), units, sizes, descriptions)


def _attach(table: QTable, name: str, column: Any, description: str | None = None) -> None:
    """`add_column` without its checks and conversions, which take longer than a small ephemeris."""
    info = column.info
    info.name, info.parent_table, info.description = name, table, description
    table.columns[name] = column


def _coord(vectors: Floats, view: Viewpoint, instant: Integers) -> SkyCoord:
    """In the frame that astropy's ``get_body`` uses: GCRS, moved to the observer."""
    earth = view.kernel.state("earth", view.days)
    position, velocity = view.position - earth[:, :3], view.known_velocity - earth[:, 3:]
    frame = GCRS(
        CartesianRepresentation(vectors.T * u.au).represent_as(SphericalRepresentation),
        obstime=view.time_at(instant),
        obsgeoloc=CartesianRepresentation((position[instant].T * u.au).to(u.m)),
        obsgeovel=CartesianRepresentation((velocity[instant].T * AU_PER_DAY).to(u.m / u.s)),
    )
    return SkyCoord(frame)
