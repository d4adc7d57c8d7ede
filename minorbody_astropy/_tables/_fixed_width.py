"""Fixed-width text, read a column at a time so that a million rows take a second."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._units import Booleans, Floats, Integers
from ._source import Source
from ._strings import TEXT

_SPACE, _NEWLINE, _POINT, _COMMA, _MINUS, _PLUS, _ZERO = b" \n.,-+0"
_POWERS_OF_TEN = 10.0 ** np.arange(16)
_ROWS_AT_ONCE = 2**15  # rows of 200 bytes make 6 MB, on which the cost of a numpy call is lost


class Rows(NamedTuple):
    """Lines as a grid of character codes. Columns count from 1 and ranges include both ends."""

    numbers: Integers  # of the lines in their file
    codes: NDArray[Any]  # (lines, width), padded with spaces

    def text(self, first: int, last: int) -> NDArray[Any]:
        """A field without the spaces around it."""
        kind = "S" if self.codes.itemsize == 1 else "<U"
        field = self.codes[:, first - 1 : last].view(f"{kind}{last - first + 1}")[:, 0]
        return np.strings.strip(field).astype(TEXT)

    def blank(self, *columns: int) -> Booleans:
        """Where all of these columns hold a space."""
        return (self.codes[:, np.subtract(columns, 1)] == _SPACE).all(axis=1)

    def decimal(self, first: int, last: int) -> Floats:
        """A field of up to 15 columns, as `float` reads it. NaN if blank, infinite if no number."""
        codes = np.ascontiguousarray(self.codes[:, first - 1 : last].T)
        digit = (codes >= _ZERO) & (codes < _ZERO + 10)
        point, minus = (codes == _POINT) | (codes == _COMMA), codes == _MINUS
        filled = codes != _SPACE
        opening = filled.copy()
        opening[1:] &= ~filled[:-1]
        allowed = ~filled | digit | point | (opening & (minus | (codes == _PLUS)))
        valid = allowed.all(0) & digit.any(0) & (_count(opening) == 1) & (_count(point) <= 1)

        integer, decimals = np.zeros(len(valid)), np.zeros(len(valid), np.uint8)
        after_point = np.zeros(len(valid), bool)
        for column in range(len(codes)):
            integer *= 1 + np.uint8(9) * digit[column]
            integer += (codes[column] - _ZERO) * digit[column]
            decimals += after_point & digit[column]
            after_point |= point[column]
        # Both operands are exact, so the quotient is the double nearest to the printed number.
        value = np.where(minus.any(0), -integer, integer) / _POWERS_OF_TEN[decimals]
        return np.where(valid, value, np.where(filled.any(0), np.inf, np.nan))


def row_blocks(source: Source, width: int, first_line: int = 1) -> Iterator[Rows]:
    """The lines that are not blank, some thousands at a time, cut or padded to `width`."""
    for number, block in source.blocks():
        block += b"\n" + b" " * width
        if block.isascii():
            codes = np.frombuffer(block, np.uint8)
        else:  # a column is a character, however many bytes it takes
            codes = np.frombuffer(block.decode(errors="replace").encode("utf-32-le"), "<u4")
        ends = np.flatnonzero(codes == _NEWLINE)
        starts = np.concatenate([[0], ends[:-1] + 1])
        wanted = np.flatnonzero((ends > starts) & (np.arange(len(ends)) >= first_line - number))
        for offset in range(0, len(wanted), _ROWS_AT_ONCE):
            index = wanted[offset : offset + _ROWS_AT_ONCE]
            grid = sliding_window_view(codes, width)[starts[index]]
            lengths = ends[index] - starts[index]
            short = lengths < width
            grid[short] = np.where(np.arange(width) < lengths[short, None], grid[short], _SPACE)
            shows = grid.max(axis=1) > _SPACE
            if shows.any():
                yield Rows(number + index[shows], grid[shows])


def _count(flags: Booleans) -> NDArray[np.uint8]:
    return flags.sum(axis=0, dtype=np.uint8)
