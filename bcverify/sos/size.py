"""The time and memory that a candidate's program will take, estimated before it is built.

The seconds are those of the block method on one core of a 2021 server. They order candidates and
spend the search's budget, and no clock is read, so a search is the same on every machine.
"""

from collections import Counter
from dataclasses import dataclass
from math import comb

import numpy as np

from bcverify.families.scheme import Scheme
from bcverify.model.polynomial import coefficients
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Cover
from bcverify.proof.obligations import obligations
from bcverify.sos.gram import FULL_BASIS_SIZE, as_array, lattice, weightings

_COUNTED = 3_000
"""Past this size a Gram basis is out of reach, and counting stops."""
_ITERATIONS = 40


@dataclass(frozen=True)
class Size:
    seconds: float
    memory: float
    largest_block: int


class Estimator:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._n = problem, len(problem.system.variables)
        n = self._n
        self._supports = [
            as_array({(0,) * n, *(a[:n] for a in coefficients(f))}, n) for f in problem.system.step
        ]
        self._blocks: dict[tuple[int, int], tuple[int, float]] = {}

    def size(self, scheme: Scheme, degree: int, skips_unsafe: bool) -> Size:
        kinds = Counter(
            (
                max((steps for _, _, steps in duty.summands), default=0),
                sum(end.low is not None or end.high is not None for end in duty.region.box)
                + len(duty.region.where),
            )
            for duty in obligations(self._problem, scheme, Cover(skips_unsafe))
        )
        unknowns = min(comb(self._n + degree, degree), 10**9)
        seconds = memory = scratch = 0.0
        largest = 0
        for (steps, multipliers), count in kinds.items():
            block, rows = self._block(degree, steps)
            width = unknowns * (2 if steps else 1)
            sides = block * (1 + 0.6 * multipliers)
            squares = block**2 * (1 + 0.36 * multipliers)
            flops = rows**2 * (3 * sides + rows + 2 * width) + 2 * rows * width**2
            each = 4e-5 * (1 + multipliers) + 4e-7 * squares + 4e-9 * rows * sides + flops / 2e10
            seconds += _ITERATIONS * (8e-4 + count * each) + 1e-6 * rows * unknowns * bool(steps)
            memory += 8 * count * (rows**2 + 5 * rows * width + 3 * rows * sides + 20 * squares)
            scratch = max(scratch, 8 * 9 * rows**2 + min(16 * rows * squares, 2e9))
            largest = max(largest, block)
        return Size(seconds, memory + scratch + 1.5e8, largest)

    def _block(self, degree: int, steps: int) -> tuple[int, float]:
        """The size of σ_0's basis for P^steps B, and about the number of rows."""
        if (degree, steps) not in self._blocks:
            weights = weightings(self._n)
            reach = weights
            for _ in range(steps):  # the weighted degree of each coordinate of the next state
                reach = np.stack([(reach @ f.T).max(axis=1) for f in self._supports], axis=1)
                reach = reach.clip(max=10**6)
            caps = (degree * np.maximum(weights, reach).max(axis=1) + 1) // 2
            half = int(caps[-1])
            full = comb(self._n + half, half)
            size = full if full <= FULL_BASIS_SIZE else len(lattice(weights, caps, _COUNTED))
            size = min(full, 10**9) if size > _COUNTED else size
            self._blocks[degree, steps] = size, size * (comb(self._n + 2 * half, self._n) / full)
        return self._blocks[degree, steps]
