"""What a proof is made of: leaves, uses of rules, and either one once it has been checked."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.rules import Rule


class Leaf(Protocol):
    """A certificate of any method. None of it is trusted until `check_leaf` has accepted it."""

    @property
    def method(self) -> str: ...

    @property
    def family(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Inference:
    """A use of a rule. `parts` prove the rule's smaller problems, in its order."""

    rule: Rule
    parts: tuple["ProofNode", ...]


ProofNode = Leaf | Inference
L = TypeVar("L", bound=Leaf)


@dataclass(frozen=True, eq=False)
class Checked:
    """A node of a proof, the problem that it was checked for, and the risk that it proves."""

    problem: Problem
    node: Any
    """A `Leaf`, or an `Inference` whose smaller problems the `parts` prove."""
    risk: fmpq
    parts: tuple["Checked", ...] = ()
    shares: tuple[fmpq, ...] = ()
    """If a leaf's risk is a sum: a term for each unsafe piece, failing face and way to be late."""
    paper_bound: fmpq | None = None
    """What the paper's formula gives on a leaf, where it applies."""

    @property
    def bound(self) -> fmpq:
        return 1 - self.risk

    @property
    def is_leaf(self) -> bool:
        return not isinstance(self.node, Inference)
