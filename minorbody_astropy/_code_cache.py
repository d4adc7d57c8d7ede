"""Machine code kept on disk between runs, and the notice when there is none yet."""

import contextlib
import functools
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from types import CodeType
from typing import Any

import llvmlite
import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from ._fingerprint import fingerprint

# Of one function in the cache: room for the processors of a cluster, or for branches of the source.
_MOST_VERSIONS = 16

_extensions: list[CodeType] = []


def extends_compiler() -> None:
    """Make all cached code depend on the calling module, which gives operators a new meaning.

    An operator is not called by name, so a `fingerprint` would not find its definition.
    """
    _extensions.append(sys._getframe(1).f_code)


class CodeCache(FunctionCache):
    """Machine code in files that are named by the `fingerprint` of what it was compiled from.

    Numba's own cache goes by the date of the function's file, and so misses a change in any other.
    """

    def __init__(self, function: Callable[..., Any], settings: Any) -> None:
        super().__init__(function)
        self._settings = settings

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The inherited method first loads all of numba's compiler, which takes half a second and
        # which code that allocates nothing does not need.
        try:
            payload = pickle.loads(self._file(signature, context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _announce_compilation()
            return None
        return self._impl.rebuild(context, payload)

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        file = self._file(signature, result.codegen)
        draft = file.with_suffix(f".{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):  # a full disk costs the next run time, and no more
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(dumps(self._impl.reduce(result)))
            draft.replace(file)
            versions = file.parent.glob(f"{self._stem}-*")
            for old in sorted(versions, key=lambda path: path.stat().st_mtime)[:-_MOST_VERSIONS]:
                old.unlink()

    @property
    def _stem(self) -> str:
        return f"{self._py_func.__module__}.{self._py_func.__name__}"

    def _file(self, signature: Any, codegen: Any) -> Path:
        config = numba.config
        compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        settings = (
            self._settings,
            _extensions,
            config.BOUNDSCHECK,
            config.OPT,
            codegen.magic_tuple(),
        )
        arguments = tuple(getattr(signature, "args", signature))
        key = fingerprint(self._py_func, arguments, compiler, settings)
        # The name says all, so installations in different places can share NUMBA_CACHE_DIR.
        folder = Path(config.CACHE_DIR, __package__) if config.CACHE_DIR else Path(self.cache_path)
        return folder / f"{self._stem}-{key[:32]}.nbc"


@functools.cache
def _announce_compilation() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("minorbody: compiling for this processor; later runs start at once", file=sys.stderr)
