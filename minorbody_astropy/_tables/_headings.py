"""What the heading of a column says."""

from typing import NamedTuple


class Heading(NamedTuple):
    """A column's name in the table, taken apart: ``Epoch (TT)``, ``x_km``, ``incl [deg]``."""

    label: str
    stem: str
    note: str  # a unit or a time scale
    field: str
    rank: int
