"""Where runs end: the unsafe set, the goal, and what lies beyond each constraint of the state set.

Each is a piece, and each constraint of a piece has a *margin* that is ≥ 0 where it holds.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from bcverify.model.polynomial import Frame
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from bcverify.numeric.chart import ROUNDING, Chart, FloatTerms, loosened
from bcverify.numeric.floats import Array, Index
from bcverify.numeric.formulas import FloatFormulas
from bcverify.numeric.pieces import local_ends
from bcverify.simulation.dynamics import cost_of
from bcverify.simulation.runs import Cost, End, Runs

_GRAZE = 1e-7
"""A continuous path that comes to rest on the border may be computed as this far beyond it."""


class Endings:
    """The pieces where runs end, in order of precedence. The first `failing` are failures."""

    def __init__(self, problem: Problem, frame: Frame) -> None:
        self._chart, state = Chart(frame), problem.timeless(problem.state)
        n, failing = len(state.box), set(problem.failing_faces)
        graze = _GRAZE if problem.system.continuous else 0.0
        border = dict(self._faces(state.box, range(n))) | dict(enumerate(self._where(state), 2 * n))
        beyond = {i: _negated(g, graze) for i, g in border.items()}
        # Each entry is an end, margins, and 1 for a face of the state box or -1 for a part of it.
        pieces = [(End.UNSAFE, *self._piece(piece, state.box)) for piece in problem.unsafe]
        pieces += [(End.LEFT, [g], int(i < 2 * n)) for i, g in beyond.items() if i in failing]
        self.failing = len(pieces)
        pieces += [(End.ARRIVED, *self._piece(piece, state.box)) for piece in problem.goal]
        self.goals = slice(self.failing, len(pieces))
        pieces += [(End.LEFT, [g], int(i < 2 * n)) for i, g in beyond.items() if i not in failing]
        self._bounded = all(side.ends for side in state.box[: problem.system.clock])
        pieces.append((End.LEFT if self._bounded else End.OVERFLOWED, [{(): -inf}], 0))

        self._ends = np.array([end for end, _, _ in pieces], np.int8)
        roles = np.array([role for _, _, role in pieces])
        self._walls, self._inner = np.flatnonzero(roles > 0), np.flatnonzero(roles < 0)
        self.constraints = [g for _, own, _ in pieces for g in own]
        self.margins = FloatFormulas(self.constraints, range(n))
        counts = np.array([len(own) for _, own, _ in pieces])
        self.owners = np.repeat(np.arange(len(pieces)), counts)
        self._firsts = np.cumsum(counts) - counts
        self._groups = [
            (own, self._firsts[own] + np.arange(count)[:, None])
            for count in np.unique(counts[counts > 1])
            for own in [np.flatnonzero(counts == count)]
        ]
        self.cost = cost_of(self.margins) + Cost(12 + 3 * len(self._groups), 2 * counts.sum() + 8)

    def fold(self, values: Array, how: np.ufunc) -> Array:
        """From a row for each constraint to a row for each piece. It may return `values` itself."""
        folded = values[self._firsts] if self._groups else values
        for pieces, rows in self._groups:
            folded[pieces] = how.reduce(values[rows])
        return folded

    def depths(self, states: Array) -> Array:
        """For each piece, ≥ 0 in it and the larger the farther in."""
        depths = self.fold(self.margins(states), np.minimum)
        if self._inner.size and self._walls.size:
            depths[self._inner] = np.minimum(depths[self._inner], -depths[self._walls].max(axis=0))
        return depths

    def passage(self, first: Array, last: Array, travel: Array) -> tuple[Array, Array]:
        """The shares of a way at which it enters and leaves each piece; it misses if out of order.

        Each margin rises from `first` and then falls to `last`, by `travel` in all.
        """
        scale = 1 / (travel + 1e-300)
        enter, leave = self.fold(-first * scale, np.maximum), self.fold(last * scale, np.minimum)
        return enter.clip(min=0), 1 + leave.clip(max=0)

    def judge(self, runs: Runs) -> None:
        """End the runs that are going and are not alive where they stand."""
        depths = self.depths(runs.states)
        self.note_nearness(runs, depths)
        alive = depths.max(axis=0) < 0
        if not self._bounded:
            alive &= np.isfinite(runs.states).all(axis=0)
        if not alive.all():
            over = np.flatnonzero(~alive & runs.going)
            inside = depths[:, over] >= 0
            inside[-1] = True  # the last piece is for states that are not numbers
            self.end(runs, over, inside.argmax(axis=0))

    def note_nearness(self, runs: Runs, depths: Array) -> None:
        if self.failing:
            np.fmax(runs.nearness, depths[: self.failing].max(axis=0), out=runs.nearness)

    def end(self, runs: Runs, which: Index, pieces: Index) -> None:
        lost = (pieces == len(self._ends) - 1) & self._bounded
        exits_fail = self._walls.size > 0 and self._walls[-1] < self.failing
        crashed = (pieces < self.failing) | lost & exits_fail
        runs.ends[which], runs.crashed[which] = self._ends[pieces], crashed
        runs.nearness[which[crashed]] = runs.nearness[which[crashed]].clip(min=0)

    def _piece(self, piece: Piece, walls: Box) -> tuple[list[FloatTerms], int]:
        """Faces shared with the state set are left to it: in many variables they are nearly all."""
        pairs = enumerate(zip(piece.box, walls, strict=True))
        axes = [i for i, (side, wall) in pairs if side is not wall and side != wall]
        inner = all(piece.box[i] <= walls[i] for i in axes)
        faces = self._faces(piece.box, axes if inner else range(len(walls)))
        return [*(g for _, g in faces), *self._where(piece)] or [{(): 1.0}], -inner

    def _faces(self, box: Box, axes: range | list[int]) -> Iterator[tuple[int, FloatTerms]]:
        for i in axes:
            low, high = local_ends(box[i], self._chart.frame, i)
            for face, sign, end in ((2 * i, 1.0, low), (2 * i + 1, -1.0, high)):
                if abs(end) < inf:
                    yield face, {((i, 1),): sign, (): ROUNDING * max(abs(end), 1) - sign * end}

    def _where(self, piece: Piece) -> list[FloatTerms]:
        return [loosened(self._chart.margin(g)) for g in piece.formulas]


def _negated(margin: FloatTerms, gap: float) -> FloatTerms:
    return {monomial: -c for monomial, c in margin.items()} | {(): -margin[()] - gap}
