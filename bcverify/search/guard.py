"""The conditions under which every attempt runs."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from threading import Lock

import numpy as np
import scipy.linalg  # noqa: F401 - it has a BLAS of its own, which `_blas` must find loaded
from threadpoolctl import ThreadpoolController

from bcverify.model.errors import Rejected
from bcverify.model.limits import LimitError
from bcverify.report.result import Attempt, Candidate, Outcome

_TURNS = Lock()
"""Threads take turns, for BLAS's thread count and solvers' options are global to the process."""
_blas = cache(ThreadpoolController)


def guarded(candidate: Candidate, work: Callable[[], Attempt]) -> Attempt:
    """Time the work, and make an outcome of a rejection, a limit or a fault of floating point."""
    started = time.perf_counter()
    try:
        # A threaded BLAS sums in an order that depends on its thread count.
        with _TURNS, _blas().limit(limits=1), np.errstate(all="ignore"):
            attempt = work()
    except Rejected as error:
        attempt = Attempt(candidate, Outcome.NO_BOUND, str(error))
    except (LimitError, MemoryError) as error:
        attempt = Attempt(candidate, Outcome.TOO_LARGE, str(error) or "memory ran out")
    except (ArithmeticError, ValueError) as error:
        reason = f"floating point failed on this problem: {error}"
        attempt = Attempt(candidate, Outcome.ERROR, reason)
    return replace(attempt, seconds=time.perf_counter() - started)
