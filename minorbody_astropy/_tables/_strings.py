"""Arrays of text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()


def as_text(names: Any) -> NDArray[Any]:
    """Names as an array of variable-width strings, not copied if they are that already."""
    if isinstance(names, np.ndarray) and names.dtype.kind == "T":
        return names
    return np.asarray(names).astype(TEXT)


def fixed_width(names: NDArray[Any]) -> NDArray[np.str_]:
    """Names as ordinary numpy strings, which every table format can hold."""
    return names.astype(f"U{np.strings.str_len(names).max(initial=1)}")
