"""Tasks in worker processes on this machine."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from bcverify.workers.executor import ExecutorLost, Task, Ticket, WorkerFailed, usable_cores
from bcverify.workers.process import Worker


@dataclass(frozen=True)
class _Ticket:
    worker: Worker
    future: Future[Any]
    idle: list[Worker]

    def done(self) -> bool:
        return self.future.done()

    def collect(self) -> Any:
        try:
            return self.worker.result(self.future)
        finally:
            self.idle.append(self.worker)

    def stop(self) -> None:
        self.worker.kill()


class Workers:
    """Up to `jobs` workers, which share the cores. They import `preload` at once."""

    is_remote = False

    def __init__(self, jobs: int, preload: str) -> None:
        self._jobs, self._preload = jobs, preload
        self._threads = max(1, usable_cores() // jobs)
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        with suppress(ExecutorLost):  # `start` will meet the same fault, and report it
            for _ in range(min(jobs, usable_cores())):
                self._idle.append(self._new_worker())

    def slots(self) -> int:
        return self._jobs

    def start(self, task: Task, wake: Callable[[], None]) -> Ticket:
        self._idle[:] = [worker for worker in self._idle if worker.is_alive]
        worker = self._idle.pop() if self._idle else self._new_worker()
        future = worker.submit(task, self._threads)
        future.add_done_callback(lambda _: wake())
        return _Ticket(worker, future, self._idle)

    def close(self) -> None:
        for worker in self._all:
            worker.kill()
        for worker in self._all:
            worker.wait_until_released()

    def _new_worker(self) -> Worker:
        self._all = [worker for worker in self._all if not worker.is_released]
        try:
            self._all.append(Worker(self._preload))
        except WorkerFailed as error:
            raise ExecutorLost(str(error)) from None
        return self._all[-1]
