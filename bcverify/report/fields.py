"""The small values that the parts of a report share, read strictly and written exactly."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_DEGREE
from bcverify.model.sets import Box
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_interval, format_number

MAX_ENTRIES = 100_000


def integer(node: Node) -> int:
    if type(node.value) is not int:
        raise node.expected("a JSON integer")
    if node.value.bit_length() > 53:
        raise node.error("the integer is past the limit of 2^53")
    return node.value


def natural(node: Node, limit: int = 2**53) -> int:
    if integer(node) < 0:
        raise node.error("the integer must not be negative")
    if integer(node) > limit:
        raise node.error(f"{integer(node):,} is past the limit of {limit:,}")
    return integer(node)


def naturals(node: Node) -> tuple[int, ...]:
    return tuple(map(natural, node.items("a list of integers", MAX_ENTRIES)))


def flag(node: Node) -> bool:
    if not isinstance(node.value, bool):
        raise node.expected("true or false")
    return node.value


def exactly(node: Node, count: int, what: str) -> list[Node]:
    items = node.items(what)
    if len(items) != count:
        raise node.error(f"expected {what}, not a list of {len(items)}")
    return items


def read_interval(node: Node, scope: Scope) -> Interval:
    ends = zip(exactly(node, 2, "[low, high]"), ("-inf", "inf"), strict=True)
    return Interval(
        *(None if end.value == open_end else scope.number(end) for end, open_end in ends)
    )


def read_box(node: Node, scope: Scope) -> Box:
    return tuple(read_interval(side, scope) for side in node.items(limit=MAX_ENTRIES))


def write_box(box: Box) -> list[list[str]]:
    return list(map(format_interval, box))


def read_terms(node: Node, scope: Scope) -> Formula:
    """A polynomial as a list of terms: each a coefficient, then the numbers of its factors."""
    terms = []
    for term in node.items("a list of terms", MAX_ENTRIES):
        if not (items := term.items("[coefficient, variable, …]", MAX_DEGREE + 1)):
            raise term.error("a term starts with its coefficient")
        factors = groupby(sorted(map(natural, items[1:])))
        terms.append((tuple((i, len([*same])) for i, same in factors), scope.number(items[0])))
    return Formula.sum(terms)


def write_terms(formula: Formula) -> list[list[object]]:
    terms = sorted(formula.terms.items())
    return [[format_number(c), *(i for i, power in m for _ in range(power))] for m, c in terms]


def write_numbers(numbers: Iterable[fmpq]) -> list[str]:
    return list(map(format_number, numbers))


def read_pair(node: Node, what: str, read: Callable[[Node], Any]) -> tuple[int, Any]:
    variable, value = exactly(node, 2, what)
    return natural(variable), read(value)
