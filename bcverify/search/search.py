"""One spec's search under way. Its tasks may end in any order, and are recorded in one."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event, Lock
from typing import Any

from flint import fmpq

from bcverify.report.result import Attempt, Outcome, Result
from bcverify.search import settings
from bcverify.search.advice import Ending, advise
from bcverify.search.planner import Planner
from bcverify.search.tasks import ProofTask, Task
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.workers.executor import (
    Executor,
    ExecutorLost,
    Stopped,
    Ticket,
    WorkerFailed,
    usable_cores,
)
from bcverify.workers.limit import TimeLimit

_RECOUNT_SECONDS = 0.5
"""A search that waits looks this often for a slot that another has freed."""


@dataclass
class Slots:
    """An executor that searches share. One slot is kept for each of the open `specs`."""

    executor: Executor
    specs: int = 1
    searches: list["Search"] = field(default_factory=list)
    lock: Lock = field(default_factory=Lock)

    @property
    def spare(self) -> int:
        borrowed = sum(max(len(search.running) - 1, 0) for search in self.searches)
        return self.executor.slots() - self.specs - borrowed


class Search:
    """The search for one spec's proof: it hands the planner's tasks to an executor.

    `cut` says why it ended before its time, and is empty if it did not. `error` is the bad input
    that ended it, such as a solver with no licence. Any thread may read `bound`, the best so far,
    and `parts_left`, the number of tasks that the best proposal still waits for.
    """

    def __init__(
        self,
        spec: Spec,
        solver: str = "auto",
        limit: TimeLimit | None = None,
        explain: Callable[[str], None] | None = None,
    ) -> None:
        self._explain = explain
        self.spec, self._solver, self._limit = spec, solver, limit or TimeLimit()
        self.cut, self.bound, self.parts_left = "", fmpq(0), 0
        self.error: InputError | None = None
        self.running: dict[Task, tuple[Ticket, float]] = {}
        self._planner: Planner | None = None
        self._upcoming: list[Task] = []
        self._chosen: list[Task] = []
        self._held: dict[Task, Any] = {}
        self._failures: list[str] = []
        self._woken = Event()

    def run(self, slots: Slots) -> Result:
        """Search to the end or to the limit, and return the best that is known."""
        with slots.lock:
            slots.searches.append(self)
        try:
            self._search(slots)
        except Stopped as reason:
            self.cut = str(reason)
        except ExecutorLost as error:
            self._limit.interrupt.request(str(error))
            self.cut = str(error)
        except InputError as error:
            if self._planner is None:
                raise
            self.error, self.cut = error, error.cause
        finally:
            self._stop_tasks()
            with slots.lock:
                slots.searches.remove(self)
        return self._result()

    def _search(self, slots: Slots) -> None:
        self._planner = planner = self._limit.run(Planner, self.spec, self._solver, self._explain)
        while self._follow(planner):
            if self._limit.reason:
                raise Stopped(self._limit.reason)
            if (task := self._upcoming[0]) in self._held:
                self._limit.run(planner.record, self._held[task])
                del self._held[task]
                continue
            self._drop_guesses()
            self._start(slots)
            self._limit.wait(self._woken, _RECOUNT_SECONDS)
            self._woken.clear()
            self._collect(doubted=slots.executor.is_remote)

    def _follow(self, planner: Planner) -> bool:
        """Take note of the plan, and say whether anything is left to do."""
        self._upcoming, self._chosen = planner.upcoming(), planner.chosen()
        self.bound = planner.best.bound if planner.best else fmpq(0)
        self.parts_left = len(self._chosen)
        return bool(self._upcoming)

    @property
    def _due(self) -> set[Task]:
        """The tasks that are no guess."""
        return {*self._upcoming[:1], *self._chosen}

    @property
    def _is_calm(self) -> bool:
        """Whether no large task is due."""
        return all(task.seconds <= settings.LARGE for task in self._due)

    def _start(self, slots: Slots) -> None:
        """Start the task whose turn it is, and later ones while there are spare slots.

        A large task is not started on a guess, and nothing is started on a guess beside it. A lone
        one waits for its turn, so that one worker will do. With no other spec it gets every core.
        """
        calm = self._is_calm
        lone = not calm and self.parts_left == 1
        wanted = set(self._upcoming[:1]) if lone else self._due
        threads = usable_cores() if lone and slots.specs == 1 else None
        for task in self._upcoming:
            worth_it = task in wanted or (calm and task.seconds <= settings.LARGE)
            if worth_it and task not in self.running and task not in self._held:
                with slots.lock:
                    if task is not self._upcoming[0] and slots.spare <= 0:
                        return
                    ticket = slots.executor.start(task, self._woken.set, threads=threads)
                    self.running[task] = ticket, time.monotonic()

    def _drop_guesses(self) -> None:
        wanted = set(self._upcoming)
        if self.spec.target is not None and not self._is_calm:  # it may well end the search
            wanted = self._due
        for task in [task for task in self.running if task not in wanted]:
            if task.seconds > settings.WORTH_FINISHING:
                self.running.pop(task)[0].stop()

    def _collect(self, doubted: bool) -> None:
        for task in [task for task, (ticket, _) in self.running.items() if ticket.done()]:
            ticket, started = self.running.pop(task)
            try:
                answer = ticket.collect()
            except WorkerFailed as error:
                answer = task.unanswered(Outcome.ERROR, str(error), time.monotonic() - started)
                if not isinstance(task, ProofTask):  # no attempt will tell of it
                    self._failures.append(f"The search tried {task}, but {error}.")
            if doubted:
                slow = isinstance(answer, Attempt) and answer.seconds > settings.LARGE
                run = self._limit.run_apart if slow else self._limit.run
                answer = run(task.rechecked, answer)
            self._held[task] = answer

    def _stop_tasks(self) -> None:
        for task, (ticket, started) in self.running.items():
            ticket.stop()
            seconds = time.monotonic() - started
            self._held[task] = task.unanswered(Outcome.STOPPED, self.cut, seconds)
        self.running.clear()
        for task in self._chosen[:1]:  # the report names what was waiting for a worker
            self._held.setdefault(task, task.unanswered(Outcome.STOPPED, self.cut, 0.0))

    def _result(self) -> Result:
        notes, cut = [*dict.fromkeys(self._failures)], None
        if self.cut:
            notes.insert(0, f"The search was cut short: {self.cut}.")
            late = self._limit.seconds_left <= 0 and not self._limit.interrupt.reason
            cut = Ending.TIME_LIMIT if late else Ending.INTERRUPTED
        if self._planner:
            result = self._planner.result(self._held.items() if cut else (), cut)
        else:
            result = Result(self.spec.problem)
            notes += advise(self.spec, result, cut or Ending.INTERRUPTED)
        return replace(result, notes=(*notes, *result.notes))
