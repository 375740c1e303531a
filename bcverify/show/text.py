"""A certificate as plain text."""

from collections.abc import Sequence

from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate
from bcverify.show.notation import Notation
from bcverify.show.theorem import lines, sections

_WIDTH = 94


def render(name: str, claim: Sequence[str], problem: Problem, certificate: Certificate) -> str:
    """`claim` is what the certificate proves, in sentences."""
    blocks = [[f"Theorem ({name})", *claim]]
    for section in sections(problem, certificate, Notation(problem.system.variables)):
        formulas = ("\n      ".join(lines(formula, _WIDTH)) for formula in section.formulas)
        blocks.append([section.heading, *formulas])
    return "\n\n".join("\n  ".join(block) for block in blocks)
