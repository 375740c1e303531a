"""What a search tries and what it finds. This module loads no numerical library."""

from dataclasses import dataclass
from enum import StrEnum

from flint import fmpq

from bcverify.model.problem import OnExit, Problem
from bcverify.proof.certificate import Certificate
from bcverify.proof.checker import Proof
from bcverify.proof.refutation import Counterexample
from bcverify.proof.tree import Checked, Leaf
from bcverify.sos.candidate import Candidate as Candidate


class Outcome(StrEnum):
    PROVED = "proved"  # the checker accepted a bound above 0
    NO_BOUND = "no-bound"  # the template holds no certificate with a bound above 0
    UNVERIFIED = "unverified"  # the solver's answer did not pass the exact check
    TOO_LARGE = "too-large"  # refused from its estimated size
    ERROR = "error"  # the solver or its worker failed
    STOPPED = "stopped"  # cut short by the time limit or an interrupt


@dataclass(frozen=True)
class Attempt:
    """How one candidate ended. `solver_bound` is the solver's own value, and is not verified.

    `part` names the smaller problem that it was for.
    """

    candidate: Candidate
    solver: str
    outcome: Outcome
    reason: str
    seconds: float
    solver_bound: float | None = None
    certificate: Leaf | None = None
    proof: Proof | None = None
    part: str = ""

    @property
    def bound(self) -> fmpq:
        return self.proof.bound if self.proof else fmpq(0)


class Status(StrEnum):
    PROVED = "proved"
    CONDITIONAL = "conditional"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Result:
    """The best that is known of a problem. `notes` are sentences for the user: why, what next.

    `certificate` is one of polynomials for the whole problem, and `proof` what it proves. `tree` is
    a stronger proof beside it. `attempts` keep their bounds, but not their certificates.
    """

    problem: Problem
    certificate: Certificate | None = None
    proof: Proof | None = None
    counterexample: Counterexample | None = None
    attempts: tuple[Attempt, ...] = ()
    notes: tuple[str, ...] = ()
    tree: Checked | None = None

    @property
    def bound(self) -> fmpq:
        whole = self.proof.bound if self.proof else fmpq(0)
        return max(whole, 1 - self.tree.risk) if self.tree else whole

    @property
    def status(self) -> Status:
        if self.bound > 0:
            assumes = self.problem.on_exit is OnExit.ASSUME or self.problem.rounded
            return Status.CONDITIONAL if assumes else Status.PROVED
        return Status.REFUTED if self.counterexample else Status.UNKNOWN
