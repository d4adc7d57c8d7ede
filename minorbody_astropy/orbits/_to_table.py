"""Orbits as a table that loses nothing."""

from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.table import MaskedColumn, QTable
from astropy.time import Time
from astropy.utils.masked import Masked

from .._tables._strings import fixed_width
from ._column_names import VECTORS
from ._nongrav import NO_TERMS, NONGRAV_UNITS
from ._samples import to_columns
from ._states import PHOTOMETRY_UNITS

if TYPE_CHECKING:
    from ._orbit import Orbit


def to_table(orbit: "Orbit") -> QTable:
    """The table of a 1-D orbit. A column that would be empty is left out."""
    fields = orbit._fields
    columns: dict[str, Any] = {"name": orbit.name, "epoch": exact_time(orbit.epoch)}
    for name in ("a", "q", "e", "inc", "node", "argp", "M"):
        columns["w" if name == "argp" else name] = nan_masked(getattr(orbit, name))
    columns["Tp"] = exact_time(orbit.tp)
    for name, values in fields.photometry._asdict().items():
        if name in ("H", "G") or not np.isnan(values).all():
            columns[name] = nan_masked(values, PHOTOMETRY_UNITS.get(name))
    for name, values in zip(VECTORS, [*orbit.position.T, *orbit.velocity.T], strict=True):
        columns[name] = nan_masked(values)
    columns["frame"] = np.full(orbit.shape, "equatorial")

    if fields.nongrav is not None:
        absent = (fields.nongrav == list(NO_TERMS.values())).all(axis=-1)
        for name, values in zip(NO_TERMS, fields.nongrav.T, strict=True):
            columns[name] = nan_masked(np.where(absent, np.nan, values), NONGRAV_UNITS.get(name))
    if fields.n_ratio is not None:
        columns["n_ratio"] = fields.n_ratio
    if fields.covariance is not None:
        columns["covariance"] = fields.covariance.matrix
        if fields.covariance.terms:
            columns["covariance_terms"] = np.full(orbit.shape, " ".join(fields.covariance.terms))
    if fields.aliases is not None:
        columns["aliases"] = fixed_width(fields.aliases)
    if fields.samples is not None:
        columns |= to_columns(fields.samples)
    if fields.status.any():
        columns["status"] = orbit.status
    return QTable(columns)


def nan_masked(values: Any, unit: u.UnitBase | None = None) -> Any:
    """Values with NaN masked. They stay of a plain class if all are there."""
    values = values if unit is None else values << unit
    absent = np.isnan(values)
    if not absent.any():
        return values
    return (Masked if isinstance(values, u.Quantity) else MaskedColumn)(values, mask=absent)


def exact_time(time: Time) -> Time:
    """A time that ECSV keeps to the last bit, and other text formats to the microsecond."""
    time.precision = 6
    time.info.serialize_method["ecsv"] = "jd1_jd2"
    return time
