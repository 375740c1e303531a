"""One spec's search under way. Its attempts may end in any order, and are recorded in one."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import inf

from bcverify.search.planner import Planner
from bcverify.search.recheck import rechecked
from bcverify.search.result import Attempt, Candidate, Outcome, Result
from bcverify.search.tasks import Solve
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.workers.executor import Executor, Ticket, WorkerFailed


class Search:
    """`cut` says why the search ended before its time, and is empty if it did not.

    `error` is the bad input that a task met, such as a solver with no licence. It ends the search.
    """

    def __init__(self, spec: Spec, solver: str = "auto", time_limit: float | None = None) -> None:
        self.spec = spec
        self.cut = ""
        self.error: InputError | None = None
        self._doubts = False
        self.running: dict[Candidate, tuple[Ticket, float]] = {}
        self._time_limit = inf if time_limit is None else time_limit
        self._deadline = time.monotonic() + self._time_limit
        self._planner = Planner(spec, solver)
        self._upcoming = self._planner.upcoming()
        self._held: dict[Candidate, Attempt] = {}

    @property
    def is_over(self) -> bool:
        return bool(self.cut) or not self._upcoming

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def is_stalled(self) -> bool:
        """Whether the candidate whose turn it is has yet to be started."""
        return not self.is_over and self._upcoming[0] not in self.running

    def start_next(self, executor: Executor, wake: Callable[[], None]) -> bool:
        """Start the first upcoming candidate that has not been started, if there is one."""
        for candidate in self._upcoming:
            if candidate not in self.running and candidate not in self._held:
                started = time.monotonic()
                task = executor.start(Solve(self.spec.problem, candidate), wake)
                self._doubts = executor.is_remote
                self.running[candidate] = (task, started)
                return True
        return False

    def advance(self) -> None:
        """Record the finished attempts whose turn has come, and drop what is no longer wanted."""
        for candidate, (task, started) in list(self.running.items()):
            if task.done():
                try:
                    attempt = task.collect()
                    if self._doubts:
                        attempt = rechecked(self.spec.problem, candidate, attempt)
                    self._held[candidate] = attempt
                except WorkerFailed as error:
                    self._held[candidate] = _failed(candidate, Outcome.ERROR, str(error), started)
                except InputError as error:
                    self.error = error
                del self.running[candidate]
        if self.error:
            self.stop(self.error.cause)
        while self._upcoming and self._upcoming[0] in self._held:
            self._planner.record(self._held.pop(self._upcoming[0]))
            self._upcoming = self._planner.upcoming()
        self._held = {c: attempt for c, attempt in self._held.items() if c in self._upcoming}
        for candidate in [c for c in self.running if c not in self._upcoming]:
            self.running.pop(candidate)[0].stop()
        if self.seconds_left <= 0:
            self.stop(f"the time limit of {self._time_limit:g} s was reached")

    def stop(self, reason: str) -> None:
        if self.is_over:
            return
        self.cut = reason
        for candidate, (task, started) in self.running.items():
            task.stop()
            self._held[candidate] = _failed(candidate, Outcome.STOPPED, reason, started)
        self.running.clear()

    def result(self) -> Result:
        """The best that is known so far."""
        result = self._planner.result(self._held[c] for c in self._upcoming if c in self._held)
        if self.cut:
            return replace(result, notes=(f"The search was cut short: {self.cut}.", *result.notes))
        return result


def _failed(candidate: Candidate, outcome: Outcome, reason: str, started: float) -> Attempt:
    return Attempt(candidate, candidate.solver, outcome, reason, time.monotonic() - started)
