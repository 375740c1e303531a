"""Intervals, of a set, a disturbance or an input.

An irrational end is rounded outward if `side` is 1, and inward if it is -1.
"""

from dataclasses import replace

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.arithmetic import Terms
from bcverify.spec.expressions.names import Entry
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.expressions.tokens import INFINITIES, plain
from bcverify.spec.quoting import DECIMAL_COMMA, quote

_INTERVAL = "an interval [low, high] or a single number"
_RANGE = "a range of whole numbers such as 0..3"
_INFINITIES = (*INFINITIES, "np.inf", "math.inf")


def read_intervals(entry: Entry, side: int, scope: Scope) -> list[Interval]:
    """One for each name of the entry. None is empty."""
    node, ends = entry.node, _ends(entry)
    signs = [infinity(end) if node.is_list else None for end in ends]
    if signs[0] and signs[0] == signs[1]:
        raise node.error("the interval holds no number; the whole line is [-inf, inf]")

    def interval(*finite: Terms) -> Interval:
        def rounded(side: int) -> Interval:
            low = None if signs[0] else scope.constants.value(finite[0], -side)
            return Interval(low, None if signs[1] else scope.constants.value(finite[-1], side))

        found = rounded(side)
        found = rounded(0) if found.is_empty and side < 0 else found  # a point has no inside
        if signs[0] == "+" or signs[1] == "-" or found.is_empty:
            turned = f"[{ends[1].text()}, {ends[0].text()}]"
            raise node.error(f"the interval is reversed; put the lower end first: {quote(turned)}")
        return found

    finite = [end for end, sign in zip(ends, signs, strict=True) if not sign]
    return scope.each(entry, finite if node.is_list else [node], interval)


def values_of(node: Node) -> Node | None:
    """What `{values: ...}` holds, if that is written in the place of an interval."""
    return (
        node.fields(["values"])["values"]
        if node.is_mapping and "values" in node.entries()
        else None
    )


def read_range(node: Node, scope: Scope) -> Interval:
    """Whole numbers in a row: a..b, where an end may be infinite, or a list of them all."""
    if isinstance(node.value, range) and node.value.step == 1:
        node = replace(node, value=f"{node.value.start}..{node.value.stop - 1}")
    if node.is_list:
        listed = sorted(set(scope.numbers(node)))
        if listed and listed[0].q == 1 and all(x == listed[0] + i for i, x in enumerate(listed)):
            return Interval(listed[0], listed[-1])
        raise node.error(f"these are not {_RANGE}")
    first, dots, last = node.text(_RANGE).partition("..")
    ends = (replace(node, value=first), "-"), (replace(node, value=last if dots else first), "+")
    found = Interval(*(None if infinity(end) == sign else scope.number(end) for end, sign in ends))
    if found.is_empty or found != found.inward():
        raise node.error(f"{quote(node.text())} is not {_RANGE}, with the lower end first")
    return found


def at_least(slope: Terms, constant: Terms, side: int, scope: Scope) -> Interval | None:
    """Where slope · x + constant ≥ 0, unless the slope may be 0."""
    low, high = scope.constants.enclosure(slope) if any(slope) else (slope[()], slope[()])
    if low <= fmpq(0) <= high:
        return None
    end = scope.algebra.sum({}, scope.algebra.quotient(constant, slope), negated=True)
    if low > 0:
        return Interval(scope.constants.value(end, -side), None)
    return Interval(None, scope.constants.value(end, side))


def _ends(entry: Entry) -> list[Node]:
    node = entry.node
    if not node.is_list:
        if ".." in (text := node.text(_INTERVAL)) or ("," in text and "(" not in text):
            raise node.error(f"{quote(text)} is not {_INTERVAL}; {DECIMAL_COMMA}")
        return [node, node]
    if entry.vector and (node.length != 2 or any(end.is_list for end in node.items())):
        raise node.error(
            "a vector takes one interval [low, high]; for values that differ, give each element "
            "its own entry, or name vectors from 'parameters', as in x: [low, high] or x: start"
        )
    ends = node.items()
    if len(ends) != 2:
        fix = DECIMAL_COMMA if len(ends) > 2 else "write [low, high], or a number for a point"
        raise node.error(f"an interval has two ends, not {len(ends)}; {fix}")
    if any(end.is_list for end in ends):
        raise node.error("write a union as a list of pieces, as in [{x: [0, 1]}, {x: [2, 3]}]")
    return ends


def infinity(node: Node) -> str | None:
    """The sign of an infinite end."""
    text = plain(node.text("a number, -inf or inf")).lower()
    sign, rest = (text[0], text[1:]) if text[0] in "+-" else ("+", text)
    return sign if rest.strip() in _INFINITIES else None
