"""The numbers, formulas and matrices that the nodes of one file stand for."""

import re
from collections.abc import Callable, Container, Sequence
from typing import TypeVar

from flint import fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Polynomial
from bcverify.model.sets import Piece
from bcverify.spec.document.node import Node
from bcverify.spec.errors import InputError, fault
from bcverify.spec.expressions.arithmetic import Arithmetic, Terms, number
from bcverify.spec.expressions.constants import Constants
from bcverify.spec.expressions.evaluation import scalar
from bcverify.spec.expressions.matrices import (
    Matrix,
    Value,
    entries_of,
    matrix,
    require_size,
    size_of,
)
from bcverify.spec.expressions.names import PARAMETER, Entry, Names
from bcverify.spec.expressions.reading import ANY, FLAT, SCALAR, Expression
from bcverify.spec.expressions.tokens import plain
from bcverify.spec.expressions.written import written_number, written_terms
from bcverify.spec.limits import MAX_PARAMETERS, MAX_VARIABLES, Budget
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import printable, quote

Built = TypeVar("Built")

_CHARACTERS_PER_UNIT, _TOKENS_PER_UNIT, _WORK_PER_ENTRY = 50, 3, 4
_SPACED_ROW = re.compile(r"[-+]?[\w.]++(?:[-+][0-9]++)?(?:\s++[-+]?[\w.]++(?:[-+][0-9]++)?)++")


