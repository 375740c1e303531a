"""A cone of 1×1 blocks. Every margin is one, and plain arithmetic is far faster than LAPACK."""

import numpy as np

from bcverify.solvers.cone import Cone
from bcverify.solvers.program import Array, Indices


class Scalars(Cone):
    def _settle(self, scaling: Array, spectrum: Array) -> None:
        self.scaling, self.spectrum, self.point = scaling, spectrum, spectrum[..., None]
        self.factor, self.identity = scaling * np.sqrt(self.point), scaling * scaling
        self._map = (self.identity * (self._samples**2 * self._weights))[:, :, 0]  # Gᵀ

    def apply(self, direction: Array) -> Array:
        return (direction[..., 0].mT @ self._map)[:, 0]

    def adjoint(self, y: Array) -> Array:
        return (self._map @ y[..., None])[..., None]

    def add_schur(self, total: Array, which: Indices) -> None:
        for rows in self._map[which].swapaxes(0, 1):
            total += rows[:, :, None] * rows[:, None, :]

    def write_root(self, out: Array, which: Indices, order: Indices) -> None:
        out[...] = np.take_along_axis(self._map[which], order[:, None, :], axis=2)

    def unpack(self, packed: Array) -> Array:
        return packed[..., None, None]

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
