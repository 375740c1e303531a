"""The means and spreads of a linear system over time, as `check.moments` has them."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from bcverify.model.distributions import Normal
from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem, extent, values_on
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, float_ends, to_float

_FAR = 1e100


def ends_of(intervals: Sequence[Interval]) -> tuple[Array, Array]:
    """The low ends and the high ends. An infinite one is very far."""
    ends = np.array([float_ends(side, _FAR) for side in intervals]).reshape(-1, 2)
    return ends[:, 0].copy(), ends[:, 1].copy()


def _middle(intervals: Sequence[Interval]) -> tuple[Array, Array]:
    low, high = ends_of(intervals)
    return (low + high) / 2, (high - low) / 2


def matrix_of(formulas: Sequence[Formula], width: int) -> Array:
    """A row for each affine formula: its coefficients, and last its constant."""
    matrix = np.zeros((len(formulas), width + 1))
    for row, formula in zip(matrix, formulas, strict=True):
        for monomial, c in formula.collected(lambda atom: isinstance(atom, int)).items():
            value = values_on(Piece(()), c).low if c.calls else c[()]
            row[next((a for a, _ in monomial if isinstance(a, int)), -1)] = (
                to_float(value) if value else 0
            )
    return matrix


class Forecast:
    """A linear system and its starts in floating point."""

    def __init__(self, problem: Problem) -> None:
        system, n = problem.system, len(problem.state.box)
        whole = matrix_of(system.step, len(system.names))
        laws = {i: law for i, law in system.draws.items() if isinstance(law, Normal)}
        centre, radius = _middle(list(system.ranges.values()))
        noise, pushes = whole[:, list(laws)], whole[:, list(system.ranges)]
        self.dynamics = whole[:, :n]
        self.shocks = noise * np.sqrt([to_float(law.variance) for law in laws.values()])
        self.drift = (
            whole[:, -1] + noise @ [to_float(w.mean) for w in laws.values()] + pushes @ centre
        )
        self.pushes = pushes * radius
        boxes = [_middle([extent(piece, i) for i in range(n)]) for piece in problem.initial]
        self.centres, self.radii = (np.array(rows).T for rows in zip(*boxes, strict=True))

    def series(self, directions: Array, steps: int) -> tuple[Array, Array, Array, Array]:
        """By time and direction: the least and largest mean, the deviation, and the size of u_t."""
        u, rows = directions, []
        drift, reach, variance = (np.zeros(len(u)) for _ in range(3))
        for _ in range(steps + 1):
            centre, radius = u @ self.centres, np.abs(u) @ self.radii
            low, high = (centre - radius).min(axis=1), (centre + radius).max(axis=1)
            size = np.linalg.norm(u, axis=1)
            rows.append((low + drift - reach, high + drift + reach, np.sqrt(variance), size))
            drift, reach = drift + u @ self.drift, reach + np.abs(u @ self.pushes).sum(axis=1)
            variance = variance + ((u @ self.shocks) ** 2).sum(axis=1)
            u = u @ self.dynamics
        low, high, deviation, size = map(np.array, zip(*rows, strict=True))
        return low, high, deviation, size

    def late_slack(self, last: int) -> tuple[float, float]:
        """How far, per unit of |u_K|, the mean and the deviation can move after a step K."""
        power, norms = self.dynamics, []
        for _ in range(max(last, 1).bit_length()):
            norms.append(np.sqrt(np.abs(power.T @ power).sum(axis=1).max()))
            power = np.nan_to_num(power @ power).clip(-1e50, 1e50) if norms[-1] > 1e-9 else power
        sizes = np.array(norms)
        start = np.linalg.norm(np.abs(self.centres) + self.radii, axis=0).max()
        push = np.linalg.norm(np.abs(self.drift) + np.abs(self.pushes).sum(axis=1))
        shock = np.sqrt(np.abs(self.shocks.T @ self.shocks).sum(axis=1).max(initial=0))
        mean = sizes.clip(min=1).prod() * start + (1 + sizes).prod() * push
        return float(mean), float(np.sqrt((1 + sizes**2).prod()) * shock)

    def laws(self, times: Sequence[int], variables: Sequence[int]) -> list[tuple[Array, Array]]:
        """The mean and covariance of some variables at each time, with the starts' spread as
        noise."""
        u, found = np.eye(len(self.dynamics))[list(variables)], []
        drift, covariance = np.zeros(len(u)), np.zeros((len(u), len(u)))
        for t in range(max(times) + 1):
            if t in times:
                start = u * self.radii.max(axis=1).clip(max=1e9) / 3
                found.append((u @ self.centres.mean(axis=1) + drift, covariance + start @ start.T))
            shocks = u @ np.hstack([self.shocks, self.pushes])
            drift, covariance = drift + u @ self.drift, covariance + shocks @ shocks.T
            u = u @ self.dynamics
        return found


def chances(low: Array, high: Array, deviation: Array, intervals: Sequence[Interval]) -> Array:
    """About the chance of each direction's interval, at each time."""
    start, end = ends_of(intervals)
    gap = np.maximum(start - high, low - end)
    spread = deviation + 1e-300
    return np.asarray(np.minimum(ndtr(-gap / spread), np.where(gap > 0, (end - start) / spread, 1)))
