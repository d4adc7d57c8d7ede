"""Columns of angles, decimal or sexagesimal, and the places on the sky that they give."""

import functools
from collections.abc import Callable

import astropy.units as u
import numpy as np

from .._errors import InputError
from .._units import Floats
from . import _measures
from ._cells import Cells


def sky_positions(cells: Cells) -> tuple[Floats, Floats]:
    """The fields "ra" and "dec", in degrees. A row with a blank or a bad one is rejected."""
    sexagesimal_unit = 1 if cells.unit("ra") == u.deg else 15
    parse_ra = functools.partial(_measures.right_ascension, sexagesimal_unit=sexagesimal_unit)
    ra, dec = angles(cells, "ra", parse_ra), angles(cells, "dec", _measures.latitude)
    cells.reject("ra", np.flatnonzero(~((ra >= 0) & (ra <= 360))), "is not from 0 to 360 degrees")
    cells.reject("dec", np.flatnonzero(~(abs(dec) <= 90)), "is not from -90 to 90 degrees")
    return ra, dec


def angles(cells: Cells, field: str, parse: Callable[[str], float]) -> Floats:
    """A column in degrees. Those cells that are not plain numbers go to `parse`."""
    earlier, cells.rejected = cells.rejected, {}
    degrees = cells.numbers(field, u.deg, u.deg)
    unread, cells.rejected = list(cells.rejected), earlier
    for row, text in zip(unread, cells.text(field)[unread] if unread else [], strict=True):
        try:
            degrees[row] = parse(text)
        except InputError as error:
            cells.reject(field, [row], str(error))
    return degrees
