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
from bcverify.solvers.tuning import MAX_ROOT_ENTRIES
from bcverify.sos.gram import FULL_BASIS_SIZE, as_array, lattice, weightings

_COUNTED = 3_000
"""Past this size a Gram basis is out of reach, and counting stops."""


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
            as_array({(0,) * n, *(a[:n] for a in coefficients(f))}, n)
            for f in problem.system.operator.branches[0][1]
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
            # The constants are a fit to the shipped specs, good to a factor of about two.
            uses_qr = rows * squares / 2 <= MAX_ROOT_ENTRIES
            dense = 7e-10 * squares if uses_qr else 2e-9 * (3 * sides + rows + 2 * width)
            seconds += 0.06 + count * (1e-3 * (1 + multipliers) + 9e-5 * squares + dense * rows**2)
            entries = 2 * rows**2 + rows * (5 * width + 3 * sides + uses_qr * squares / 2)
            memory += 8 * count * (entries + 25 * squares)
            scratch = max(scratch, 8 * (8 * rows**2 + 2 * width**2))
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
