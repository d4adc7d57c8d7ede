"""One file or several, as the readers take them."""

from collections.abc import Iterator, Mapping
from typing import Any

from .._errors import InputError


def several(source: Any) -> list[Any]:
    """The files in a list, a tuple or the result of `Path.glob`; or else the one source."""
    is_group = isinstance(source, list | tuple | Iterator) and not hasattr(source, "read")
    if not is_group:
        return [source]
    if not (sources := list(source)):
        raise InputError("there is nothing to read: the list of files is empty")
    is_rows = all(isinstance(item, Mapping) for item in sources)
    return [sources] if is_rows else sources
