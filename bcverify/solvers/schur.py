"""For each constraint of a stack, a matrix W that whitens its scaled constraint map: W G = Qᵀ.

The inverse Cholesky factor of the Schur complement G Gᵀ is cheap, since G is never formed, but it
squares the condition number. Once a constraint's steps lose accuracy it changes to Cholesky QR:
the last W makes Y = W G well conditioned, and the Cholesky factor of Y Yᵀ corrects W. That is as
accurate as Householder QR and runs at the speed of matrix products.

W is triangular in the order of a pivoted Cholesky factor. Its rows then rise in size, and its large
rounding errors fall in directions that G all but ignores.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpotrf, dpstrf, dtrtri

from bcverify.solvers.cone import Cone
from bcverify.solvers.program import Array, Indices
from bcverify.solvers.tuning import MAX_ROOT_ENTRIES

_SHIFTS = (1e-15, 1e-13, 1e-11)
"""Relative additions to the diagonal, tried in turn when G is too large to form."""
_PANEL = 128
"""Products with a triangular matrix go panel by panel, to skip its zeros."""


class Schur:
    """`whitening[g]` is W of constraint g."""

    def __init__(self, cones: Sequence[Cone], count: int, rows: int) -> None:
        self._cones = cones
        ends = np.cumsum([0, *(cone.root_height for cone in cones)]).tolist()
        self._parts = [slice(start, end) for start, end in pairwise(ends)]
        self.can_use_qr = rows * ends[-1] <= MAX_ROOT_ENTRIES
        self.uses_qr = np.zeros(count, bool)
        self.whitening: Array = np.tile(np.eye(rows), (count, 1, 1))
        self._lower = np.tri(rows, dtype=bool)
        self._order = np.tile(np.arange(rows), (count, 1))
        self._basis: Array = np.empty(0)  # Yᵀ
        self._correction: Array = np.empty(0)  # Q = Yᵀ · correction

    def factor(self) -> None:
        if len(cheap := np.flatnonzero(~self.uses_qr)):
            matrices = np.zeros((len(cheap), *self.whitening.shape[1:]))
            for cone in self._cones:
                cone.add_schur(matrices, cheap)
            for g, matrix in zip(cheap.tolist(), matrices, strict=True):
                self._cholesky(g, matrix)
        if self.uses_qr.any():
            self._cholesky_qr(np.flatnonzero(self.uses_qr))

    def _cholesky(self, g: int, matrix: Array) -> None:
        for shift in _SHIFTS:
            matrix.flat[:: len(matrix) + 1] *= 1 + shift
            upper, pivots, rank, _ = dpstrf(matrix.T, tol=0.0)
            if rank == len(matrix):
                self._order[g] = pivots - 1
                inverse = dtrtri(upper, overwrite_c=True)[0].T * self._lower
                self.whitening[g][:, pivots - 1] = inverse
                return
            if self.can_use_qr:
                self.uses_qr[g] = True
                return
        raise np.linalg.LinAlgError("the Schur complement is singular")

    def _cholesky_qr(self, which: Indices) -> None:
        last, order = self.whitening[which], self._order[which]
        rows = order.shape[1]
        if len(self._basis) != len(which):
            self._basis = np.empty((len(which), self._parts[-1].stop, rows))
        basis = self._basis
        for cone, part in zip(self._cones, self._parts, strict=True):
            cone.write_root(basis[:, part], which, order)
        upper = last.mT[np.arange(len(which))[:, None], order]
        for start in reversed(range(0, rows, _PANEL)):
            end = start + _PANEL
            basis[..., start:end] = basis[..., :end] @ upper[:, :end, start:end]
        self._correction = basis.mT @ basis
        for gram in self._correction:
            factor, failed = dpotrf(gram.T)
            if failed:
                raise np.linalg.LinAlgError("the constraint map is singular")
            gram[...] = dtrtri(factor, overwrite_c=True)[0]
        self.whitening[which] = self._correction.mT @ last

    def lift(self, whitened: Array, y: Array) -> list[Array]:
        """Gᵀ y for each cone, where y = Wᵀ whitened. It is far more accurate as Q whitened."""
        if not self.uses_qr.any():
            return [cone.adjoint(y) for cone in self._cones]
        packed = (self._basis @ (self._correction @ whitened[self.uses_qr, :, None]))[..., 0]
        pairs = zip(self._cones, self._parts, strict=True)
        accurate = [cone.unpack(packed[:, part]) for cone, part in pairs]
        if self.uses_qr.all():
            return accurate
        directions = [cone.adjoint(y) for cone in self._cones]
        for direction, own in zip(directions, accurate, strict=True):
            direction[self.uses_qr] = own
        return directions
