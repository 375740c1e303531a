"""Look for an exact start that fails at time 0."""

from collections.abc import Iterator

import numpy as np

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Point
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import exact_point
from bcverify.numeric.pieces import FloatPiece, frame_at
from bcverify.numeric.snapping import clipped, decimals_near, fractions_near

_SAMPLES = 256
_SPREADS = [2 * 0.7**i for i in range(60)]


def failing_start(problem: Problem) -> Point | None:
    hazards = list(problem.unsafe)
    if problem.on_exit is OnExit.UNSAFE:
        hazards += [Piece(problem.state.box, (-g,)) for g in problem.state.where]
    meets = (a & b for a in problem.initial for b in hazards)
    points = ((p, piece) for piece in meets if not piece.box_is_empty for p in _guesses(piece))
    return next((p for p, piece in points if p in piece and problem.fails_at(p)), None)


def _guesses(piece: Piece) -> Iterator[Point]:
    """The centre, then short numbers near the deepest point that a shrinking search finds."""
    frame = frame_at(piece.box)
    yield frame.centre
    random, origin = np.random.default_rng(0), np.zeros((len(piece.box), 1))
    with np.errstate(all="ignore"):
        inside = FloatPiece(piece, frame)
        fences = FloatPiece(Piece((Interval(),) * len(piece.box), piece.where), frame)
        points = np.hstack([origin, inside.sample(random, _SAMPLES)])
        for spread in _SPREADS:
            best = points[:, np.nan_to_num(fences.depth(points), nan=-np.inf).argmax()]
            steps = spread * random.normal(size=(_SAMPLES, len(best)))
            points = np.vstack([best, best + steps]).clip(inside.low, inside.high).T
    deepest = exact_point(frame, best)
    yield from decimals_near([deepest], frame, piece)
    yield from (clipped(point, piece) for point in fractions_near(deepest))
