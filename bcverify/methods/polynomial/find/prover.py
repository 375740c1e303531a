"""A climb as an approach of the search: its tasks, their costs, and what it learns from others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from math import inf, log

from bcverify.model.limits import LimitError
from bcverify.numeric.floats import to_float
from bcverify.report.result import Attempt
from bcverify.search.prover import Prover
from bcverify.search.settings import AFTER_A_MISS, FIRST_PROOF, LARGE
from bcverify.search.subproblem import Proposal, Subproblem
from bcverify.search.tasks import ProofTask
from bcverify.solvers.program import Settings
from ..check.checker import scheme_of
from . import settings
from .climb import Affordable, Climb, NextRung, Position
from .ladders import Seconds
from .sos.size import Estimator
from .template import Template


@dataclass(frozen=True, eq=False)
class Solve(ProofTask):
    """The solve of a template. It may end below `good_enough`, or if it cannot reach `cutoff`."""

    candidate: Template
    good_enough: float = 0.0
    cutoff: float = 1.0

    def attempt(self, threads: int) -> Attempt:
        from .attempt import solve_template

        limits = Settings(good_enough=self.good_enough, threads=threads, cutoff=self.cutoff)
        return solve_template(self.problem, self.candidate, limits)


def cost_model(subproblem: Subproblem) -> Seconds:
    """The estimated seconds of a template. The climbs of a subproblem share what it has counted."""
    problem, estimator = subproblem.problem, cache(lambda: Estimator(subproblem.problem))

    @cache
    def seconds(candidate: Template) -> float:
        own = estimator()
        try:
            return own.size(
                scheme_of(problem, candidate.family, candidate.shape), candidate
            ).seconds
        except LimitError as error:
            subproblem.context.limit_errors.append(str(error))
            return inf

    shared: Seconds = subproblem.shared.setdefault(Climber.method, seconds)
    return shared


class Climber(Prover):
    """The prover that follows one climb. Its gains are scaled by `promise` until it has a proof.

    `parent` is the climber that it took over from, at a cut through the starts.
    """

    method = "polynomial"

    def __init__(
        self, subproblem: Subproblem, climb: Climb, required: bool = False, promise: float = 1.0
    ) -> None:
        super().__init__(subproblem, required)
        self.climb, self.promise, self.uses_regions = climb, promise, climb.ladders.regions
        self.parent: Climber | None = None
        self._seconds, self._best_degree = cost_model(subproblem), 0
        self._tasks: dict[Position, Solve] = {}
        self._followers: list[Subproblem] = []

    @property
    def momentum(self) -> float:
        return self.climb.momentum

    def follower(self, side: Subproblem) -> Prover:
        follower = Climber(side, self.climb.continued())
        follower.parent = self
        self._followers.append(side)
        return follower

    def to_repeat(self) -> tuple[float, float]:
        return self._seconds(self.climb.base.candidate), float(1 - self.climb.base.bound)

    def proposals(self, most_seconds: float) -> Iterable[Proposal]:
        self.is_capped, promise, found = False, self.promise * self._edge(), []
        rungs = self._rungs(
            lambda t: self.required or self.can_afford(self._seconds(t), most_seconds)
        )
        for position, gain, after in rungs:
            tasks = [self._task(own) for own in (position, after) if own]
            found.append(self.proposal(tasks[0], gain * promise, *tasks[1:]))
        # A large step waits for the probes that may show a better place to take it from.
        probes = [p.seconds for p in found if p.gain >= settings.PROBE_GAIN]
        most = max(LARGE, min(probes, default=inf) / settings.PROBE_SHARE)
        return (p for p in found if p.seconds <= most)

    def _rungs(self, affordable: Affordable) -> Iterator[NextRung]:
        if leap := self._leap():
            if affordable(self.climb.ladders.candidate(leap.position)):
                yield leap
            return
        yield from self.climb.frontier(affordable)
        if self.subproblem.target_risk:
            yield from self.climb.shortcut(lambda t: self._seconds(t) > LARGE and affordable(t))

    def _leap(self) -> NextRung | None:
        """Once the parent is ahead, the one step worth taking is to where the parent stands.

        It should gain what the cut did, when both last had the same template.
        """
        parent, own = self.parent, self.climb.attempts
        if not (parent and parent.risk < self.risk < inf and parent.climb.best):
            return None
        both = [(parent.climb.attempts.get(position), mine) for position, mine in own.items()]
        leads = [
            log(to_float(1 - theirs.bound) / to_float(1 - mine.bound))
            for theirs, mine in both
            if theirs and max(theirs.bound, mine.bound) < 1
        ]
        gain = max([*leads[-1:], AFTER_A_MISS])
        return None if parent.climb.best in own else NextRung(parent.climb.best, gain)

    def _edge(self) -> float:
        """Following a rival up the degrees is worth only the lead over it at the same degree."""
        if not self.proof:
            return self.subproblem.discount_for_new_approaches
        risks = [
            to_float(1 - attempt.bound)
            for rival in self.subproblem.approaches
            if isinstance(rival, Climber) and rival.risk < self.risk
            if rival._best_degree > self._best_degree
            for attempt in rival.climb.attempts.values()
            if attempt.candidate.degree == self._best_degree
        ]
        lead = log(max(min(risks), 1e-300) / self.risk) if risks else inf
        return min(max(lead / FIRST_PROOF, AFTER_A_MISS), 1.0) ** 2

    def _task(self, position: Position) -> Solve:
        """A task is fixed when it is first planned, so that it can be started ahead of its turn."""
        if position not in self._tasks:
            problem, candidate = self.subproblem.problem, self.climb.ladders.candidate(position)
            seconds = self._seconds(candidate)
            enough = self.subproblem.target_risk if seconds > settings.EARLY_STOP else 0.0
            self._tasks[position] = Solve(problem, seconds, candidate, enough, min(self.risk, 1.0))
        return self._tasks[position]

    def take(self, task: ProofTask, answer: Attempt) -> None:
        before = self.proof
        position = next(position for position, own in self._tasks.items() if own is task)
        if self.parent and answer.proof and position == self.parent.climb.best:
            self.climb, self.first = self.parent.climb.continued(), None
        self.climb.record(position, answer)
        super().take(task, answer)
        if self.proof is not before:
            self.promise, self._best_degree = 1.0, answer.candidate.degree
            for side in self._followers:
                side.changed()
