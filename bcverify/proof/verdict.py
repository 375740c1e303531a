"""The verdict: the bound and the status that follow from what was checked."""

from dataclasses import dataclass
from enum import StrEnum

from flint import fmpq

from bcverify.model.problem import OnExit, Problem
from bcverify.proof.node import Checked
from bcverify.proof.refutation import Counterexample


class Status(StrEnum):
    """What is known of a problem's claim, in a word."""

    PROVED = "proved"
    CONDITIONAL = "conditional"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Verdict:
    """All that has been checked of a problem.

    `whole` is a report's top-level certificate, which is one leaf for the whole problem, and `tree`
    is a stronger proof beside it.
    """

    problem: Problem
    whole: Checked | None = None
    tree: Checked | None = None
    counterexample: Counterexample | None = None

    @property
    def best(self) -> Checked | None:
        """The proof that sets the bound, if that is above 0."""
        proofs = (proof for proof in (self.whole, self.tree) if proof and proof.risk < 1)
        return min(proofs, key=lambda proof: proof.risk, default=None)

    @property
    def bound(self) -> fmpq:
        return self.best.bound if self.best else fmpq(0)

    @property
    def paper_bound(self) -> fmpq | None:
        return self.whole.paper_bound if self.whole else None

    @property
    def status(self) -> Status:
        if self.bound > 0:
            assumes = self.problem.on_exit is OnExit.ASSUME or self.problem.rounded
            return Status.CONDITIONAL if assumes else Status.PROVED
        return Status.REFUTED if self.counterexample else Status.UNKNOWN

    def meets(self, target: fmpq | None) -> bool:
        """Whether a bound above 0 holds, and reaches the target if there is one."""
        return self.bound > 0 and self.bound >= (target or 0)
