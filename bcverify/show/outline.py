"""How a proof is built, and what limits its bound, in a sentence each."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flint import fmpq

from bcverify.families import GAUSSIAN
from bcverify.families.gaussian.tails import Tails
from bcverify.model.problem import Problem, extent
from bcverify.proof.certificate import Certificate
from bcverify.proof.tree import Checked, Inference, Leaf
from bcverify.report.rounding import format_risk
from bcverify.rules import Failures, Starts
from bcverify.search.result import Result
from bcverify.sos.candidate import Candidate
from bcverify.spec.writer import format_number

_LISTED = 8
_CHECKED = "checked in exact arithmetic"
_RULES = {
    "starts": "the starts are split",
    "failures": "the failures are taken apart",
    "projection": "variables are dropped",
    "confinement": "noise is confined",
    "region": "the state set is narrowed",
}


def listed(items: Sequence[str], last: str = " and ") -> str:
    """The first few, if there are many."""
    if len(items) > _LISTED:
        return f"{', '.join(items[: _LISTED - 2])} and {len(items) - _LISTED + 2:,} more"
    return last.join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def title(leaf: Leaf) -> str:
    if isinstance(leaf, Tails):
        return GAUSSIAN
    regions = tuple(leaf.cover.regions.values())
    return str(Candidate(leaf.family, leaf.degree, leaf.shape, False, regions=regions))


def nodes_of(root: Checked) -> list[Checked]:
    """Each node once, before its parts."""
    found: dict[Checked, None] = {}
    waiting = [root]
    while waiting:
        if (checked := waiting.pop()) not in found:
            found[checked] = None
            waiting += reversed(checked.parts)
    return list(found)


def outline(result: Result) -> Iterator[str]:
    tree = result.tree
    if tree is None or (result.proof and result.proof.bound >= 1 - tree.risk):
        yield f"Certificate: {title(result.certificate)}; {_CHECKED}." if result.certificate else ""
        return
    if not isinstance(tree.node, Inference):
        yield f"Certificate: {title(tree.node)}; {_CHECKED}."
    else:
        nodes = [checked.node for checked in nodes_of(tree)]
        rules = dict.fromkeys(_RULES[n.rule.name] for n in nodes if isinstance(n, Inference))
        leaves = [node for node in nodes if not isinstance(node, Inference)]
        yield f"Proof: {listed([*rules])}, with {_tally(leaves)}; {_CHECKED}."
    if tree.risk:
        yield from _split(tree)
        if limit := _limit(tree.problem, tree):
            yield f"The bound is limited most by {limit}."


def _tally(leaves: Sequence[Leaf]) -> str:
    if len(leaves) == 1:
        return f"one certificate ({title(leaves[0])})"
    families = Counter(
        leaf.family if isinstance(leaf, Certificate) else GAUSSIAN for leaf in leaves
    )
    degree = max((leaf.degree for leaf in leaves if isinstance(leaf, Certificate)), default=0)
    kinds = listed([*families]) + f", degree up to {degree}" * bool(degree)
    return f"{len(leaves):,} certificates ({kinds})"


def _split(tree: Checked) -> Iterator[str]:
    """The risks of failing and of not arriving, where the proof has them apart."""
    node, problem, late = tree.node, tree.problem, None
    if isinstance(node, Tails) and node.arrival:
        late = sum(tree.shares[len(problem.unsafe) + len(problem.failing_faces) :], fmpq(0))
    elif isinstance(node, Inference) and isinstance(node.rule, Failures) and problem.must_arrive:
        pairs = list(zip(node.rule.groups, tree.parts, strict=True))
        if not any(group.late and (group.unsafe or group.faces) for group, _ in pairs):
            late = sum((part.risk for group, part in pairs if group.late), fmpq(0))
    if late is not None:
        fails = format_risk(max(tree.risk - late, fmpq(0)))
        yield f"The risk is at most {fails} of failing, plus {format_risk(late)} of not arriving."


def _limit(problem: Problem, checked: Checked) -> str:
    """The starts and the failures on the way to the worst leaf. A shared node has other names."""
    starts = failures = ""
    while isinstance(node := checked.node, Inference):
        worst = max(range(len(checked.parts)), key=lambda i: checked.parts[i].risk)
        whole = problem
        problem = next(part for i, part in enumerate(node.rule.parts(whole)) if i == worst)
        checked = checked.parts[worst]
        if isinstance(node.rule, Starts):
            starts = f"the starts with {starts_text(problem)}"
        elif isinstance(node.rule, Failures):
            group = node.rule.groups[worst]
            failures = listed(ways_to_fail(whole, group.unsafe, group.faces, group.late), " or ")
    if isinstance(node, Tails) and len(checked.shares) > 1:
        ways = ways_to_fail(problem, range(len(problem.unsafe)), problem.failing_faces, False)
        worst = checked.shares.index(max(checked.shares))
        failures = failures or (ways[worst] if worst < len(ways) else "not arriving")
    return " and ".join(filter(None, [starts, failures]))


def starts_text(problem: Problem) -> str:
    """A box around the initial set."""
    sides = []
    for i, name in enumerate(problem.system.variables):
        side = extent(problem.initial[0], i)
        for piece in problem.initial[1:]:
            side |= extent(piece, i)
        low, high = (
            None if e is None else format_number(e) for e in vars(side.shortened(20)).values()
        )
        sides.append(
            f"{name} = {low}" if side.is_point else f"{name} in [{low or '-inf'}, {high or 'inf'}]"
        )
    return listed(sides, ", ")


def ways_to_fail(
    problem: Problem, unsafe: Sequence[int], faces: Sequence[int], late: bool
) -> list[str]:
    names, box = problem.system.variables, problem.state.box
    ways = [f"unsafe piece {i + 1}" for i in unsafe]
    for i, upper in (divmod(face, 2) for face in faces):
        if i < len(box):
            end = (box[i].high if upper else box[i].low) or fmpq(0)
            ways.append(
                f"{names[i]} {'rising above' if upper else 'falling below'} {format_number(end)}"
            )
        else:
            ways.append(f"breaking inequality {2 * (i - len(box)) + upper + 1} of the state set")
    return ways + ["not arriving"] * late
