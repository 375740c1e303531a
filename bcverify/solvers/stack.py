"""Constraints of one shape, stacked so that each step of the block method is a few array calls.

Rows are in the program's basis where they judge a point, and at the samples where they make a step.
Each margin is a 1×1 block, the last cone. It follows the central path until it comes down to what
rounding errors need, and is then held at that floor.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from scipy.sparse import csr_array, hstack

from bcverify.solvers.cone import Cone, Scalars
from bcverify.solvers.program import Array, Block, Indices, Pattern, Program, positions
from bcverify.solvers.schur import Whitening
from bcverify.solvers.threads import Spread
from bcverify.solvers.tuning import Tuning

_ROUNDING = 2.0**-53


def shape_of(pattern: Pattern) -> tuple[int, ...]:
    """Patterns of one shape can share a stack."""
    return pattern.rows, *(block.size for block in pattern.blocks)


def _by_size(pattern: Pattern) -> list[list[Block]]:
    """The blocks of each cone."""
    sizes = sorted({block.size for block in pattern.blocks}, reverse=True)
    direction = csr_array(pattern.margin[:, None])
    margin = Block(direction, np.ones((pattern.rows, 1)), pattern.evaluation @ pattern.margin)
    return [*([block for block in pattern.blocks if block.size == n] for n in sizes), [margin]]


class Stack:
    def __init__(
        self,
        program: Program,
        columns: list[Indices],
        members: Sequence[int],
        least_margin: float,
        tuning: Tuning,
    ) -> None:
        self._constraints = constraints = [program.constraints[g] for g in members]
        patterns = [constraint.pattern for constraint in constraints]
        self.members, self.rows, count = members, patterns[0].rows, len(members)
        self._least_margin, self._tuning = least_margin, tuning
        self._safety = np.array([pattern.safety for pattern in patterns])
        self._widths = [constraint.free.shape[1] for constraint in constraints]
        self._free = np.zeros((count, self.rows, max(self._widths)))
        self._columns = np.zeros((count, max(self._widths)), np.intp)
        for i, constraint in enumerate(constraints):
            used = positions(columns, constraint.groups)
            self._free[i, :, : len(used)], self._columns[i, : len(used)] = constraint.free, used
        self._rhs = np.stack([c.rhs - least_margin * c.pattern.margin for c in constraints])
        self._free_sizes = np.abs(self._free).sum(axis=1)
        self._sampled_free = np.empty_like(self._free)
        self.whitened_free = np.zeros_like(self._free)  # K = W F

        blocks = {pattern: _by_size(pattern) for pattern in dict.fromkeys(patterns)}
        self._runs, start = [], 0  # of constraints with one pattern, with its evaluation and its A
        for pattern, run in groupby(patterns):
            which = slice(start, start := start + len(list(run)))
            maps = [block.coefficients for group in blocks[pattern] for block in group]
            self._runs.append((which, pattern.evaluation, hstack(maps, format="csr")))
            self._sampled_free[which] = pattern.evaluation @ self._free[which]
        self._places = [
            next((c, own.index(block)) for c, own in enumerate(blocks[patterns[0]]) if block in own)
            for block in patterns[0].blocks
        ]
        distinct = patterns if len(blocks) > 1 else patterns[:1]
        *grams, margins = zip(*(blocks[pattern] for pattern in distinct), strict=True)
        self.grams = [
            (Cone if own[0][0].size > 1 else Scalars)(own, count, tuning.primal_start, 1.0)
            for own in grams
        ]
        self._weight = max(1.0, tuning.margin_weight * sum(b.size for b in patterns[0].blocks))
        self._margin = Scalars(margins, count, tuning.primal_start, self._weight)
        self.cones = [*self.grams, self._margin]
        ends = np.cumsum([0, *(cone.root_height for cone in self.cones)]).tolist()
        self._parts = [slice(start, end) for start, end in pairwise(ends)]  # of a packed row
        size = max(1, tuning.batch_entries // self.rows**2)
        self._batches = [
            Whitening(self.cones, slice(start, min(start + size, count)), self.rows, tuning)
            for start in range(0, count, size)
        ]

        self.y = np.zeros((count, self.rows))
        self.residual = np.zeros_like(self.y)
        self._expected: Array | None = None
        self._floor = self._error = self._rounding = np.zeros(count)

    def start_with_masses(self) -> None:
        """Spread each mass over the samples in its region, and shrink X so that X S stays.

        A dual variable can only about double in one step, so it is slow to get there from 0.
        """
        for y, constraint in zip(self.y, self._constraints, strict=True):
            inside = np.all([block.weights >= 0 for block in constraint.pattern.blocks], axis=0)
            y[inside] = -constraint.mass / max(inside.sum(), 1)
        for cone in self.cones:
            point, dual = cone.point, cone.adjoint(-self.y, None)
            cone.move(point @ np.linalg.solve(point + dual, point) - point, dual)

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
        own, tuning, safety = z[self._columns], self._tuning, self._safety
        residual = self._rhs - np.matvec(self._free, own)
        self.residual = self._subtract(residual, [cone.primal() for cone in self.cones])
        self._rounding = _ROUNDING * np.vecdot(self._free_sizes, np.abs(own))
        self._error = np.abs(residual).sum(axis=1) + self._rounding
        if self._expected is not None:
            noise = np.abs(residual - self._expected).sum(axis=1) + self._rounding
            needed = tuning.margin_cushion * safety * noise
            self._floor = np.maximum(needed, tuning.margin_memory * self._floor)
        self._expected = residual
        return bool((safety * self._error < self.margins).all())

    def _subtract(self, rows: Array, entries: Sequence[Array]) -> Array:
        """Take A of each cone's entries from the rows, in place. Returns them at the samples."""
        primal, sampled = np.concatenate(entries, axis=1), np.empty_like(rows)
        for which, evaluation, coefficients in self._runs:
            rows[which] -= np.asarray(coefficients @ primal[which].T).T
            sampled[which] = rows[which] @ evaluation.T
        return sampled

    def factor(self, spread: Spread) -> None:
        for batch in self._batches:
            batch.factor(spread)
            used = batch.which, slice(None), slice(max(self._widths[batch.which]))
            batch.whiten_columns(self._sampled_free[used], self.whitened_free[used])

    def centring(self, mu: float, primal: Sequence[Array], dual: Sequence[Array]) -> list[Array]:
        steps = zip(self.cones, self._targets(mu), primal, dual, strict=True)
        return [cone.centring(target, p, d) for cone, target, p, d in steps]

    def recentred(
        self,
        mu: float,
        lengths: Sequence[float],
        sums: Sequence[Array],
        primal: Sequence[Array],
    ) -> list[Array]:
        """The sums, corrected for what steps of these lengths would leave far from the centre."""
        spread = self._tuning.spread
        return [
            s + cone.recentring(target, spread, lengths[0] * p, lengths[1] * (s - p))
            for cone, target, s, p in zip(self.cones, self._targets(mu), sums, primal, strict=True)
        ]

    def _targets(self, mu: float) -> list[float | Array]:
        margin = np.maximum(self._weight * mu, self._floor_prices)[:, None, None]
        return [*[mu] * len(self.grams), margin]

    def loosened(self, sums: Sequence[Array], drop: float) -> list[Array]:
        """The part of ΔX that does not depend on Δy, when ΔX + ΔS = sums and ρ falls by `drop`."""
        drops = [*[drop] * len(self.grams), drop * self._weight]
        return [s + d * cone.identity for s, d, cone in zip(sums, drops, self.cones, strict=True)]

    def tolerance(self, sigma: float) -> Array:
        """The error that a step may make at each sample, if it aims to shrink μ by `sigma`."""
        room = np.maximum(self.margins / self._safety, self._error)
        share = self._tuning.defect * max(sigma, self._tuning.defect)
        return np.asarray(np.maximum(share * room, 2 * self._rounding) / self.rows**0.5)

    def defect(self, z: Array, primal: Sequence[Array]) -> Array:
        """What the step (z, primal) leaves of the residual."""
        left = self.residual - np.matvec(self._sampled_free, z[self._columns])
        for cone, direction in zip(self.cones, primal, strict=True):
            left -= cone.apply(direction)
        return np.asarray(left)

    def fine_defect(self, z: Array, primal: Sequence[Array]) -> Array:
        """The same, summed in the program's basis: interpolation magnifies errors at samples."""
        assert self._expected is not None
        left = self._expected - np.matvec(self._free, z[self._columns])
        steps = zip(self.cones, primal, strict=True)
        return self._subtract(left, [cone.unscaled(direction) for cone, direction in steps])

    def whiten(self, rows: Array, plain_only: bool) -> Array:
        return np.concatenate(
            [batch.whiten(rows[batch.which], plain_only) for batch in self._batches]
        )

    def complete(self, whitened: Array, z: Array) -> tuple[Array, list[Array]]:
        """Δy = Wᵀ (whitened - K Δz), and Gᵀ Δy."""
        rest = whitened - np.matvec(self.whitened_free, z[self._columns])
        y, plain = np.empty_like(rest), np.empty_like(rest)
        combines = any(batch.combines for batch in self._batches)
        packed = np.zeros((len(rest), self._parts[-1].stop if combines else 0))
        for batch in self._batches:
            batch.lift(*(array[batch.which] for array in (rest, y, plain, packed)))
        pairs = zip(self.cones, self._parts, strict=True)
        return y, [cone.adjoint(plain, packed[:, at] if combines else None) for cone, at in pairs]

    def pull(self, rows: Array, size: int, whitened: bool = False) -> Array:
        """Fᵀ rows, or Kᵀ rows, as a vector like z."""
        values = np.matvec((self.whitened_free if whitened else self._sampled_free).mT, rows)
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
