"""The Newton system of the block method, in the scaled space.

    F Δz + G ΔX = primal residual,    Fᵀ Δy = dual residual,    ΔX = base + Gᵀ Δy.

Eliminating ΔX and then Δy, constraint by constraint, leaves normal equations for Δz. Iterative
refinement adds to ΔX itself, so the first equation, on which a proof depends, ends far more
accurate than the second.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from bcverify.solvers.fronts import Fronts
from bcverify.solvers.program import Array, Program
from bcverify.solvers.stack import Stack
from bcverify.solvers.threads import Spread
from bcverify.solvers.tuning import Tuning

T = TypeVar("T")
PerCone = list[list[Array]]
"""One array for each cone of each stack."""


@dataclass
class Direction:
    """A search direction. Each cone's primal and dual parts add up to its entry of `sums`."""

    z: Array
    y: list[Array]
    primal: PerCone
    sums: PerCone

    def dual(self) -> PerCone:
        pairs = zip(self.sums, self.primal, strict=True)
        return [[s - p for s, p in zip(sums, primal, strict=True)] for sums, primal in pairs]


class Newton:
    """The Newton system. `spreads` take work to threads: whole stacks, and parts of one."""

    def __init__(
        self, program: Program, stacks: Sequence[Stack], spreads: Sequence[Spread], tuning: Tuning
    ) -> None:
        self._stacks, self._tuning = stacks, tuning
        self._over_stacks, self._within_stack = spreads
        self._fronts = Fronts(program)
        self._constraints, self._cost = len(program.constraints), program.cost

    def each(self, work: Callable[..., T], *arguments: Sequence[Any]) -> list[T]:
        """work(stack, ...) for every stack. Stacks are independent, so threads change no bit."""
        return list(self._over_stacks(work, self._stacks, *arguments))

    def dual_residual(self) -> Array:
        return self._cost - self._pull([stack.y for stack in self._stacks])

    def _pull(self, rows: Sequence[Array]) -> Array:
        size, pairs = len(self._cost), zip(self._stacks, rows, strict=True)
        return sum((stack.pull(own, size) for stack, own in pairs), np.zeros(size))

    def watch_dual(self, direction: Direction, dual: Array, z: Array, bearable: float) -> None:
        """Change to QR once the error in the dual equation shifts the objective by too much.

        Cholesky's pivots can all look sound while it does.
        """
        if not self._fronts.uses_qr:
            self._fronts.uses_qr = abs(float((dual - self._pull(direction.y)) @ z)) > bearable

    def factor(self) -> None:
        self.each(lambda stack: stack.factor(self._within_stack))
        rows = [np.empty(0)] * self._constraints
        for stack in self._stacks:
            for g, whitened in zip(stack.members, stack.whitened_free, strict=True):
                rows[g] = whitened
        self._fronts.factor(rows)

    def rough(self, sums: PerCone, drop: float, dual: Array) -> Direction:
        """One solve, for a step that lowers ρ by `drop`."""
        base = self.each(lambda stack, own: stack.loosened(own, drop), sums)
        y = [np.zeros_like(stack.y) for stack in self._stacks]
        direction = Direction(np.zeros_like(dual), y, base, sums)
        self._add_solution(direction, self._defects(direction), dual)
        return direction

    def refine(self, direction: Direction, sigma: float, fine: bool) -> None:
        """In place, until each constraint's error is within its tolerance.

        Combinations magnify the rounding errors of a defect itself, so only the first round heeds
        them.
        """
        tolerances = [stack.tolerance(sigma) for stack in self._stacks]
        last = np.inf
        for done in range(self._tuning.refinements):
            defects = self._defects(direction, fine)
            pairs = zip(defects, tolerances, strict=True)
            excess = max(float((np.abs(d).max(axis=1) / t).max()) for d, t in pairs)
            if not excess > 1 or (done > 1 and excess > self._tuning.contraction * last):
                break
            self._add_solution(direction, defects, np.zeros_like(direction.z), done > 0)
            last = excess

    def _defects(self, direction: Direction, fine: bool = False) -> list[Array]:
        defect = Stack.fine_defect if fine else Stack.defect
        return self.each(lambda stack, own: defect(stack, direction.z, own), direction.primal)

    def _add_solution(
        self, direction: Direction, defects: Sequence[Array], dual: Array, plain_only: bool = False
    ) -> None:
        whitened = self.each(lambda stack, own: stack.whiten(own, plain_only), defects)
        pulls = self.each(lambda stack, own: stack.pull(own, len(dual), whitened=True), whitened)
        z = self._fronts.solve(sum(pulls, -dual))
        direction.z += z
        for i, (y, lifted) in enumerate(self.each(lambda b, own: b.complete(own, z), whitened)):
            direction.y[i] += y
            direction.primal[i] = [p + q for p, q in zip(direction.primal[i], lifted, strict=True)]
