"""What a report is written from: a verdict, and the attempts that led to it."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from flint import fmpq

from bcverify.proof.node import Checked
from bcverify.proof.verdict import Verdict


class Outcome(StrEnum):
    """How an attempt ended."""

    PROVED = "proved"  # the checker accepted a bound above 0
    NO_BOUND = "no-bound"  # the candidate holds no certificate with a bound above 0
    UNVERIFIED = "unverified"  # the solver's answer did not pass the exact check
    TOO_LARGE = "too-large"  # refused from its estimated size
    ERROR = "error"  # the solver or its worker failed
    STOPPED = "stopped"  # cut short by the time limit or an interrupt


@dataclass(frozen=True)
class Candidate:
    """What one attempt tries: a family, and in a subclass whatever else its method has chosen."""

    family: str

    def __str__(self) -> str:
        return self.family

    def document(self) -> dict[str, object]:
        """Those choices, as more keys of the attempt in a report."""
        return {}


@dataclass(frozen=True)
class Attempt:
    """What came of one candidate."""

    candidate: Any
    """The `Candidate`, which is of its method's own class."""
    outcome: Outcome
    reason: str = ""
    proof: Checked | None = None
    """A leaf, or a tree of rules. Like `state`, it is dropped once the search has taken it."""
    bound: fmpq = field(default_factory=fmpq)
    state: Any = None
    """Whatever the method wants to know when it chooses its next task."""
    advice: tuple[str, ...] = ()
    """Sentences for the user, which are given if the search falls short."""
    solver: str | None = None
    solver_bound: float | None = None
    """The solver's own value, which is not verified."""
    seconds: float = 0.0
    part: str = ""
    """The label of the subproblem that it was for."""

    def with_proof(self, proof: Checked) -> "Attempt":
        """The same as a success, if the proof's bound is above 0."""
        if proof.risk >= 1:
            return replace(self, outcome=Outcome.NO_BOUND)
        return replace(self, outcome=Outcome.PROVED, reason="", proof=proof, bound=proof.bound)


@dataclass(frozen=True)
class Result(Verdict):
    """A verdict with its history. `notes` are sentences for the user: why, and what to try next."""

    attempts: tuple[Attempt, ...] = ()
    notes: tuple[str, ...] = ()
