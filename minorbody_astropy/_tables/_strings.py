"""Arrays of text."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from astropy.table import Column, MaskedColumn
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()

# A column of names is as wide in every row as its longest. This many characters is several times
# any real name, and keeps a column of a million names within 1 GB.
MAX_NAME = 250

_MOST_PADDING = 30  # times the text itself: names and codes vary far less, and remarks may not
_FEW_CHARACTERS = 100_000  # padded 30 times, at four bytes each, they take 12 MB
_ESCAPE = re.compile(
    r"\\(?:x([0189a-f][0-9a-f]|7f)|u([0-9a-f]{4})|U(000[0-9a-f]{5}|0010[0-9a-f]{4}))"
)


def as_text(names: Any) -> NDArray[Any]:
    """Names as an array of variable-width strings, not copied if they are that already."""
    if isinstance(names, np.ndarray) and names.dtype.kind == "T":
        return names
    return np.asarray(names).astype(TEXT)


def fixed_width(names: NDArray[Any]) -> NDArray[np.str_]:
    """Names as ordinary numpy strings, which every table format can hold."""
    return names.astype(f"U{np.strings.str_len(names).max(initial=1)}")


def compact(texts: Sequence[str]) -> NDArray[Any]:
    """Texts for a column: of fixed width, unless one long text would widen a great many rows."""
    lengths = list(map(len, texts))
    width = max(lengths, default=1) or 1
    is_wasteful = width * len(texts) > _MOST_PADDING * max(
        sum(lengths), len(texts), _FEW_CHARACTERS
    )
    return np.array(texts, dtype=object if is_wasteful else f"U{width}")


def escaped(text: str, unwanted: re.Pattern[str]) -> str:
    r"""Text in which the characters that a format cannot hold are written as ``\x1b``."""

    def escape(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\x{code:02x}" if code < 256 else ascii(match[0])[1:-1]

    return unwanted.sub(escape, text)


def unescaped(text: str) -> str:
    """The reverse of `escaped`. What would be a plain ASCII letter was no escape, and stays."""

    def restore(match: re.Match[str]) -> str:
        code = int(match[match.lastindex or 0], 16)
        return match[0] if 0xD800 <= code < 0xE000 else chr(code)  # half a pair is no character

    return _ESCAPE.sub(restore, text) if "\\" in text else text


def map_text(column: Column, function: Callable[[str], str]) -> Column:
    """A column of text with `function` applied to each cell. Any other column is returned."""
    if column.dtype.kind not in "SUTO":
        return column
    cells = np.asarray(column).ravel().tolist()
    if not all(isinstance(cell, str | bytes) for cell in cells):
        return column
    new = {
        cell: function(cell.decode(errors="replace") if isinstance(cell, bytes) else cell)
        for cell in set(cells)
    }
    texts = compact([new[cell] for cell in cells]).reshape(column.shape)
    about = {key: getattr(column, key) for key in ("name", "unit", "description", "meta")}
    if isinstance(column, MaskedColumn):
        return MaskedColumn(texts, mask=column.mask, **about)
    return Column(texts, **about)
