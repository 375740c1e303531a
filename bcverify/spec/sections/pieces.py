"""One piece of a set: intervals and inequalities, brought to a normal form."""

from collections.abc import Sequence

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Polynomial
from bcverify.model.sets import Box, Piece
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.expressions.tokens import INFINITIES, plain
from bcverify.spec.limits import MAX_INEQUALITIES
from bcverify.spec.quoting import DECIMAL_COMMA, quote, suggest

_INTERVAL = "an interval [low, high] or a single number"


def read_piece(node: Node, variables: Sequence[str], default: Box, scope: Scope) -> Piece:
    """A variable without an interval takes that of `default`. The box is never empty."""
    given = node.entries("intervals and 'where' inequalities, as in {x: [0, 1]}")
    if not given:
        raise node.error("the piece says nothing; give intervals, 'where' inequalities or both")
    for key, child in given.items():
        if key != "where" and key not in variables:
            fix = suggest(key, [*variables, "where"])
            raise child.error(f"{quote(key)} is not a state variable; {fix}")
    box = tuple(
        _interval(given[name], scope) if name in given else interval
        for name, interval in zip(variables, default, strict=True)
    )
    piece = Piece(box)
    for item in given["where"].one_or_many(MAX_INEQUALITIES) if "where" in given else []:
        with item.blamed():
            for g in scope.inequalities(item, variables):
                piece = _constrained(piece, g, item, scope)
        for name, interval in zip(variables, piece.box, strict=True):
            if interval.is_empty:
                raise item.error(_emptied(name, name in given))
    return piece


def _emptied(name: str, has_interval: bool) -> str:
    cause = f"the piece is empty: no value of {quote(name)} is left"
    if has_interval:
        return f"{cause} in its interval; check the inequalities"
    return f"{cause}; without an interval of its own it keeps that of the state set"


def _constrained(piece: Piece, g: Polynomial, item: Node, scope: Scope) -> Piece:
    """The part of the piece where g ≥ 0. A bound on one variable goes into the box."""
    used = [i for i, power in enumerate(g.degrees()) if power > 0]
    if g.total_degree() <= 1 and len(used) <= 1:
        constant = g[(0,) * len(piece.box)]
        if not used:
            if constant < 0:
                raise item.error("this never holds, so the piece is empty")
            return piece
        slope = g.leading_coefficient()
        end = scope.budget.admit(-constant / slope)
        return piece.restricted(used[0], Interval(end, None) if slope > 0 else Interval(None, end))
    if any(_is_multiple(g, other) for other in piece.where):
        return piece
    if len(piece.where) == MAX_INEQUALITIES:
        raise item.error(f"this is past the limit of {MAX_INEQUALITIES} inequalities in a piece")
    return Piece(piece.box, (*piece.where, g))


def _is_multiple(g: Polynomial, other: Polynomial) -> bool:
    return g * abs(other.leading_coefficient()) == other * abs(g.leading_coefficient())


def _interval(node: Node, scope: Scope) -> Interval:
    if not node.is_list:
        if ".." in (text := node.text(_INTERVAL)) or "," in text:
            raise node.error(f"{quote(text)} is not {_INTERVAL}; {DECIMAL_COMMA}")
        point = scope.number(node)
        return Interval(point, point)
    ends = node.items()
    if len(ends) != 2:
        fix = DECIMAL_COMMA if len(ends) > 2 else "write [low, high], or a number for a point"
        raise node.error(f"an interval has two ends, not {len(ends)}; {fix}")
    if any(end.is_list for end in ends):
        raise node.error("write a union as a list of pieces, as in [{x: [0, 1]}, {x: [2, 3]}]")
    low, high = (_end(end, scope) for end in ends)
    interval = Interval(*(end if isinstance(end, fmpq) else None for end in (low, high)))
    if low == high and isinstance(low, str):
        raise node.error("the interval holds no number; the whole line is [-inf, inf]")
    if low == "+" or high == "-" or interval.is_empty:
        turned = f"[{ends[1].text()}, {ends[0].text()}]"
        raise node.error(f"the interval is reversed; put the lower end first: {quote(turned)}")
    return interval


def _end(node: Node, scope: Scope) -> fmpq | str:
    """A number, or the sign of an infinity."""
    text = plain(node.text("a number, -inf or inf")).lower()
    sign, rest = (text[0], text[1:]) if text[0] in "+-" else ("+", text)
    return sign if rest.strip() in INFINITIES else scope.number(node)
