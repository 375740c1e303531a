"""One spec's search under way. Its tasks may end in any order, and are recorded in one."""

import time
from dataclasses import replace
from math import inf
from typing import Any

from flint import fmpq

from bcverify.search import settings
from bcverify.search.planner import Planner
from bcverify.search.result import Outcome, Result
from bcverify.search.tasks import Task
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.workers.executor import Executor, Ticket, WorkerFailed, usable_cores
from bcverify.workers.interrupt import Interrupt


class Search:
    """`cut` says why the search ended before its time, and is empty if it did not.

    `error` is the bad input that a task met, such as a solver with no licence. It ends the search.
    """

    def __init__(
        self,
        spec: Spec,
        solver: str = "auto",
        time_limit: float | None = None,
        interrupt: Interrupt | None = None,
    ) -> None:
        self.spec, self.cut = spec, ""
        self.error: InputError | None = None
        self.running: dict[Task, tuple[Ticket, float]] = {}
        self._interrupt, self._doubts = interrupt or Interrupt(), False
        self._time_limit = inf if time_limit is None else time_limit
        self._deadline = time.monotonic() + self._time_limit
        self._held: dict[Task, Any] = {}
        self._planner = Planner(spec, solver, lambda: bool(self._reason_to_stop()))
        self._upcoming = self._planner.upcoming()
        self._notice_a_stop()

    @property
    def is_over(self) -> bool:
        return bool(self.cut) or not self._upcoming

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def is_stalled(self) -> bool:
        """Whether the task whose turn it is has yet to be started."""
        return not self.is_over and self._upcoming[0] not in self.running

    @property
    def bound(self) -> fmpq:
        """The best so far."""
        return 1 - best.risk if (best := self._planner.best) else fmpq(0)

    @property
    def parts_left(self) -> int:
        """How many tasks the plan that is under way still waits for."""
        return len(self._planner.leading)

    @property
    def _due(self) -> set[Task]:
        """The tasks that are no guess."""
        return {*self._upcoming[:1], *self._planner.leading}

    @property
    def _is_calm(self) -> bool:
        """Whether no large task is due."""
        return all(task.seconds <= settings.LARGE for task in self._due)

    def start_next(self, executor: Executor, alone: bool = False) -> bool:
        """Start the first upcoming task that is worth starting. `alone`, it may take every core.

        A large task is not started on a guess, and nothing is started on a guess beside it. A lone
        one waits for its turn, so that one worker will do.
        """
        calm = self._is_calm
        lone = not calm and self.parts_left == 1
        wanted = set(self._upcoming[:1]) if lone else self._due
        for task in self._upcoming:
            worth_it = task in wanted or (calm and task.seconds <= settings.LARGE)
            if worth_it and task not in self.running and task not in self._held:
                threads = usable_cores() if lone and alone else None
                ticket = executor.start(task, self._interrupt.wake, threads=threads)
                self.running[task], self._doubts = (ticket, time.monotonic()), executor.is_remote
                return True
        return False

    def advance(self) -> None:
        """Record the answers whose turn has come, and drop what is no longer wanted."""
        try:
            self._collect()
            while self._upcoming and self._upcoming[0] in self._held and not self.cut:
                self._planner.record(self._held.pop(self._upcoming[0]))
                self._upcoming = self._planner.upcoming()
                self._notice_a_stop()
        except InputError as error:
            self.error = error
            self._end(error.cause)
        wanted = set(self._upcoming)
        if self.spec.target is not None and not self._is_calm:  # it may well end the search
            wanted = self._due
        for task in [task for task in self.running if task not in wanted]:
            if self.is_over or task.seconds > settings.WORTH_FINISHING:
                self.running.pop(task)[0].stop()
        if self._upcoming:
            self._notice_a_stop()

    def _collect(self) -> None:
        for task, (ticket, started) in list(self.running.items()):
            if ticket.done():
                try:
                    answer = ticket.collect()
                    self._held[task] = task.rechecked(answer) if self._doubts else answer
                except WorkerFailed as error:
                    self._held[task] = task.unanswered(
                        Outcome.ERROR, str(error), time.monotonic() - started
                    )
                except InputError:
                    del self.running[task]
                    raise
                del self.running[task]

    def _reason_to_stop(self) -> str:
        late = f"the time limit of {self._time_limit:g} s was reached" * (self.seconds_left <= 0)
        return self._interrupt.reason or late

    def _notice_a_stop(self) -> None:
        """Answers that are in hand are still recorded, unless the planning itself was cut."""
        waiting = self._upcoming and self._upcoming[0] not in self._held
        if (reason := self._reason_to_stop()) and (waiting or self._planner.was_interrupted):
            self._end(reason)

    def stop(self, reason: str) -> None:
        if not self.is_over:
            self._end(reason)

    def _end(self, reason: str) -> None:
        self.cut = self.cut or reason
        for task, (ticket, started) in self.running.items():
            ticket.stop()
            self._held[task] = task.unanswered(Outcome.STOPPED, reason, time.monotonic() - started)
        self.running.clear()
        for task in self._planner.leading[:1]:  # the report names what was waiting for a worker
            self._held.setdefault(task, task.unanswered(Outcome.STOPPED, reason, 0.0))

    def result(self) -> Result:
        """The best that is known. Call it once, when the search is over."""
        result = self._planner.result(self._held.items() if self.cut else ())
        if self.cut:
            return replace(result, notes=(f"The search was cut short: {self.cut}.", *result.notes))
        return result
