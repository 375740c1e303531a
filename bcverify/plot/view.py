"""Which part of the state space a picture shows, and the values of things on it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Polynomial, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from bcverify.numeric.floats import Array, to_exact, to_float
from bcverify.numeric.formulas import in_floats
from bcverify.numeric.pieces import FloatPiece, finite_ends, frame_at, local_ends
from bcverify.show.notation import rounded
from bcverify.show.wording import listed
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import quote

_GRID = {1: 1_500, 2: 320}
_MARGIN = fmpq(1, 25)
_SLACK = 1e-12
_MOST_LANDMARKS = 20
"""The most unsafe pieces and goals that are looked for, to fit the window around them."""


@dataclass(frozen=True)
class View:
    """The frame's box along `axes`. Every other variable is held at the frame's centre."""

    axes: tuple[int, ...]
    frame: Frame

    @cached_property
    def held(self) -> list[int]:
        return [i for i in range(len(self.frame.centre)) if i not in self.axes]

    @cached_property
    def ticks(self) -> list[Array]:
        """The grid along each axis, in the user's coordinates."""
        unit = np.linspace(-1, 1, _GRID[len(self.axes)])
        return [
            to_float(self.frame.centre[i]) + to_float(self.frame.radius[i]) * unit
            for i in self.axes
        ]

    @cached_property
    def _grid(self) -> list[Array]:
        return list(np.meshgrid(*[np.linspace(-1, 1, len(ticks)) for ticks in self.ticks]))

    def values(self, p: Polynomial) -> Array:
        """Held variables are put in first, so the cost on the grid does not grow with them."""
        plane = ring(len(self.axes))
        images = [plane.constant(c) for c in self.frame.centre]
        for i, u in zip(self.axes, plane.gens(), strict=True):
            images[i] += self.frame.radius[i] * u
        values = in_floats(p.compose(*images))(np.reshape(self._grid, (len(self.axes), -1)))
        return np.nan_to_num(values).reshape(self._grid[0].shape).clip(-1e100, 1e100)

    def depth(self, piece: Piece) -> Array:
        """≥ 0 in the piece, and below 0 outside it."""
        depth = np.full(self._grid[0].shape, 1e100 if self.meets(piece) else -1.0)
        for i, u in zip(self.axes, self._grid, strict=True):
            low, high = local_ends(piece.box[i], self.frame, i)
            depth = np.minimum(depth, np.minimum(u - low, high - u) + _SLACK)
        for values in map(self.values, piece.where):
            depth = np.minimum(depth, values / (abs(values).max() or 1))
        return depth.clip(min=-1e100)

    def meets(self, piece: Piece) -> bool:
        """Whether the slice goes through the piece's box."""
        return all(self.frame.centre[i] in piece.box[i] for i in self.held)

    def through(self, box: Box, fixed: Collection[int] = ()) -> "View":
        """With the slice moved into the box, except along the `fixed` variables."""
        centre = list(self.frame.centre)
        for i in self.held:
            if i not in fixed and centre[i] not in box[i]:
                ends = finite_ends([box[i]])
                centre[i] = sum(ends, fmpq(0)) / len(ends)
        return View(self.axes, Frame(tuple(centre), self.frame.radius))

    def extent(self, piece: Piece) -> list[tuple[float, float]]:
        """The piece's box along each axis, cut off a little outside the picture."""
        ends = []
        for i in self.axes:
            c, r = self.frame.centre[i], 2 * self.frame.radius[i]
            low, high = finite_ends([piece.box[i] & Interval(c - r, c + r)])
            ends.append((to_float(low), to_float(high)))
        return ends


