"""The frame in which templates are written: the part of space where the proof is decided.

That is the state set, unless it is unbounded or far larger than the stretch from the starts, along
the mean run, to the nearest failing states. A frame changes the rounding errors and nothing else.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Frame, Point, Polynomial, coefficients, compose, ring
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Interval, Piece
from bcverify.sos.floats import FloatMap, to_rational

_OVERSIZE = 4
"""A state interval this many times as wide as the focus is not used as the frame."""
_STEPS = 200


def template_frame(problem: Problem) -> Frame:
    origin = _inner_point(problem.initial[0])
    visited = np.array(list(_mean_run(problem, origin))).T
    spans = [_span(problem, origin, i, offsets.tolist()) for i, offsets in enumerate(visited)]
    centre = tuple((low + high) / 2 for low, high in spans)
    return Frame(centre, tuple((high - low) / 2 or fmpq(1) for low, high in spans))


def _span(problem: Problem, origin: Point, i: int, visited: list[float]) -> tuple[fmpq, fmpq]:
    """The frame along axis i. Marks are offsets from the origin that it should reach."""
    state = interval = problem.state.box[i]
    for piece in problem.unsafe:
        if (piece.box[i] & state).is_empty:  # it lies wholly beyond the state set
            edge = piece.box[i].low if piece.box[i] <= Interval(origin[i]) else piece.box[i].high
            interval |= Interval(edge, edge)
    hazards = [*problem.unsafe, *([problem.state] if problem.on_exit is OnExit.UNSAFE else [])]
    near = [min(own, key=abs) for p in hazards if (own := _crossings(p, origin, i, state))]
    starts = [mark for piece in problem.initial for mark in _crossings(piece, origin, i)]
    reach = to_rational(max(map(abs, [*visited, *starts, *near])), bits=8) * fmpq(3, 2)
    focus = Interval(origin[i] - reach, origin[i] + reach) & interval
    low, high = focus.ends or (origin[i], origin[i])
    if interval.ends and not (
        near and 0 < _OVERSIZE * (high - low) < interval.ends[1] - interval.ends[0]
    ):
        return interval.ends
    return low, high


def _inner_point(piece: Piece) -> Point:
    """The centre of the box, moved to the top of any concave quadratic inequality."""
    point = [
        sum(interval.ends, fmpq(0)) / 2
        if interval.ends
        else interval.low or interval.high or fmpq(0)
        for interval in piece.box
    ]
    for g in piece.where:
        for i, interval in enumerate(piece.box):
            line = _along(g, point, i)
            if len(line) == 3 and line[2] < 0 and point[i] - line[1] / (2 * line[2]) in interval:
                point[i] -= line[1] / (2 * line[2])
    return tuple(point)


def _along(g: Polynomial, point: Sequence[fmpq], i: int) -> list[fmpq]:
    """The coefficients of t ↦ g(point + t e_i), lowest first."""
    t = ring(1).gen(0)
    line = coefficients(compose(g, [x + (j == i) * t for j, x in enumerate(point)]))
    return [line.get((power,), fmpq(0)) for power in range(max(line, default=(0,))[0] + 1)]


def _crossings(
    piece: Piece, origin: Point, i: int, inherited: Interval | None = None
) -> list[float]:
    """Offsets along axis i at which the piece's boundary lies."""
    interval = piece.box[i]
    ends = [end for end in (interval.low, interval.high) if end is not None]
    if inherited == interval and piece.where:
        ends = []
    roots = [
        float(root.real)
        for g in piece.where
        for line in [_along(g, origin, i)]
        for size in [max(map(abs, line)) or 1]
        for root in np.roots([float(c / size) for c in reversed(line)])
    ]
    return roots or [float(end - origin[i]) for end in ends]


def _mean_run(problem: Problem, origin: Point) -> Iterator[list[float]]:
    """Offsets from the origin of one step at ±1 deviation, and of the run with mean noise."""
    system, n = problem.system, len(origin)
    gens = ring(n + len(system.draws)).gens()
    centres = [*origin, *(draw.moment(1) for draw in system.draws)]
    shifted = [x + c for x, c in zip(gens, centres, strict=True)]
    step = FloatMap([compose(f, shifted) - x for f, x in zip(system.step, origin, strict=True)])
    spread = np.array([float(d.moment(2) - d.moment(1) ** 2) ** 0.5 for d in system.draws])
    lows, highs = np.array(
        [
            (
                -np.inf if i.low is None else float(i.low - x),
                np.inf if i.high is None else float(i.high - x),
            )
            for i, x in zip(problem.state.box, origin, strict=True)
        ]
    ).T
    for kick in (spread, -spread):
        yield np.clip(step(np.concatenate([np.zeros(n), kick])), lows, highs).tolist()
    state = np.zeros(n)
    for _ in range(min(_STEPS, _STEPS if problem.horizon is None else problem.horizon)):
        state = step(np.concatenate([state, 0 * spread]))
        if not (np.isfinite(state) & (lows <= state) & (state <= highs)).all():
            return
        yield state.tolist()
