"""The risk of a linear system with normal noise, over a finite horizon, as a sum of normal tails.

A run that fails is in some failing set at some time up to the horizon, whether or not it had ended
before. For each such set and each direction a, an interval holds a · x on the set. So the risk is
at most the sum, over the sets and times, of the least chance that a · x_t is in its interval.

With `crossings`, a set may be charged less. If a · x ≥ b on it, a run that reaches it has Z_t at or
above b less the most that the other parts of a · x_t can be (`moments`). There is a first such
time, and the time before it was not one. So it is enough to add the chances of these crossings.

A set that misses a `clear` box is replaced by the half-spaces beyond that box's faces. To arrive, a
run need only be in one piece of the goal at one time, and not have failed by then: being outside
that piece at that time is one more way to fail.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import arb, fmpq

from bcverify.model.errors import Rejected
from bcverify.model.formula import Formula
from bcverify.model.functions import ball_arithmetic, enclosure
from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.limits import MAX_TAIL_STEPS, MAX_TAIL_TERMS, MAX_TAIL_WORK, require_at_most
from bcverify.model.problem import Problem
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Box, Piece
from bcverify.model.traits import AUXILIARY, Trait
from bcverify.proof.leaf import Checker
from bcverify.proof.node import Checked
from .chances import crossing, inside, least, mirrored
from .moments import FormMoments, moments

_SUM_BITS = 53
"""The last sums have no negative term, so few bits will do."""


@dataclass(frozen=True)
class Way:
    """How one failing set is bounded. Each direction is a linear form in the states."""

    directions: tuple[Formula, ...] = ()
    crossings: bool = False
    clear: Box | None = None


@dataclass(frozen=True)
class Tails:
    """A certificate that bounds the risk by a sum of normal tails.

    `ways` has an entry for each of `hazards`. Times after `steps` are bounded at once. `arrival` is
    a piece of the goal and a time. `risk` is a short number above the sum.
    """

    ways: tuple[Way, ...]
    steps: int
    arrival: tuple[int, int] | None
    risk: fmpq

    method = family = "gaussian"


@dataclass(frozen=True)
class Hazard:
    """A failing set, with only the sides that bound it, and the first time at which it counts."""

    sides: Mapping[int, Interval]
    constraints: tuple[Formula, ...]
    first: int

    def values(self, z: Formula) -> Interval:
        return evaluate(z, lambda i: self.sides.get(i, Interval()), self.constraints)


def _beyond(piece: Piece, faces: Sequence[int], first: int, inner: int) -> Iterator[Hazard]:
    """What lies beyond each face: from the time `first` for the box, and `inner` for the rest."""
    for i, upper in (divmod(face, 2) for face in faces):
        if i >= len(piece.box):
            yield Hazard({}, (-piece.formulas[2 * (i - len(piece.box)) + upper],), inner)
        elif (end := piece.box[i].high if upper else piece.box[i].low) is not None:
            yield Hazard({i: Interval(end, None) if upper else Interval(None, end)}, (), first)


def _outside(piece: Piece, first: int) -> Iterator[Hazard]:
    return _beyond(piece, range(2 * len(piece.box) + len(piece.where)), first, first)


def hazards(problem: Problem, arrival: tuple[int, int] | None) -> Iterator[Hazard]:
    """The unsafe pieces, the failing faces, then the faces of the goal's piece."""
    for piece in problem.unsafe:
        apart = all((piece & start).box_is_empty for start in problem.initial)
        yield Hazard(dict(enumerate(piece.box)), piece.formulas, int(apart))
    yield from _beyond(problem.state, problem.failing_faces, 1, 0)
    if arrival:
        yield from _outside(problem.goal[arrival[0]], arrival[1])


def _parts(hazard: Hazard, way: Way) -> list[tuple[Hazard, Sequence[Formula]]]:
    if way.clear is None:
        return [(hazard, way.directions)]
    sides = {i: side & hazard.sides.get(i, side) for i, side in enumerate(way.clear)}
    rest = replace(hazard, sides=sides, constraints=())
    values = [*sides.values(), *(rest.values(g) & NONNEGATIVE for g in hazard.constraints)]
    if not any(interval.is_empty for interval in values):
        raise Rejected("clear: the box may meet the failing set")
    halves = _outside(Piece(way.clear), hazard.first)
    return [(half, [*map(Formula.atom, half.sides)]) for half in halves]


