"""How much memory a program may take on this machine."""

import psutil

from bcverify.workers.cgroups import memory_limits


def memory_limit() -> int:
    """The least of the machine's memory, its control groups' limits and this process's own."""
    limits = [int(psutil.virtual_memory().total), *memory_limits()]
    if hasattr(psutil, "RLIMIT_AS"):
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
