"""Which part of the state space a picture shows, and the values of things on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Point, Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, FloatPolynomial, exact_point, to_float
from bcverify.numeric.pieces import FloatPiece, finite_ends, frame_at
from bcverify.show.notation import rounded
from bcverify.spec.errors import InputError

_GRID = {1: 1_500, 2: 320}
_MARGIN = fmpq(1, 25)


@dataclass(frozen=True)
class View:
    """The frame's box along `axes`. Every other variable is held at the frame's centre."""

    axes: tuple[int, ...]
    frame: Frame

    @property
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
    def _points(self) -> Array:
        grid = np.meshgrid(*[np.linspace(-1, 1, len(ticks)) for ticks in self.ticks])
        points = np.zeros((len(self.frame.centre), grid[0].size))
        points[list(self.axes)] = [values.ravel() for values in grid]
        return points

    def values(self, p: Polynomial) -> Array:
        return self._on_grid(FloatPolynomial(self.frame.to_local(p))(self._points))

    def depth(self, piece: Piece) -> Array:
        return self._on_grid(FloatPiece(piece, self.frame).depth(self._points))

    def _on_grid(self, values: Array) -> Array:
        return np.nan_to_num(values).clip(-1e100, 1e100).reshape([len(t) for t in self.ticks])

    def meets(self, piece: Piece) -> bool:
        """Whether the slice goes through the piece's box."""
        return all(self.frame.centre[i] in piece.box[i] for i in self.held)

    def extent(self, piece: Piece) -> list[tuple[float, float]]:
        """The piece's box along each axis, cut off a little outside the picture."""
        ends = []
        for i in self.axes:
            c, r = self.frame.centre[i], 2 * self.frame.radius[i]
            low, high = finite_ends([piece.box[i] & Interval(c - r, c + r)])
            ends.append((to_float(low), to_float(high)))
        return ends


def choose_view(
    problem: Problem,
    axes: Sequence[str],
    slices: Mapping[str, fmpq],
    ranges: Mapping[str, tuple[fmpq, fmpq]],
) -> View:
    """By default the first two variables that are not sliced, through a central start."""
    names = problem.system.variables
    for option, given in (("--axes", axes), ("--slice", slices), ("--range", ranges)):
        for name in given:
            if name not in names:
                raise InputError(option, "", f"'{name}' is not one of {', '.join(names)}")
    shown = list(axes) or [name for name in names if name not in slices][:2]
    if len(shown) not in _GRID or len(set(shown) - set(slices)) != len(shown):
        cause = "a picture needs one or two different variables that are not sliced"
        raise InputError("--axes" if axes else "--slice", "", cause)
    for name, (low, high) in ranges.items():
        if name not in shown or low >= high:
            raise InputError(
                "--range", name, "must be an axis, with its low end below its high end"
            )

    landmarks = _landmarks(problem)
    centre, radius = [], []
    for i, name in enumerate(names):
        low, high = ranges.get(name) or _window(problem, i, [point[i] for point in landmarks])
        through = slices.get(name, rounded(landmarks[0][i]) if landmarks else (low + high) / 2)
        centre.append((low + high) / 2 if name in shown else through)
        radius.append((high - low) / 2)
    return View(tuple(map(names.index, shown)), Frame(tuple(centre), tuple(radius)))


def _landmarks(problem: Problem) -> list[Point]:
    """Starts, a central one first, and for each other set the points of it nearest to them."""
    frame, rng = frame_at(problem.initial[0].box, problem.unsafe), np.random.default_rng(0)
    starts = np.hstack([FloatPiece(piece, frame).sample(rng, 200) for piece in problem.initial])
    if not starts.size:
        return []
    found = [starts[:, :1], _nearest(starts, starts[:, :1], 0.5, 3)]
    edges = [Piece(problem.state.box, (-g,)) for g in problem.state.where]
    for piece in (*problem.unsafe, *edges):
        found.append(_nearest(FloatPiece(piece, frame).sample(rng, 200), starts[:, :1], 0, 2))
    return [exact_point(frame, u) for u in np.hstack(found).T]


def _nearest(points: Array, to: Array, quantile: float, factor: float) -> Array:
    """The points within `factor` times this quantile of their distances: a set may not end."""
    distances = np.linalg.norm(points - to, axis=0)
    return (
        points[:, distances <= factor * np.quantile(distances, quantile)] if points.size else points
    )


def _window(problem: Problem, i: int, landmarks: list[fmpq]) -> tuple[fmpq, fmpq]:
    """The state set with a margin. Along an unbounded side, as far as there is anything to see."""
    side = problem.state.box[i]
    sides = [piece.box[i] for piece in (problem.state, *problem.initial, *problem.unsafe)]
    marks = [*landmarks, *finite_ends(sides)] or [fmpq(0)]
    extra = (max(marks) - min(marks)) / 3 or fmpq(1)
    low = min(marks) - extra if side.low is None else side.low
    high = max(marks) + extra if side.high is None else side.high
    margin = (high - low) * _MARGIN or fmpq(1)
    beyond = [min(max(x, low - 8 * margin), high + 8 * margin) for x in marks]  # Xu may stick out
    return min(low, *beyond) - margin, max(high, *beyond) + margin