def tails_work(problem: Problem, tails: Tails) -> int:
    """About the work of a sum of tails. Raises `LimitError` past the limits for one sum."""
    directions = [a for way in tails.ways if way.clear is None for a in way.directions]
    sides = (pair for way in tails.ways for pair in enumerate(way.clear or ()))
    directions += [
        Formula.atom(i) for i, side in sides for end in (side.low, side.high) if end is not None
    ]
    n, starts, times = len(problem.state.box), len(problem.initial), tails.steps + 2
    terms = times * (len(directions) * starts + 1)
    products = times * len(set(directions)) * n * (len(problem.system.names) + starts) + 60 * n**3
    require_at_most(tails.steps, MAX_TAIL_STEPS, "the steps of a sum of tails")
    require_at_most(terms, MAX_TAIL_TERMS, "the terms of a sum of tails")
    require_at_most(products, MAX_TAIL_WORK, "the products of a sum of tails")
    return 30 * terms + products // 100


@ball_arithmetic()
def charges(problem: Problem, tails: Tails) -> list[list[list[tuple[int, arb]]]]:
    """For each piece of X0 and each hazard, pairs of a number of times and the chance at each."""
    last, n = int(problem.horizon or 0), len(problem.state.box)
    if problem.must_arrive != bool(tails.arrival):
        raise Rejected("arrival: it must be given just when there is a goal to arrive at")
    if tails.arrival:
        if not (0 <= tails.arrival[0] < len(problem.goal) and 0 <= tails.arrival[1] <= last):
            raise Rejected("arrival: it must be a piece of the goal and a time up to the horizon")
        last = tails.arrival[1]
    found = list(hazards(problem, tails.arrival))
    if len(found) != len(tails.ways) or not 0 <= tails.steps <= last:
        raise Rejected(f"ways: there must be {len(found)}, and steps must be at most {last}")
    parts = list(map(_parts, found, tails.ways))
    directions = list(dict.fromkeys(a for own in parts for _, some in own for a in some))
    if any(a.degree != 1 or a[()] or a.calls or max(a.variables) >= n for a in directions):
        raise Rejected("directions: each must be a linear form in the state variables")
    tails_work(problem, tails)
    known = moments(problem.system, problem.initial, directions, tails.steps, last)
    series = dict(zip(directions, zip(*known, strict=True), strict=True))
    return [
        [
            [pair for part, some in own for pair in _charge(part, some, way, series, start)]
            for own, way in zip(parts, tails.ways, strict=True)
        ]
        for start in range(len(problem.initial))
    ]


def _charge(
    hazard: Hazard,
    directions: Sequence[Formula],
    way: Way,
    series: Mapping[Formula, Sequence[FormMoments]],
    start: int,
) -> list[tuple[int, arb]]:
    intervals = {a: hazard.values(a) for a in directions}
    if any(side.is_empty for side in (*hazard.sides.values(), *intervals.values())):
        return []
    if not directions:
        return [(1, arb(1))]
    counts, time = [], 0
    for now in series[directions[0]]:
        counts.append(min(now.count, max(time + now.count - hazard.first, 0)))
        time += now.count
    plain = zip(
        *([inside(intervals[a], now, start) for now in series[a]] for a in directions), strict=True
    )
    options = [[least(*chances) for chances in plain]]
    for a in directions if way.crossings and hazard.first <= 1 else ():
        for side, own in ((intervals[a], series[a]), (-intervals[a], [*map(mirrored, series[a])])):
            if side.low is not None:
                chances = [inside(Interval(side.low), now, start) for now in own]
                for t in range(2, len(own)) if min(chances[2:], default=1) < 1 / arb(2) else ():
                    chances[t] = least(chances[t], crossing(side.low, own[t - 1], own[t], start))
                options.append(chances)
    return min((list(zip(counts, chances, strict=True)) for chances in options), key=total)


def total(pairs: Sequence[tuple[int, arb]]) -> arb:
    return sum((count * chance for count, chance in pairs), arb(0)).upper()


@ball_arithmetic(_SUM_BITS)
def risks_of(problem: Problem, tails: Tails) -> list[fmpq]:
    """At least the sum for each hazard, from the piece of X0 with the most in all."""
    sums = []
    for start in charges(problem, tails):
        ends = [enclosure(total(pairs)).high for pairs in start]
        sums.append([fmpq(1) if end is None else end for end in ends])
    return max(sums, key=lambda own: sum(own, fmpq(0)))


def _check(problem: Problem, tails: Tails) -> Checked:
    shares = tuple(risks_of(problem, tails))
    if sum(shares, fmpq(0)) > tails.risk:
        raise Rejected("risk: the tails add up to more")
    return Checked(problem, tails, tails.risk, shares=shares)


_LINEAR_NORMAL = (AUXILIARY - {Trait.MODES}) | {Trait.NOISE, Trait.FAILURES, Trait.ASSUMPTION}
CHECKER = Checker(lambda *_: _LINEAR_NORMAL | {Trait.GOAL, Trait.DEADLINE}, tails_work, _check)
