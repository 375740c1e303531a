"""Exact points at which given functions break the conditions of their family.

Floating point only proposes a point. Its place and its value are then computed exactly.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce

from flint import fmpq

from bcverify.audit.descent import low_point
from bcverify.families.scheme import Role, Scheme
from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Point, Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece, hull
from bcverify.numeric.pieces import frame_at
from bcverify.proof.certificate import Cover
from bcverify.proof.obligations import Obligation, Values, obligations

_ZERO = fmpq(0)
_WINDOWS = (2, 30, 1_000, 100_000)
"""On an unbounded region, look near the sets first: within these multiples of their size."""


@dataclass(frozen=True)
class Shortfall:
    """At `point` the obligation's polynomial is `-amount`, with every constant set to 0.

    `constant`, of this `weight`, is the one that could make up for it, if there is one.
    """

    obligation: Obligation
    point: Point
    amount: fmpq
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
    values = Values(len(problem.state.box), functions, dict.fromkeys(scheme.constants, _ZERO))
    try:
        duties = list(obligations(problem, scheme, Cover(skips_unsafe=True)))
    except LimitError:
        duties = list(obligations(problem, scheme, Cover()))
    worst: dict[str, Shortfall] = {}
    for obligation in duties:
        p = values.polynomial(obligation)
        free = ((name, w) for w, name, _ in obligation.summands if name in scheme.risk and w)
        constant, weight = next(free, (None, _ZERO))
        aim = -weight * claimed.get(constant or "", _ZERO)
        hopeless = weight / scheme.risk[constant] if constant else _ZERO
        for window in _windows(problem, obligation.region):
            point = low_point(p, window, partial(_in_domain, problem, obligation), aim)
            known = worst.get(obligation.condition)
            if point is not None and -p(*point) > (known.amount if known else 0):
                known = Shortfall(obligation, point, -p(*point), constant, weight)
                worst[obligation.condition] = known
            if known and known.amount >= hopeless:
                break
    return sorted(worst.values(), key=lambda shortfall: shortfall.point not in problem.state)


def _in_domain(problem: Problem, obligation: Obligation, point: Point) -> bool:
    """Regions are closed covers, and hold boundary points that their conditions do not concern."""
    if obligation.role not in (None, Role.INITIAL):
        return not any(point in piece for piece in problem.unsafe)
    return not (obligation.condition.startswith("exit") and point in problem.state)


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
