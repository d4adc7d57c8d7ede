"""A hash of everything that a compiled function is made from.

It is taken from the objects in memory, which are what the compiler sees, and not from the files,
which may have been edited since they were imported. It follows names from function to function, so
it changes with a callee or a constant in any module, and with nothing that is not used. Comments,
line numbers and a function's docstring play no part.
"""

import enum
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

_PLAIN = {str, bytes, int, float, bool, type(None)}


def fingerprint(*things: Any) -> str:
    """A hash of functions, values and numba types, which is the same in every process."""
    words = (_describe(part) for part in ingredients(things))
    return hashlib.sha256("\0".join(words).encode()).hexdigest()


def ingredients(thing: Any) -> Iterator[Any]:
    """`thing`, and all that it holds or names. A function is opened only the first time."""
    pending, opened = [thing], dict[int, int]()
    while pending:
        if id(thing := pending.pop()) in opened:
            yield f"function {opened[id(thing)]} again"
            continue
        if callable(thing):
            opened[id(thing)] = len(opened)
        yield thing
        pending += _parts(thing)


def _parts(thing: Any) -> list[Any]:
    if type(thing) in _PLAIN:
        return []
    if isinstance(thing, tuple | list):
        return list(thing)
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, CodeType):
        return [thing.co_code, " ".join(thing.co_names), thing.co_consts]
    if isinstance(thing, FunctionType):
        return _function_parts(thing) if _is_ours(thing.__module__) else []
    if isinstance(thing, enum.EnumType):
        return [thing.__members__]
    if isinstance(thing, type):
        if issubclass(thing, tuple) or not _is_ours(thing.__module__):
            return [getattr(thing, "_fields", ())]
        return [*thing.__bases__, *filter(inspect.isfunction, vars(thing).values())]
    if isinstance(thing, types.BaseTuple):  # the name of its type leaves out the fields' names
        return [getattr(thing, "instance_class", None), *thing.types]
    if hasattr(thing, "py_func"):  # a function under numba's decorator
        return [thing.py_func, thing.targetoptions]
    return [thing.__wrapped__] if hasattr(thing, "__wrapped__") else []


def _function_parts(function: FunctionType) -> list[Any]:
    code, names = function.__code__, _names(function.__code__)
    constants = code.co_consts[1:] if function.__doc__ else code.co_consts
    named = _look_up(names, function.__globals__)
    modules = [m for m in named if isinstance(m, ModuleType) and _is_ours(m.__name__)]
    return [
        code.replace(co_consts=constants),
        function.__defaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
        named,
        [_look_up(names, vars(module)) for module in modules],
    ]


def _names(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for nested in inner for name in _names(nested))]


def _look_up(names: list[str], scope: Mapping[str, Any]) -> list[Any]:
    return [scope[name] for name in names if name in scope]


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] == __package__


def _describe(thing: Any) -> str:
    """What tells a thing from others, apart from its parts."""
    if type(thing) in _PLAIN:
        return repr(thing)
    if isinstance(thing, np.ndarray):
        return f"{thing.dtype} {thing.shape} {thing.tobytes().hex()}"
    if isinstance(thing, tuple | list | set | frozenset | Mapping):
        return f"{type(thing).__name__} of {len(thing)}"
    if isinstance(thing, CodeType):
        return f"code {thing.co_argcount}"
    if hasattr(thing, "__name__"):
        return f"{getattr(thing, '__module__', '')}.{thing.__name__}"
    return type(thing).__name__ if type(thing).__repr__ is object.__repr__ else repr(thing)
