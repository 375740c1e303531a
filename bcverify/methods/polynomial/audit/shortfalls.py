"""Exact points at which given functions break the conditions of their family.

Floating point only proposes a point. Its place and its value are then computed exactly, or
enclosed where a function makes the value irrational.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import islice

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.operators import Operator
from bcverify.model.polynomial import Point, Polynomial, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece, hull
from bcverify.numeric.floats import Array, exact_point
from bcverify.numeric.pieces import FloatPiece, frame_at
from bcverify.numeric.snapping import clipped, decimals_near
from ..check.certificate import Cover
from ..check.families.scheme import Role, Scheme
from ..check.modes import Mode, modes_of
from ..check.obligations import Obligation, Values, obligations
from ..find.sos.cases import case_tree
from .margins import Margin, TrueSteps
from .proving import finenesses

_ZERO = fmpq(0)
_WINDOWS = (2, 30, 1_000, 100_000)
"""On an unbounded region, look near the sets first: within these multiples of their size."""
_SAMPLES, _LEADERS, _NEIGHBOURS = 1_500, 8, 24
_SPREADS = [0.2 * 0.65**i for i in range(36)]
_NEARLY = fmpq(99, 100)


@dataclass(frozen=True)
class Shortfall:
    """A point at which a condition fails.

    At `point`, with every constant set to 0, the obligation fails by `amount`: by just that if it
    is `exact`, and otherwise by a little more. `point` has the states, then any disturbances.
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
        required = _required(problem, scheme, Cover(skips_unsafe=True))
    except LimitError:
        required = _required(problem, scheme, Cover())
    for obligation in required:
        if steps and obligation.operator:
            p, held = steps.margin(values, obligation), steps.disturbances
        else:
            p, held = Margin(values.polynomial(obligation)), {}
        free = ((name, w) for w, name, _ in obligation.summands if name in scheme.risk and w)
        constant, weight = next(free, (None, _ZERO))
        aim = -weight * claimed.get(constant or "", _ZERO)
        ruinous = weight / scheme.risk[constant] if constant else _ZERO
        for window in _windows(problem, obligation.region):
            piece = _extended(window, tuple(held.values()))
            at = low_point(
                p, piece, partial(_in_domain, problem, obligation), aim, problem.system.counters
            )
            known = worst.get(obligation.condition)
            if at is not None and -p(at) > (known.amount if known else 0):
                point = dict(zip([*problem.system.variables, *held], at, strict=True))
                inside, exact = at[:n] in problem.state, p.values(at).is_point
                known = Shortfall(obligation, point, inside, -p(at), exact, constant, weight)
                worst[obligation.condition] = known
            if known and known.amount >= ruinous:
                break
    return sorted(worst.values(), key=lambda shortfall: not shortfall.in_state_set)


def _required(problem: Problem, scheme: Scheme, cover: Cover) -> list[Obligation]:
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
    if any(state[i].q != 1 for i in problem.system.counters):
        return False
    if obligation.role is Role.INITIAL:
        return not (obligation.operator and any(state in piece for piece in problem.goal))
    if obligation.role or kind == "alive":
        return not any(state in piece for piece in problem.end_sets)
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


def low_point(
    p: Margin, piece: Piece, allowed: Callable[[Point], bool], aim: fmpq, whole: frozenset[int]
) -> Point | None:
    """An allowed point of the piece, nearly as low as any found, and below `aim` if one was.

    None when p was not found to be negative.
    """
    frame = frame_at(piece.box)
    with np.errstate(all="ignore"):
        trail = _descend(p.in_floats(frame), FloatPiece(piece, frame, whole))
    if not trail:
        return None
    best = exact_point(frame, trail[0])
    # A condition that fails only by its strictness does so at one point, such as an equilibrium.
    short = (point for point in islice(decimals_near([best], frame, piece), 4) if point in piece)
    if (lowest := min(map(p, [clipped(best, piece), *short]))) >= 0:
        return None
    level = aim if lowest < aim else fmpq(0)
    values: dict[Point, fmpq] = {}
    for tried in (trail[:1], trail):
        for point in decimals_near([exact_point(frame, u) for u in tried], frame, piece):
            if point not in values and point in piece and allowed(point):
                values[point] = p(point)
                if values[point] <= level + _NEARLY * (lowest - level):
                    return point
    return min(values, key=values.__getitem__, default=None)


def _descend(p: Callable[[Array], Array], region: FloatPiece) -> list[Array]:
    """Several shrinking random searches. The best point after each round, the last first.

    Each round also gives its best point off the faces, for domains that exclude a face.
    """
    rng, trail = np.random.default_rng(0), []
    points = region.sample(rng, _SAMPLES)
    leaders = points[:, np.argsort(p(points))[:_LEADERS]]
    for spread in _SPREADS if points.size else ():
        for _ in range(2):
            points = np.hstack([leaders, region.near(rng, leaders, spread, _NEIGHBOURS)])
            order = np.argsort(p(points))
            leaders = _spread_out(points[:, order], spread)
        inner = order[region.depth(points)[order] > spread / 100]
        trail += [*points[:, inner[:1]].T, leaders[:, 0]]
    return trail[::-1]


def _spread_out(ranked: Array, spread: float) -> Array:
    """The best point of each of the best few cells, so that one basin does not take them all."""
    cells = np.pi ** np.arange(len(ranked)) @ np.round(ranked / (4 * spread))  # a number for each
    _, first = np.unique(cells, return_index=True)
    return ranked[:, np.sort(first)[:_LEADERS]]
