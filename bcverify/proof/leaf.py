"""What a method must give the checker, and the check of one leaf."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic

from flint import fmpq

from bcverify.methods import tables
from bcverify.model.errors import Rejected
from bcverify.model.problem import Problem
from bcverify.model.traits import Traits, uncovered
from bcverify.proof.node import Checked, L, Leaf


@dataclass(frozen=True)
class Checker(Generic[L]):
    """The trusted side of a method."""

    covers: Callable[[str, Traits], Traits]
    """The traits that a family's written proof covers, in a problem with the given ones."""
    work: Callable[[Problem, L], int]
    """About the microseconds of a check, from sizes alone. The leaf need not be valid."""
    check: Callable[[Problem, L], Checked]
    """Raises `Rejected`, or `LimitError`. It is given only problems that the family covers."""
    arithmetic: str = "in exact arithmetic"
    """What follows the word "checked" in a summary."""


def checker(method: str) -> Checker[Any]:
    found: Checker[Any] = tables.load(tables.CHECKERS[method])
    return found


def covered_by(family: str, traits: Traits) -> Traits:
    return checker(tables.method_of(family)).covers(family, traits)


def require_covered(problem: Problem, covers: Traits, what: str) -> None:
    if trait := uncovered(problem.traits, covers):
        raise Rejected(f"{what} does not cover {trait}")


def leaf_work(problem: Problem, leaf: Leaf) -> int:
    return checker(leaf.method).work(problem, leaf)


def check_leaf(problem: Problem, leaf: Leaf) -> Checked:
    """Raises `Rejected`, or `LimitError` when the check would grow past a stated limit."""
    if leaf.family not in tables.FAMILY_NAMES[leaf.method]:
        raise Rejected(f"family: there is no family '{leaf.family}'")
    require_covered(problem, covered_by(leaf.family, problem.traits), f"family: {leaf.family}")
    return sharpened(checker(leaf.method).check(problem, leaf))


def sharpened(leaf: Checked) -> Checked:
    """A risk is at most 1. Without noise it is 0 or 1, whatever the disturbances are."""
    certain = leaf.risk < 1 and leaf.problem.system.is_deterministic
    return replace(leaf, risk=fmpq(0) if certain else min(leaf.risk, fmpq(1)))
