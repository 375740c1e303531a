"""Sets in floating point: how deep a point lies in one, and points to try in it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from math import inf

import numpy as np
from flint import fmpq

from bcverify.model.formula import gradient
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame
from bcverify.model.sets import Box, Piece
from bcverify.numeric.chart import ROUNDING, Chart, FloatTerms, loosened
from bcverify.numeric.floats import Array, Mask, to_float
from bcverify.numeric.formulas import FloatFormulas

_NEWTON_STEPS = 80
_DECADES = 3.0
"""The spread, in powers of ten, of the points tried along an unbounded side."""
_MANY = 12
"""With more variables, random corners all but surely miss the lowest and the highest one."""


def finite_ends(intervals: Iterable[Interval]) -> list[fmpq]:
    return [end for side in intervals for end in (side.low, side.high) if end is not None]


def frame_at(box: Box, others: Sequence[Piece] = ()) -> Frame:
    """Centred on the box. Its unit is the way to the nearest face, the box's or another's."""
    centre, radius = [], []
    for sides in zip(box, *(piece.box for piece in others), strict=True):
        own = finite_ends(sides[:1])
        centre.append(middle := sum(own, fmpq(0)) / max(len(own), 1))
        distinct = dict(zip(map(id, sides), sides, strict=True)).values()  # most are shared
        ways = [abs(end - middle) for end in finite_ends(distinct)]
        radius.append(min(filter(None, ways), default=fmpq(1)))
    return Frame(tuple(centre), tuple(radius))


def local_ends(side: Interval, frame: Frame, i: int) -> tuple[float, float]:
    """The ends of an interval of variable i, in the frame."""
    c, r = frame.centre[i], frame.radius[i]
    low = -inf if side.low is None else to_float((side.low - c) / r)
    return low, inf if side.high is None else to_float((side.high - c) / r)


class Rounding:
    """Moves some variables of points in a frame to the nearest whole numbers."""

    def __init__(self, frame: Frame, variables: Iterable[int]) -> None:
        self.rows = sorted(variables)
        self._centre, self._radius = (
            np.array([to_float(xs[i]) for i in self.rows])[:, None]
            for xs in (frame.centre, frame.radius)
        )

    def __call__(self, points: Array) -> Array:
        """It changes them in place."""
        if self.rows:
            whole = np.rint(self._centre + self._radius * points[self.rows])
            points[self.rows] = (whole - self._centre) / self._radius
        return points


class FloatPiece:
    """A piece, in the coordinates of a frame. The points that it gives are whole in `whole`."""

    def __init__(self, piece: Piece, frame: Frame, whole: Iterable[int] = ()) -> None:
        self._rounding = Rounding(frame, whole)
        ends = np.array([local_ends(side, frame, i) for i, side in enumerate(piece.box)])
        self.low, self.high = ends.T
        slack = ROUNDING * np.maximum(np.nan_to_num(abs(ends)), 1)
        self._floor, self._ceiling = ends[:, :1] - slack[:, :1], ends[:, 1:] + slack[:, 1:]
        self._margins = list(map(Chart(frame).margin, piece.formulas))
        loose = list(map(loosened, self._margins))
        self._where = FloatFormulas(loose, range(len(ends))) if loose else None

    def depth(self, points: Array) -> Array:
        """≥ 0 exactly in the region, and the larger the farther in."""
        depth: Array = np.minimum(points - self._floor, self._ceiling - points).min(axis=0)
        return np.minimum(depth, self._where(points).min(axis=0)) if self._where else depth

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Up to `count` points of the region: its centre, corners, and random ones."""
        n = len(self.low)
        if 2**n <= count // 2:
            corners = np.array(list(product((0.0, 1.0), repeat=n)))
        else:
            corners = rng.integers(0, 2, (count // 2, n)).astype(float)
            if n > _MANY:
                corners[:1], corners[1:2] = 1, 0
        shares = np.vstack([np.full(n, 0.5), corners, rng.random((count, n))])[:count].T
        bounded = self.high - self.low < inf
        points = np.empty(shares.shape)
        low, high, share = self.low[bounded, None], self.high[bounded, None], shares[bounded]
        points[bounded] = low * (1 - share) + high * share
        low, high, share = self.low[~bounded, None], self.high[~bounded, None], shares[~bounded]
        far = np.sign(share - 0.5) * 10 ** (_DECADES * rng.standard_normal(share.shape))
        points[~bounded] = far + np.where(low > -inf, low, np.where(high < inf, high, 0))
        return self._moved_in(points)

    def near(self, rng: np.random.Generator, centres: Array, spread: float, copies: int) -> Array:
        """Points of the region around each centre, at about `spread` times the region's size."""
        points = np.repeat(centres, copies, axis=1)
        reach = (self.high - self.low)[:, None]
        if self._where or not np.isfinite(reach).all():  # the box says little about the size
            reach = np.minimum(reach, np.abs(points) + 1)
        return self._moved_in(points + spread * reach * rng.standard_normal(points.shape))

    @cached_property
    def _gradients(self) -> list[tuple[list[int], FloatFormulas]]:
        """For each inequality, its variables, and its value and its slopes along them."""
        return [_with_slopes(g) for g in self._margins]

    @np.errstate(all="ignore")
    def _moved_in(self, points: Array) -> Array:
        """Those that can be moved into the region. Once rounded, a whole variable stays put."""
        free = (self.low < self.high)[:, None]
        points = self._towards(points, free)
        if self._rounding.rows:
            free[self._rounding.rows] = False
            points = self._rounding(self._towards(self._rounding(points), free))
        return points[:, (self.depth(points) >= 0) & np.isfinite(points).all(axis=0)]

    def _towards(self, points: Array, free: Mask) -> Array:
        """Newton's method takes outside points to the boundary, which finds small sets too."""
        low, high = self.low[:, None], self.high[:, None]
        points = points.clip(low, high)
        for _ in range(_NEWTON_STEPS):
            out = self.depth(points) < 0
            if not out.any():
                break
            moving = points[:, out]
            for own, formulas in self._gradients:
                values = formulas(moving[own])
                lack, slope = (-values[0]).clip(min=0), values[1:] * free[own]
                moving[own] += np.nan_to_num(slope * lack / (slope**2).sum(axis=0))
            points[:, out] = moving.clip(low, high)
        return points


def _with_slopes(margin: FloatTerms) -> tuple[list[int], FloatFormulas]:
    slopes = gradient(margin)
    return list(slopes), FloatFormulas([margin, *slopes.values()], slopes)
