"""The three decorators by which this package uses numba.

Left to itself, numba optimises each function together with all that it calls, and makes machine
code of it, so that a deep callee is worked on a dozen times. Here only a `compiled` function is
optimised, and only once. Its routines are just translated, and wait to be linked into it.
"""

import contextlib
import functools
import gc
import inspect
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import codegen, compiler, event, types
from numba.core.registry import cpu_target
from numba.extending import _Intrinsic, intrinsic

from ._code_cache import CodeCache
from ._errors import MinorBodyError
from ._fingerprint import ingredients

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

# Numba's passes for what our code does not have: closures, `with`, `raise`, array expressions, and
# loops over mixed tuples.
_NEEDLESS_PASSES = {
    *("inline_closure_likes", "make_function_op_code_to_jit_function", "with_lifting"),
    *("Rewrite dynamic raises", "nopython_rewrites", "inline_inlinables", "inline_overloads"),
    *("find_literally", "literal_unroll", "LiteralPropagation"),
}


def compiled(function: _Function) -> _Function:
    """Compile `function` at its first call, and keep the machine code. It may create no arrays."""
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    dispatcher = numba.njit(function, pipeline_class=_WholeCompiler, **_OPTIONS)
    dispatcher.compile = _interruptible()(_without_collection()(dispatcher.compile))
    # Numba writes beside the source or else in the user's cache folder. Where neither is
    # writable it raises, and the only choice left is to compile in every process.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = CodeCache(function, (_OPTIONS, _WholeCompiler))
    return dispatcher


def routine(function: _Function) -> _Function:
    """A part of compiled code. Python cannot call it."""
    return _part(function, inline=False)


def inlined(function: _Function) -> _Function:
    """A `routine` that is merged into its callers, so that naming it costs nothing."""
    return _part(function, inline=True)


def _part(function: Any, inline: bool) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    own = inspect.signature(function)

    def typer(_: Any, *arguments: Any, **keywords: Any) -> Any:
        kinds = own.bind(*arguments, **keywords).args
        part = _translate(function, tuple(map(types.unliteral, kinds)), inline)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([part.library, *part.library.parts])
            if numba.config.BOUNDSCHECK:  # else nothing in a routine can raise
                return context.call_internal(builder, part.fndesc, signature, values)
            return context.call_internal_no_propagate(builder, part.fndesc, signature, values)[1]

        return part.signature, lower

    context = inspect.Parameter("_context", inspect.Parameter.POSITIONAL_ONLY)
    typer.__signature__ = own.replace(parameters=[context, *own.parameters.values()])  # type: ignore[attr-defined]
    typer.__name__ = function.__name__
    return intrinsic(typer)


@functools.cache
def _translate(function: Any, kinds: tuple[Any, ...], inline: bool) -> Any:
    flags, context = compiler.Flags(), cpu_target.target_context
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "forceinline": inline}
    cpu_target.options.parse_as_flags(flags, options)
    flags.no_compile = True
    library = _Part(context.codegen(), function.__qualname__)
    return compiler.compile_extra(
        cpu_target.typing_context, context, function, kinds, None, flags, {}, library, _Compiler
    )


class _Library(codegen.JITCodeLibrary):
    """LLVM's form of one function, which is left as it comes until all is linked."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    @property
    def parts(self) -> list["_Part"]:
        """The routines that it calls, directly or not."""
        return [part for part in dict.fromkeys(self._linking_libraries) if isinstance(part, _Part)]


class _Part(_Library):
    """That of a routine."""

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            if not isinstance(library, _Part):  # one of numba's own, such as `min`
                self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Whole(_Library):
    """That of a `compiled` function."""

    def _optimize_final_module(self) -> None:
        for part in self.parts:
            for function in part._final_module.functions:
                if not function.is_declaration:
                    self._final_module.get_function(function.name).linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)
        passes.run(self._final_module, builder)


class _Typing:
    """Numba's typing context, but for one thing: it works out each kind of call only once.

    Numba tries dozens of meanings of an operator afresh, at every place where it stands.
    """

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        return _resolve(function, tuple(kinds), tuple(dict(keywords).items()))


@functools.cache
def _resolve(function: Any, kinds: tuple[Any, ...], keywords: tuple[Any, ...]) -> Any:
    return cpu_target.typing_context.resolve_function_type(function, kinds, dict(keywords))


class _Compiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _Typing()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class _WholeCompiler(_Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler keeps nearly all that it makes, and searching that for garbage costs 7%."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Hold back Ctrl-C until the compiler is between two passes.

    LLVM calls back into Python, and an exception raised in such a call would be dropped.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = _HeldSignals(handler)
    signal.signal(signal.SIGINT, lambda *arguments: held.signals.append(arguments))
    try:
        with event.install_listener("numba:run_pass", held):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        held.deliver()


class _HeldSignals(event.Listener):
    def __init__(self, handler: Callable[..., Any]) -> None:
        self.handler = handler
        self.signals: list[tuple[Any, ...]] = []

    def deliver(self, *_: Any) -> None:
        while self.signals and threading.current_thread() is threading.main_thread():
            self.handler(*self.signals.pop())

    on_start = on_end = deliver


def _interpreted(function: Any) -> Any:
    """Under NUMBA_DISABLE_JIT scalar code runs as Python. Vector instructions have no such form."""
    vectorised = functools.cache(
        lambda: any(isinstance(part, _Intrinsic) for part in ingredients(function))
    )

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        if vectorised():
            raise MinorBodyError(
                "NUMBA_DISABLE_JIT is set, and the propagator and the planets' places exist only "
                "as compiled code: unset it. Files, elements and propagate with "
                'model="twobody" work without the compiler'
            )
        with np.errstate(all="ignore"):
            return function(*arguments)

    return run