class Scope:
    """The reader of expressions. All that is read through one shares a budget of arithmetic.

    `lost` gathers the calls of variables that vanished from values, each with its place.
    """

    def __init__(self) -> None:
        self.budget = Budget()
        self.algebra = Arithmetic(self.budget)
        self.constants = Constants(self.algebra)
        self.names = Names()
        self.lost: list[tuple[Node, Call]] = []
        self.lost_in_sets: list[tuple[Piece, Node, Call]] = []
        self._spare = Budget()
        self._parameters: dict[str, Value] = {}
        self._views: dict[tuple[str, ...], Names] = {}

    def define(self, parameters: Node) -> None:
        given = parameters.entries("a mapping of names to numbers or matrices", MAX_PARAMETERS)
        for name, node in given.items():
            self.names.declare(name, PARAMETER, node)
        for name, node in given.items():
            value = self.value(node, constant=True)
            with node.blamed():
                for terms in entries_of(value):
                    if any(terms):  # log(-1) is refused here, and not where it is used
                        self.constants.enclosure(terms)
            self._parameters[name] = self.names.values[name] = value

    def number(self, node: Node) -> fmpq:
        """One that must be rational."""
        text = node.text("a number")
        try:  # faster than `blamed`: a certificate has numbers by the thousand
            value = written_number(text, self.budget)
            value = self.constants.rational(self.constant(node)) if value is None else value
        except LimitError as error:
            raise node.error(str(error)) from None
        except InputError as error:
            raise node.error(error.cause) from None
        if value is None:
            raise node.error(f"{quote(text)} must be rational here; write a decimal or a fraction")
        return value

    def numbers(self, node: Node) -> tuple[fmpq, ...]:
        return tuple(self.number(item) for item in node.items("a list of numbers"))

    def whole(self, node: Node, least: int, most: int) -> int:
        value = self.number(node)
        if value.q != 1 or value < least:
            raise node.error(f"{quote(node.text())} is not a whole number of at least {least}")
        if value > most:
            raise node.error(f"{quote(node.text())} is past the limit of {most:,}")
        return int(value)

    def constant(self, node: Node) -> Terms:
        """A number that may be irrational."""
        with node.blamed():
            return scalar(self._text(node, self.names, constant=True))

    def formula(self, node: Node, names: Sequence[str]) -> Formula:
        """One in the parameters and in these variables, numbered as they are listed."""
        if (key := tuple(names)) not in self._views:
            self._views = {key: Names()}
            self._views[key].values |= self._parameters
            self._views[key].number(key)
        with node.blamed():
            since, formula = len(self.lost), Formula(scalar(self._text(node, self._views[key])))
            for _, call in self.lost[since:]:
                text = printable(format_formula(Formula.atom(call), names))
                raise fault(f"{text} cancels, but may be undefined; leave it out")
            return formula

    def polynomial(self, node: Node, names: Sequence[str]) -> Polynomial:
        formula = self.formula(node, names)
        with node.blamed():
            if formula.calls:
                text = printable(format_formula(Formula.atom(formula.calls[0]), names))
                raise fault(f"{text} is not a polynomial with rational coefficients; write one")
            return self.algebra.polynomial(formula.terms, len(names))

    def inequalities(self, node: Node) -> list[Terms]:
        with node.blamed():
            text = self._earned(node.text("an inequality, as in x^2 <= 1"))
            gaps = self._read(node, Expression(text, self.names, is_condition=True), FLAT)
            terms: list[Terms] = []
            for gap in gaps:
                if isinstance(gap, Matrix) and not gap.is_flat:
                    raise fault(
                        f"this compares {size_of(gap)}; each side must be a scalar or a vector, "
                        "as in x'*P*x <= 1 or H*x <= h"
                    )
                self.budget.spend(max(gap.shape) // 2 if isinstance(gap, Matrix) else 0)
                terms += gap.elements() if isinstance(gap, Matrix) else [gap]
            return terms

    def value(self, node: Node, constant: bool = False, ranks: Container[int] = ANY) -> Value:
        """An expression, a list of them as a column, or a list of rows."""
        with node.blamed():
            if not node.is_list:
                return self._text(node, self.names, constant, ranks)
            rows = node.items(limit=MAX_VARIABLES)
            if not rows or not rows[0].length:
                raise fault("the list is empty; give its entries")
            require_size(len(rows), rows[0].length)
        entries = {}
        for i, row in enumerate(rows):
            if row.length != rows[0].length:
                cause = f"this row has {row.length} entries and the first has {rows[0].length}"
                raise row.error(f"the sizes do not fit: {cause}; make the rows one length")
            for j, item in (row.sparse_items(MAX_VARIABLES) if row.is_list else {0: row}).items():
                self.budget.earn(_WORK_PER_ENTRY)
                with item.blamed():
                    _require_one_entry(item)
                    entries[i, j] = scalar(self._text(item, self.names, constant))
        return matrix(len(rows), rows[0].length, entries, axes=2 if rows[0].is_list else 1)

    def each(
        self,
        entry: Entry,
        nodes: Sequence[Node],
        build: Callable[..., Built],
        constant: bool = True,
    ) -> list[Built]:
        """For each name of the entry, what `build` makes of the values that the nodes give it."""
        columns, count = [self._elements(node, entry, constant) for node in nodes], len(entry.names)
        with entry.node.blamed():
            if all(len(column) == 1 for column in columns):
                return [build(*(column[0] for column in columns))] * count
            return [build(*(c[i % len(c)] for c in columns)) for i in range(count)]

    def _elements(self, node: Node, entry: Entry, constant: bool) -> list[Terms]:
        """One value for each name of the entry, or one for them all."""
        with node.blamed():
            if entry.vector is None:
                fix = "pick an element, as in x[1], or declare the key under 'vectors'"
                return [scalar(self._text(node, self.names, constant), fix)]
            if not node.is_list and "i" not in self.names.kinds and "i" in (text := node.text()):
                expression = Expression(self._earned(text), self.names, constant)
                if "i" in (tokens := expression.tokens):
                    self.budget.spend(len(entry.names) * (1 + len(tokens) // _TOKENS_PER_UNIT))
                    values = []
                    for position in entry.positions:
                        (found,) = self._read(node, expression, SCALAR, index=position + 1)
                        fix = "with i it gives one element, so index each vector, as in w[i]"
                        values.append(self._fit(scalar(found, fix), constant))
                    return values
            value, size = self.value(node, constant, FLAT), entry.vector.size
            if not isinstance(value, Matrix) and not (node.is_list and size > 1):
                return [value]
            if not isinstance(value, Matrix) or not value.is_flat or size != len(value.elements()):
                name = quote(entry.vector.name)
                raise fault(
                    f"the sizes do not fit: this is {size_of(value)}, and {name} has size {size}"
                )
            values = value.elements()
            return [values[position] for position in entry.positions]

    def _text(
        self, node: Node, names: Names, constant: bool = False, ranks: Container[int] = SCALAR
    ) -> Value:
        text = self._earned(node.text("a number" if constant else "an expression"))
        if (value := written_number(text, self.budget)) is not None:
            return number(value)
        if not constant and (terms := written_terms(text, names.numbers, self.budget)) is not None:
            return terms
        (found,) = self._read(node, Expression(text, names, constant), ranks)
        for terms in entries_of(found):
            self._fit(terms, constant)
        return found

    def _read(
        self, node: Node, expression: Expression, ranks: Container[int], index: int | None = None
    ) -> list[Value]:
        values, lost = expression.read(ranks, index, self.budget, self._spare)
        for call in lost:
            if call.variables:
                self.lost.append((node, call))
            else:
                self.constants.enclosure(Formula.atom(call).terms)
        return values

    def _fit(self, terms: Terms, constant: bool) -> Terms:
        if constant and any(terms) and (used := Formula(terms).variables):
            name = quote(list(self.names.numbers)[min(used)])
            raise fault(f"this must be a number, but it depends on the variable {name}")
        return terms

    def _earned(self, text: str) -> str:
        self.budget.earn(len(text) // _CHARACTERS_PER_UNIT)
        return text


def _require_one_entry(item: Node) -> None:
    """MATLAB takes [-2.5 -3] for two entries, and NumPy prints two so. YAML sees a difference."""
    if isinstance(item.value, str) and _SPACED_ROW.fullmatch(text := plain(item.value)):
        raise fault(
            f"{quote(text)} looks like several entries; put commas between them, or for a "
            "difference put a space on each side of the sign"
        )
