"""Spreading work over threads or an executor, with a progress bar and a way to stop."""

import itertools
import operator
import os
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, Self, TypeVar

from astropy.utils import console

from ._errors import InputError, InputTypeError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_PATIENCE = 1.5  # seconds before a run counts as long: about when a user starts to wonder
_IN_FLIGHT = 256  # tasks with an executor at a time: more keep more workers busy, and hold memory

_this_thread = threading.local()


class Run(NamedTuple):
    """The `workers`, `executor` and `progress` arguments of a public function."""

    workers: int | None = None
    executor: Executor | None = None
    progress: bool | None = None

    @property
    def threads(self) -> int:
        """The number of threads to use, after a check of the arguments."""
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputTypeError("executor must be a concurrent.futures.Executor or a Dask Client")
        if self.workers is None:
            usable = getattr(os, "sched_getaffinity", None)
            return len(usable(0)) if usable else os.cpu_count() or 1
        if not hasattr(self.workers, "__index__") or self.workers < 1:
            raise InputError(f"workers must be a whole number from 1 up, not {self.workers!r}")
        return operator.index(self.workers)


class ProgressBar:
    """Astropy's bar, on standard error. If `show` is None it appears once a run proves long."""

    def __init__(self, total: int, show: bool | None = None) -> None:
        self._total, self._done, self._bar = total, 0, None
        self._due = {True: 0.0, None: time.monotonic() + _PATIENCE}.get(show, float("inf"))
        self._stream = sys.stderr if console.isatty(sys.stderr) else sys.stdout if show else None

    def advance(self, amount: int = 1) -> None:
        """Count work as done."""
        self._done += amount
        if self._bar is None and self._stream and time.monotonic() >= self._due:
            self._bar = console.ProgressBar(self._total, file=self._stream)
        if self._bar is not None:
            self._bar.update(self._done)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        if self._bar is not None:
            self._bar.__exit__(*error)


def abandoned() -> bool:
    """Whether the caller of this thread's task has gone. A long task should ask now and then."""
    flag = getattr(_this_thread, "abandoned", None)
    return flag is not None and flag.is_set()


def completed(
    function: Callable[[_Task], _Result], tasks: Iterable[_Task], count: int, run: Run
) -> Generator[tuple[int, _Result], None, None]:
    """The index and the result of each of `count` tasks, in the order in which they finish.

    Close the iterator, as `contextlib.closing` does, to stop the tasks that remain.
    """
    threads = min(run.threads, count)
    if run.executor is not None:
        # A Dask Client's futures are not the standard library's, but those of its executor are.
        executor = run.executor
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        yield from _submit(executor, function, tasks, _IN_FLIGHT)
    elif threads <= 1:
        yield from enumerate(map(function, tasks))
    else:
        # A pool for each call costs microseconds, and leaves a forked child no dead threads.
        flag = threading.Event()
        pool = ThreadPoolExecutor(threads, "minorbody", setattr, (_this_thread, "abandoned", flag))
        try:
            yield from _submit(pool, function, tasks, 2 * threads)
        finally:
            flag.set()
            pool.shutdown(wait=False)


def _submit(
    executor: Executor, function: Callable[[_Task], _Result], tasks: Iterable[_Task], window: int
) -> Iterator[tuple[int, _Result]]:
    numbered = enumerate(tasks)
    pending: dict[Future[_Result], int] = {}
    try:
        while True:
            for index, task in itertools.islice(numbered, window - len(pending)):
                pending[executor.submit(function, task)] = index
            if not pending:
                return
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(pending, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
