"""A tree of rules as an outline, with a line for each part."""

from collections.abc import Iterator, Mapping

from bcverify.proof.tree import Checked, Inference
from bcverify.report.rounding import format_risk
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.show import wording
from bcverify.show.parts import Branch
from bcverify.show.section import Section
from bcverify.show.wording import counted, listed

_ROOM = 16
"""About the most leaves that are listed. Those with the most risk come first."""


def tree_section(root: Checked, numbers: Mapping[Checked, int], everything: bool) -> Section:
    seen: set[Checked] = set()

    def rows(branch: Branch, about: str, depth: int, room: int) -> Iterator[tuple[int, str]]:
        head = f"Part {numbers[branch.checked]}{about}: risk {format_risk(branch.risk)}"
        if branch.checked in seen:
            yield depth, f"{head}, as above"
            return
        seen.add(branch.checked)
        parts = sorted(branch.branches(), key=lambda part: -part.risk)
        yield depth, f"{head}, {_method(branch, parts)}"
        shown = len(parts) if everything or len(parts) <= room + 1 else room
        for part in parts[:shown]:
            yield from rows(part, _about(branch, part), depth + 1, max(room // shown, 1))
        if rest := parts[shown:]:
            more = sum(part.copies for part in rest)
            yield (
                depth + 1,
                f"... ({more:,} more), each with risk {format_risk(rest[0].risk)} or less",
            )

    outline = list(rows(Branch(root.problem, root), "", 0, _ROOM))
    return Section("Proof, with risks rounded up", outline=outline)


def _about(whole: Branch, part: Branch) -> str:
    alike = f" (and {part.copies - 1:,} more alike)" * (part.copies > 1)
    if isinstance(whole.rule, Starts):
        return f", for {wording.starts(part.problem, whole.problem)}{alike}"
    if isinstance(whole.rule, Failures):
        return f", for {wording.failures(whole.problem, whole.rule.groups[part.index])}{alike}"
    return ""


def _method(branch: Branch, parts: list[Branch]) -> str:
    node, problem = branch.checked.node, branch.problem
    if not isinstance(node, Inference):
        return f"by {wording.title(node)}"
    rule, names, inner = node.rule, problem.system.names, parts[0].problem
    if isinstance(rule, Starts):
        return (
            f"the largest over {counted(sum(p.copies for p in parts), 'part')} of the initial set"
        )
    if isinstance(rule, Failures):
        return f"the sum over {counted(len(rule.groups), 'group')} of failures"
    if isinstance(rule, Projection):
        states = set(problem.system.variables)
        acting = [name for name, _ in inner.system.disturbances if name in states]
        hostile = f", with {listed(acting)} as {'disturbances' if acting[1:] else 'a disturbance'}"
        return f"by keeping only {listed(inner.system.variables)}{hostile * bool(acting)}"
    if isinstance(rule, Confinement):
        sides = listed([wording.within(names[i], side) for i, side in rule.intervals])
        tail = format_risk(branch.risk - parts[0].risk)
        return f"by confining the noise to {sides}; draws outside add {tail}"
    assert isinstance(rule, Region)
    sides = listed(wording.narrower(problem.system.variables, rule.box, problem.state.box))
    return f"by narrowing the state set to {sides or 'itself'}, which it is a failure to leave"
