"""Tasks in worker processes on this machine."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from threading import RLock
from typing import Any

from bcverify.workers.executor import ExecutorLost, Ticket, Work, WorkerFailed, usable_cores
from bcverify.workers.process import Worker, packed


class _Queue:
    """Pairs tasks with free workers. A new worker reports from a thread of its own."""

    def __init__(self) -> None:
        self.lock = RLock()
        self.idle: list[Worker] = []
        self.waiting: list[_LocalTicket] = []
        self.starting = 0

    def free(self, worker: Worker) -> None:
        with self.lock:
            if self.waiting:
                self.waiting.pop(0).begin(worker)
            else:
                self.idle.append(worker)

    def started(self, worker: Worker) -> None:
        """One that died on the way is given a task too, so that its death is reported."""
        with self.lock:
            self.starting -= 1
            self.free(worker)


@dataclass(eq=False)
class _LocalTicket:
    call: bytes
    wake: Callable[[], None]
    queue: _Queue
    worker: Worker | None = None

    def begin(self, worker: Worker) -> None:
        worker.submit(self.call, self.wake)
        self.worker = worker

    def done(self) -> bool:
        with self.queue.lock:
            return self.worker is not None and self.worker.done.is_set()

    def collect(self) -> Any:
        assert self.worker
        try:
            return self.worker.result()
        finally:
            if self.worker.is_alive:
                self.queue.free(self.worker)

    def stop(self) -> None:
        with self.queue.lock:
            if self.worker is None:
                self.queue.waiting.remove(self)
                return
        if self.done() and self.worker.is_alive:  # a new one would take longer than most tasks
            self.queue.free(self.worker)
        else:
            self.worker.kill()


class Workers:
    """Up to `jobs` workers, which share the cores and begin by importing `preload`.

    The first starts at once. Each further one waits for a task that finds the others busy, and
    that task goes to whichever is free first: a short search never waits for a worker to start.
    """

    is_remote = False

    def __init__(self, jobs: int, preload: str) -> None:
        self._jobs, self._preload = jobs, preload
        self._all: list[Worker] = []
        self._queue = _Queue()
        with suppress(ExecutorLost):  # `start` will meet the same fault, and report it
            self._queue.free(self._new_worker())

    def slots(self) -> int:
        return self._jobs

    def start(self, task: Work, wake: Callable[[], None], *, threads: int | None = None) -> Ticket:
        queue, call = self._queue, packed(task, threads or max(1, usable_cores() // self._jobs))
        self._forget_the_dead()
        ticket = _LocalTicket(call, wake, queue)
        with queue.lock:
            queue.idle[:] = [worker for worker in queue.idle if worker.is_alive]
            if queue.idle:
                ticket.begin(queue.idle.pop())
                return ticket
            if queue.starting <= len(queue.waiting):
                worker = self._new_worker()
                worker.submit(packed(int, 0), partial(queue.started, worker))
                queue.starting += 1
            queue.waiting.append(ticket)
        return ticket

    def close(self) -> None:
        with self._queue.lock:
            self._queue.waiting.clear()
        for worker in self._all:
            worker.kill()

    def _forget_the_dead(self) -> None:
        for worker in [worker for worker in self._all if not worker.is_alive]:
            worker.kill()  # to free its pipes
            self._all.remove(worker)

    def _new_worker(self) -> Worker:
        try:
            self._all.append(Worker(self._preload))
        except WorkerFailed as error:
            raise ExecutorLost(str(error)) from None
        return self._all[-1]
