"""Requests to stop, and the signals that make them."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_SAME_REQUEST = 1.0
"""Seconds within which two signals count as one: `timeout` and other wrappers send two."""


class Interrupt:
    """A request to stop. Once `reason` is set, every search ends with the best that it has."""

    def __init__(self) -> None:
        self.reason = ""

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason


@contextmanager
def interrupted_by_signals() -> Iterator[Interrupt]:
    """Ctrl-C, SIGTERM and SIGHUP ask for an orderly end. Asking again ends the process at once."""
    interrupt, first = Interrupt(), float("inf")

    def handle(number: int, _: FrameType | None) -> None:
        nonlocal first
        first = min(first, time.monotonic())
        if time.monotonic() - first > _SAME_REQUEST:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        interrupt.request("the run was interrupted")

    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    handlers = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield interrupt
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
