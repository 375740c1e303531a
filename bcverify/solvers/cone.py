"""A stack of positive semidefinite blocks of one size, in factored Nesterov-Todd scaling.

The primal and dual matrices are X = R Λ Rᵀ and S = R⁻ᵀ Λ R⁻¹ with Λ diagonal. Directions live in
the scaled space, where both are Λ and well conditioned however near the boundary X and S are, and
where the constraint map is G(D) = A(R D Rᵀ). Arrays have the axes (constraint, block, row, column).
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import hstack

from bcverify.solvers.program import Array, Block, Indices


class Cone:
    def __init__(self, blocks: Sequence[Block], count: int, primal: float, dual: float) -> None:
        self.size = size = blocks[0].size
        self._coefficients = hstack([block.coefficients for block in blocks], format="csr")
        self._samples = np.stack([block.samples.T for block in blocks])
        self._weights = np.stack([block.weights for block in blocks])[:, None, :]
        self._eye = np.eye(size)
        rows, columns = np.tril_indices(size)
        self._places = np.empty((size, size), np.intp)  # of each entry in a packed triangle
        self._places[rows, columns] = self._places[columns, rows] = np.arange(len(rows))
        self._packing = np.where(self._eye, 1.0, 0.5**0.5)
        self.root_height = len(blocks) * len(rows)
        scaling = np.tile(self._eye * (primal / dual) ** 0.25, (count, len(blocks), 1, 1))
        self._settle(scaling, np.full(scaling.shape[:3], (primal * dual) ** 0.5))

    def _settle(self, scaling: Array, spectrum: Array) -> None:
        self.scaling, self.spectrum = scaling, spectrum
        root = np.sqrt(spectrum)[..., None, :]
        self.factor = scaling * root  # X = factor factorᵀ
        self.point = self._eye * spectrum[..., None]  # Λ
        self.identity = scaling.mT @ scaling  # S = I, scaled
        self._relative = 1 / (root * root.mT)
        self._scaled = scaling.mT @ self._samples  # Rᵀ v_i, in columns
        self._weighted = self._scaled * self._weights

    def rows(self) -> Array:
        """A(X) in the program's own rows, where it is accurate to the last bits."""
        primal = (self.factor @ self.factor.mT).reshape(len(self.factor), -1)
        return np.asarray(self._coefficients @ primal.T).T

    def apply(self, direction: Array) -> Array:
        """G(direction), at the samples."""
        return np.asarray(np.einsum("gbni,gbni->gi", direction @ self._scaled, self._weighted))

    def adjoint(self, y: Array) -> Array:
        """Gᵀ y, symmetric to the last bit: `apply` and `move` must see the same matrix."""
        half = (self._weighted * (y / 2)[:, None, None, :]) @ self._scaled.mT
        return np.asarray(half + half.mT)

    def add_schur(self, total: Array, which: Indices) -> None:
        """Add G Gᵀ of some constraints. G's rows have rank one, so it is a squared kernel."""
        for b, (weights,) in enumerate(self._weights):
            scaled = self._scaled[which, b]
            scaled *= np.sqrt(np.abs(weights))
            kernel = scaled.mT @ scaled.copy()  # a general product is faster than a symmetric one
            kernel *= kernel
            if weights.min() < 0:
                kernel *= np.outer(np.sign(weights), np.sign(weights))
            total += kernel

    def write_root(self, out: Array, which: Indices, order: Indices) -> None:
        """Write Gᵀ of some constraints: a row per entry of a triangle, and columns in `order`."""
        scaled = np.stack(
            [self._scaled[g].take(own, 2) for g, own in zip(which, order, strict=True)]
        )
        weighted = scaled * (2**0.5 * self._weights[:, 0, order].swapaxes(0, 1)[:, :, None])
        out = out.reshape((*scaled.shape[:2], -1, scaled.shape[3]), copy=False)
        for i, start in enumerate(self._places[:, 0].tolist()):
            part = out[:, :, start : start + i + 1]
            np.multiply(scaled[:, :, : i + 1], weighted[:, :, i, None], out=part)
        out[:, :, self._places.diagonal()] *= 0.5**0.5

    def unpack(self, packed: Array) -> Array:
        """The symmetric matrices whose triangles, as in `write_root`, are the rows of `packed`."""
        triangles = packed.reshape(len(packed), len(self._weights), -1)
        return np.asarray(triangles[..., self._places] * self._packing)

    def centring(self, mu: float | Array, primal: Array, dual: Array) -> Array:
        """The sum of the two scaled directions that aims at X S = μ I, given the predictor's."""
        cross, spectrum = primal @ dual, self.spectrum
        second_order = (cross + cross.mT) / (spectrum[..., None] + spectrum[..., None, :])
        return np.asarray(self._eye * (mu / spectrum - spectrum)[..., None] - second_order)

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
