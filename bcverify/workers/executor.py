"""What a caller asks of a place that runs tasks. This module imports next to nothing."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import Any, Protocol

from bcverify.workers.cgroups import cpu_quotas

SINGLE_THREADED_BLAS = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

Work = Callable[[int], Any]
"""Work that can be pickled. It is called with the number of threads that it may use."""


class WorkerFailed(Exception):
    """A worker died or raised. That costs the one task that it was running."""


class ExecutorLost(Exception):
    """No more tasks can be run. The message says why."""


class Stopped(Exception):
    """Work was ended before its time, as by a time limit. The message says why."""


class Ticket(Protocol):
    """A task that has been started. Exactly one of `collect` and `stop` ends it."""

    def done(self) -> bool: ...

    def collect(self) -> Any:
        """What the task returned, once it is done.

        Raises the task's own `InputError`, or `WorkerFailed` or `ExecutorLost`.
        """

    def stop(self) -> None: ...


class Executor(Protocol):
    """A place that runs tasks."""

    is_remote: bool
    """Whether answers come from other machines, and so must be doubted."""

    def slots(self) -> int:
        """How many tasks may run at once."""

    def start(self, task: Work, wake: Callable[[], None], *, threads: int | None = None) -> Ticket:
        """`wake` is called, from any thread, when the task is done.

        The task is offered `threads`, and by default one slot's share of the cores.
        """

    def close(self) -> None: ...


def usable_cores() -> int:
    """The cores that this process may run on, or as many as its CPU quota can keep busy."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min([cores, *map(ceil, cpu_quotas())])


@dataclass(frozen=True)
class _Finished:
    answer: Any

    def done(self) -> bool:
        return True

    def collect(self) -> Any:
        return self.answer

    def stop(self) -> None:
        pass


class InProcess:
    """Runs each task to its end in the caller's process, so nothing can cut one short."""

    is_remote = False

    def slots(self) -> int:
        return 1

    def start(self, task: Work, wake: Callable[[], None], *, threads: int | None = None) -> Ticket:
        ticket = _Finished(task(threads or usable_cores()))
        wake()
        return ticket

    def close(self) -> None:
        pass
