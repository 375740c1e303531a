"""Exact points at which given functions break the conditions of their family.

Floating point only proposes a point. Its place and its value are then computed exactly, or
enclosed where a function makes the value irrational.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial, reduce

from flint import fmpq

from bcverify.audit.descent import low_point
from bcverify.audit.margins import Margin, TrueSteps
from bcverify.audit.proving import finenesses
from bcverify.families.scheme import Role, Scheme
from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.operators import Operator
from bcverify.model.polynomial import Point, Polynomial, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece, hull
from bcverify.numeric.pieces import frame_at
from bcverify.proof.certificate import Cover
from bcverify.proof.modes import Mode, modes_of
from bcverify.proof.obligations import Obligation, Values, obligations
from bcverify.sos.cases import case_tree

_ZERO = fmpq(0)
_WINDOWS = (2, 30, 1_000, 100_000)
"""On an unbounded region, look near the sets first: within these multiples of their size."""


@dataclass(frozen=True)
class Shortfall:
    """At `point`, with every constant set to 0, the obligation fails by `amount`: by just that if
    it is `exact`, and otherwise by a little more. `point` has the states, then any disturbances.

    `constant`, of this `weight`, is the one that could make up for it, if there is one.
    """

    obligation: Obligation
    point: dict[str, fmpq]
    in_state_set: bool
    amount: fmpq
    exact: bool
    constant: str | None
    weight: fmpq

    @property
    def least(self) -> fmpq:
        """No smaller value of the constant will do."""
        return self.amount / self.weight


def shortfalls(
    problem: Problem,
    scheme: Scheme,
    functions: Mapping[str, Polynomial],
    claimed: Mapping[str, fmpq],
) -> list[Shortfall]:
    """The worst one found of each condition, with points of the state set before any others."""
    n, worst = len(problem.state.box), dict[str, Shortfall]()
    values = Values(n, functions, dict.fromkeys(scheme.constants, _ZERO))
    steps = None if problem.system.is_polynomial else TrueSteps(problem.system)
    try:
        duties = _duties(problem, scheme, Cover(skips_unsafe=True))
    except LimitError:
        duties = _duties(problem, scheme, Cover())
    for obligation in duties:
        if steps and obligation.operator:
            p, held = steps.margin(values, obligation), steps.disturbances
        else:
            p, held = Margin(values.polynomial(obligation)), {}
        free = ((name, w) for w, name, _ in obligation.summands if name in scheme.risk and w)
        constant, weight = next(free, (None, _ZERO))
        aim = -weight * claimed.get(constant or "", _ZERO)
        hopeless = weight / scheme.risk[constant] if constant else _ZERO
        for window in _windows(problem, obligation.region):
            piece = _extended(window, tuple(held.values()))
            at = low_point(p, piece, partial(_in_domain, problem, obligation), aim)
            known = worst.get(obligation.condition)
            if at is not None and -p(at) > (known.amount if known else 0):
                point = dict(zip([*problem.system.variables, *held], at, strict=True))
                inside, exact = at[:n] in problem.state, p.values(at).is_point
                known = Shortfall(obligation, point, inside, -p(at), exact, constant, weight)
                worst[obligation.condition] = known
            if known and known.amount >= hopeless:
                break
    return sorted(worst.values(), key=lambda shortfall: not shortfall.in_state_set)


def _duties(problem: Problem, scheme: Scheme, cover: Cover) -> list[Obligation]:
    """The obligations, with those of all the modes of a piece as one on that piece."""
    system, pieces = problem.system, dict[Operator | None, Piece]()

    def modes(piece: Piece) -> list[Mode]:
        found = modes_of(system, piece, case_tree(system, piece, finenesses(problem)[0]))
        pieces.update((mode.operator, piece) for mode in found)
        return found

    whole = {
        (o.condition, o.piece): replace(o, region=pieces.get(o.operator, o.region))
        for o in obligations(problem, scheme, cover, modes)
    }
    return list(whole.values())


def _extended(piece: Piece, sides: Box) -> Piece:
    context = ring(len(piece.box) + len(sides))
    return Piece(piece.box + sides, tuple(g.project_to_context(context) for g in piece.where))


def _in_domain(problem: Problem, obligation: Obligation, point: Point) -> bool:
    """Regions are closed covers, and hold boundary points that their conditions do not concern."""
    state, kind = point[: len(problem.state.box)], obligation.condition.partition(" ")[0]
    if obligation.role is Role.INITIAL:
        return not (obligation.operator and any(state in piece for piece in problem.goal))
    if obligation.role or kind == "alive":
        return not any(state in piece for piece in (*problem.unsafe, *problem.goal))
    return not (kind == "exit" and state in problem.state)


def _windows(problem: Problem, region: Piece) -> Iterator[Piece]:
    """Parts of the region, from the most telling to all of it."""
    home = problem.state.box
    if not all(side.ends for side in home):
        home = reduce(hull, (piece.box for piece in problem.initial))
    frame, seen = frame_at(home, (problem.state, *problem.unsafe)), []
    axes = list(zip(frame.centre, frame.radius, strict=True))
    boxes = [Piece(tuple(Interval(c - m * r, c + m * r) for c, r in axes)) for m in _WINDOWS]
    parts = [] if all(side.ends for side in region.box) else [region & box for box in boxes]
    for whole in (problem.state, region):
        for window in (part & whole for part in [*parts, region]):
            if not window.box_is_empty and window not in seen:
                seen.append(window)
                yield window
