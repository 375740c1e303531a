"""A proof is a tree of rules with certificates at its leaves.

The checker rebuilds each smaller problem from its rule's choices. One node may serve several parts
that are the same problem but for their names, and is then checked once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import zip_longest

from flint import fmpq

from bcverify.families import GAUSSIAN, covered_by
from bcverify.families.gaussian.tails import Tails, risks_of, tails_work
from bcverify.families.scheme import ShapeError
from bcverify.model.limits import MAX_CHECK_WORK, MAX_PROOF_DEPTH, LimitError, require_at_most
from bcverify.model.noise import Noise
from bcverify.model.problem import Problem
from bcverify.model.system import System
from bcverify.proof.certificate import Certificate, Rejected
from bcverify.proof.checker import certificate_work, check_certificate, require_covered
from bcverify.rules.rule import Misapplied, Rule, require


@dataclass(frozen=True, eq=False)
class Inference:
    """`parts` prove the rule's smaller problems, in its order."""

    rule: Rule
    parts: tuple["Node", ...]


Leaf = Certificate | Tails
Node = Leaf | Inference


@dataclass(frozen=True, eq=False)
class Checked:
    """A node, the problem that it was checked for, and the risk that it proves, at most 1.

    A sum of tails has the `shares` of its hazards.
    """

    problem: Problem
    node: Node
    risk: fmpq
    parts: tuple["Checked", ...] = ()
    shares: tuple[fmpq, ...] = ()


def nameless(problem: Problem) -> Problem:
    """What is left of a problem without the names of its variables."""
    system = problem.system
    noise = tuple(Noise(("",) * len(entry.names), entry.distribution) for entry in system.noise)
    ranges = tuple(("", interval) for _, interval in system.disturbances)
    blank = System(("",) * len(system.variables), noise, system.dynamics, ranges, system.continuous)
    return replace(problem, system=blank)


def leaf_work(problem: Problem, leaf: Leaf) -> int:
    """About the work of `check_leaf`, from sizes alone. The leaf need not be valid."""
    if isinstance(leaf, Certificate):
        return certificate_work(problem, leaf)
    return tails_work(problem, leaf)


def check_leaf(problem: Problem, leaf: Leaf) -> Checked:
    """Raises `Rejected`, or `LimitError` when the check would grow past a stated limit."""
    if isinstance(leaf, Certificate):
        return Checked(problem, leaf, 1 - check_certificate(problem, leaf).bound)
    require_covered(problem, covered_by(GAUSSIAN, problem.traits), f"family: {GAUSSIAN}")
    try:
        shares = tuple(risks_of(problem, leaf))
    except ShapeError as error:
        raise Rejected(str(error)) from None
    if sum(shares, fmpq(0)) > leaf.risk:
        raise Rejected("risk: the tails add up to more")
    certain = leaf.risk < 1 and problem.system.is_deterministic
    return Checked(problem, leaf, fmpq(0) if certain else min(leaf.risk, fmpq(1)), shares=shares)


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Give this place to the error of a node."""
    try:
        yield
    except (Rejected, LimitError) as error:
        raise type(error)(f"{place}: {error}") from None


def _parts(problem: Problem, node: Inference, place: str) -> Iterator[tuple[Problem, Node]]:
    """One at a time, since each may be as large as the problem."""
    rule = f"the rule {node.rule.name}"
    with _at(place):
        require_covered(problem, node.rule.covers, rule)
        try:
            for i, (part, proof) in enumerate(zip_longest(node.rule.parts(problem), node.parts)):
                require(part is not None, f"it has {i} parts, not {len(node.parts)}")
                require(proof is not None, f"part {i} has no proof")
                yield part, proof
        except Misapplied as error:
            raise Rejected(f"{rule}: {error}") from None


def _unfold(problem: Problem, root: Node) -> list[tuple[Problem, Node, str]]:
    """Each node once, after its parts, with its problem and its place."""
    seen: dict[int, tuple[Problem, Node, str]] = {}

    def visit(problem: Problem, node: Node, place: str, depth: int) -> None:
        with _at(place):
            require_at_most(depth, MAX_PROOF_DEPTH, "the depth of the proof")
            if found := seen.get(id(node)):
                if found[0] is not problem and nameless(found[0]) != nameless(problem):
                    raise Rejected("its node serves another problem too")
                return
        if isinstance(node, Inference):
            for i, (part, proof) in enumerate(_parts(problem, node, place)):
                visit(part, proof, f"{place}, part {i}", depth + 1)
        seen[id(node)] = problem, node, place

    visit(problem, root, "proof", 1)
    return list(seen.values())


def check_tree(
    problem: Problem, root: Node, other_work: int = 0, most_work: int = MAX_CHECK_WORK
) -> Checked:
    """Raises as `check_leaf` does, and names the place.

    No leaf is checked unless the work of all, and `other_work`, comes to at most `most_work`.
    """
    nodes, work = _unfold(problem, root), other_work
    for own, node, place in nodes:
        with _at(place):
            work += 0 if isinstance(node, Inference) else leaf_work(own, node)
    require_at_most(work, most_work, "the work of the check")
    checked: dict[int, Checked] = {}
    for own, node, place in nodes:
        if isinstance(node, Inference):
            parts = tuple(checked[id(part)] for part in node.parts)
            risk = min(node.rule.risk(own, [part.risk for part in parts]), fmpq(1))
            checked[id(node)] = Checked(own, node, risk, parts)
        else:
            with _at(place):
                checked[id(node)] = check_leaf(own, node)
    return checked[id(root)]
