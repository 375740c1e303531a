"""The Newton system of the block method, in the scaled space.

    F Δz + G ΔX = primal residual,    Fᵀ Δy = dual residual,    ΔX = base + Gᵀ Δy.

Eliminating ΔX and then Δy, constraint by constraint, leaves normal equations for Δz. Iterative
refinement adds to ΔX itself, so the first equation, on which a proof depends, ends far more
accurate than the second.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from bcverify.solvers.batch import Batch
from bcverify.solvers.fronts import Fronts
from bcverify.solvers.program import Array, Program
from bcverify.solvers.tuning import Tuning

T = TypeVar("T")
PerCone = list[list[Array]]
"""One array for each cone of each batch."""


@dataclass
class Direction:
    """The primal and dual directions of each cone add up to its entry of `sums`."""

    z: Array
    y: list[Array]
    primal: PerCone
    sums: PerCone

    def dual(self) -> PerCone:
        pairs = zip(self.sums, self.primal, strict=True)
        return [[s - p for s, p in zip(sums, primal, strict=True)] for sums, primal in pairs]


class Newton:
    def __init__(
        self, program: Program, batches: Sequence[Batch], pool: Executor | None, tuning: Tuning
    ) -> None:
        self._batches, self._pool, self._tuning = batches, pool, tuning
        self._fronts = Fronts(program)
        self._constraints, self._cost = len(program.constraints), program.cost

    def each(self, work: Callable[..., T], *arguments: Sequence[Any]) -> list[T]:
        """work(batch, ...) for every batch. Batches are independent, so threads change no bit."""
        return list((self._pool.map if self._pool else map)(work, self._batches, *arguments))

    def dual_residual(self) -> Array:
        size = len(self._cost)
        return self._cost - sum((b.pull(b.y, size) for b in self._batches), np.zeros(size))

    def factor(self, only: Sequence[Batch] | None = None) -> None:
        self.each(lambda batch: batch.factor() if only is None or batch in only else None)
        rows = [np.empty(0)] * self._constraints
        for batch in self._batches:
            for g, whitened in zip(batch.members, batch.whitened_free, strict=True):
                rows[g] = whitened
        self._fronts.factor(rows)

    def rough(self, sums: PerCone, drop: float, dual: Array) -> Direction:
        """One solve, for a step that lowers ρ by `drop`."""
        base = self.each(lambda batch, own: batch.loosened(own, drop), sums)
        y = [np.zeros_like(batch.y) for batch in self._batches]
        direction = Direction(np.zeros_like(dual), y, base, sums)
        self._add_solution(direction, self._defects(direction), dual)
        return direction

    def accurate(self, sums: PerCone, drop: float, dual: Array, sigma: float) -> Direction:
        """The same, refined. Constraints on which refinement fails change to QR."""
        tolerances = [batch.tolerance(sigma) for batch in self._batches]
        while True:
            direction = self.rough(sums, drop, dual)
            changed = []
            for batch, excess in zip(
                self._batches, self._refine(direction, tolerances), strict=True
            ):
                if batch.schur.can_use_qr and (~batch.schur.uses_qr[excess > 1]).any():
                    batch.schur.uses_qr[excess > 1] = True
                    changed.append(batch)
            if not changed:
                return direction
            self.factor(changed)

    def _refine(self, direction: Direction, tolerances: Sequence[Array]) -> list[Array]:
        """Returns each constraint's last error, as a multiple of its tolerance."""
        last = np.inf
        for solves in range(1, self._tuning.solves + 1):
            defects = self._defects(direction)
            excess = [np.abs(d).max(axis=1) / t for d, t in zip(defects, tolerances, strict=True)]
            worst = max(float(own.max()) for own in excess)
            if not 1 < worst < self._tuning.contraction * last or solves == self._tuning.solves:
                break
            self._add_solution(direction, defects, np.zeros_like(direction.z))
            last = worst
        return excess

    def _defects(self, direction: Direction) -> list[Array]:
        return self.each(lambda batch, own: batch.defect(direction.z, own), direction.primal)

    def _add_solution(self, direction: Direction, defects: Sequence[Array], dual: Array) -> None:
        whitened = [batch.whiten(d) for batch, d in zip(self._batches, defects, strict=True)]
        rhs = -dual
        for batch, own in zip(self._batches, whitened, strict=True):
            rhs += batch.pull(own, len(rhs), whitened=True)
        z = self._fronts.solve(rhs)
        direction.z += z
        for i, (y, lifted) in enumerate(self.each(lambda b, own: b.complete(own, z), whitened)):
            direction.y[i] += y
            direction.primal[i] = [p + q for p, q in zip(direction.primal[i], lifted, strict=True)]
