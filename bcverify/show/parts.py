"""Ways through a checked tree. None follows a shared node twice: paths may be far too many."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.proof.node import Checked, Inference
from bcverify.proof.verdict import Verdict
from bcverify.report.tree import numbered
from bcverify.rules import Projection, Rule, Starts
from bcverify.show.display import display, title
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import quote

WHOLE = "whole"


@dataclass(frozen=True)
class Branch:
    """Part number `index` of its rule. It stands for `copies` parts that are proved alike.

    `problem` has the names that hold here, which a shared node's own problem need not have.
    """

    problem: Problem
    checked: Checked
    index: int = 0
    copies: int = 1

    @property
    def rule(self) -> Rule | None:
        node = self.checked.node
        return node.rule if isinstance(node, Inference) else None

    @property
    def risk(self) -> fmpq:
        return self.checked.risk

    def branches(self) -> list["Branch"]:
        """Its parts. Cuts within cuts of the starts count as one rule."""
        found: dict[Checked, Branch] = {}
        opened: set[Checked] = set()

        def add(whole: Branch) -> None:
            problems = whole.rule.parts(whole.problem) if whole.rule else ()
            for i, (problem, checked) in enumerate(zip(problems, whole.checked.parts, strict=True)):
                part = Branch(problem, checked, i)
                key = checked if isinstance(self.rule, Starts) else _projected(checked)
                if key in found:
                    found[key] = replace(found[key], copies=found[key].copies + 1)
                elif not (isinstance(self.rule, Starts) and isinstance(part.rule, Starts)):
                    found[key] = part
                elif checked not in opened:
                    opened.add(checked)
                    add(part)

        add(self)
        return list(found.values())

    def worst_path(self) -> Iterator["Branch"]:
        """From here to a leaf, by the parts with the most risk."""
        yield self
        if parts := self.branches():
            yield from max(parts, key=lambda part: part.risk).worst_path()

    def worst_leaf(self) -> "Branch":
        return list(self.worst_path())[-1]


def _projected(checked: Checked) -> Checked:
    node = checked.node
    projects = isinstance(node, Inference) and isinstance(node.rule, Projection)
    return checked.parts[0] if projects else checked


def whole_of(result: Verdict) -> Checked | None:
    """The certificate for the whole problem, if it proves a bound."""
    return result.whole if result.whole and result.whole.bound else None


def no_polynomials(result: Verdict) -> str:
    """Why a result that proves a bound has no polynomials for the whole problem."""
    proof = "made of parts"
    if result.tree and result.tree.is_leaf:
        proof = f"{display(result.tree.node.method).gloss} ({title(result.tree.node)})"
    return (
        f"there are no polynomials for the whole problem, since the proof is {proof}; a search "
        "that names a polynomial family, such as chain, looks for some"
    )


def chosen(result: Verdict, part: str) -> Checked:
    """What the option --part names."""
    best = result.best
    if best is None:
        raise InputError("--part", "", "the report holds no proof")
    if part == WHOLE:
        if whole := whole_of(result):
            return whole
        raise InputError("--part", WHOLE, no_polynomials(result))
    nodes = {str(i): checked for checked, i in numbered(best).items()}
    if part not in nodes:
        cause = f"there is no part {quote(part)}; give 0 to {len(nodes) - 1}, or {WHOLE}"
        raise InputError("--part", "", cause)
    return nodes[part]
