"""One worker process that can be killed at any moment and never outlives its parent.

Each worker is a Pebble pool of its own. The workers of one pool share a pipe and its lock, so one
that is killed at the wrong moment, as by the kernel when memory runs out, would stall the others.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from threading import Lock, Thread
from types import ModuleType
from typing import Any, TypeVar

from pebble import ProcessPool

from bcverify.spec.errors import InputError
from bcverify.workers.executor import SINGLE_THREADED_BLAS, WorkerFailed

T = TypeVar("T")

_PR_SET_PDEATHSIG = 1
_starting = Lock()


class Worker:
    """Runs one call at a time. It lives no longer than the thread that made it."""

    def __init__(self, preload: str = "bcverify") -> None:
        context = _SingleUseContext()
        self._future: Future[Any] = Future()
        try:
            self._pool = ProcessPool(1, initializer=_prepare, initargs=[preload], context=context)
            with _starting, _main_hidden(), _interrupts_blocked():
                _ = self._pool.active  # asking starts it
        except (OSError, RuntimeError) as error:
            raise WorkerFailed(f"no worker could be started: {error.__cause__ or error}") from None
        self._process = context.process
        self._watcher = Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def is_alive(self) -> bool:
        return not wait([self._process.sentinel], 0)

    @property
    def is_released(self) -> bool:
        return not self._watcher.is_alive()

    def submit(self, function: Callable[..., T], *args: object) -> Future[T]:
        """The future is done when the call returns or the process ends; `result` reads it."""
        self._future = Future()
        with suppress(RuntimeError):  # the process has just died
            self._future = self._pool.schedule(function, args)
        if not self.is_alive:
            self._future.cancel()
        return self._future

    def result(self, future: Future[T]) -> T:
        try:
            return future.result()
        except InputError:
            raise
        except Exception as error:
            if self.is_alive:
                self.kill()
                raise WorkerFailed(f"the worker failed: {error!r}") from None
        self._process.join()
        raise WorkerFailed(_cause_of_death(self._process.exitcode))

    def kill(self) -> None:
        self._process.kill()
        self._process.join()

    def wait_until_released(self) -> None:
        self._watcher.join()

    def _watch(self) -> None:
        """Report the end of the process at once, where Pebble would poll, and free the pool."""
        wait([self._process.sentinel])
        self._pool.stop()  # type: ignore[no-untyped-call]
        self._future.cancel()
        self._pool.join()


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return "the worker ended unexpectedly"
    hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
    return f"the worker was killed by signal {-code}{hint}"


class _SingleUseContext(SpawnContext):
    """Hands over the process that Pebble starts, and keeps Pebble from replacing it."""

    process: SpawnProcess

    def Process(self, **arguments: Any) -> SpawnProcess:  # type: ignore[override]
        if hasattr(self, "process"):
            raise OSError("the worker has ended")
        self.process = SpawnProcess(**arguments)
        return self.process


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A spawned process would run the caller's script again, and needs nothing from it."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. A worker inherits this mask, and so never sees it."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would clear the mask
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _prepare(preload: str) -> None:
    """The first thing that a worker does."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a Python handler would wait for the solver
    if sys.platform == "linux":  # this works even while a solver holds the interpreter's lock
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    Thread(target=_end_with_parent, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # standard output belongs to the results
    os.environ.update(SINGLE_THREADED_BLAS)
    import_module(preload)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
