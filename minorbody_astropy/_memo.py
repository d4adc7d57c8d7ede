"""Remembering results that are arrays, within a bound on their memory."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., tuple[Any, ...]])


def cache_bytes(limit: int) -> Callable[[_Function], _Function]:
    """Like `functools.lru_cache`, for a function that returns a tuple with arrays in it.

    The latest results are kept for as long as their arrays come to no more than `limit` bytes.
    """

    def decorate(function: _Function) -> _Function:
        # Oldest first. Each operation on it is atomic, so threads and forks need no lock.
        kept: dict[tuple[Any, ...], tuple[Any, ...]] = {}

        @functools.wraps(function)
        def cached(*arguments: Any) -> tuple[Any, ...]:
            if (result := kept.pop(arguments, None)) is not None:
                kept[arguments] = result
                return result
            result = function(*arguments)
            if (room := limit - _size(result)) >= 0:
                for key, older in reversed(kept.copy().items()):
                    if (room := room - _size(older)) < 0:
                        kept.pop(key, None)
                kept[arguments] = result
            return result

        return cast(_Function, cached)

    return decorate


def _size(result: tuple[Any, ...]) -> int:
    return sum(getattr(field, "nbytes", 0) for field in result)
