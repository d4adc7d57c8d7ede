"""The rows of a catalogue as orbits. A row that describes none is left out, with its cause."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._tables._strings import MAX_NAME, as_text
from .._units import GAUSS_GM, Floats
from ._covariance import Covariance
from ._fields import Fields
from ._lookup import is_comet
from ._nongrav import NO_TERMS, WATER_ICE
from ._states import NONGRAV_COLUMNS, Photometry, Status
from ._validation import Faults, state_faults, state_from_elements

# The A1 of sunlight, in au/day², on an area of 1 m² for each tonne: 1361 W/m² at 1 au, over c.
A1_PER_AREA_TO_MASS = 2.265e-10


def orbits_from_rows(
    columns: Mapping[str, Any], gm: float = GAUSS_GM, rejected: Mapping[int, str] | None = None
) -> tuple[Fields, dict[int, str]]:
    """The good rows, and the causes of the bad ones by index, those already `rejected` included.

    Columns are plain arrays (n,) or scalars, NaN where absent. They bear the names of the elements,
    of `Photometry`, of NONGRAV_COLUMNS and of `Fields`, with "covariance" (n, k, k) and
    "covariance_terms" apart. `gm` is the one with which the elements were made.
    """
    epoch, state, faults = _motion(columns, gm)
    status = np.asarray(columns.get("status", Status.OK))
    faults = {cause: rows & (status == Status.OK) for cause, rows in faults.items()}
    fields = Fields(
        np.atleast_1d(epoch),
        state,
        as_text(columns.get("name", "")),
        status,
        Photometry(*(columns.get(name, np.nan) for name in Photometry._fields)),
        n_ratio=columns.get("n_ratio"),
        samples=columns.get("samples"),
        aliases=columns.get("aliases"),
    ).broadcast()
    faults[f"the name has over {MAX_NAME} characters, the limit"] = (
        np.strings.str_len(fields.name) > MAX_NAME
    )
    if "covariance" in columns:
        terms = tuple(columns.get("covariance_terms", ()))
        fields = fields._replace(covariance=Covariance(columns["covariance"], terms))
    if (nongrav := _nongrav(columns, fields.name)) is not None:
        fields = fields._replace(nongrav=nongrav)
        faults["a non-gravitational term is not finite"] = ~np.isfinite(nongrav).all(axis=-1)
        faults["r0 is not positive"] = nongrav[:, NONGRAV_COLUMNS.index("r0")] <= 0

    bad = dict(rejected or {})
    for cause, rows in faults.items():
        for row in np.flatnonzero(np.broadcast_to(rows, fields.epoch.shape)).tolist():
            bad.setdefault(row, cause)
    if not bad:
        return fields.broadcast(), {}
    good = np.ones(len(fields.epoch), bool)
    good[list(bad)] = False
    return fields.broadcast().take(good), dict(sorted(bad.items()))


@np.errstate(all="ignore")
def _motion(columns: Mapping[str, Any], gm: float) -> tuple[Floats, Floats, Faults]:
    """The epoch, the state and the faults, of which the caller may have found some."""
    if "state" not in columns:
        return state_from_elements(columns, gm)
    epoch, state = np.asarray(columns.get("epoch", np.nan)), columns["state"]
    faults = dict(columns.get("faults", {}))
    for cause, rows in state_faults(epoch, state).items():
        faults[cause] = faults.get(cause, False) | rows
    return epoch, state, faults


def _nongrav(columns: Mapping[str, Any], names: Any) -> Floats | None:
    """The terms (n, 9). Where no law is given it is JPL's: water ice for a comet, else 1/r²."""
    values = [np.broadcast_to(columns.get(name, np.nan), names.shape) for name in NONGRAV_COLUMNS]
    rows = np.flatnonzero(~(np.isnan(values[0]) & np.isnan(values[1]) & np.isnan(values[2])))
    if not rows.size:
        return None
    terms = np.tile(list(NO_TERMS.values()), (len(names), 1))
    terms[rows[[is_comet(name) for name in names[rows]]]] = list((NO_TERMS | WATER_ICE).values())
    given = np.column_stack([column[rows] for column in values])
    terms[rows] = np.where(np.isnan(given), terms[rows], given)
    return terms
