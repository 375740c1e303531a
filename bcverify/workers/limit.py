"""A time limit that can stop any work, which need not know of it.

`run` stops Python code as Ctrl-C does, by an exception in its thread. That costs next to nothing,
but cannot end one long call into a library. `run_apart` can, since it uses a process of its own.
"""

import ctypes
import time
from collections.abc import Callable
from functools import partial
from math import inf
from threading import Event, Lock, Thread, get_ident
from typing import Any, TypeVar

from bcverify.workers.executor import Stopped, WorkerFailed
from bcverify.workers.interrupt import Interrupt
from bcverify.workers.process import Worker, packed

T = TypeVar("T")

_POLL_SECONDS = 0.05
_REPEAT_SECONDS = 1.0
"""Python drops an exception that lands in a finaliser, so it is raised until the work has ended."""


class _Overdue(BaseException):
    """What stops work at the limit. It is no `Exception`, so that the work does not catch it."""


class TimeLimit:
    """A limit `seconds` from now, or at an `interrupt`. With neither, work is just called."""

    def __init__(self, seconds: float | None = None, interrupt: Interrupt | None = None) -> None:
        self.seconds = inf if seconds is None else seconds
        self.interrupt = interrupt or Interrupt()
        self._binds = seconds is not None or interrupt is not None
        self._deadline = time.monotonic() + self.seconds

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def reason(self) -> str:
        """Why work must stop. It is empty until then."""
        if self.interrupt.reason or self.seconds_left > 0:
            return self.interrupt.reason
        return f"the time limit of {self.seconds:g} s was reached"

    def wait(self, event: Event, seconds: float) -> None:
        """Until the event is set or the limit is reached, and for at most about this long."""
        end = time.monotonic() + seconds
        while not (self.reason or event.wait(_POLL_SECONDS) or time.monotonic() > end):
            pass

    def run(self, work: Callable[..., T], *arguments: Any, grace: float = 0.0) -> T:
        """Raises `Stopped` once the work has run for `grace` seconds with the limit reached."""
        if not self._binds:
            return work(*arguments)
        working, leaving = Lock(), Lock()
        watch = partial(self._watch, get_ident(), working, leaving, grace)
        try:
            try:
                with working:
                    Thread(target=watch, daemon=True).start()
                    return work(*arguments)
            finally:
                leaving.acquire()  # an exception that is on its way lands here at the latest
        except _Overdue:
            pass  # its traceback goes now, and with it all that the work held
        raise Stopped(self.reason)

    def run_apart(self, work: Callable[..., T], *arguments: Any, grace: float = 0.0) -> T:
        """As `run`, for work that can be pickled. It also raises `Stopped` if the process dies."""
        if not self._binds:
            return work(*arguments)
        call = self.run(packed, partial(_outcome, work, arguments), 1, grace=grace)
        try:
            worker = Worker(preload="")
            try:
                worker.submit(call)
                self.run(_await, worker.done, grace=grace)
                outcome: T | Exception = worker.result()
            finally:
                worker.kill()
        except WorkerFailed as error:
            raise Stopped(str(error)) from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _watch(self, thread: int, working: Lock, leaving: Lock, grace: float) -> None:
        due = inf
        while not working.acquire(timeout=_POLL_SECONDS):
            if self.reason and due == inf:
                due = time.monotonic() + grace
            if time.monotonic() >= due and leaving.acquire(blocking=False):
                if working.locked():
                    stop = ctypes.c_ulong(thread), ctypes.py_object(_Overdue)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(*stop)
                leaving.release()
                due = time.monotonic() + _REPEAT_SECONDS


def _await(event: Event) -> None:
    """In short waits, since an exception cannot land during one."""
    while not event.is_set():
        time.sleep(_POLL_SECONDS / 5)


def _outcome(work: Callable[..., T], arguments: tuple[Any, ...], _threads: int) -> T | Exception:
    try:
        return work(*arguments)
    except Exception as error:  # `run_apart` raises it again
        return error
