"""The approach of one certificate for all of a part."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from bcverify.proof.tree import Checked
from bcverify.search import settings
from bcverify.search.climb import Climb, Position
from bcverify.search.ladders import Seconds
from bcverify.search.part import Approach, Move, Part, Plan, level_of
from bcverify.search.result import Attempt
from bcverify.search.tasks import Solve
from bcverify.sos.candidate import Candidate


@dataclass(eq=False)
class Leaves(Approach):
    """If `required`, its first candidate is tried whatever it costs. Gains are scaled by
    `promise`."""

    part: Part
    climb: Climb
    seconds: Seconds
    required: bool = False
    promise: float = 1.0
    best: Attempt | None = None
    is_capped: bool = False
    _tasks: dict[Position, Solve] = field(default_factory=dict)

    def plans(self, cap: float) -> Iterator[Plan]:
        required, self.is_capped = self.required and not self.climb.attempts, False
        sure = self.part.problem.system.is_deterministic

        def affordable(candidate: Candidate) -> bool:
            fits = required or self.seconds(candidate) <= cap
            self.is_capped |= not fits
            return fits

        for position, gain in self.climb.frontier(affordable):
            task = self._task(position)
            move = Move(task, self.part, partial(self._take, position))
            yield Plan((move,), task.seconds, gain * self.promise, required, sure)

    def _task(self, position: Position) -> Solve:
        """A task is fixed when it is first planned, so that it can be started ahead of its turn."""
        if position not in self._tasks:
            candidate = self.climb.ladders.candidate(position)
            seconds = self.seconds(candidate)
            enough = self.part.enough if seconds > settings.EARLY_STOP else 0.0
            task = Solve(self.part.problem, seconds, candidate, enough, min(self.level, 1.0))
            self._tasks[position] = task
        return self._tasks[position]

    def _take(self, position: Position, attempt: Attempt) -> None:
        self.climb.record(position, attempt)
        self.climb.attempts[position] = replace(attempt, certificate=None)
        self.misses += attempt.proof is None
        if attempt.certificate and attempt.bound > (self.best.bound if self.best else 0):
            self.best, self.promise = attempt, 1.0
            self.proof = Checked(self.part.problem, attempt.certificate, 1 - attempt.bound)
            self.level = level_of(self.proof)
