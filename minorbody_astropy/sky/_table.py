"""From propagated states to the table that the user gets."""

from collections.abc import Sequence

import numpy as np
from astropy.table import QTable

from .._units import Floats, Integers, dress
from ..dynamics._sampling import Samples
from ..orbits._orbit import Orbit
from ..orbits._states import Photometry
from ._columns import GROUPS, STANDARD
from ._sightlines import Sightlines
from ._viewpoint import Viewpoint

# A round number of rows whose temporaries, 32 kB to a column, stay in the processor's cache.
_CHUNK = 4096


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
    columns = {name: column for group in groups for name, column in group.columns.items()}
    values = {name: np.empty(len(owner)) for name in columns}
    barycentric = np.reshape(samples.barycentric, (-1, 6))
    heliocentric = np.reshape(samples.heliocentric, (-1, 6))
    photometry = [np.ravel(parameter) for parameter in orbit._photometry]

    for start in range(0, len(owner), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        rows = Sightlines(
            view,
            instant[chunk],
            np.asfortranarray(barycentric[chunk]),
            np.asfortranarray(heliocentric[chunk]),
            Photometry(*(parameter[owner[chunk]] for parameter in photometry)),
            None if covariance is None else covariance.reshape(-1, 3, 3)[chunk],
        )
        with np.errstate(all="ignore"):  # what is undefined comes out as NaN, and is masked
            for group in groups:
                for name, value in group.compute(rows).items():
                    values[name][chunk] = value

    table = {"name": np.ravel(orbit.name)[owner], "time": view.time[instant]}
    for name, (unit, description) in columns.items():
        table[name] = dress(values.pop(name), unit)
        table[name].info.description = description
    return QTable(table, copy=False, meta={"observer": view.label})
