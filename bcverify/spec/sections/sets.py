"""The `sets` block of a spec."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_PIECES, LimitError
from bcverify.model.polynomial import Point
from bcverify.model.problem import OnExit
from bcverify.model.sets import Box, Piece
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import Budget
from bcverify.spec.quoting import printable, quote
from bcverify.spec.sections.pieces import read_piece
from bcverify.spec.writer import format_interval, format_number

Pieces = tuple[Piece, ...]

_POINTS_PER_GRID = 256
_STICKS_OUT = "the initial set sticks out of the state set"
_FIT = "shrink the initial set or widen the state set"


def read_sets(
    block: Node, variables: Sequence[str], on_exit: OnExit, scope: Scope
) -> tuple[Piece, Pieces, Pieces]:
    """The state set, and the pieces of the initial and of the unsafe set."""
    parts = block.fields(["state", "initial"], ["unsafe"])
    state = _state(parts["state"], variables, scope)

    def union(name: str) -> list[tuple[Node, Piece]]:
        nodes = parts[name].one_or_many(MAX_PIECES) if name in parts else []
        return [(node, read_piece(node, variables, state.box, scope)) for node in nodes]

    initial, unsafe = union("initial"), union("unsafe")
    if not initial:
        raise parts["initial"].error("the initial set is empty; give at least one piece")
    if not unsafe and on_exit is not OnExit.UNSAFE:
        raise parts.get("unsafe", block).error(
            f"there is no 'unsafe' set, so under on_exit '{on_exit}' nothing can fail; "
            "give one, or set on_exit to 'unsafe'"
        )
    probing = Budget()
    for node, piece in initial:
        _require_box_inside(node, piece, state, variables)
        if point := _point_outside(piece, state, probing):
            values = zip(variables, map(format_number, point), strict=True)
            shown = ", ".join(f"{name} = {printable(value)}" for name, value in values)
            raise node.error(f"{_STICKS_OUT}: {shown} breaks its 'where'; {_FIT}")
    return state, tuple(piece for _, piece in initial), tuple(piece for _, piece in unsafe)


def _state(node: Node, variables: Sequence[str], scope: Scope) -> Piece:
    if node.is_list:
        if len(node.items()) != 1:
            raise node.error(
                "the state set is one piece, not a union; give one that holds them all"
            )
        (node,) = node.items()
    state = read_piece(node, variables, (Interval(),) * len(variables), scope)
    given = node.entries()
    if "where" not in given or not given["where"].one_or_many():
        for name in variables:
            if name not in given:
                fix = f"give one, or write {name}: [-inf, inf]"
                raise node.error(f"the state variable {quote(name)} has no interval; {fix}")
    return state


def _require_box_inside(node: Node, piece: Piece, state: Piece, variables: Sequence[str]) -> None:
    for name, own, whole in zip(variables, piece.box, state.box, strict=True):
        if not own <= whole:
            inner, outer = (printable(", ".join(format_interval(i))) for i in (own, whole))
            cause = f"{_STICKS_OUT}: [{inner}] is not within [{outer}]; {_FIT}"
            raise node.entries()[name].error(cause)


def _point_outside(piece: Piece, state: Piece, budget: Budget) -> Point | None:
    """A point of the piece that breaks an inequality of the state set, if one is soon found."""
    if piece <= state:
        return None
    inequalities = piece.where + state.where
    terms = sum(map(len, inequalities)) + len(piece.box)
    with suppress(LimitError):
        budget.spend(terms)
        degree = max(int(g.total_degree()) for g in inequalities)
        bits = max(c.height_bits() for g in inequalities for c in g.coeffs())
        for point in _probes(piece.box):
            budget.spend(4 * terms, bits + degree * sum(x.height_bits() for x in point))
            if point in piece and point not in state:
                return point
    return None


def _probes(box: Box) -> Iterator[Point]:
    """The centre, then corners, then a grid."""
    axes = [_marks(interval) for interval in box]
    grids = ([axis[part] for axis in axes] for part in (slice(1), slice(1, 3), slice(None)))
    distinct = ([dict.fromkeys(axis) for axis in grid] for grid in grids)
    return chain.from_iterable(islice(product(*grid), _POINTS_PER_GRID) for grid in distinct)


def _marks(interval: Interval) -> list[fmpq]:
    """The middle, both ends and more, or points at several scales where there is no end."""
    if interval.ends:
        low, high = interval.ends
        return [low + (high - low) * fmpq(i, 8) for i in (4, 0, 8, 2, 6, 1, 3, 5, 7)]
    origin = next((end for end in (interval.low, interval.high) if end is not None), fmpq(0))
    steps = [fmpq(0), *(s * fmpq(4) ** e for e in (0, -1, 1, -2, 2, 5) for s in (1, -1))]
    return [origin + step for step in steps if origin + step in interval]
