"""What every rule has. Its fields are the choices that a report records, all by number."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.model.traits import AUXILIARY, BASIC, CONFINED, GOALS, Trait, Traits

COMMON: Traits = BASIC | AUXILIARY | GOALS | CONFINED | {Trait.OPAQUE}
"""The rules' proofs compare runs path by path, so the form of the dynamics plays no part."""


class Misapplied(Exception):
    """A rule's choices break one of its side conditions."""


def require(holds: bool, cause: str) -> None:
    if not holds:
        raise Misapplied(cause)


class Rule(ABC):
    """A sound step from a problem to smaller ones, for the traits that it `covers`."""

    name: ClassVar[str]
    covers: ClassVar[Traits]

    @abstractmethod
    def parts(self, problem: Problem) -> Iterable[Problem]:
        """The smaller problems. Raises `Misapplied`."""

    def risk(self, problem: Problem, risks: Sequence[fmpq]) -> fmpq:
        """The problem's risk, given one for each part."""
        return sum(risks, fmpq(0))
