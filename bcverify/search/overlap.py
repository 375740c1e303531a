"""Look for an exact start that fails at time 0: a point where an initial piece meets a hazard."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf

import numpy as np

from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem, extent, values_on
from bcverify.model.sets import Box, Piece
from bcverify.numeric.floats import Array, exact_point, to_float
from bcverify.numeric.pieces import FloatPiece, frame_at
from bcverify.numeric.snapping import clipped, decimals_near, fractions_near

_SAMPLES, _NUMBERS = 256, 4_096
"""Points in a round of the search, unless they would hold more than this many numbers."""
_SPREADS = [2 * 0.7**i for i in range(60)]
_MOST_NARROWED = 16
_MOST_PAIRS, _MOST_SEARCHED = 1_000, 24
"""Of the pairs of pieces that intervals cannot part: those tried at one point, and searched."""
_TOUCHING = 1e-6


def failing_start(problem: Problem) -> Point | None:
    meets = list(islice(_meets(problem), _MOST_PAIRS))
    guesses = [(piece, _middles(piece, box)) for piece, box in meets]
    guesses += [(piece, _deepest(piece)) for piece, _ in meets[:_MOST_SEARCHED]]
    inside = (point for piece, points in guesses for point in points if point in piece)
    return next(filter(problem.fails_at, inside), None)


def _meets(problem: Problem) -> Iterator[tuple[Piece, Box]]:
    """What an initial piece may share with a hazard, and a box around it."""
    hazards = [*problem.unsafe, *(Piece(problem.state.box, (-g,)) for g in problem.fence.where)]
    if not hazards:
        return
    starts, around = ([*map(_narrowed, pieces)] for pieces in (problem.initial, hazards))
    low, high = _float_ends(around)
    for start, box, own_low, own_high in zip(
        problem.initial, starts, *_float_ends(starts), strict=True
    ):
        for i in np.flatnonzero(((low <= own_high) & (own_low <= high)).all(axis=1)):
            shared, formulas = Piece(box) & Piece(around[i]), start.formulas + hazards[i].formulas
            ranges = (values_on(shared, g) & NONNEGATIVE for g in formulas)
            if not shared.box_is_empty and not any(values.is_empty for values in ranges):
                yield start & hazards[i], shared.box


def _narrowed(piece: Piece) -> Box:
    used = frozenset[int]().union(*(g.variables for g in piece.formulas))
    box = list(piece.box)
    for i in used if len(used) <= _MOST_NARROWED else ():
        box[i] = extent(piece, i)
    return tuple(box)


def _float_ends(boxes: Sequence[Box]) -> tuple[Array, Array]:
    """By box and variable. Rounding keeps order, so boxes that meet still do."""
    sides = {id(side): side for box in boxes for side in box}  # most are shared
    ends = {
        key: (
            -inf if s.low is None else to_float(s.low),
            inf if s.high is None else to_float(s.high),
        )
        for key, s in sides.items()
    }
    table = np.array([[ends[id(side)] for side in box] for box in boxes])
    return table[..., 0], table[..., 1]


def _middles(piece: Piece, box: Box) -> Iterator[Point]:
    yield frame_at(piece.box).centre
    frame = frame_at(box)
    yield from islice(decimals_near([frame.centre], frame, piece), 2)


def _deepest(piece: Piece) -> Iterator[Point]:
    """Short numbers near the deepest point that a shrinking search finds."""
    frame, n = frame_at(piece.box), len(piece.box)
    random, count = np.random.default_rng(0), min(_SAMPLES, max(_NUMBERS // n, 4))
    with np.errstate(all="ignore"):
        inside = FloatPiece(piece, frame)
        fences = FloatPiece(Piece((Interval(),) * n, piece.where), frame)
        points = np.hstack([np.zeros((n, 1)), inside.sample(random, count)])
        for spread in _SPREADS:
            depths = np.nan_to_num(fences.depth(points), nan=-np.inf)
            best = points[:, depths.argmax()]
            steps = spread * random.normal(size=(count, n))
            points = np.vstack([best, best + steps]).clip(inside.low, inside.high).T
    if depths.max() >= -_TOUCHING:
        deepest = exact_point(frame, best)
        yield from decimals_near([deepest], frame, piece)
        yield from (clipped(point, piece) for point in fractions_near(deepest))
