"""One worker process that can be killed at any moment and never outlives its parent.

It is a plain subprocess with two pipes of its own. A process of `multiprocessing` cannot be started
inside a pool or a Dask worker, runs the caller's script again, and brings a second process along.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.workers.executor import SINGLE_THREADED_BLAS, Work, WorkerFailed
from bcverify.workers.serving import ANSWER

_PROGRAM = """\
import sys
sys.path[:] = sys.argv[2:]
from bcverify.workers.serving import serve
serve(sys.argv[1])
"""
_HOME = Path(__file__).parents[2]
"""Where the package is, even if the caller has left the folder that it was imported from."""
_SIGKILL = 9  # Windows has no such name


def packed(task: Work, threads: int) -> bytes:
    return pickle.dumps((task, threads))


class Worker:
    """Runs one call at a time. It lives no longer than the thread that made it.

    It begins by importing `preload`, unless that is empty.
    """

    def __init__(self, preload: str = "bcverify") -> None:
        try:
            with _interrupts_blocked():
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, preload, *map(str, [*sys.path, _HOME])],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | SINGLE_THREADED_BLAS,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
        except OSError as error:
            raise WorkerFailed(f"no worker could be started: {error}") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        self._answer: bytes | None = None
        self.done = Event()
        """Set unless a call is under way. A call ends when it returns or the process does."""
        self.done.set()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, call: bytes, wake: Callable[[], None] = lambda: None) -> None:
        """Start a `packed` call. This never waits: the process may be slow to start, or frozen."""
        self._answer, self.done = None, Event()
        thread = Thread(target=self._exchange, args=[call, wake], daemon=True)
        try:
            thread.start()
        except BaseException:
            self.done.set()
            raise

    def result(self) -> Any:
        """What the call returned. Raises its `InputError`, or `WorkerFailed`."""
        self.done.wait()
        if self._answer is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)  # its pipes close a moment before it ends
            code = self._process.returncode
            self.kill()
            raise WorkerFailed(_cause_of_death(code))
        (value, error), self._answer = pickle.loads(self._answer), None
        if isinstance(error, InputError):
            raise error
        if error:
            self.kill()
            raise WorkerFailed(f"the worker failed: {error}")
        return value

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self.done.wait()
        self._answers.close()
        with suppress(OSError):  # part of a call may be unsent
            self._requests.close()

    def _exchange(self, call: bytes, wake: Callable[[], None]) -> None:
        try:
            with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):  # it has ended
                pickle.dump(call, self._requests)
                self._requests.flush()
                if any(line.endswith(ANSWER) for line in self._answers):
                    self._answer = pickle.load(self._answers)
        finally:
            self.done.set()
            wake()


def _cause_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return "the worker ended unexpectedly"
    hint = ", perhaps for lack of memory" if -code == _SIGKILL else ""
    return f"the worker was killed by signal {-code}{hint}"


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Ctrl-C and a hang-up reach the whole group. A worker inherits this mask, and sees neither.

    Windows has no masks, and there a worker gets a group of its own.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
