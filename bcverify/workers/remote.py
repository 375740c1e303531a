"""What a Dask worker runs. A thread cannot be stopped, so each solves in a process of its own."""

import multiprocessing
import pickle
from threading import Event, local

from distributed import get_worker

from bcverify.spec.errors import InputError
from bcverify.workers.executor import WorkerFailed
from bcverify.workers.process import Worker

_POLL_SECONDS = 0.2
_thread = local()


def run_remotely(request: bytes) -> bytes:
    """A pickled task to its pickled answer, or to the error that it ended in."""
    dask_worker = get_worker()
    state = dask_worker.state.tasks[dask_worker.get_current_task()]
    try:
        worker, done = _own_worker(), Event()
        future = worker.submit(pickle.loads(request), 1)
        future.add_done_callback(lambda _: done.set())
        while not done.wait(_POLL_SECONDS):
            # Dask marks a running task whose client has cancelled it or gone, and lets it run on.
            if state.state == "cancelled":
                worker.kill()
        return pickle.dumps(worker.result(future))
    except (WorkerFailed, InputError) as error:
        return pickle.dumps(error)


def _own_worker() -> Worker:
    """This thread's process. It is kept between tasks, so that the solvers load once."""
    worker: Worker | None = getattr(_thread, "worker", None)
    if worker is None or not worker.is_alive:
        # A daemon may start no process, lest it leave orphans. Ours ends with its parent.
        multiprocessing.current_process().daemon = False
        worker = _thread.worker = Worker()
    return worker
