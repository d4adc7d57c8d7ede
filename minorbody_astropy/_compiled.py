"""How this package uses numba: the options, the cache, and the notice on the first run."""

import contextlib
import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Callers supply every array, so numba need not count references, which would dominate the inner
# loops. Contraction to fused multiply-add is the only fast-math allowed: reassociation would undo
# compensated sums, and NaN has to keep its meaning.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "nogil": True,
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}


def compiled(function: _Function) -> _Function:
    """Compile `function` at its first call, and keep the machine code. It may create no arrays."""
    return _cached(numba.njit(function, **_OPTIONS))


def routine(function: _Function) -> _Function:
    """A part of compiled code. Python cannot call it."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)


def inlined(function: _Function) -> _Function:
    """A `routine` that is merged into its callers, so that naming it costs nothing."""
    return numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def _cached(dispatcher: Any) -> Any:
    # Numba writes beside the source or else in the user's cache folder. Where neither is
    # writable it raises, and the only choice left is to compile in every process.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


class _Cache(FunctionCache):
    """Numba's cache, which by itself does not notice a change in a callee's file."""

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), _digest(self._py_func.__module__))

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The inherited method first loads all of numba's compiler, which takes half a second and
        # which code that allocates nothing does not need.
        found = None
        with self._guard_against_spurious_io_errors():
            found = self._load_overload(signature, context)
        if found is None:
            _announce_compilation()
        return found


@functools.cache
def _digest(module: str) -> str:
    """A hash of a module's source and of all the package's code that it can reach."""
    sources: dict[str, bytes] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name.startswith(__package__) and name not in sources:
            sources[name] = Path(cast(str, sys.modules[name].__file__)).read_bytes()
            functions = (v for v in vars(sys.modules[name]).values() if callable(v))
            pending.extend(getattr(function, "__module__", None) or "" for function in functions)
    version = sys.modules[__package__].__version__.encode()
    return hashlib.sha256(b"".join([version, *sorted(sources.values())])).hexdigest()


@functools.cache
def _announce_compilation() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("minorbody: compiling for this processor; later runs start at once", file=sys.stderr)
