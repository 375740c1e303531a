"""The driver's one place to wait: for an attempt, a deadline, or a request to stop."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from types import FrameType

_LONGEST_WAIT = 1.0
"""Seconds. A signal that lands on another thread is handled only when the main thread runs."""

_SAME_REQUEST = 1.0
"""Seconds within which two signals count as one: `timeout` and other wrappers send two."""


class Interrupt:
    """Once `reason` is set, every search ends with the best that it has."""

    def __init__(self) -> None:
        self.reason = ""
        self._wakes: SimpleQueue[None] = SimpleQueue()  # its `put` is safe in a signal handler

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason
        self.wake()

    def wake(self) -> None:
        self._wakes.put(None)

    def wait(self, seconds: float) -> None:
        with suppress(Empty):
            self._wakes.get(timeout=min(max(seconds, 0), _LONGEST_WAIT))


@contextmanager
def interrupted_by_signals() -> Iterator[Interrupt]:
    """Ctrl-C and SIGTERM ask for an orderly end. Asking again ends the process on the spot."""
    interrupt, first = Interrupt(), float("inf")

    def handle(number: int, _: FrameType | None) -> None:
        nonlocal first
        first = min(first, time.monotonic())
        if time.monotonic() - first > _SAME_REQUEST:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        interrupt.request("the run was interrupted")

    handlers = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield interrupt
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
