"""Lowell Observatory's catalogue of asteroids, astorb.dat. Its epochs are 0h TT."""

import re
from collections.abc import Iterator

import numpy as np

from ..._tables._fixed_width import row_blocks
from ..._tables._problems import Problems
from ..._tables._source import Source
from ...orbits._fields import Fields
from ._batches import from_columns
from ._lines import first_lines
from ._mpc._conventions import dated, tt_to_tdb
from ._mpc._text import first_row, misshapen, numbers_in

# First and last columns. A large inclination or semi-major axis touches the field before it.
_LAYOUT = {
    "H": (43, 47), "G": (49, 53), "year": (107, 110), "month": (111, 112), "day": (113, 114),
    "M": (116, 125), "argp": (127, 136), "node": (138, 147), "inc": (148, 157), "e": (159, 168),
    "a": (169, 181),
}  # fmt: skip
_GAPS = (7, 42, 48, 54, 106, 115, 126, 137, 158, 182)
_ROW = re.compile(r".{105} \d{8}( [ \d]{3}[.,]\d{6}){3}[ \d]{3}[.,]\d{6} ")


def is_astorb(source: Source) -> bool:
    """Whether one of the first lines has an epoch and four angles in these columns."""
    return any(_ROW.match(line) for _, line in first_lines(source))


def read_astorb(source: Source, problems: Problems) -> Iterator[Fields]:
    """The asteroids, named as the Minor Planet Center names them."""
    for rows in row_blocks(source, 182, first_row(source)):
        rejected = misshapen(rows, _GAPS, rows.blank(181))
        columns = numbers_in(rows, _LAYOUT, rejected)
        date = [columns.pop(part) for part in ("year", "month", "day")]
        columns["epoch"] = tt_to_tdb(dated(date, "epoch", rejected))
        number, name = rows.text(1, 6), rows.text(8, 25)
        columns["name"] = np.where(number == "", name, "(" + number + ") " + name)
        yield from_columns(columns, rows.numbers, problems, rejected=rejected)
