"""A proof is a tree of rules with certificates at its leaves.

The checker rebuilds each smaller problem from its rule's choices. One node may serve several parts
that are the same problem but for their names, and is then checked once.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_CHECK_WORK, MAX_PROOF_DEPTH, LimitError, require_at_most
from bcverify.model.noise import Noise
from bcverify.model.problem import Problem
from bcverify.proof.leaf import check_leaf, leaf_work, require_covered
from bcverify.proof.node import Checked, Inference, ProofNode
from bcverify.rules.rule import Misapplied, require


def nameless(problem: Problem) -> Problem:
    """What is left of a problem without the names of its variables."""
    system = problem.system
    noise = tuple(Noise(("",) * len(entry.names), entry.distribution) for entry in system.noise)
    ranges = tuple(("", interval) for _, interval in system.disturbances)
    inputs = tuple(replace(u, name="") for u in system.inputs)
    states = ("",) * len(system.variables)
    blank = replace(system, variables=states, noise=noise, disturbances=ranges, inputs=inputs)
    return replace(problem, system=blank)


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Give this place to the error of a node."""
    try:
        yield
    except (Rejected, LimitError) as error:
        raise type(error)(f"{place}: {error}") from None


def _parts(problem: Problem, node: Inference, place: str) -> Iterator[tuple[Problem, ProofNode]]:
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


def _unfold(problem: Problem, root: ProofNode) -> list[tuple[Problem, ProofNode, str]]:
    """Each node once, after its parts, with its problem and its place."""
    seen: dict[int, tuple[Problem, ProofNode, str]] = {}

    def visit(problem: Problem, node: ProofNode, place: str, depth: int) -> None:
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


def combined(problem: Problem, node: Inference, parts: Sequence[Checked]) -> Checked:
    """What a rule makes of the proofs of its parts. It does not test that they are those."""
    risk = node.rule.risk(problem, [part.risk for part in parts])
    return Checked(problem, node, min(risk, fmpq(1)), tuple(parts))


def check_tree(
    problem: Problem, root: ProofNode, other_work: int = 0, most_work: int = MAX_CHECK_WORK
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
            checked[id(node)] = combined(own, node, [checked[id(part)] for part in node.parts])
        else:
            with _at(place):
                checked[id(node)] = check_leaf(own, node)
    return checked[id(root)]
