"""Arrays of text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()

# A column of names is as wide in every row as its longest. This many characters is several times
# any real name, and keeps a column of a million names within 1 GB.
MAX_NAME = 250

_MOST_PADDING = 30  # times the text itself: names and codes vary far less, and remarks may not
_FEW_CHARACTERS = 100_000  # padded 30 times, at four bytes each, they take 12 MB


def as_text(names: Any) -> NDArray[Any]:
    """Names as an array of variable-width strings, not copied if they are that already."""
    if isinstance(names, np.ndarray) and names.dtype.kind == "T":
        return names
    return np.asarray(names).astype(TEXT)


def fixed_width(names: NDArray[Any]) -> NDArray[np.str_]:
    """Names as ordinary numpy strings, which every table format can hold."""
    return names.astype(f"U{np.strings.str_len(names).max(initial=1)}")


def compact(texts: NDArray[Any]) -> NDArray[Any]:
    """Texts for a column: of fixed width, unless one long text would widen a great many rows."""
    lengths = np.strings.str_len(texts)
    padded = int(lengths.max(initial=0)) * lengths.size
    is_wasteful = padded > _MOST_PADDING * max(lengths.sum(), lengths.size, _FEW_CHARACTERS)
    return texts.astype(object) if is_wasteful else fixed_width(texts)
