"""The approach of one certificate for all of a part."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf, log

from bcverify.numeric.floats import to_float
from bcverify.proof.tree import Checked
from bcverify.search import settings
from bcverify.search.climb import Affordable, Climb, Position, Step
from bcverify.search.ladders import Seconds
from bcverify.search.part import Approach, Move, Part, Plan, level_of
from bcverify.search.result import Attempt
from bcverify.search.tasks import Solve
from bcverify.sos.candidate import Candidate


@dataclass(eq=False)
class Leaves(Approach):
    """If `required`, its first candidate is tried whatever it costs.

    Gains are scaled by `promise`. `model` is the climb of the part that this one was cut from.
    """

    part: Part
    climb: Climb
    seconds: Seconds
    required: bool = False
    promise: float = 1.0
    model: "Leaves | None" = None
    best: Attempt | None = None
    is_capped: bool = False
    _tasks: dict[Position, Solve] = field(default_factory=dict)
    _followers: list[Part] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.model:
            self.model._followers.append(self.part)

    def plans(self, cap: float) -> Iterator[Plan]:
        required, self.is_capped = self.required and not self.climb.attempts, False
        sure = self.part.problem.system.is_deterministic

        def affordable(candidate: Candidate) -> bool:
            fits = required or self.seconds(candidate) <= cap
            self.is_capped |= not fits
            return fits

        promise, plans = self.promise * self._edge(), []
        for position, gain, sequel in self._steps(affordable):
            moves, ahead = (self._move(position),), (self._move(sequel),) if sequel else ()
            seconds = self._task(position).seconds
            plans.append(Plan(moves, seconds, gain * promise, required, sure, ahead))
        # A large step waits for the probes that may show a better place to take it from.
        probes = [plan.seconds for plan in plans if plan.gain >= settings.PROBE_GAIN]
        most = max(settings.LARGE, min(probes, default=inf) / settings.PROBE_SHARE)
        return (plan for plan in plans if plan.seconds <= most)

    def _move(self, position: Position) -> Move:
        return Move(self._task(position), self.part, partial(self._take, position))

    def _steps(self, affordable: Affordable) -> Iterator[Step]:
        if leap := self._leap():
            yield from [leap] * affordable(self.climb.ladders.candidate(leap.position))
            return
        yield from self.climb.frontier(affordable)
        if self.part.enough:
            yield from self.climb.shortcut(
                lambda candidate: self.seconds(candidate) > settings.LARGE and affordable(candidate)
            )

    def _leap(self) -> Step | None:
        """Once the model is ahead, the one step worth taking is to where the model stands.

        It should gain what the cut did, when both last had the same template.
        """
        model, own = self.model, self.climb.attempts
        if not (model and model.level < self.level < inf and model.climb.best):
            return None
        both = [(model.climb.attempts.get(position), mine) for position, mine in own.items()]
        leads = [
            log(to_float(1 - theirs.bound) / to_float(1 - mine.bound))
            for theirs, mine in both
            if theirs and max(theirs.bound, mine.bound) < 1
        ]
        gain = max([*leads[-1:], settings.AFTER_A_MISS])
        return None if model.climb.best in own else Step(model.climb.best, gain)

    def _edge(self) -> float:
        """Following a rival up the degrees is worth only the lead over it at the same degree."""
        if not self.best:
            return room_beside_degrees(self.part)
        degree = self.best.candidate.degree
        rivals = [a for a in self.part.approaches if isinstance(a, Leaves) and a.level < self.level]
        risks = [
            to_float(1 - attempt.bound)
            for rival in rivals
            if degree and rival.best and rival.best.candidate.degree > degree
            for attempt in rival.climb.attempts.values()
            if attempt.candidate.degree == degree
        ]
        lead = log(max(min(risks), 1e-300) / self.level) if risks else inf
        return min(max(lead / settings.FIRST_PROOF, settings.AFTER_A_MISS), 1.0) ** 2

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
        if self.model and attempt.proof and position == self.model.climb.best:
            self.climb = self.model.climb.sequel()
        self.climb.record(position, attempt)
        self.climb.attempts[position] = replace(attempt, certificate=None)
        self.misses += attempt.proof is None
        if attempt.certificate and attempt.bound > (self.best.bound if self.best else 0):
            self.best, self.promise = attempt, 1.0
            self.proof = Checked(self.part.problem, attempt.certificate, 1 - attempt.bound)
            self.level = level_of(self.proof)
            for part in self._followers:
                part.changed()


def room_beside_degrees(part: Part) -> float:
    """Regions and cuts help where one polynomial cannot follow. While degrees pay well, it can."""
    lead = part.leader
    pace = lead.climb.pace if isinstance(lead, Leaves) else 0.0
    return (settings.FIRST_PROOF / max(pace, settings.FIRST_PROOF)) ** 2
