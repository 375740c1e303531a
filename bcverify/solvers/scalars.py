"""A cone of 1×1 blocks. Every margin is one, and plain arithmetic is far faster than LAPACK."""

import numpy as np

from bcverify.solvers.cone import Cone
from bcverify.solvers.program import Array


class Scalars(Cone):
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
