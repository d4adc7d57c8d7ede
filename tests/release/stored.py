"""Stored objects as plain values, taken through the public interface alone."""

import astropy.units as u
import numpy as np
from astropy.time import Time


def orbit_values(orbit):
    """All that an orbit holds. The elements follow from the vectors, and are left out."""
    table = orbit.to_table()
    derived = ("a", "q", "e", "inc", "node", "w", "M", "Tp")
    return {"shape": list(orbit.shape)} | table_values(table, leave_out=derived)


def table_values(table, leave_out=()):
    """Each column as nested lists, with None for what is absent, and times in days from J2000."""
    return {name: plain(table[name]) for name in table.colnames if name not in leave_out}


def plain(column):
    if isinstance(column, Time):
        return ((column.jd1 - 2451545) + column.jd2).tolist()
    values = np.asarray(getattr(column, "unmasked", column))
    absent = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.dtype.kind == "f":
        absent = absent | np.isnan(values)
    return np.where(absent, None, values.astype(object)).tolist()


def nongrav_values(terms):
    names = ("A1", "A2", "A3", "dt", "aln", "nk", "nm", "nn", "r0")
    return {name: str(u.Quantity(getattr(terms, name))) for name in names}
