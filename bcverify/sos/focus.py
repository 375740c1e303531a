"""The frame in which templates are written: the part of space where the proof is decided.

That is the state set, unless it is unbounded or far larger than the stretch from the starts, along
a few runs, to the nearest failing states. A frame changes the rounding errors and nothing else.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from bcverify.model.distributions import Distribution
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Point, Polynomial, coefficients, compose, ring
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, FloatPolynomial, evaluate, to_exact, to_float
from bcverify.numeric.pieces import FloatPiece, finite_ends, frame_at

_OVERSIZE = 4
"""A state interval this many times as wide as the focus is not used as the frame."""
_RUNS, _STEPS = 16, 100
_FARTHEST = 1e300


def template_frame(problem: Problem) -> Frame:
    start = problem.initial[0]
    base = Frame(_inner_point(start), frame_at(start.box, [problem.state, *problem.unsafe]).radius)
    spans = [_span(problem, base, i, far) for i, far in enumerate(_spread(problem, base).tolist())]
    centre = tuple((low + high) / 2 for low, high in spans)
    return Frame(centre, tuple((high - low) / 2 or fmpq(1) for low, high in spans))


def _span(problem: Problem, base: Frame, i: int, spread: float) -> tuple[fmpq, fmpq]:
    """The frame along axis i. Floats are lengths in `base`, which is centred on a start."""
    origin = base.centre
    state = interval = problem.state.box[i]
    for piece in problem.unsafe:
        if (piece.box[i] & state).is_empty:  # it lies wholly beyond the state set
            edge = piece.box[i].low if piece.box[i] <= Interval(origin[i]) else piece.box[i].high
            interval |= Interval(edge, edge)
    hazards = [
        piece if piece.box[i] != state else Piece((Interval(),) * len(origin), piece.where)
        for piece in problem.unsafe
    ]
    hazards += [problem.state] if problem.on_exit is OnExit.UNSAFE else []
    near = [min(map(abs, own)) for piece in hazards if (own := _crossings(piece, base, i))]
    starts = [abs(mark) for piece in problem.initial for mark in _crossings(piece, base, i)]
    # Runs on an unbounded axis may diverge, and then say nothing of where the proof is decided.
    visited = min(spread, _OVERSIZE * max(near)) if near and not state.ends else spread
    reach = 1.5 * max([visited if near else 2 * visited, *starts, *near])
    half = to_exact(min(reach, _FARTHEST), bits=8) * base.radius[i]
    focus = Interval(origin[i] - half, origin[i] + half) & interval
    low, high = focus.ends or (origin[i], origin[i])
    if interval.ends and not (0 < _OVERSIZE * (high - low) < interval.ends[1] - interval.ends[0]):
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


def _crossings(piece: Piece, base: Frame, i: int) -> list[float]:
    """Where axis i of `base` meets the edge of the piece's inequalities, or else of its box."""
    roots = []
    for g in piece.where:
        line = _along(base.to_local(g), [fmpq(0)] * len(base.centre), i)
        size = max(map(abs, line)) or fmpq(1)
        shares = [to_float(c / size) for c in reversed(line)]
        roots += np.roots([c * (abs(c) * _FARTHEST > 1) for c in shares]).real.tolist()
    ends = finite_ends([piece.box[i]])
    return roots or [to_float((end - base.centre[i]) / base.radius[i]) for end in ends]


@np.errstate(all="ignore")
def _spread(problem: Problem, base: Frame) -> Array:
    """How far a few runs get from the centre along each axis, with each noise taken as normal."""
    system, n = problem.system.operator, len(base.centre)
    draws = [draw for _, draw in system.draws if isinstance(draw, Distribution)]
    means = [draw.moment(1) for draw in draws]
    variances = [draw.moment(2) - mean**2 for draw, mean in zip(draws, means, strict=True)]
    deviations = [fmpq((v.p * v.q * 4**8).isqrt(), v.q * 2**8) for v in variances]
    inputs = Frame((*base.centre, *means), (*base.radius, *deviations))
    axes = zip(system.branches[0][1], base.centre, base.radius, strict=True)
    step = [FloatPolynomial((inputs.to_local(f) - c) / r) for f, c, r in axes]
    box = FloatPiece(Piece(problem.state.box), base)
    random, states, spread = np.random.default_rng(0), np.zeros((n, _RUNS)), np.zeros(n)
    for _ in range(_STEPS if problem.horizon is None else min(int(problem.horizon), _STEPS)):
        states = evaluate(
            step, np.vstack([states, random.normal(size=(len(means), states.shape[1]))])
        )
        states = states[:, np.isfinite(states).all(axis=0)]
        spread = np.maximum(spread, np.abs(states.T.clip(box.low, box.high)).max(axis=0, initial=0))
        states = states[:, box.depth(states) >= 0]
        if not states.size:
            break
    return spread
