"""The `sets` block of a spec."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, product
from typing import NamedTuple

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_PIECES, LimitError
from bcverify.model.polynomial import Point
from bcverify.model.problem import OnExit
from bcverify.model.sets import Box, Piece
from bcverify.model.system import System
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.names import STATE
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import Budget
from bcverify.spec.printing import format_interval, format_number
from bcverify.spec.quoting import printable, quote
from bcverify.spec.sections.intervals import values_of
from bcverify.spec.sections.pieces import constant_term, read_piece

Pieces = tuple[Piece, ...]

_SAFE = (
    "there is no key for the safe set: make it 'state' and set on_exit: unsafe, or give its "
    "opposite as 'unsafe'"
)
HINTS = {
    **dict.fromkeys(("safe", "safe_set", "safeset", "safety", "invariant"), _SAFE),
    **dict.fromkeys(("target", "reach", "final", "terminal"), "a set to reach is 'goal'"),
    **dict.fromkeys(("avoid", "obstacle", "obstacles", "bad"), "a set to avoid is 'unsafe'"),
    **dict.fromkeys(("start", "starts", "x0"), "runs start in 'initial'"),
    **dict.fromkeys(("domain", "space"), "the set on which the model holds is 'state'"),
}

_OUTWARD = 1
_INTERVALS_PER_UNIT = 8
_POINTS_PER_GRID = 256
_STICKS_OUT = "the initial set sticks out of the state set"
_FIT = "shrink the initial set or widen the state set"


class Sets(NamedTuple):
    state: Piece
    initial: Pieces
    unsafe: Pieces
    goal: Pieces


def set_nodes(block: Node) -> dict[str, list[Node]]:
    """The pieces of each set that is given."""
    parts = block.fields(["state", "initial"], ["unsafe", "goal"], HINTS)
    return {name: node.one_or_many(MAX_PIECES) for name, node in parts.items()}


def whole_states(block: Node, scope: Scope) -> frozenset[int]:
    """The variables to which the state set gives `values`."""
    pieces = [node for node in set_nodes(block)["state"] if node.is_mapping]
    entries = (entry for node in pieces for entry in scope.names.entries(node.entries()))
    names = {name for entry in entries if values_of(entry.node) for name in entry.names}
    return frozenset(scope.names.numbers[x] for x in names if scope.names.kinds.get(x) == STATE)


def read_sets(block: Node, system: System, on_exit: OnExit, scope: Scope) -> Sets:
    """Irrational ends are rounded the way that makes the claim harder. The clock is left free."""
    nodes, parts = set_nodes(block), block.entries()
    if len(nodes["state"]) != 1:
        raise parts["state"].error(
            "the state set is one piece, not a union; give one that holds them all"
        )
    side = -_OUTWARD if on_exit is OnExit.UNSAFE else _OUTWARD
    state = around = _state(nodes["state"][0], system, side, scope)
    if scope.constants.enclosed:
        around = _state(nodes["state"][0], system, _OUTWARD, scope)

    def union(name: str, default: Piece, side: int) -> Pieces:
        with parts.get(name, block).blamed():
            scope.budget.spend(len(nodes.get(name, ())) * len(state.box) // _INTERVALS_PER_UNIT)
        return tuple(read_piece(n, system, default.box, side, scope) for n in nodes.get(name, ()))

    initial, unsafe = union("initial", around, _OUTWARD), union("unsafe", around, _OUTWARD)
    for name in ("initial", "goal"):
        if nodes.get(name) == []:
            raise parts[name].error(f"the {name} set is empty; give at least one piece")
    if not unsafe and on_exit is not OnExit.UNSAFE:
        raise parts.get("unsafe", block).error(
            f"there is no 'unsafe' set, so under on_exit '{on_exit}' nothing can fail; "
            "give one, or set on_exit to 'unsafe'"
        )
    probing = Budget()
    starts = tuple(
        _inside(node, piece, state, system, scope, probing)
        for node, piece in zip(nodes["initial"], initial, strict=True)
    )
    goal = tuple(_with_margins(p, state, system) for p in union("goal", state, -_OUTWARD))
    return Sets(state, starts, unsafe, goal)


def _with_margins(goal: Piece, state: Piece, system: System) -> Piece:
    """The same whole numbers, and none on a face: proofs take a face to be outside the goal."""
    box = list(goal.box)
    for i in system.counters:
        if box[i] != state.box[i]:
            box[i] += Interval(fmpq(-1, 2), fmpq(1, 2))
    return Piece(tuple(box), goal.where)


def _require_timeless(node: Node, piece: Piece, system: System) -> None:
    if (clock := system.clock) is None:
        return
    if piece.box[clock] != Interval() or any(clock in g.variables for g in piece.formulas):
        raise node.error(
            f"the clock {quote(system.names[clock])} starts at 0 and never leaves the state set; "
            "only the dynamics, the unsafe set and the goal may use it"
        )


def _state(node: Node, system: System, side: int, scope: Scope) -> Piece:
    state = read_piece(node, system, (Interval(),) * len(system.variables), side, scope)
    _require_timeless(node, state, system)
    given = node.entries()
    if "where" not in given or not given["where"].one_or_many():
        bounded = {name for entry in scope.names.entries(given) for name in entry.names}
        for name in system.own_states:
            if name not in bounded:
                fix = f"give one, or write {name}: [-inf, inf]"
                raise node.error(f"the state variable {quote(name)} has no interval; {fix}")
    return state


def _inside(
    node: Node, piece: Piece, state: Piece, system: System, scope: Scope, probing: Budget
) -> Piece:
    """An initial piece, less what only the rounding of a constant has put outside the state set."""
    _require_timeless(node, piece, system)
    box, concede, variables = list(piece.box), scope.constants.concede, system.own_states
    for i, (own, whole) in enumerate(zip(piece.box, state.box, strict=True)):
        if own is whole or own <= whole:
            continue
        cut = own & whole
        if not all(a == b or concede(a, b) for a, b in ((own.low, cut.low), (own.high, cut.high))):
            inner, outer = (printable(", ".join(format_interval(i))) for i in (own, whole))
            cause = f"{_STICKS_OUT}: [{inner}] is not within [{outer}]; {_FIT}"
            entries = scope.names.entries(node.entries())
            raise next((e.node for e in entries if variables[i] in e.names), node).error(cause)
        end = whole.high if cut.high == whole.high else whole.low
        box[i] = Interval(end, end) if cut.is_empty else cut
    where = list(piece.where)
    for (j, g), h in product(
        enumerate(piece.where), state.where if scope.constants.enclosed else ()
    ):
        if g != h and (g - h).is_constant() and concede(constant_term(g), constant_term(h)):
            where[j] = h
    piece = Piece(tuple(box), tuple(g for j, g in enumerate(where) if g not in where[:j]))
    if outside := _point_outside(piece, state, system, probing):
        values = zip(variables, map(format_number, outside), strict=False)
        shown = printable(", ".join(f"{name} = {printable(value)}" for name, value in values), 600)
        raise node.error(f"{_STICKS_OUT}: {shown} breaks its 'where'; {_FIT}")
    return piece


def _point_outside(piece: Piece, state: Piece, system: System, budget: Budget) -> Point | None:
    """A point of the piece that breaks an inequality of the state set, if one is soon found."""
    if all(g in piece.where for g in state.where):
        return None
    inequalities = piece.where + state.where
    terms = sum(map(len, inequalities)) + len(piece.box)
    with suppress(LimitError):
        budget.spend(terms * (1 + len(piece.box) // 64))
        degree = max(int(g.total_degree()) for g in inequalities)
        bits = max(c.height_bits() for g in inequalities for c in g.coeffs())
        for point in map(system.rounded, _probes(piece.box)):
            budget.spend(
                4 * terms * (1 + len(point) // 64),
                bits + degree * sum(x.height_bits() for x in point),
            )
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
