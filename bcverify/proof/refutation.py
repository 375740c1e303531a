"""A run that surely fails. It shows that the true probability is 0.

Any problem is refuted by a start that fails at time 0. A start is whole where its states are.
Without noise or inputs, in discrete time, the run from a start is followed in interval arithmetic,
with each disturbance held at one value. Ends stay exact while they are short, and are rounded
outward once they are longer than `bits`. The run fails if it surely fails at `step` and surely did
not end safely before; it may also have failed before. With a goal it fails, too, if it surely does
not end safely up to the horizon.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from bcverify.model.errors import Rejected
from bcverify.model.formula import Formula
from bcverify.model.functions import DomainError
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.limits import MAX_BALL_BITS, MAX_RUN_WORK, require_at_most
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Box, Piece
from bcverify.model.system import System


@dataclass(frozen=True)
class Counterexample:
    """A start whose run has failed by `step`, with each disturbance held at one value."""

    start: Point
    step: int = 0
    disturbances: Point = ()
    bits: int = 64


def check_refutation(problem: Problem, given: Counterexample) -> None:
    if given.step not in failing_steps(problem, given):
        raise Rejected("counterexample: the point is not a start that fails")


def failing_steps(problem: Problem, given: Counterexample) -> Iterator[int]:
    """The steps, up to the given one, by which the run has surely failed."""
    system, horizon = problem.system, problem.horizon
    if problem.enclosed or problem.rounded:
        raise Rejected("counterexample: the problem's constants were rounded")
    is_whole = all(given.start[i].q == 1 for i in system.whole)
    if not is_whole or not any(given.start in piece for piece in problem.initial):
        return
    if not given.step and problem.fails_at(given.start):
        yield 0
    if system.continuous or system.inputs or not system.is_deterministic:
        return
    held = dict(zip(system.ranges, map(point, given.disturbances), strict=False))
    if len(held) != len(system.ranges) or not all(held[i] <= system.ranges[i] for i in held):
        return
    require_at_most(given.bits, MAX_BALL_BITS, "the bits of a run")
    require_at_most(given.step * step_cost(problem, given.bits), MAX_RUN_WORK, "the work of a run")
    box = tuple(map(point, given.start))
    for step in range(given.step + 1 if horizon is None else min(given.step, int(horizon)) + 1):
        if _misses(box, problem.fence) or any(_within(box, piece) for piece in problem.unsafe):
            yield step
        stays = problem.fence == problem.state or _within(box, problem.state)
        if not stays or not all(_misses(box, piece) for piece in problem.goal):
            return
        if problem.must_arrive and step == horizon:
            yield step
        try:
            box = next_box(system, box, given)
        except DomainError:
            return
        if not all(side.ends and max(map(abs, side.ends)) < 2**MAX_BALL_BITS for side in box):
            return


def next_box(system: System, box: Box, run: Counterexample) -> Box:
    """A box that holds the run's next state, if this one holds its present state."""
    held = zip(system.ranges, map(point, run.disturbances), strict=False)
    spans = dict([*enumerate(box), *held]).__getitem__
    return tuple(
        evaluate(f, spans, precision=run.bits + 16).shortened(run.bits) for f in system.step
    )


def step_cost(problem: Problem, bits: int) -> int:
    """About the work of one step, in operations on short numbers."""
    pieces = (problem.state, *problem.end_sets)
    formulas = (*problem.system.step, *(g for piece in pieces for g in piece.formulas))
    terms = sum(len(f.key) // 8 * max(f.degree, 1) + 1 for f in formulas)
    return (terms + len(pieces) * len(problem.state.box)) * (1 + bits // 512)


def _values(box: Box, g: Formula) -> Interval:
    return evaluate(g, box.__getitem__)


def _within(box: Box, piece: Piece) -> bool:
    inside = Piece(box) <= Piece(piece.box)
    return inside and all(_values(box, g) <= NONNEGATIVE for g in piece.formulas)


def _misses(box: Box, piece: Piece) -> bool:
    apart = (Piece(box) & piece).box_is_empty
    return apart or any((_values(box, g) & NONNEGATIVE).is_empty for g in piece.formulas)
