"""Look for a point with short rational coordinates at which a margin is low."""

from collections.abc import Callable
from itertools import islice

import numpy as np
from flint import fmpq

from bcverify.audit.margins import Margin
from bcverify.model.polynomial import Point
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, exact_point
from bcverify.numeric.pieces import FloatPiece, frame_at
from bcverify.numeric.snapping import clipped, decimals_near

_SAMPLES, _LEADERS, _NEIGHBOURS = 1_500, 8, 24
_SPREADS = [0.2 * 0.65**i for i in range(36)]
_NEARLY = fmpq(99, 100)


def low_point(p: Margin, piece: Piece, allowed: Callable[[Point], bool], aim: fmpq) -> Point | None:
    """An allowed point of the piece, nearly as low as any found, and below `aim` if one was.

    None when p was not found to be negative.
    """
    frame = frame_at(piece.box)
    with np.errstate(all="ignore"):
        trail = _descend(p.in_floats(frame), FloatPiece(piece, frame))
    if not trail:
        return None
    best = exact_point(frame, trail[0])
    # A condition that fails only by its strictness does so at one point, such as an equilibrium.
    short = (point for point in islice(decimals_near([best], frame, piece), 4) if point in piece)
    if (lowest := min(map(p, [clipped(best, piece), *short]))) >= 0:
        return None
    level = aim if lowest < aim else fmpq(0)
    values: dict[Point, fmpq] = {}
    for tried in (trail[:1], trail):
        for point in decimals_near([exact_point(frame, u) for u in tried], frame, piece):
            if point not in values and point in piece and allowed(point):
                values[point] = p(point)
                if values[point] <= level + _NEARLY * (lowest - level):
                    return point
    return min(values, key=values.__getitem__, default=None)


def _descend(p: Callable[[Array], Array], region: FloatPiece) -> list[Array]:
    """Several shrinking random searches. The best point after each round, the last first.

    Each round also gives its best point off the faces, for domains that exclude a face.
    """
    rng, trail = np.random.default_rng(0), []
    points = region.sample(rng, _SAMPLES)
    leaders = points[:, np.argsort(p(points))[:_LEADERS]]
    for spread in _SPREADS if points.size else ():
        for _ in range(2):
            points = np.hstack([leaders, region.near(rng, leaders, spread, _NEIGHBOURS)])
            order = np.argsort(p(points))
            leaders = _spread_out(points[:, order], spread)
        inner = order[region.depth(points)[order] > spread / 100]
        trail += [*points[:, inner[:1]].T, leaders[:, 0]]
    return trail[::-1]


def _spread_out(ranked: Array, spread: float) -> Array:
    """The best point of each of the best few cells, so that one basin does not take them all."""
    cells = np.pi ** np.arange(len(ranked)) @ np.round(ranked / (4 * spread))  # a number for each
    _, first = np.unique(cells, return_index=True)
    return ranked[:, np.sort(first)[:_LEADERS]]
