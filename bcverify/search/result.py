"""What a search tries and what it finds. This module loads no numerical library."""

from dataclasses import dataclass
from enum import StrEnum

from flint import fmpq

from bcverify.families import FAMILIES
from bcverify.families.scheme import Shape
from bcverify.model.polynomial import Point
from bcverify.model.problem import OnExit, Problem
from bcverify.proof.certificate import Certificate
from bcverify.proof.checker import Proof

SOLVERS = ("auto", "block", "cvxopt", "qics", "mosek")


@dataclass(frozen=True)
class Candidate:
    """One template to try. `skips_unsafe` is that of `Cover`."""

    family: str
    degree: int
    shape: Shape
    skips_unsafe: bool
    solver: str = "auto"

    def __str__(self) -> str:
        keys = FAMILIES[self.family].keys
        sizes = {"ell": self.shape.ell, "k": self.shape.k}
        shown = [f"{key} {size}" for key, size in sizes.items() if key in keys]
        return ", ".join([self.family, f"degree {self.degree}", *shown])


class Outcome(StrEnum):
    PROVED = "proved"  # the checker accepted a bound above 0
    NO_BOUND = "no-bound"  # the template holds no certificate with a bound above 0
    UNVERIFIED = "unverified"  # the solver's answer did not pass the exact check
    TOO_LARGE = "too-large"  # refused from its estimated size
    ERROR = "error"  # the solver or its worker failed
    STOPPED = "stopped"  # cut short by the time limit or an interrupt


@dataclass(frozen=True)
class Attempt:
    """How one candidate ended. `solver_bound` is the solver's own value, and is not verified."""

    candidate: Candidate
    solver: str
    outcome: Outcome
    reason: str
    seconds: float
    solver_bound: float | None = None
    certificate: Certificate | None = None
    proof: Proof | None = None

    @property
    def bound(self) -> fmpq:
        return self.proof.bound if self.proof else fmpq(0)


class Status(StrEnum):
    PROVED = "proved"
    CONDITIONAL = "conditional"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


def status_of(problem: Problem, bound: fmpq, refuted: bool) -> Status:
    if bound > 0:
        return Status.CONDITIONAL if problem.on_exit is OnExit.ASSUME else Status.PROVED
    return Status.REFUTED if refuted else Status.UNKNOWN


@dataclass(frozen=True)
class Result:
    """The best that is known of a problem. `notes` are sentences for the user: why, what next.

    `attempts` keep their proofs' bounds, but only `certificate` keeps its witnesses.
    """

    problem: Problem
    certificate: Certificate | None = None
    proof: Proof | None = None
    counterexample: Point | None = None
    attempts: tuple[Attempt, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def bound(self) -> fmpq:
        return self.proof.bound if self.proof else fmpq(0)

    @property
    def status(self) -> Status:
        return status_of(self.problem, self.bound, self.counterexample is not None)
