"""JSON, parsed within limits, and the loosely typed values found in it."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import FormatError, LimitError
from ._source import Source

MAX_DEPTH = 64  # no real file nests ten deep, and Python's parser fails near 1,000
MAX_VALUES = 200_000_000  # four times the largest real file, the JSON edition of MPCORB

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_BLOCK = 2**20  # bytes scanned at a time, so that the counts beside them stay small


def is_json(source: Source) -> bool:
    """Whether the content opens as a JSON object or array of objects does."""
    return bool(re.match(r'\{\s*(["}]|$)|\[\s*([\[\]{]|$)', source.head))


def parse_json(source: Source, object_hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """The document. An `object_hook` can shrink each record of a large file as it is read."""
    _check_limits(source)
    try:
        return json.loads(source.text, object_hook=object_hook)
    except ValueError as error:
        raise FormatError(f"{source.label} is truncated or invalid JSON: {error}") from None


def member(document: Any, *path: str) -> Any:
    """``document[a][b]...``, or None where the path leads nowhere."""
    for key in path:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def listed(document: Any, *path: str) -> list[Any]:
    """The array at a path, or an empty list if there is none."""
    found = member(document, *path)
    return found if isinstance(found, list) else []


def _check_limits(source: Source) -> None:
    if source.data.count(b",") > MAX_VALUES:
        raise LimitError(f"{source.label} has over {MAX_VALUES:,} values, the limit: split it")
    unescaped = source.data.replace(b"\\\\", b"").replace(b'\\"', b"")
    depth = quotes = 0
    for start in range(0, len(unescaped), _BLOCK):
        marks = unescaped[start : start + _BLOCK].translate(None, _NOT_STRUCTURE)
        codes = np.frombuffer(marks, np.uint8)
        is_quote = codes == ord('"')
        in_string = is_quote | ((quotes + np.cumsum(is_quote)) % 2 == 1)
        steps = np.where(np.isin(codes[~in_string], list(b"[{")), 1, -1)
        if depth + np.cumsum(steps).max(initial=0) > MAX_DEPTH:
            raise LimitError(f"{source.label} is nested over {MAX_DEPTH} levels deep, the limit")
        depth, quotes = depth + int(steps.sum()), quotes + int(is_quote.sum())
