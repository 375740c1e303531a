"""Chooses the executor that the options ask for, and imports that one alone."""

from collections.abc import Callable
from importlib.util import find_spec

from bcverify.spec.errors import InputError
from bcverify.workers.executor import Executor, usable_cores


def open_executor(
    jobs: int | None, scheduler: str | None, notify: Callable[[str], None], preload: str
) -> Executor:
    """Worker processes here, or the cluster of `scheduler`. `notify` is told of long waits."""
    if scheduler is None:
        from bcverify.workers.local import Workers

        return Workers(jobs or usable_cores(), preload)
    if not scheduler.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler", "", "the address is empty")
    if find_spec("distributed") is None:
        fix = "install bcverify with its extra `cluster`, as in pip install '.[cluster]'"
        raise InputError("--scheduler", "", f"Dask is not installed: {fix}")
    from bcverify.workers.cluster import Cluster

    return Cluster(scheduler, jobs, notify)