def choose_axes(
    problem: Problem,
    axes: Sequence[str],
    slices: Mapping[str, fmpq],
    ranges: Mapping[str, tuple[fmpq, fmpq]],
    preferred: Sequence[int] = (),
) -> list[str]:
    """By default the first two variables that are not sliced, of the `preferred` if any is left."""
    names = problem.system.variables
    for option, given in (("--axes", axes), ("--slice", slices), ("--range", ranges)):
        for name in given:
            if name not in names:
                raise InputError(
                    option, "", f"{quote(name)} is not one of {listed(names, ', ', 20)}"
                )
    free = [
        [names[i] for i in own if names[i] not in slices] for own in (preferred, range(len(names)))
    ]
    shown = list(axes) or (free[0] or free[1])[:2]
    if len(shown) not in _GRID or len(set(shown) - set(slices)) != len(shown):
        cause = "a picture needs one or two different variables that are not sliced"
        raise InputError("--axes" if axes else "--slice", "", cause)
    for name, (low, high) in ranges.items():
        if name not in shown or low >= high:
            raise InputError(
                "--range", name, "must be an axis, with its low end below its high end"
            )
    return shown


def choose_view(
    problem: Problem,
    shown: Sequence[str],
    slices: Mapping[str, fmpq],
    ranges: Mapping[str, tuple[fmpq, fmpq]],
    regions: Sequence[Piece] = (),
) -> View:
    """Through a central start. The window closes in on `regions` that would be lost in it."""
    names, frame = problem.system.variables, frame_at(problem.initial[0].box, problem.unsafe)
    landmarks, centre, radius = _landmarks(problem, frame), [], []
    for i, name in enumerate(names):
        found = landmarks[i, : None if name in shown else 1].tolist()
        marks = [frame.centre[i] + frame.radius[i] * to_exact(u) for u in found]
        low, high = ranges.get(name) or _window(problem, i, marks, regions)
        through = slices.get(name, rounded(marks[0]) if marks else (low + high) / 2)
        centre.append((low + high) / 2 if name in shown else through)
        radius.append((high - low) / 2)
    return View(tuple(map(names.index, shown)), Frame(tuple(centre), tuple(radius)))


def _landmarks(problem: Problem, frame: Frame) -> Array:
    """Starts, a central one first, and for each other set the points of it nearest to them."""
    rng = np.random.default_rng(0)
    regions = (FloatPiece(piece, frame, problem.system.whole) for piece in problem.initial)
    starts = np.hstack([region.sample(rng, 200) for region in regions])
    if not starts.size:
        return starts
    found = [starts[:, :1], _nearest(starts, starts[:, :1], 0.5, 3)]
    edges = [Piece(problem.state.box, (-g,)) for g in problem.state.where]
    for piece in (*(*problem.goal, *problem.unsafe)[:_MOST_LANDMARKS], *edges):
        found.append(_nearest(FloatPiece(piece, frame).sample(rng, 200), starts[:, :1], 0, 2))
    return np.hstack(found)


def _nearest(points: Array, to: Array, quantile: float, factor: float) -> Array:
    """The points within `factor` times this quantile of their distances: a set may not end."""
    distances = np.linalg.norm(points - to, axis=0)
    return (
        points[:, distances <= factor * np.quantile(distances, quantile)] if points.size else points
    )


def _window(
    problem: Problem, i: int, landmarks: list[fmpq], regions: Sequence[Piece]
) -> tuple[fmpq, fmpq]:
    """The state set with a margin. Along an unbounded side, as far as there is anything to see."""
    side = problem.state.box[i]
    pieces = (problem.state, *problem.initial, *problem.unsafe[:_MOST_LANDMARKS], *problem.goal)
    sides = [piece.box[i] for piece in pieces]
    marks = [*landmarks, *finite_ends(sides)] or [fmpq(0)]
    extra = (max(marks) - min(marks)) / 3 or fmpq(1)
    low = min(marks) - extra if side.low is None else side.low
    high = max(marks) + extra if side.high is None else side.high
    near = reduce(or_, (p.box[i] for p in (*regions, *problem.initial))).ends if regions else None
    if near and 0 < 4 * (width := near[1] - near[0]) < high - low:
        return near[0] - width / 4, near[1] + width / 4
    margin = (high - low) * _MARGIN or fmpq(1)
    beyond = [min(max(x, low - 8 * margin), high + 8 * margin) for x in marks]  # Xu may stick out
    for side in sides:  # or lie apart, where a step or a jump can reach it
        if side.low is not None and high < side.low < 2 * high - low:
            beyond.append(side.low + margin)
        if side.high is not None and 2 * low - high < side.high < low:
            beyond.append(side.high - margin)
    return min(low, *beyond) - margin, max(high, *beyond) + margin
