"""A verdict as a theorem, in any notation: the claim, the problem and the tree of the proof."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from bcverify.model.problem import Problem
from bcverify.proof.node import Checked, Inference
from bcverify.proof.verdict import Verdict
from bcverify.report.rounding import format_bound, format_risk
from bcverify.report.tree import numbered
from bcverify.rules import Confinement, Failures, Projection, Region, Starts
from bcverify.show import wording
from bcverify.show.claim import conditions, describe
from bcverify.show.display import display, title
from bcverify.show.notation import Notation
from bcverify.show.parts import Branch, whole_of
from bcverify.show.problem import problem_sections, run_section
from bcverify.show.section import Section
from bcverify.show.wording import listed
from bcverify.spec.quoting import counted

_MANY = 16
"""With more variables than this, long lists are shortened."""
_ROOM = 16
"""About the most leaves that are listed. Those with the most risk come first."""


def claim(result: Verdict, proof: Checked | None) -> list[str]:
    """What this proof shows. It may be a part, or weaker than the result."""
    best, more = result.best, []
    if proof is None or best is None or proof.node is best.node:
        said = list(describe(result))
    elif proof is result.whole:
        said = list(describe(replace(result, tree=None)))
        more = [f"The report also holds a stronger proof, of {format_bound(result.bound)}."]
    else:
        said = [
            f"Part {numbered(best)[proof]} of the proof is about a smaller problem. From every "
            f"start of that, a run fails with probability at most {format_risk(proof.risk)}."
        ]
    return [*said, *filter(None, [conditions(result)]), *more]


@dataclass(frozen=True)
class Theorem:
    """A verdict as sections. With `everything`, no list is shortened and each leaf is given."""

    result: Verdict
    notation: type[Notation]
    everything: bool = False

    def sections(self, name: str, proof: Checked | None) -> Iterator[Section]:
        """Those of this proof or part, or without one, of the result's failing run."""
        problem = proof.problem if proof else self.result.problem
        yield Section(f"Theorem ({name})", sentences=claim(self.result, proof))
        yield from problem_sections(problem, self._notation(problem))
        if proof is None and (run := self.result.counterexample):
            yield run_section(problem, run, self._notation(problem), self.everything)
        elif proof and proof.parts:
            yield from self._tree(proof, numbered(self.result.tree or proof))
        elif proof and proof.is_leaf:
            yield from self._leaf(proof)
        whole = whole_of(self.result)
        if self.everything and whole and proof is self.result.tree:
            said = f"They prove the weaker bound {format_bound(1 - whole.risk)} by themselves."
            yield Section("Polynomials for the whole problem", sentences=[said])
            yield from self._leaf(whole)

    def _notation(self, problem: Problem) -> Notation:
        names = problem.system.variables
        return self.notation(names, terse=len(names) > _MANY and not self.everything)

    def _tree(self, root: Checked, numbers: Mapping[Checked, int]) -> Iterator[Section]:
        yield tree_section(root, numbers, self.everything)
        worst = Branch(root.problem, root).worst_leaf().checked
        leaves = [checked for checked in numbered(root) if checked.is_leaf]
        for leaf in leaves if self.everything else [worst]:
            said = [
                f"Its certificate ({title(leaf.node)}) proves a risk of {format_risk(leaf.risk)}."
            ]
            if leaves[1:] and not self.everything:
                said.append(
                    "It limits the bound most. The options --part and --all give the others."
                )
            yield Section(f"Part {numbers[leaf]}", sentences=said)
            system, sets = problem_sections(leaf.problem, self._notation(leaf.problem))
            own = [] if leaf.problem.system == root.problem.system else [system]
            for section in (*own, sets, *self._leaf(leaf)):
                yield replace(section, heading=f"Part {numbers[leaf]}: {section.heading}")

    def _leaf(self, leaf: Checked) -> Iterable[Section]:
        notation = self._notation(leaf.problem)
        return display(leaf.node.method).sections(leaf, notation, self.everything)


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
    alike = f" (and {part.copies - 1:,} more alike)" if part.copies > 1 else ""
    if isinstance(whole.rule, Starts):
        return f", for {wording.starts(part.problem, whole.problem)}{alike}"
    if isinstance(whole.rule, Failures):
        return f", for {wording.failures(whole.problem, whole.rule.groups[part.index])}{alike}"
    return ""


def _method(branch: Branch, parts: list[Branch]) -> str:
    node, problem = branch.checked.node, branch.problem
    if not isinstance(node, Inference):
        return f"by {title(node)}"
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
        return f"by keeping only {listed(inner.system.variables)}{hostile if acting else ''}"
    if isinstance(rule, Confinement):
        sides = listed([wording.within(names[i], side) for i, side in rule.intervals])
        tail = format_risk(branch.risk - parts[0].risk)
        return f"by confining the noise to {sides}; draws outside add {tail}"
    assert isinstance(rule, Region)
    sides = listed(wording.narrower(problem.system.variables, rule.box, problem.state.box))
    return f"by narrowing the state set to {sides or 'itself'}, which it is a failure to leave"
