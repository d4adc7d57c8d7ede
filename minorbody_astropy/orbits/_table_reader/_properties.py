"""The magnitudes and the force terms in a table."""

from typing import Any

import astropy.units as u
import numpy as np

from ..._errors import first_few
from ..._tables._cells import Cells
from ..._units import AU_PER_DAY2, Floats
from .._nongrav import INVERSE_SQUARE, NONGRAV_UNITS
from .._rows import A1_PER_AREA_TO_MASS
from .._states import NONGRAV_COLUMNS, Photometry, Status
from ._foreign import AREA_TO_MASS

# Far outside what is known: H runs from −1.3 (Eris) to 34, and G from −0.1 to 0.6. Beyond lie a
# magnitude in the band g, and the 99.99 that some catalogues write for none.
_PLAUSIBLE = {"H": (-10, 50), "G": (-2, 3), "M1": (-10, 50), "M2": (-10, 50)}
_STRONGEST = (
    1e-4  # au/day²: a third of the Sun's pull at 1 au, and far above any comet's outgassing
)


def read_magnitudes(cells: Cells, is_ours: bool) -> dict[str, Any]:
    """The columns of `Photometry`. A value that cannot be what its heading says is left out."""
    columns = {f: cells.numbers(f, u.one, u.one) for f in Photometry._fields if f in cells}
    for field in () if is_ours else columns.keys() & _PLAUSIBLE.keys():
        values, (low, high) = columns[field], _PLAUSIBLE[field]
        if (absurd := (values < low) | (values > high)).any():
            cells.note(
                f"column {cells.headings[field].label!r} has values that cannot be the magnitude "
                f"parameter {field} (such as {values[absurd][0]:g}), which are left out: rename "
                "the column if it means something else"
            )
            columns[field] = np.where(absurd, np.nan, values)
    if "H" in cells and "G" not in cells and (labels := _filled(cells, "other_slope")):
        cells.note(f"magnitudes follow the H, G law with G = 0.15, without {first_few(labels)}")
    return columns


def read_forces(cells: Cells, is_ours: bool) -> dict[str, Any]:
    """The columns of NONGRAV_COLUMNS, with radiation pressure and the Yarkovsky term in them."""
    others = _filled(cells, "other_force")
    thermal = {}
    for field, term, unit, size in (
        ("srp", "A1", AREA_TO_MASS, A1_PER_AREA_TO_MASS),
        ("yarkovsky", "A2", AU_PER_DAY2, 1.0),
    ):
        if field in cells and cells.unit(field) is not None:
            thermal[field] = term, size * np.nan_to_num(cells.numbers(field, unit, unit))
        else:  # no unit is usual enough to be assumed
            others += _filled(cells, field)
    if others:
        cells.note(f"the force terms in {first_few(others)} are not modelled: give A1, A2 and A3")
    if not thermal and not any(term in cells for term in NONGRAV_COLUMNS[:3]):
        return {}

    units = dict.fromkeys(NONGRAV_COLUMNS, u.one) | NONGRAV_UNITS
    columns = {f: cells.numbers(f, unit, unit) for f, unit in units.items() if f in cells}
    for term in () if is_ours else columns.keys() & NONGRAV_COLUMNS[:3]:
        if cells.unit(term) is None:
            rows = np.flatnonzero(np.isfinite(columns[term]) & (np.abs(columns[term]) > _STRONGEST))
            cells.reject(term, rows, "is too large for au/day²: put its unit in the heading")
    given = [columns[term] for term in NONGRAV_COLUMNS[:3] if term in columns]
    cometary = np.nan_to_num(given).any(axis=0)
    for field, (term, values) in thermal.items():
        rows = values != 0
        cells.reject(field, np.flatnonzero(rows & cometary), "cannot share one law with A1 to A3")
        changes: dict[str, Any] = {term: values, **INVERSE_SQUARE}
        for name, value in changes.items():
            columns[name] = np.where(rows, value, columns.get(name, np.nan))
    return columns


def read_own_columns(cells: Cells) -> dict[str, Any]:
    """The status and the pace of two-body motion, as `Orbit.to_table` writes them."""
    columns: dict[str, Any] = {}
    if "n_ratio" in cells:
        ratio: Floats = cells.numbers("n_ratio", u.one, u.one)
        columns["n_ratio"] = np.where(np.isnan(ratio), 1.0, ratio)
    if "status" in cells:
        words = cells.text("status")
        columns["status"] = np.select([words == s.name.lower() for s in Status], list(Status))
    if "csq" in cells and _filled(cells, "flag"):
        cells.note("some of layup's fits failed, by their flag: select the rows in which it is 0")
    return columns


def _filled(cells: Cells, field: str) -> list[str]:
    """The labels of this field's columns that hold anything but zeros."""
    fields = [name for name in cells.headings if name.partition(" ")[0] == field]
    filled = [name for name in fields if np.any(np.strings.strip(cells.text(name), "0.-") != "")]
    return [repr(cells.headings[name].label) for name in filled]
