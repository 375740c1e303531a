"""Where attempts run: what the driver asks of an executor. This module imports next to nothing."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from bcverify.model.problem import Problem
    from bcverify.search.result import Attempt, Candidate

SINGLE_THREADED_BLAS = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerFailed(Exception):
    """A worker died or raised. That costs the one attempt that it was running."""


class ExecutorLost(Exception):
    """No more attempts can be run. The message says why."""


class Task(Protocol):
    """One attempt that has been started. Exactly one of `collect` and `stop` ends it."""

    def done(self) -> bool: ...

    def collect(self) -> "Attempt":
        """The attempt, once it is done. Raises `WorkerFailed` or `ExecutorLost`."""

    def stop(self) -> None: ...


class Executor(Protocol):
    def slots(self) -> int:
        """How many attempts may run at once."""

    def start(self, problem: "Problem", candidate: "Candidate", wake: Callable[[], None]) -> Task:
        """Start an attempt. `wake` is called, from any thread, when it is done."""

    def close(self) -> None: ...


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def attempt_here(problem: "Problem", candidate: "Candidate", threads: int) -> "Attempt":
    """`run_attempt`, under a name that can be sent to a worker without loading the solvers."""
    from bcverify.search.attempt import run_attempt

    return run_attempt(problem, candidate, threads)


@dataclass(frozen=True)
class _Finished:
    attempt: "Attempt"

    def done(self) -> bool:
        return True

    def collect(self) -> "Attempt":
        return self.attempt

    def stop(self) -> None:
        pass


class InProcess:
    """Runs each attempt to its end in the caller's process, so nothing can cut one short."""

    def slots(self) -> int:
        return 1

    def start(self, problem: "Problem", candidate: "Candidate", wake: Callable[[], None]) -> Task:
        task = _Finished(attempt_here(problem, candidate, usable_cores()))
        wake()
        return task

    def close(self) -> None:
        pass
