"""A result as a theorem: the claim, the problem and the proof, in any notation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate
from bcverify.proof.tree import Checked, Inference
from bcverify.report.rounding import format_bound, format_risk
from bcverify.report.tree import numbered
from bcverify.search.result import Result
from bcverify.show.certificate import certificate_sections
from bcverify.show.claim import conditions, describe
from bcverify.show.notation import Notation
from bcverify.show.parts import Branch, best_of, whole_of
from bcverify.show.problem import problem_sections
from bcverify.show.run import run_section
from bcverify.show.section import Section
from bcverify.show.tails import tails_section
from bcverify.show.tree import tree_section
from bcverify.show.wording import title

_MANY = 16
"""With more variables than this, long lists are shortened."""


def claim(result: Result, proof: Checked | None) -> list[str]:
    """What this proof shows. It may be a part, or weaker than the result."""
    best, more = best_of(result), []
    if proof is None or best is None or proof.node is best.node:
        said = list(describe(result))
    elif proof.node is result.certificate:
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
    """With `everything`, no list is shortened and every certificate is given."""

    result: Result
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
        elif proof:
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
        leaves = [checked for checked in numbered(root) if not checked.parts]
        for leaf in leaves if self.everything else [worst]:
            assert not isinstance(leaf.node, Inference)
            said = [
                f"Its certificate ({title(leaf.node)}) proves a risk of {format_risk(leaf.risk)}."
            ]
            if leaves[1:] and not self.everything:
                said.append(
                    "It limits the bound most. The options --part and --all give the others."
                )
            yield Section(f"Part {numbers[leaf]}", sentences=said)
            system, sets = problem_sections(leaf.problem, self._notation(leaf.problem))
            own = [system] * (leaf.problem.system != root.problem.system)
            for section in (*own, sets, *self._leaf(leaf)):
                yield replace(section, heading=f"Part {numbers[leaf]}: {section.heading}")

    def _leaf(self, checked: Checked) -> Iterator[Section]:
        node, problem = checked.node, checked.problem
        if isinstance(node, Certificate):
            yield from certificate_sections(problem, node, self._notation(problem), self.everything)
        elif not isinstance(node, Inference):
            yield tails_section(checked, node, self.everything)
