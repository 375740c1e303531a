"""A stack of positive semidefinite blocks of one size, in factored Nesterov-Todd scaling.

The primal and dual matrices are X = R Λ Rᵀ and S = R⁻ᵀ Λ R⁻¹ with Λ diagonal. Directions live in
the scaled space, where both are Λ and well conditioned however near the boundary X and S are, and
where the constraint map is G(D) = A(R D Rᵀ). Arrays have the axes (constraint, block, row, column).
"""

from collections.abc import Sequence

import numpy as np

from bcverify.solvers.maps import ScaledMap, packing
from bcverify.solvers.program import Array, Block, Indices


class Cone:
    """Gram blocks of one size. `blocks` has those of each constraint, or one list for all."""

    def __init__(
        self, blocks: Sequence[Sequence[Block]], count: int, primal: float, dual: float
    ) -> None:
        size, each = blocks[0][0].size, len(blocks[0])
        weights = np.array([[block.weights for block in own] for own in blocks])
        self._samples = np.array([[block.samples.T for block in own] for own in blocks])
        self._samples *= np.sqrt(np.abs(weights))[:, :, None]
        self._signs = np.broadcast_to(np.where(weights < 0, -1.0, 1.0), (count, *weights.shape[1:]))
        self._positive = bool(weights.min() >= 0)
        self._eye = np.eye(size)
        self._packing = packing(each, size)
        self.root_height = self._packing.partners.size
        scaling = np.tile(self._eye * (primal / dual) ** 0.25, (count, each, 1, 1))
        self._settle(scaling, np.full(scaling.shape[:3], (primal * dual) ** 0.5))

    def _settle(self, scaling: Array, spectrum: Array) -> None:
        self.scaling, self.spectrum = scaling, spectrum
        root = np.sqrt(spectrum)[..., None, :]
        self.factor = scaling * root  # X = factor factorᵀ
        self.point = self._eye * spectrum[..., None]  # Λ
        self.identity = scaling.mT @ scaling  # S = I, scaled
        self._relative = 1 / (root * root.mT)
        self._scaled = scaling.mT @ self._samples  # Rᵀ v_i, in columns

    def primal(self) -> Array:
        """The entries of each constraint's X."""
        return (self.factor @ self.factor.mT).reshape(len(self.factor), -1)

    def unscaled(self, direction: Array) -> Array:
        """The entries of R direction Rᵀ."""
        return (self.scaling @ direction @ self.scaling.mT).reshape(len(direction), -1)

    def apply(self, direction: Array) -> Array:
        """G(direction), at the samples."""
        values = np.einsum("gbni,gbni->gbi", direction @ self._scaled, self._scaled)
        return np.asarray(np.einsum("gbi,gbi->gi", values, self._signs))

    def adjoint(self, y: Array, packed: Array | None) -> Array:
        """Gᵀ y plus packed matrices, symmetric to the last bit, as `apply` and `move` expect."""
        half = (self._scaled * (y[:, None] * (self._signs / 2))[:, :, None]) @ self._scaled.mT
        if packed is not None:
            half += packed.take(self._packing.places, 1) * self._packing.halves
        return np.asarray(half + half.mT)

    def map(self, which: slice, order: Indices | None) -> ScaledMap:
        """G of some constraints, with the rows of each in its `order`."""
        scaled, signs = self._scaled[which], None if self._positive else self._signs[which]
        if order is not None:
            scaled = _reordered(scaled, order)
            signs = None if signs is None else _reordered(signs, order)
        return ScaledMap(scaled, signs)

    def centring(self, mu: float | Array, primal: Array, dual: Array) -> Array:
        """The sum of the two scaled directions that aims at X S = μ I, given the predictor's."""
        cross, spectrum = primal @ dual, self.spectrum
        second_order = (cross + cross.mT) / (spectrum[..., None] + spectrum[..., None, :])
        return np.asarray(self._eye * (mu / spectrum - spectrum)[..., None] - second_order)

    def recentring(self, mu: float | Array, spread: float, primal: Array, dual: Array) -> Array:
        """What to add to that sum, so that X S is within a factor of μ I after these steps."""
        product = (self.point + primal) @ (self.point + dual)
        values, vectors = np.linalg.eigh(product + product.mT)
        aim = 2 * np.broadcast_to(mu, values.shape)
        change = np.maximum(values.clip(aim / spread, aim * spread) - values, -aim * spread)
        wanted = (vectors * change[..., None, :]) @ vectors.mT
        halved = wanted / (2 * (self.spectrum[..., None] + self.spectrum[..., None, :]))
        return np.asarray(halved + halved.mT)

    def relative_range(self, direction: Array) -> tuple[float, float]:
        """The extreme eigenvalues of Λ^-½ direction Λ^-½: a step of -1 / least ends the cone."""
        values = np.linalg.eigvalsh(direction * self._relative)
        return float(values.min()), float(values.max())

    def least_below(self, direction: Array, known: float) -> float:
        """min(known, least relative eigenvalue). Cholesky often shows that it is `known`."""
        try:
            np.linalg.cholesky(direction - known * self.point)
        except np.linalg.LinAlgError:
            return min(known, self.relative_range(direction)[0])
        return known

    def move(self, primal: Array, dual: Array) -> None:
        """Add the scaled steps and restore the scaling."""
        lower = np.linalg.cholesky(self.point + primal)
        squares, rotation = np.linalg.eigh(lower.mT @ (self.point + dual) @ lower)
        if not squares.min() > 0:
            raise np.linalg.LinAlgError("the step left the cone")
        change = lower @ (rotation * (squares**-0.25)[..., None, :])
        self._settle(self.scaling @ change, np.sqrt(squares))


def _reordered(samples: Array, order: Indices) -> Array:
    return np.array([own.take(rows, -1) for own, rows in zip(samples, order, strict=True)])


class Scalars(Cone):
    """A cone of 1×1 blocks. Every margin is one, and plain arithmetic is far faster than LAPACK."""

    def _settle(self, scaling: Array, spectrum: Array) -> None:
        self.scaling, self.spectrum, self.point = scaling, spectrum, spectrum[..., None]
        self.factor, self.identity = scaling * np.sqrt(self.point), scaling * scaling
        self._scaled = scaling * self._samples
        self._map = self._scaled[:, :, 0] ** 2 * self._signs  # Gᵀ

    def primal(self) -> Array:
        return np.asarray(self.factor[..., 0, 0] ** 2)

    def apply(self, direction: Array) -> Array:
        return np.asarray(np.vecmat(direction[..., 0, 0], self._map))

    def adjoint(self, y: Array, packed: Array | None) -> Array:
        values = np.vecdot(self._map, y[:, None])
        return np.asarray(values if packed is None else values + packed)[..., None, None]

    def centring(self, mu: float | Array, primal: Array, dual: Array) -> Array:
        return np.asarray((mu - (primal * dual)[..., 0]) / self.spectrum)[..., None] - self.point

    def relative_range(self, direction: Array) -> tuple[float, float]:
        relative = direction / self.point
        return float(relative.min()), float(relative.max())

    def least_below(self, direction: Array, known: float) -> float:
        return min(known, float((direction / self.point).min()))

    def move(self, primal: Array, dual: Array) -> None:
        x, s = self.point + primal, self.point + dual
        if not np.minimum(x, s).min() > 0:
            raise np.linalg.LinAlgError("the step left the cone")
        self._settle(self.scaling * (x / s) ** 0.25, np.sqrt(x * s)[..., 0])
