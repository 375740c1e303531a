"""Look for an exact start that fails at time 0."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Frame, Point
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Piece
from bcverify.sos.floats import FloatMap, float_box
from bcverify.sos.focus import template_frame
from bcverify.sos.region import Region

_SAMPLES, _ROUNDS = 256, 60


def failing_start(problem: Problem) -> Point | None:
    hazards = list(problem.unsafe)
    if problem.on_exit is OnExit.UNSAFE:
        hazards += [Piece(problem.state.box, (-g,)) for g in problem.state.where]
    meets = [a & b for a in problem.initial for b in hazards if not (a & b).box_is_empty]
    for piece in meets:
        for point in _guesses(piece, Region(piece, template_frame(problem), None).frame):
            if point in piece and problem.fails_at(point):
                return point
    return None


def _guesses(piece: Piece, frame: Frame) -> Iterator[Point]:
    """The centre, then ever longer fractions near the point that satisfies `where` best."""

    def clipped(point: Point) -> Point:
        lifted = (
            x if i.low is None else max(x, i.low) for x, i in zip(point, piece.box, strict=True)
        )
        return tuple(
            x if i.high is None else min(x, i.high) for x, i in zip(lifted, piece.box, strict=True)
        )

    yield clipped(frame.centre)
    if not piece.where:
        return
    local = [frame.to_local(g) for g in piece.where]
    slack = FloatMap([g / max(map(abs, g.coeffs()), default=1) for g in local])
    lows, highs = float_box(piece.box, frame)
    random, best = np.random.default_rng(0), np.zeros(len(lows))
    for round_ in range(_ROUNDS):
        steps = random.normal(size=(_SAMPLES, len(best))) * 2 * 0.7**round_
        points = np.clip(np.vstack([best, best + steps]), lows, highs)
        best = points[np.nan_to_num(slack(points).min(axis=1), nan=-np.inf).argmax()]
    for digits in range(10):
        for own_units in (True, False):
            point = []
            for u, c, r in zip(best, frame.centre, frame.radius, strict=True):
                value = float(c) + float(r) * u if own_units else u
                near = Fraction(value).limit_denominator(10**digits)
                exact = fmpq(near.numerator, near.denominator)
                point.append(exact if own_units else c + r * exact)
            yield clipped(tuple(point))
