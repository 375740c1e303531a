"""Attempts on a Dask cluster. This module needs the extra `cluster`."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from typing import Any

from bcverify.model.problem import Problem
from bcverify.search.recheck import rechecked
from bcverify.search.result import Attempt, Candidate
from bcverify.workers.connect import connect
from bcverify.workers.executor import ExecutorLost, Task, WorkerFailed
from bcverify.workers.remote import run_remotely

_RECOUNT_SECONDS = 1.0


@dataclass(frozen=True)
class _Task:
    cluster: "Cluster"
    future: Any
    problem: Problem
    candidate: Candidate

    def done(self) -> bool:
        return bool(self.future.done())

    def collect(self) -> Attempt:
        try:
            answer = pickle.loads(self.future.result())
        except (CancelledError, OSError):
            raise self.cluster.lost from None
        except Exception as error:
            raise WorkerFailed(f"the Dask task failed: {error!r}") from None
        if not isinstance(answer, Attempt):
            raise WorkerFailed(str(answer))
        return rechecked(self.problem, self.candidate, answer)

    def stop(self) -> None:
        with suppress(ExecutorLost), self.cluster.connection():
            self.future.cancel()


class Cluster:
    """Runs `jobs` attempts at once, or one on each thread that the cluster has at the time."""

    def __init__(self, address: str, jobs: int | None, notify: Callable[[str], None]) -> None:
        self.lost = ExecutorLost(f"the Dask scheduler at {address} was lost")
        self._jobs, self._notify = jobs, notify
        self._threads, self._counted = -1, -inf
        self._client = connect(address)

    def slots(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self.connection():
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                self._notify("The Dask scheduler has no workers. Waiting for one.")
            self._threads, self._counted = threads, time.monotonic()
        return self._jobs or max(self._threads, 1)

    def start(self, problem: Problem, candidate: Candidate, wake: Callable[[], None]) -> Task:
        request = pickle.dumps((problem, candidate))
        with self.connection():
            future = self._client.submit(run_remotely, request, pure=False)
            future.add_done_callback(lambda _: wake())
        return _Task(self, future, problem, candidate)

    def close(self) -> None:
        # A client that has lost its scheduler logs tracebacks as it closes; the loss is reported.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        with suppress(OSError):
            self._client.close()
        logger.disabled = was_disabled

    @contextmanager
    def connection(self) -> Iterator[None]:
        """Guards a call to the scheduler."""
        if self._client.status != "running":
            raise self.lost
        try:
            yield
        except Exception:  # Dask has several classes for a broken connection, with no common base
            raise self.lost from None
