"""Tasks in worker processes on this machine."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from bcverify.workers.executor import ExecutorLost, Task, Ticket, WorkerFailed, usable_cores
from bcverify.workers.process import Worker


@dataclass(frozen=True)
class _Ticket:
    worker: Worker
    idle: list[Worker]

    def done(self) -> bool:
        return self.worker.done.is_set()

    def collect(self) -> Any:
        try:
            return self.worker.result()
        finally:
            self.idle.append(self.worker)

    def stop(self) -> None:
        if self.done():  # a new worker would take longer to start than most tasks take to run
            self.idle.append(self.worker)
        else:
            self.worker.kill()


class Workers:
    """Up to `jobs` workers, which share the cores and begin by importing `preload`.

    The first starts at once. Each further one waits for a task that finds the others busy.
    """

    is_remote = False

    def __init__(self, jobs: int, preload: str) -> None:
        self._jobs, self._preload = jobs, preload
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        with suppress(ExecutorLost):  # `start` will meet the same fault, and report it
            self._idle.append(self._new_worker())

    def slots(self) -> int:
        return self._jobs

    def start(self, task: Task, wake: Callable[[], None], *, threads: int | None = None) -> Ticket:
        self._idle[:] = [worker for worker in self._idle if worker.is_alive]
        worker = self._idle.pop() if self._idle else self._new_worker()
        worker.submit(task, threads or max(1, usable_cores() // self._jobs), wake)
        return _Ticket(worker, self._idle)

    def close(self) -> None:
        for worker in self._all:
            worker.kill()

    def _new_worker(self) -> Worker:
        for worker in [worker for worker in self._all if not worker.is_alive]:
            worker.kill()  # to free its pipes
            self._all.remove(worker)
        try:
            self._all.append(Worker(self._preload))
        except WorkerFailed as error:
            raise ExecutorLost(str(error)) from None
        return self._all[-1]
