"""The work that a search hands to workers. A task loads its libraries only where it runs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.problem import Problem
from bcverify.proof.refutation import Counterexample, check_refutation
from bcverify.proof.tree import check_tree
from bcverify.report.result import Attempt, Candidate, Outcome


@dataclass(frozen=True, eq=False)
class Task(ABC):
    """Work on a problem, with its estimated cost. It and its answer must survive pickling."""

    problem: Problem
    seconds: float

    @abstractmethod
    def __call__(self, threads: int) -> Any: ...

    def unanswered(self, outcome: Outcome, reason: str, seconds: float) -> Any:
        """What stands for the answer when the task failed or was stopped."""
        return None

    def rechecked(self, answer: Any) -> Any:
        """An answer from another machine is a claim until the local checker accepts it."""
        return answer


@dataclass(frozen=True, eq=False)
class ProofTask(Task):
    """A method's attempt to prove the problem with one candidate."""

    candidate: Candidate

    @abstractmethod
    def attempt(self, threads: int) -> Attempt:
        """The answer must not depend on `threads`. `guarded` makes outcomes of the usual errors."""

    def __call__(self, threads: int) -> Attempt:
        from bcverify.search.guard import guarded

        return guarded(self.candidate, lambda: self.attempt(threads))

    def __str__(self) -> str:
        return str(self.candidate)

    def unanswered(self, outcome: Outcome, reason: str, seconds: float) -> Attempt:
        return Attempt(self.candidate, outcome, reason, seconds=seconds)

    def rechecked(self, answer: Attempt) -> Attempt:
        attempt = replace(answer, candidate=self.candidate, proof=None, bound=fmpq(0))
        try:
            if answer.proof is not None:
                return attempt.with_proof(check_tree(self.problem, answer.proof.node))
            if answer.outcome is Outcome.PROVED or answer.bound:
                raise Rejected("it came without a certificate")
        except Exception as error:  # no reader has vetted this proof's structure
            reason = f"the worker's answer failed the local check: {error}"
            return replace(attempt, outcome=Outcome.UNVERIFIED, reason=reason)
        return attempt


@dataclass(frozen=True, eq=False)
class RefutationTask(Task):
    """The hunt for a run that surely fails."""

    def __call__(self, threads: int) -> Counterexample | None:
        from bcverify.search.counterexample import find_counterexample

        return find_counterexample(self.problem)

    def __str__(self) -> str:
        return "to find a run that fails"

    def rechecked(self, answer: Counterexample | None) -> Counterexample | None:
        try:
            if answer:
                check_refutation(self.problem, answer)
        except Exception:
            return None
        return answer


@dataclass(frozen=True, eq=False)
class SurveyTask(Task):
    """The simulation of a few runs, for at most this many steps."""

    steps: int

    def __call__(self, threads: int) -> Any:
        from bcverify.search.survey import take_survey

        return take_survey(self.problem, self.steps)

    def __str__(self) -> str:
        return "a few runs"
