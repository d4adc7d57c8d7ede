"""From propagated states to the table that the user gets."""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import GCRS, CartesianRepresentation, SkyCoord, SphericalRepresentation
from astropy.table import Column, QTable
from astropy.table.pprint import TableFormatter

from .._units import AU_PER_DAY, Floats, Integers, dress
from ..dynamics._sampling import Samples
from ..orbits._orbit import Orbit
from ..orbits._states import Photometry
from ._columns import DECIMALS, GROUPS, STANDARD
from ._sightlines import Sightlines
from ._viewpoint import Viewpoint

# A round number of rows whose temporaries, 32 kB to a column, stay in the processor's cache.
_CHUNK = 4096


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


def ephemeris_table(
    orbit: Orbit,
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
    groups = [STANDARD, *(GROUPS[name] for name in extra)]
    barycentric = samples.barycentric.reshape(-1, 6)
    heliocentric = samples.heliocentric.reshape(-1, 6)
    photometry = np.array(orbit._photometry).reshape(len(Photometry._fields), -1)
    values: dict[str, Floats] = {}
    for start in range(0, max(len(owner), 1), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        rows = Sightlines(
            view,
            instant[chunk],
            np.asfortranarray(barycentric[chunk]),
            np.asfortranarray(heliocentric[chunk]),
            Photometry(*photometry.take(owner[chunk], axis=1)),
            None if covariance is None else covariance.reshape(-1, 3, 3)[chunk],
        )
        with np.errstate(all="ignore"):  # what is undefined comes out as NaN, and is masked
            for group in groups:
                for name, value in group.compute(rows).items():
                    if not start:
                        values[name] = np.empty((len(owner), *value.shape[1:]))
                    values[name][chunk] = value

    table = SkyTable(meta={"observer": view.label})
    _attach(table, "name", Column(np.ravel(orbit.name)[owner], copy=False))
    _attach(table, "time", view.time_at(instant))
    for group in groups:
        for name, (unit, _, description) in group.columns.items():
            _attach(table, name, dress(values.pop(name), unit), description)
    if "coord" in values:
        coord = _coord(values["coord"], view, instant)
        _attach(table, "coord", coord, "apparent place and distance, as seen by the observer")
    return table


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
