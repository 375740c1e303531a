"""Sets in floating point: how deep a point lies in one, and points to try in it."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import product
from math import inf

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame
from bcverify.model.sets import Box, Piece
from bcverify.numeric.floats import Array, FloatPolynomial, evaluate, normalised, to_float

_ROUNDING = 1e-12
"""Sets are closed, so a point that misses one by this share of its scale is counted in."""
_THROUGH_CENTRE = 1e-3
"""The scale taken for an inequality with no constant term."""
_NEWTON_STEPS = 80
_DECADES = 3.0
"""The spread, in powers of ten, of the points tried along an unbounded side."""


def finite_ends(intervals: Iterable[Interval]) -> list[fmpq]:
    return [end for side in intervals for end in (side.low, side.high) if end is not None]


def frame_at(box: Box, others: Sequence[Piece] = ()) -> Frame:
    """Centred on the box. Its unit is the way to the nearest face, the box's or another's."""
    centre, radius = [], []
    for i, interval in enumerate(box):
        own = finite_ends([interval])
        centre.append(sum(own, fmpq(0)) / max(len(own), 1))
        ways = [abs(end - centre[i]) for end in own + finite_ends(p.box[i] for p in others)]
        radius.append(min((way for way in ways if way), default=fmpq(1)))
    return Frame(tuple(centre), tuple(radius))


class FloatPiece:
    """A piece, in the coordinates of a frame."""

    def __init__(self, piece: Piece, frame: Frame) -> None:
        ends = [
            (
                -inf if side.low is None else to_float((side.low - c) / r),
                inf if side.high is None else to_float((side.high - c) / r),
            )
            for side, c, r in zip(piece.box, frame.centre, frame.radius, strict=True)
        ]
        self.low, self.high = np.array(ends).T
        self._faces = [
            (i, sign, end - sign * _ROUNDING * max(abs(end), 1))
            for i, two in enumerate(ends)
            for sign, end in zip((1, -1), two, strict=True)
            if abs(end) < inf
        ]
        self._exact = [normalised(frame.to_local(g)) for g in piece.where]
        self._where = [FloatPolynomial(g) for g in self._exact]
        sizes = (abs(to_float(g[(0,) * len(ends)])) or _THROUGH_CENTRE for g in self._exact)
        self._allowances = [_ROUNDING * size for size in sizes]

    def depth(self, points: Array) -> Array:
        """≥ 0 exactly in the region, and the larger the farther in."""
        margins = [points[i] - end if s > 0 else end - points[i] for i, s, end in self._faces]
        margins += [g(points) + a for g, a in zip(self._where, self._allowances, strict=True)]
        return reduce(np.minimum, margins) if margins else np.full(points.shape[1], inf)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Up to `count` points of the region: its centre, corners, and random ones."""
        n = len(self.low)
        if 2**n <= count // 2:
            corners = np.array(list(product((0.0, 1.0), repeat=n)))
        else:
            corners = rng.integers(0, 2, (count // 2, n)).astype(float)
        shares = np.vstack([np.full(n, 0.5), corners, rng.random((count, n))])[:count].T
        points = np.empty_like(shares)
        for i, (low, high, share) in enumerate(zip(self.low, self.high, shares, strict=True)):
            if high - low < inf:
                points[i] = low * (1 - share) + high * share
                continue
            far = np.sign(share - 0.5) * 10 ** (_DECADES * rng.standard_normal(count))
            if low > -inf or high < inf:
                far = low + far.clip(min=0) if low > -inf else high + far.clip(max=0)
            points[i] = far
        return self._moved_in(points)

    def near(self, rng: np.random.Generator, centres: Array, spread: float, copies: int) -> Array:
        """Points of the region around each centre, at about `spread` times the region's size."""
        points = np.repeat(centres, copies, axis=1)
        reach = (self.high - self.low)[:, None]
        if self._where or not np.isfinite(reach).all():  # the box says little about the size
            reach = np.minimum(reach, np.abs(points) + 1)
        return self._moved_in(points + spread * reach * rng.standard_normal(points.shape))

    @cached_property
    def _gradients(self) -> list[list[FloatPolynomial]]:
        return [
            [FloatPolynomial(g.derivative(i)) for i in range(len(self.low))] for g in self._exact
        ]

    @np.errstate(all="ignore")
    def _moved_in(self, points: Array) -> Array:
        """Newton's method takes outside points to the boundary, which finds small sets too."""
        low, high = self.low[:, None], self.high[:, None]
        points = points.clip(low, high)
        for _ in range(_NEWTON_STEPS):
            out = self.depth(points) < 0
            if not out.any():
                break
            moving = points[:, out]
            for g, gradient in zip(self._where, self._gradients, strict=True):
                slope = evaluate(gradient, moving) * (low < high)
                lack = (-g(moving)).clip(min=0)
                moving += np.nan_to_num(slope * lack / (slope**2).sum(axis=0))
            points[:, out] = moving.clip(low, high)
        return points[:, (self.depth(points) >= 0) & np.isfinite(points).all(axis=0)]


def union_depth(regions: Sequence[FloatPiece], points: Array) -> Array:
    depths = [region.depth(points) for region in regions]
    return reduce(np.fmax, depths) if depths else np.full(points.shape[1], -inf)
