"""From a problem and a scheme to the polynomials that must be ≥ 0, and where.

Beside its scheme's conditions, each function must be ≥ 0 wherever a run can be at its turn, and ≥ 1
where the run has then failed. In discrete time, and with jumps, a run can be anywhere in a box
around all that it lands on. A continuous path ends no later than on the edge of the alive set, so
it needs the sign only there, and it can leave X only from the border. To touch a failing face
outside the goal is counted as a failure.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.operators import Operator
from bcverify.model.polynomial import Polynomial, ring
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Box, Piece, cover_difference, cut, hull
from bcverify.model.traits import Trait
from .certificate import Cover
from .families.scheme import ONE, Condition, Role, Scheme
from .modes import Mode

Summand = tuple[fmpq, str, int]
"""weight · P^steps of the function or constant with this name."""
Modes = Callable[[Piece], list[Mode]]


def place(condition: str, piece: int, mode: int) -> str:
    return f"'{condition}' on piece {piece}" + (f", mode {mode}" if mode else "")


@dataclass(frozen=True)
class Obligation:
    """offset + Σ summands ≥ 0 on `region`: a mode of piece number `piece` of `condition`."""

    condition: str
    piece: int
    region: Piece
    offset: Polynomial
    summands: tuple[Summand, ...]
    role: Role | None = None
    operator: Operator | None = None
    mode: int = 0

    def __str__(self) -> str:
        return place(self.condition, self.piece, self.mode)


class Values:
    """The functions and constants of a certificate, and operators applied to them."""

    def __init__(
        self, variables: int, functions: Mapping[str, Polynomial], constants: Mapping[str, fmpq]
    ) -> None:
        self._named = {
            **functions,
            **{n: ring(variables).constant(c) for n, c in constants.items()},
        }
        self._stepped = cache(self._step)

    def _step(self, name: str, steps: int, operator: Operator | None) -> Polynomial:
        if operator is None or not steps:
            return self._named[name]
        return operator(self._stepped(name, steps - 1, operator))

    def polynomial(self, obligation: Obligation) -> Polynomial:
        context = ring(len(obligation.region.box))
        total = obligation.offset.project_to_context(context)
        for weight, name, steps in obligation.summands:
            value = self._stepped(name, steps, obligation.operator)
            total += weight * value.project_to_context(context)
        return total


def alive_pieces(problem: Problem, cover: Cover) -> list[Piece]:
    """Pieces that hold all the states at which a run is alive."""
    holes = (*(problem.unsafe if cover.skips_unsafe else ()), *problem.goal)
    pieces = cover_difference(problem.state, holes)
    for variable, value in cover.cuts:
        pieces = cut(pieces, variable, value)
    return pieces


def landing(problem: Problem, steps: int) -> Box:
    """A box that holds X and all that a polynomial system reaches from it within `steps` steps."""
    box = problem.state.box
    for _ in range(steps):
        box = reduce(hull, problem.system.operator.landings(box), box)
    return box


def _on(
    pieces: Iterable[Piece], name: str, offset: Polynomial, *terms: Summand
) -> list[Obligation]:
    numbered = enumerate(pieces)
    return [Obligation(name, i, p, offset, terms) for i, p in numbered if not p.box_is_empty]


def obligations(
    problem: Problem, scheme: Scheme, cover: Cover, modes: Modes | None = None
) -> Iterator[Obligation]:
    """Everything that the risk of `scheme` rests on.

    Unless the system is polynomial, `modes` is called once for each piece that a step starts from.
    """
    n, system = len(problem.state.box), problem.system
    one, anywhere = ring(n).constant(1), (Interval(),) * n
    if scheme.starts_unchecked:
        yield from _on((a & b for a in problem.initial for b in problem.unsafe), "disjoint", -one)
    for i, g in enumerate(problem.state.where):
        if 2 * n + i in problem.failing_faces:  # otherwise a start outside X and Xu is safe
            yield from _on(problem.initial, f"inside {i}", g)

    alive = alive_pieces(problem, cover)
    regions = {name: Piece(cover.regions.get(name, anywhere)) for name in scheme.functions}

    @cache
    def departures(box: Box | None) -> list[tuple[int, int, Mode]]:
        """Where a step starts: in this box, or else in X0."""
        starts = (p for piece in problem.initial for p in cover_difference(piece, problem.goal))
        pieces = enumerate(starts if box is None else (piece & Piece(box) for piece in alive))
        found = []
        for i, piece in ((i, piece) for i, piece in pieces if not piece.box_is_empty):
            own = [Mode(piece, system.operator)] if system.is_polynomial else modes and modes(piece)
            assert own is not None
            found += [(i, j, mode) for j, mode in enumerate(own) if not mode.region.box_is_empty]
        return found

    leaps = cache(
        lambda box: [b for _, _, m in departures(box) for b in m.operator.landings(m.region.box)]
    )
    sources: dict[str, list[Box | None]] = {name: [] for name in scheme.functions}
    for c in scheme.conditions:
        summands = ((-ONE, c.function, c.steps), *((w, name, 0) for name, w in c.bound.items()))
        if not c.steps:
            yield from (
                replace(o, role=c.role) for o in _on(problem.initial, c.name, 0 * one, *summands)
            )
            continue
        sources[c.function].append(box := _source(c, cover, anywhere))
        for i, j, m in departures(box):
            yield Obligation(c.name, i, m.region, -c.fall * one, summands, c.role, m.operator, j)

    if scheme.floor:
        name, level = scheme.floor
        pieces = (piece & regions[name] for piece in alive)
        yield from _on(pieces, f"alive {name}", -level * one, (ONE, name, 0))

    whole = cache(lambda steps: Piece(landing(problem, steps)))
    for name, region in regions.items():
        steps = max(c.steps for c in scheme.conditions if c.function == name)
        if system.is_polynomial and not system.continuous and not cover.regions:
            near, far = whole(1), whole(steps)
        else:
            boxes = (box for source in sources[name] for box in leaps(source))
            near = far = Piece(reduce(hull, boxes, (problem.state & region).box))
        yield from _signs(problem, name, region, near, far if steps else None)


def _source(condition: Condition, cover: Cover, anywhere: Box) -> Box | None:
    """The region of the function on the right, or None for X0."""
    boxes = (cover.regions[name] for name in condition.bound if name in cover.regions)
    return None if condition.role is Role.INITIAL else next(boxes, anywhere)


def _signs(
    problem: Problem, name: str, region: Piece, near: Piece, far: Piece | None
) -> Iterator[Obligation]:
    """A run is in `near` after one step and in `far` after all, if the function sees a step."""
    one, value = ring(len(near.box)).constant(1), (ONE, name, 0)
    far = None if problem.on_exit is OnExit.ASSUME else far
    state, flows = problem.state, problem.system.continuous
    if flows and Trait.JUMPS not in problem.traits:
        places = cover_difference(state, problem.goal)
    else:
        places = [far or state]
    yield from _on(places, f"nonnegative {name}", 0 * one, value)
    yield from _on((p & near for p in problem.unsafe), f"unsafe {name}", -one, value)
    yield from _on(cover_difference(state & near, [region]), f"outside {name}", -one, value)
    exits = cover_difference(near, [problem.fence]) if far else []
    yield from _on(exits, f"exit {name}", -one, value)
    border = []
    for i, upper in (divmod(face, 2) for face in problem.failing_faces if flows):
        if i < len(state.box):
            end = state.box[i].high if upper else state.box[i].low
            border += cover_difference(state.restricted(i, Interval(end, end)), problem.goal)
    yield from _on(border, f"border {name}", -one, value)
