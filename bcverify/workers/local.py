"""Attempts in worker processes on this machine."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bcverify.workers.executor import ExecutorLost, Task, WorkerFailed, attempt_here, usable_cores
from bcverify.workers.process import Worker

if TYPE_CHECKING:
    from bcverify.model.problem import Problem
    from bcverify.search.result import Attempt, Candidate


@dataclass(frozen=True)
class _Task:
    worker: Worker
    future: "Future[Attempt]"
    idle: list[Worker]

    def done(self) -> bool:
        return self.future.done()

    def collect(self) -> "Attempt":
        attempt = self.worker.result(self.future)
        self.idle.append(self.worker)
        return attempt

    def stop(self) -> None:
        self.worker.kill()


class Workers:
    """Up to `jobs` workers, which share the cores. They start loading the solvers at once."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = max(1, usable_cores() // jobs)
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        with suppress(ExecutorLost):  # `start` will meet the same fault, and report it
            for _ in range(min(jobs, usable_cores())):
                self._idle.append(self._new_worker())

    def slots(self) -> int:
        return self._jobs

    def start(self, problem: "Problem", candidate: "Candidate", wake: Callable[[], None]) -> Task:
        self._idle[:] = [worker for worker in self._idle if worker.is_alive]
        worker = self._idle.pop() if self._idle else self._new_worker()
        future = worker.submit(attempt_here, problem, candidate, self._threads)
        future.add_done_callback(lambda _: wake())
        return _Task(worker, future, self._idle)

    def close(self) -> None:
        for worker in self._all:
            worker.kill()
        for worker in self._all:
            worker.wait_until_released()

    def _new_worker(self) -> Worker:
        self._all = [worker for worker in self._all if not worker.is_released]
        try:
            self._all.append(Worker())
        except WorkerFailed as error:
            raise ExecutorLost(str(error)) from None
        return self._all[-1]
