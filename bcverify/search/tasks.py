"""The work that a search hands to workers. A task loads the solvers only where it runs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate
from bcverify.proof.checker import Proof, check_certificate
from bcverify.proof.refutation import Counterexample, check_refutation
from bcverify.proof.tree import check_leaf
from bcverify.search.result import Attempt, Outcome
from bcverify.sos.candidate import Candidate


@dataclass(frozen=True, eq=False)
class Task(ABC):
    """`seconds` is its estimated cost."""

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
class Solve(Task):
    """A solve may end once its risk is below `enough`, or cannot get below `hopeless`."""

    candidate: Candidate
    enough: float = 0.0
    hopeless: float = 1.0

    def __call__(self, threads: int) -> Attempt:
        from bcverify.search.attempt import run_attempt

        return run_attempt(self.problem, self.candidate, threads, self.enough, self.hopeless)

    def __str__(self) -> str:
        return str(self.candidate)

    def unanswered(self, outcome: Outcome, reason: str, seconds: float) -> Attempt:
        return Attempt(self.candidate, self.candidate.solver, outcome, reason, seconds)

    def rechecked(self, answer: Attempt) -> Attempt:
        claims = answer.proof is not None or answer.outcome is Outcome.PROVED
        attempt, leaf = replace(answer, candidate=self.candidate, proof=None), answer.certificate
        if leaf is None:
            return _unverified(attempt, "it came without a certificate") if claims else attempt
        try:
            if isinstance(leaf, Certificate):
                proof = check_certificate(self.problem, leaf)
            else:
                proof = Proof(1 - check_leaf(self.problem, leaf).risk, None)
        except Exception as error:  # no reader has vetted this certificate's structure
            return _unverified(attempt, str(error))
        if not proof.bound:
            return replace(attempt, outcome=Outcome.NO_BOUND, certificate=None)
        return replace(attempt, proof=proof, outcome=Outcome.PROVED)


def _unverified(attempt: Attempt, why: str) -> Attempt:
    reason = f"the worker's answer failed the local check: {why}"
    return replace(attempt, outcome=Outcome.UNVERIFIED, reason=reason, certificate=None)


@dataclass(frozen=True, eq=False)
class Refute(Task):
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
class Look(Task):
    """`reach` is the number of steps that runs are followed for."""

    reach: int

    def __call__(self, threads: int) -> Any:
        from bcverify.search.survey import survey

        return survey(self.problem, self.reach)

    def __str__(self) -> str:
        return "a few runs"
