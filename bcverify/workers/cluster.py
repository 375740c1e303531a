"""Tasks on a Dask cluster. This module needs the extra `cluster`."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.workers.connect import connect
from bcverify.workers.executor import ExecutorLost, Task, Ticket, WorkerFailed
from bcverify.workers.remote import run_remotely

_RECOUNT_SECONDS = 1.0


@dataclass(frozen=True)
class _Ticket:
    cluster: "Cluster"
    future: Any

    def done(self) -> bool:
        return bool(self.future.done())

    def collect(self) -> Any:
        try:
            answer = pickle.loads(self.future.result())
        except (CancelledError, OSError):
            raise self.cluster.lost from None
        except Exception as error:
            raise WorkerFailed(f"the Dask task failed: {error!r}") from None
        if isinstance(answer, WorkerFailed | InputError):
            raise answer
        return answer

    def stop(self) -> None:
        with suppress(ExecutorLost), self.cluster.connection():
            self.future.cancel()


class Cluster:
    """Runs `jobs` tasks at once, or one on each thread that the cluster has at the time."""

    is_remote = True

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

    def start(self, task: Task, wake: Callable[[], None]) -> Ticket:
        request = pickle.dumps(task)
        with self.connection():
            future = self._client.submit(run_remotely, request, pure=False)
            future.add_done_callback(lambda _: wake())
        return _Ticket(self, future)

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
