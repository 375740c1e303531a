"""The frame in which templates are written: the part of space where the proof is decided.

That is the state set, unless it is unbounded or far larger than the stretch from the starts, along
a few runs, to the nearest failing states. A frame changes the rounding errors and nothing else.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Frame, Point, Polynomial, coefficients, compose, ring
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Interval, Piece
from bcverify.solvers.program import Array
from bcverify.sos.floats import FloatMap, float_box, to_rational

_OVERSIZE = 4
"""A state interval this many times as wide as the focus is not used as the frame."""
_RUNS, _STEPS = 16, 100


def template_frame(problem: Problem) -> Frame:
    origin = _inner_point(problem.initial[0])
    spans = [
        _span(problem, origin, i, far) for i, far in enumerate(_spread(problem, origin).tolist())
    ]
    centre = tuple((low + high) / 2 for low, high in spans)
    return Frame(centre, tuple((high - low) / 2 or fmpq(1) for low, high in spans))


def _span(problem: Problem, origin: Point, i: int, spread: float) -> tuple[fmpq, fmpq]:
    """The frame along axis i."""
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
    near = [min(map(abs, own)) for piece in hazards if (own := _crossings(piece, origin, i))]
    starts = [abs(mark) for piece in problem.initial for mark in _crossings(piece, origin, i)]
    # Runs on an unbounded axis may diverge, and then say nothing of where the proof is decided.
    visited = min(spread, _OVERSIZE * max(near)) if near and not state.ends else spread
    reach = to_rational(1.5 * max([visited if near else 2 * visited, *starts, *near]), bits=8)
    focus = Interval(origin[i] - reach, origin[i] + reach) & interval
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


def _crossings(piece: Piece, origin: Point, i: int) -> list[float]:
    """Offsets along axis i of the boundaries of the piece's inequalities, or else of its box."""
    roots = []
    for g in piece.where:
        line = _along(g, origin, i)
        size = max(map(abs, line)) or fmpq(1)
        roots += np.roots([float(c / size) for c in reversed(line)]).real.tolist()
    ends = (piece.box[i].low, piece.box[i].high)
    return roots or [float(end - origin[i]) for end in ends if end is not None]


def _spread(problem: Problem, origin: Point) -> Array:
    """How far a few runs get from the origin along each axis, with each noise taken as normal."""
    system, n = problem.system, len(origin)
    gens = ring(n + len(system.draws)).gens()
    centres = [*origin, *(draw.moment(1) for draw in system.draws)]
    shifted = [x + c for x, c in zip(gens, centres, strict=True)]
    step = FloatMap([compose(f, shifted) - x for f, x in zip(system.step, origin, strict=True)])
    deviations = np.sqrt([float(d.moment(2) - d.moment(1) ** 2) for d in system.draws])
    lows, highs = float_box(problem.state.box, Frame(origin, (fmpq(1),) * n))
    random, states, spread = np.random.default_rng(0), np.zeros((_RUNS, n)), np.zeros(n)
    for _ in range(_STEPS if problem.horizon is None else min(problem.horizon, _STEPS)):
        noise = deviations * random.normal(size=(len(states), len(deviations)))
        states = step(np.hstack([states, noise]))
        states = states[np.isfinite(states).all(axis=1)]
        spread = np.maximum(spread, np.abs(states.clip(lows, highs)).max(axis=0, initial=0))
        states = states[((lows <= states) & (states <= highs)).all(axis=1)]
        if not len(states):
            break
    return spread


def relevant_variables(problem: Problem) -> list[bool]:
    """Those that the state or unsafe set restricts, and those that act on them.

    A function of the others would have to stay bounded along a whole line, and so leave no slack.
    """
    n, pieces = len(problem.state.box), (problem.state, *problem.unsafe)
    found = {i for piece in pieces for i in range(n) if piece.box[i] != Interval()}
    unseen = [g for piece in pieces for g in piece.where] + [problem.system.step[i] for i in found]
    while unseen:
        new = {i for i, power in enumerate(unseen.pop().degrees()[:n]) if power > 0} - found
        found |= new
        unseen += [problem.system.step[i] for i in new]
    return [i in found for i in range(n)]
