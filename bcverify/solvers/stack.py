"""Constraints of one pattern, stacked so that each step of the block method is a few array calls.

Rows are in the program's basis where they judge a point, and at the samples where they make a step.
Each margin is a 1×1 block, the last cone. It follows the central path until it comes down to what
rounding errors need, and is then held at that floor.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from bcverify.solvers.cone import Cone
from bcverify.solvers.program import Array, Block, Indices, Program, positions
from bcverify.solvers.scalars import Scalars
from bcverify.solvers.schur import Schur
from bcverify.solvers.tuning import Tuning

_ROUNDING = 2.0**-53


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


class Stack:
    def __init__(
        self,
        program: Program,
        columns: list[Indices],
        members: Sequence[int],
        least_margin: float,
        tuning: Tuning,
    ) -> None:
        constraints = [program.constraints[g] for g in members]
        self.members, self.pattern = members, constraints[0].pattern
        self._least_margin, self._tuning = least_margin, tuning
        pattern, count = self.pattern, len(members)
        width = max(constraint.free.shape[1] for constraint in constraints)
        self._free = np.zeros((count, pattern.rows, width))
        self._columns = np.zeros((count, width), np.intp)
        for i, constraint in enumerate(constraints):
            used = positions(columns, constraint.groups)
            self._free[i, :, : len(used)], self._columns[i, : len(used)] = constraint.free, used
        self._rhs = np.stack([c.rhs for c in constraints]) - least_margin * pattern.margin
        self._free_sizes = np.abs(self._free).sum(axis=1)
        self._sampled_free = pattern.evaluation @ self._free
        self.whitened_free = np.empty_like(self._free)  # K = W F

        sizes = sorted({block.size for block in pattern.blocks}, reverse=True)
        groups = [[block for block in pattern.blocks if block.size == size] for size in sizes]
        self._places = [
            next((c, group.index(block)) for c, group in enumerate(groups) if block in group)
            for block in pattern.blocks
        ]
        self.grams = [
            (Cone if group[0].size > 1 else Scalars)(group, count, tuning.primal_start, 1.0)
            for group in groups
        ]
        self._weight = max(1.0, tuning.margin_weight * sum(b.size for b in pattern.blocks))
        direction = csr_array(pattern.margin[:, None])
        block = Block(direction, np.ones((pattern.rows, 1)), pattern.evaluation @ pattern.margin)
        self._margin = Scalars([block], count, tuning.primal_start, self._weight)
        self.cones = [*self.grams, self._margin]
        self.schur = Schur(self.cones, count, pattern.rows)

        self.y = np.zeros((count, pattern.rows))
        self.residual = np.zeros_like(self.y)
        self._expected: Array | None = None
        self._floor = self._error = self._rounding = np.zeros(count)

    @property
    def margins(self) -> Array:
        return self._margin.factor.ravel() ** 2 + self._least_margin

    @property
    def _floor_prices(self) -> Array:
        """What holding each margin at its floor adds to the objective: the floor times its dual."""
        duals = self._margin.spectrum.ravel() / self._margin.identity.ravel()
        return np.asarray(np.minimum(self._floor * duals, self._tuning.dearest_margin))

    @property
    def price(self) -> float:
        return float(self._floor_prices.sum())

    def factors(self) -> list[list[Array]]:
        return [[self.grams[c].factor[i, b] for c, b in self._places] for i in range(len(self.y))]

    def measure(self, z: Array) -> bool:
        """Take the residual b - F z - A(X) - t e, and say whether the margins can absorb it."""
        own, tuning, safety = z[self._columns], self._tuning, self.pattern.safety
        residual = self._rhs - _times(self._free, own)
        for cone in self.cones:
            residual -= cone.rows()
        self._rounding = _ROUNDING * np.vecdot(self._free_sizes, np.abs(own))
        self._error = np.abs(residual).sum(axis=1) + self._rounding
        if self._expected is not None:
            noise = np.abs(residual - self._expected).sum(axis=1) + self._rounding
            needed = tuning.margin_cushion * safety * noise
            self._floor = np.maximum(needed, tuning.margin_memory * self._floor)
        self._expected = residual
        self.residual = residual @ self.pattern.evaluation.T
        return bool((safety * self._error < self.margins).all())

    def factor(self) -> None:
        self.schur.factor()
        np.matmul(self.schur.whitening, self._sampled_free, out=self.whitened_free)

    def centring(self, mu: float, primal: Sequence[Array], dual: Sequence[Array]) -> list[Array]:
        targets: list[float | Array] = [mu] * len(self.grams)
        targets.append(np.maximum(self._weight * mu, self._floor_prices)[:, None, None])
        steps = zip(self.cones, targets, primal, dual, strict=True)
        return [cone.centring(target, p, d) for cone, target, p, d in steps]

    def loosened(self, sums: Sequence[Array], drop: float) -> list[Array]:
        """The part of ΔX that does not depend on Δy, when ΔX + ΔS = sums and ρ falls by `drop`."""
        drops = [*[drop] * len(self.grams), drop * self._weight]
        return [s + d * cone.identity for s, d, cone in zip(sums, drops, self.cones, strict=True)]

    def tolerance(self, sigma: float) -> Array:
        """The error that a step may make at each sample, if it aims to shrink μ by `sigma`."""
        room = np.maximum(self.margins / self.pattern.safety, self._error)
        share = self._tuning.defect * max(sigma, self._tuning.defect)
        return np.asarray(np.maximum(share * room, 2 * self._rounding) / self.pattern.rows**0.5)

    def defect(self, z: Array, primal: Sequence[Array]) -> Array:
        """What the step (z, primal) leaves of the residual."""
        left = self.residual - _times(self._sampled_free, z[self._columns])
        for cone, direction in zip(self.cones, primal, strict=True):
            left -= cone.apply(direction)
        return left

    def whiten(self, rows: Array) -> Array:
        return _times(self.schur.whitening, rows)

    def complete(self, whitened: Array, z: Array) -> tuple[Array, list[Array]]:
        """Δy = Wᵀ (whitened - K Δz), and Gᵀ Δy."""
        rest = whitened - _times(self.whitened_free, z[self._columns])
        y = _times(self.schur.whitening.mT, rest)
        return y, self.schur.lift(rest, y)

    def pull(self, rows: Array, size: int, whitened: bool = False) -> Array:
        """Fᵀ rows, or Kᵀ rows, as a vector like z."""
        values = _times((self.whitened_free if whitened else self._sampled_free).mT, rows)
        return np.asarray(np.bincount(self._columns.ravel(), values.ravel(), size), np.float64)

    def least_below(self, directions: Sequence[Array], known: float) -> float:
        for cone, direction in zip(self.cones, directions, strict=True):
            known = cone.least_below(direction, known)
        return known

    def move(
        self, lengths: tuple[float, float], y: Array, primal: Sequence[Array], dual: Sequence[Array]
    ) -> None:
        for cone, p, d in zip(self.cones, primal, dual, strict=True):
            cone.move(lengths[0] * p, lengths[1] * d)
        self.y += lengths[1] * y
        if self._expected is not None:
            self._expected = (1 - lengths[0]) * self._expected
