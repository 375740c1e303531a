"""What `audit` finds out about functions that came from elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from bcverify.methods import tables
from bcverify.model.problem import Problem
from bcverify.report.result import Result
from bcverify.workers.limit import TimeLimit


@dataclass(frozen=True)
class Violation:
    """A condition that fails at `point` by `amount`, when its constant has this value.

    Unless it is `exact`, the true amount is irrational and a little more.
    """

    condition: str
    inequality: str
    point: dict[str, fmpq]
    amount: fmpq
    exact: bool
    constants: dict[str, fmpq]
    in_state_set: bool
    sentence: str

    def document(self) -> dict[str, object]:
        """For JSON, with numbers as exact strings."""
        return vars(self) | {
            "point": {name: str(x) for name, x in self.point.items()},
            "amount": str(self.amount),
            "constants": {name: str(c) for name, c in self.constants.items()},
        }


@dataclass(frozen=True)
class Audit:
    """The outcome of an audit. `refuted` says that no free constants give a bound above 0."""

    result: Result
    violations: Sequence[Violation]
    refuted: bool


def audit(problem: Problem, candidate: Path, limit: TimeLimit) -> Audit:
    """Raises `Stopped` if the limit comes before a verdict."""
    found: Audit = tables.load(tables.AUDITOR)(problem, candidate, limit)
    return found
