"""The frame in which templates are written: the part of space where the proof is decided.

That is the state set, unless it is unbounded or far larger than the stretch from the starts, along
a few runs, to the nearest failing states. A frame changes the rounding errors and nothing else.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Point, Polynomial, coefficients, compose, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from bcverify.numeric.floats import to_exact, to_float
from bcverify.numeric.pieces import FloatPiece, finite_ends, frame_at
from bcverify.simulation.cloud import sample_cloud

_OVERSIZE = 4
"""A state interval this many times as wide as the focus is not used as the frame."""
_RUNS, _STEPS = 16, 100
_FARTHEST = 1e300


def template_frame(problem: Problem) -> Frame:
    start = problem.initial[0]
    base = Frame(_inner_point(start), frame_at(start.box, [problem.state, *problem.unsafe]).radius)
    spread = cache(partial(_spread, problem, base))
    spans = [_span(problem, base, i, spread) for i in range(len(start.box))]
    return _frame(spans)


def _span(
    problem: Problem, base: Frame, i: int, spread: Callable[[], list[float]]
) -> tuple[fmpq, fmpq]:
    """The frame along axis i. Floats are lengths in `base`, which is centred on a start."""
    origin = base.centre
    state = interval = problem.state.box[i]
    for piece in problem.unsafe:
        if (piece.box[i] & state).is_empty:  # it lies wholly beyond the state set
            edge = piece.box[i].low if piece.box[i] <= Interval(origin[i]) else piece.box[i].high
            interval |= Interval(edge, edge)
    hazards = [
        piece if piece.box[i] != state else Piece((Interval(),) * len(origin), piece.where)
        for piece in problem.end_sets
    ]
    hazards += [problem.fence] if problem.failing_faces else []
    near = [min(map(abs, own)) for piece in hazards if (own := _crossings(piece, base, i))]
    starts = [abs(mark) for piece in problem.initial for mark in _crossings(piece, base, i)]

    def focus(spread: float) -> tuple[fmpq, fmpq]:
        # Runs on an unbounded axis may diverge, and then say nothing of where the proof is decided.
        visited = min(spread, _OVERSIZE * max(near)) if near and not state.ends else spread
        reach = 1.5 * max([visited if near else 2 * visited, *starts, *near])
        half = to_exact(min(reach, _FARTHEST), bits=8) * base.radius[i]
        return (Interval(origin[i] - half, origin[i] + half) & interval).ends or (origin[i],) * 2

    def is_small(ends: tuple[fmpq, fmpq]) -> bool:
        return (
            not interval.ends
            or _OVERSIZE * (ends[1] - ends[0]) < interval.ends[1] - interval.ends[0]
        )

    if is_small(ends := focus(0.0)):  # only then can the runs matter
        ends = focus(spread()[i])
    return interval.ends if interval.ends and not (is_small(ends) and ends[0] < ends[1]) else ends


def region_frame(whole: Frame, box: Box) -> Frame:
    """The frame of a function's region. It is never wider than that of the whole."""
    spans = []
    for side, c, r in zip(box, whole.centre, whole.radius, strict=True):
        ends = (side & Interval(c - r, c + r)).ends
        spans.append(ends if ends and ends[0] < ends[1] else (c - r, c + r))
    return _frame(spans)


def _frame(spans: Sequence[tuple[fmpq, fmpq]]) -> Frame:
    centre = tuple((low + high) / 2 for low, high in spans)
    return Frame(centre, tuple((high - low) / 2 or fmpq(1) for low, high in spans))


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
    line = coefficients(compose(g, [x + (t if j == i else 0 * t) for j, x in enumerate(point)]))
    return [line.get((power,), fmpq(0)) for power in range(max(line, default=(0,))[0] + 1)]


def _crossings(piece: Piece, base: Frame, i: int) -> list[float]:
    """Where axis i of `base` meets the edge of the piece's inequalities, or else of its box."""
    roots = []
    for g in piece.where:
        line = _along(base.to_local(g), [fmpq(0)] * len(base.centre), i)
        size = max(map(abs, line)) or fmpq(1)
        shares = [to_float(c / size) for c in reversed(line)]
        roots += np.roots([c if abs(c) * _FARTHEST > 1 else 0.0 for c in shares]).real.tolist()
    ends = finite_ends([piece.box[i]])
    return roots or [to_float((end - base.centre[i]) / base.radius[i]) for end in ends]


def _spread(problem: Problem, base: Frame) -> list[float]:
    """How far a few runs get from the centre along each axis, within the state set."""
    cloud = sample_cloud(problem, _RUNS, _STEPS)
    if cloud is None:
        return [0.0] * len(base.centre)
    box = FloatPiece(Piece(problem.state.box), base)
    centre, radius = (np.array([*map(to_float, row)]) for row in (base.centre, base.radius))
    with np.errstate(all="ignore"):
        reached = (np.hstack([cloud.low, cloud.high]).T - centre) / radius
    reached = np.nan_to_num(reached, posinf=0, neginf=0).clip(box.low, box.high)
    return list(np.abs(reached).max(axis=0))
