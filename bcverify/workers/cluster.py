"""Tasks on a Dask cluster, which is reached and left within deadlines.

Whatever waits for the cluster does so on a thread of its own. So a frozen scheduler or worker
cannot keep the caller from its time limit or from a signal.
"""

import asyncio
import logging
import pickle
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from threading import Event, Thread
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.workers.executor import ExecutorLost, Ticket, Work, WorkerFailed
from bcverify.workers.remote import Request
from bcverify.workers.version import installed, mismatch

_RECOUNT_SECONDS = 1.0
_SILENT_SECONDS = 60
"""A scheduler that takes longer than this to answer is lost."""
_CONNECT_SECONDS = 5
_VERSION_SECONDS = 5
_CLOSE_SECONDS = 2
_dask: Any = import_module("distributed")  # most of it has no annotations


class _ClusterTicket:
    def __init__(self, future: Any, cluster: "Cluster", wake: Callable[[], None]) -> None:
        self._future, self._cluster = future, cluster
        self._answer: Any = None
        self._done = Event()
        Thread(target=self._fetch, args=[wake], daemon=True).start()

    def done(self) -> bool:
        return self._done.is_set()

    def collect(self) -> Any:
        if isinstance(self._answer, WorkerFailed | ExecutorLost | InputError):
            raise self._answer
        return self._answer

    def stop(self) -> None:
        """This waits for the client's own thread, and not for the scheduler."""
        try:
            self._future.cancel()
        except Exception:  # as in `Cluster.start`
            if self._future.client.status == "running":
                raise

    def _fetch(self, wake: Callable[[], None]) -> None:
        try:
            self._answer = pickle.loads(self._future.result())
        except ImportError as error:
            self._answer = mismatch("a Dask worker", error, self._cluster.version)
        except BaseException as error:  # a cancelled future raises no Exception
            cut_off = self._future.client.status != "running" or isinstance(error, OSError)
            failed = self._future.status == "error" or not cut_off
            self._answer = (
                WorkerFailed(f"the Dask task failed: {error!r}") if failed else self._cluster.lost
            )
        self._done.set()
        wake()


class Cluster:
    """Runs `jobs` tasks at once, or one on each thread that the cluster has at the time."""

    is_remote = True

    def __init__(self, address: str, jobs: int | None, notify: Callable[[str], None]) -> None:
        self.lost = ExecutorLost(f"the Dask scheduler at {address} was lost")
        self._jobs, self._notify, self.version = jobs, notify, installed()
        self._client = connect(address, self.version)
        self._threads: int | None = None
        self._waiting = False
        self._counted, self._ended = Event(), Event()
        Thread(target=self._count, daemon=True).start()
        self._counted.wait(_RECOUNT_SECONDS)

    def slots(self) -> int:
        self._require_scheduler()
        was_waiting, self._waiting = self._waiting, self._threads == 0
        if self._waiting and not was_waiting:
            self._notify("The Dask scheduler has no workers. Waiting for one.")
        return self._jobs or self._threads or 1

    def start(self, task: Work, wake: Callable[[], None], *, threads: int | None = None) -> Ticket:
        """Dask counts a task as one thread, so it gets one whatever `threads` is."""
        self._require_scheduler()
        request = pickle.dumps(Request(task, self.version))
        try:
            future = self._client.submit(pickle.loads, request, pure=False)
        except Exception as error:  # Dask's errors for a broken connection have no common base
            raise ExecutorLost(f"{self.lost} ({error})") from None
        return _ClusterTicket(future, self, wake)

    def close(self) -> None:
        self._ended.set()
        disconnect(self._client)

    def _require_scheduler(self) -> None:
        if self._ended.is_set() or self._client.status != "running":
            raise self.lost

    def _count(self) -> None:
        try:
            while not self._ended.is_set():
                workers = self._client.nthreads(callback_timeout=_SILENT_SECONDS)
                self._threads = sum(workers.values())
                self._counted.set()
                self._ended.wait(_RECOUNT_SECONDS)
        except Exception as error:  # as in `start`
            self.lost = ExecutorLost(f"{self.lost} ({str(error) or 'it does not answer'})")
        self._ended.set()


def connect(address: str, version: str) -> Any:
    """A client of a cluster that has this version of bcverify.

    The address is tried first, for a client hangs on a bad or silent one.
    """
    try:
        with ThreadPoolExecutor(1) as thread:  # the caller's thread may have an event loop
            thread.submit(asyncio.run, _greet(address)).result()
        client = _dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # whatever is at the address decides what is raised
        why = str(error) or f"no reply in {_CONNECT_SECONDS} s"
        cause = f"no Dask scheduler answers at {address} ({why})"
        fix = "Start one with `dask scheduler`, and give the address that it prints"
        raise InputError("--scheduler", "", f"{cause}. {fix}") from None
    for who, theirs in _versions(client).items():
        if theirs != version and not isinstance(theirs, OSError):
            disconnect(client)
            raise mismatch(who, theirs, version)
    return client


def disconnect(client: Any) -> None:
    # A client that has lost its scheduler logs tracebacks as it closes; the loss is reported.
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    with suppress(OSError):
        client.close(timeout=_CLOSE_SECONDS)
    logger.disabled = was_disabled


async def _greet(address: str) -> None:
    security = _dask.Security().get_connection_args("client")
    async with (
        asyncio.timeout(_CONNECT_SECONDS),
        _dask.rpc(address, connection_args=security) as peer,
    ):
        if (await peer.identity())["type"] != "Scheduler":
            raise OSError("a worker does")


def _versions(client: Any) -> dict[str, str | Exception]:
    """What each part of the cluster has. If a worker is silent, each is checked at its tasks."""
    deadline = {"callback_timeout": _VERSION_SECONDS}
    found: dict[str, str | Exception] = {}
    try:
        found["the Dask scheduler"] = client.run_on_scheduler(installed, **deadline)
    except Exception as error:
        return {"the Dask scheduler": error}
    with suppress(OSError):
        workers = client.run(installed, on_error="return", **deadline)
        found |= {f"the Dask worker {address}": theirs for address, theirs in workers.items()}
    return found
