"""The approach of a method: a sequence of tasks, each of which may prove the whole subproblem."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

from bcverify.report.result import Attempt
from bcverify.search.subproblem import Action, Approach, Proposal, Subproblem, risk_of
from bcverify.search.tasks import ProofTask


class Prover(Approach):
    """A method's work on one subproblem. A subclass names its `method`, and overrides `offer`."""

    method: ClassVar[str]
    uses_regions = False
    """Whether its certificates keep runs in regions of their own."""
    is_capped = False
    """Whether it last held a task back for its cost."""

    def __init__(self, subproblem: Subproblem, required: bool = False) -> None:
        """If it is `required`, its first task is run whatever that costs."""
        self.subproblem, self.required = subproblem, required
        self.first: Attempt | None = None
        self.last: Attempt | None = None
        self._best_seconds = 0.0

    def offer(self, last: Attempt | None) -> tuple[ProofTask, float] | None:
        """The next task and the gain to expect of it, if any is left.

        It is asked once at the start, and once after each answer. It runs in the planner, so it
        must be quick and read no clock.
        """
        return None

    def follower(self, side: Subproblem) -> "Prover":
        """The prover for one side of a cut through the starts, if this one was the best before."""
        return type(self)(side)

    def to_repeat(self) -> tuple[float, float]:
        """The seconds and the risk of the attempt that a follower would start from."""
        return self._best_seconds, self.risk

    @cached_property
    def _offered(self) -> tuple[ProofTask, float] | None:
        return self.offer(self.last)

    def proposals(self, most_seconds: float) -> Iterable[Proposal]:
        """A prover that has several tasks to choose from overrides this, and not `offer`."""
        self.is_capped = False
        if not self._offered or not self.can_afford(self._offered[0].seconds, most_seconds):
            return []
        task, gain = self._offered
        discount = 1.0 if self.proof else self.subproblem.discount_for_new_approaches
        return [self.proposal(task, gain * discount)]

    def can_afford(self, seconds: float, most_seconds: float) -> bool:
        fits = self.required or seconds <= most_seconds
        self.is_capped |= not fits
        return fits

    def proposal(self, task: ProofTask, gain: float, *likely_next: ProofTask) -> Proposal:
        deterministic = self.subproblem.problem.system.is_deterministic
        later = tuple(Action(self, other) for other in likely_next)
        return Proposal(
            (Action(self, task),), task.seconds, gain, self.required, deterministic, later
        )

    def take(self, task: ProofTask, answer: Attempt) -> None:
        self.first = self.first or replace(answer, proof=None, state=None)
        self.last, self.required = replace(answer, proof=None), False
        vars(self).pop("_offered", None)
        if answer.proof is None:
            self.misses += 1
        elif self.proof is None or answer.proof.risk < self.proof.risk:
            # What a worker sends back holds a copy of the problem.
            self.proof = replace(answer.proof, problem=self.subproblem.problem)
            self.risk, self._best_seconds = risk_of(self.proof), task.seconds


def provers_of(subproblem: Subproblem) -> list[Prover]:
    return [approach for approach in subproblem.approaches if isinstance(approach, Prover)]


def best_prover(subproblem: Subproblem) -> Prover | None:
    """The one with the least risk, if any has proved something."""
    proved = [prover for prover in provers_of(subproblem) if prover.proof]
    return min(proved, key=lambda prover: prover.risk, default=None)
