"""The names of one file, and the numbers and polynomials that its nodes stand for."""

from collections.abc import Sequence

from flint import fmpq

from bcverify.model.polynomial import Polynomial
from bcverify.spec.document.node import Node
from bcverify.spec.errors import InputError
from bcverify.spec.expressions.parser import parse_inequalities, parse_number, parse_polynomial
from bcverify.spec.expressions.tokens import name_fault
from bcverify.spec.limits import MAX_PARAMETERS, Budget
from bcverify.spec.quoting import quote


class Scope:
    """All that is read through one scope shares one budget of arithmetic."""

    def __init__(self) -> None:
        self.parameters: dict[str, fmpq] = {}
        self.budget = Budget()
        self._kinds: dict[str, str] = {}

    def declare(self, name: str, kind: str, node: Node) -> None:
        if fault := name_fault(name):
            raise node.error(fault)
        if name in self._kinds:
            raise node.error(f"{quote(name)} is already a {self._kinds[name]}; rename one of them")
        self._kinds[name] = kind

    def define(self, parameters: Node) -> None:
        for name, node in parameters.entries(
            "a mapping of names to numbers", MAX_PARAMETERS
        ).items():
            self.declare(name, "parameter", node)
            self.parameters[name] = self.number(node)

    def number(self, node: Node) -> fmpq:
        text = node.text("a number")
        try:  # faster than `blamed`: a certificate has numbers by the thousand
            return parse_number(text, self.parameters, self.budget)
        except InputError as error:
            raise node.error(error.cause) from None

    def numbers(self, node: Node) -> tuple[fmpq, ...]:
        return tuple(self.number(item) for item in node.items("a list of numbers"))

    def whole(self, node: Node, least: int, most: int) -> int:
        value = self.number(node)
        if value.q != 1 or value < least:
            raise node.error(f"{quote(node.text())} is not a whole number of at least {least}")
        if value > most:
            raise node.error(f"{quote(node.text())} is past the limit of {most:,}")
        return int(value)

    def polynomial(self, node: Node, names: Sequence[str]) -> Polynomial:
        with node.blamed():
            return parse_polynomial(node.text("an expression"), names, self.parameters, self.budget)

    def inequalities(self, node: Node, names: Sequence[str]) -> list[Polynomial]:
        with node.blamed():
            text = node.text("an inequality, as in x^2 <= 1")
            return parse_inequalities(text, names, self.parameters, self.budget)
