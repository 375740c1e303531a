"""What a Dask worker runs. A thread cannot be stopped, so each solves in a process of its own."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from threading import local

from distributed import get_worker

from bcverify.spec.errors import InputError
from bcverify.workers.executor import Work, WorkerFailed
from bcverify.workers.process import Worker, packed
from bcverify.workers.version import installed, mismatch

_POLL_SECONDS = 0.2
_thread = local()
_installed = cache(installed)


@dataclass(frozen=True)
class Request:
    """Unpickling this runs the task, so Dask itself need know of nothing but `pickle.loads`.

    A Dask worker that is sent a function that it cannot import shuts down, and tells no client why.
    """

    task: Work
    version: str

    def __reduce__(self) -> tuple[Callable[..., bytes], tuple[bytes, str]]:
        return run_remotely, (pickle.dumps(self.task), self.version)


def run_remotely(request: bytes, version: str) -> bytes:
    """A pickled task to its pickled answer, or to the error that it ended in."""
    dask_worker = get_worker()
    state = dask_worker.state.tasks[dask_worker.get_current_task()]
    try:
        if _installed() != version:  # this worker joined after the client had checked the others
            raise mismatch(f"the Dask worker {dask_worker.address}", _installed(), version)
        worker = _own_worker()
        worker.submit(packed(pickle.loads(request), 1))
        while not worker.done.wait(_POLL_SECONDS):
            # Dask marks a running task whose client has cancelled it or gone, and lets it run on.
            if state.state == "cancelled":
                worker.kill()
        return pickle.dumps(worker.result())
    except (WorkerFailed, InputError) as error:
        return pickle.dumps(error)


def _own_worker() -> Worker:
    """This thread's process. It is kept between tasks, so that the solvers load once."""
    worker: Worker | None = getattr(_thread, "worker", None)
    if worker is None or not worker.is_alive:
        worker = _thread.worker = Worker()
    return worker
