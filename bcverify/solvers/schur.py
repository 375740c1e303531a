"""For each of a few constraints, a matrix W = L⁻¹ P that whitens its scaled map: W G = Qᵀ.

At first P only reorders, and L is the pivoted Cholesky factor of the Schur complement G Gᵀ. That is
cheap, since G is never formed, but it squares the condition number. So once the last rows of G
nearly depend on the *plain* ones before them, P replaces them by *combinations* that do not: the
same rows of the last W. That is Cholesky QR, paid for only in the rows that need it.

Pivoting makes the rows of W rise in size, so that its large rounding errors fall in directions
that G all but ignores.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dpstrf

from bcverify.solvers import triangles
from bcverify.solvers.cone import Cone
from bcverify.solvers.maps import ScaledMap
from bcverify.solvers.program import Array, Indices
from bcverify.solvers.threads import Spread
from bcverify.solvers.tuning import MAX_ROOT_ENTRIES, Tuning

_LEAST_SHIFT, _SHIFTS = 1e-15, (1e-13, 1e-11, 1e-9)
"""Relative additions to the diagonal, tried in turn while rounding leaves it indefinite."""


class Whitening:
    """The matrices W of a few constraints. `which` are those, among the cones' constraints."""

    def __init__(self, cones: Sequence[Cone], which: slice, rows: int, tuning: Tuning) -> None:
        self.which, self._cones, self._tuning = which, cones, tuning
        count, self._rows = which.stop - which.start, rows
        self._height = sum(cone.root_height for cone in cones)
        self._members = np.arange(count)[:, None]
        self._order = np.tile(np.arange(rows), (count, 1))  # of the columns of all that follows
        self._plain = self._sound = rows  # now, and in the next factorisation
        self._combinations = np.empty((count, 0, rows))
        self._formed = np.empty((count, 0, self._height))  # each combination times G
        self._inverse = np.zeros((count, rows, rows)).mT  # L⁻¹

    @property
    def combines(self) -> bool:
        return self._plain < self._rows

    def factor(self, spread: Spread) -> None:
        if self._sound < self._rows:
            self._combine()
        plain = self._plain
        maps = [
            cone.map(self.which, self._order if self.combines else None) for cone in self._cones
        ]
        schur = np.zeros((len(self._order), plain, plain))
        for panel in triangles.panels(plain):
            for own in maps:
                schur[:, panel, panel.start :] += own.schur(panel, slice(panel.start, plain))
        pivots, diagonals = self._cholesky(schur)
        self._sound = self._count_sound(diagonals[self._members, pivots])
        if self.combines:
            self._border(maps, pivots, spread)
            self._combinations.mT[:, :plain] = self._combinations.mT[self._members, pivots]
            pivots = self._order[self._members, pivots]
        self._order[:, :plain] = pivots

    def _combine(self) -> None:
        """Take the last W's rows, from the first that is not sound."""
        last, plain = self._inverse[:, self._sound :], self._plain
        self._combinations = last[..., plain:] @ self._combinations
        self._combinations[..., :plain] += last[..., :plain]
        self._plain = self._sound

    def _cholesky(self, schur: Array) -> tuple[Indices, Array]:
        """Write L⁻¹ of the plain rows, from their upper triangles. Returns pivots and diagonals."""
        plain, diagonals = self._plain, np.einsum("gii->gi", schur)
        pivots, inverse = np.empty(diagonals.shape, np.intp), self._inverse[:, :plain, :plain]
        diagonals *= 1 + _LEAST_SHIFT
        for g, matrix in enumerate(schur):
            for shift in _SHIFTS:
                inverse[g], pivots[g], rank, _ = dpstrf(matrix.T, 0.0, 1)
                if rank == plain:
                    break
                diagonals[g] *= 1 + shift
            else:
                raise np.linalg.LinAlgError("the Schur complement is singular")
        triangles.invert(inverse)
        return pivots - 1, diagonals

    def _count_sound(self, diagonals: Array) -> int:
        """The plain rows before the first in which W magnifies rounding errors too much."""
        tuning, inverse = self._tuning, self._inverse[:, : self._plain, : self._plain]
        growth = np.sqrt(np.matvec(inverse * inverse, diagonals).max(axis=0))
        sound = min(tuning.sound_growth, tuning.growth_per_row * self._rows)
        bearable = sound if self.combines else tuning.first_growth * sound
        if not growth.max() > bearable or self._rows * self._height > MAX_ROOT_ENTRIES:
            return self._plain
        return max(1, int(np.argmax(growth > sound)))

    def _border(self, maps: Sequence[ScaledMap], pivots: Indices, spread: Spread) -> None:
        """Extend L⁻¹ by the combinations, forming G a part at a time."""
        (count, extra, _), plain = self._combinations.shape, self._plain
        if self._formed.shape[1] != extra:
            del self._formed  # the largest array, so never two at once
            self._formed = np.empty((count, extra, self._height))

        def products(own: ScaledMap, diagonals: slice, columns: slice) -> tuple[Array, Array]:
            part, formed = own.root(diagonals), self._formed[..., columns]
            triangles.times(self._combinations, part, formed)
            return part[:, :plain] @ formed.mT, formed @ formed.mT

        jobs, start = [], 0
        for own in maps:
            for diagonals, height in own.parts():
                jobs.append((own, diagonals, slice(start, start := start + height)))
        cross, rest = np.zeros((count, plain, extra)), np.zeros((count, extra, extra))
        for more_cross, more_rest in spread(products, *zip(*jobs, strict=True)):
            cross += more_cross
            rest += more_rest
        inverse, side = self._inverse, self._inverse[:, plain:, :plain]
        triangles.times(inverse[:, :plain, :plain], cross[self._members, pivots], side.mT)
        inverse[:, plain:, plain:] = np.linalg.cholesky(rest - side @ side.mT)
        triangles.invert(inverse[:, plain:, plain:])
        triangles.join(inverse, plain)

    def whiten_columns(self, columns: Array, out: Array) -> None:
        """out = W columns."""
        mixed = columns[self._members, self._order]
        if self.combines:
            mixed[:, self._plain :] = self._combinations @ mixed
        triangles.times(self._inverse, mixed, out)

    def whiten(self, rows: Array, plain_only: bool) -> Array:
        """W rows. With `plain_only`, as if the combinations of the rows were 0."""
        mixed = rows[self._members, self._order]
        if self.combines:
            mixed[:, self._plain :] = 0 if plain_only else np.matvec(self._combinations, mixed)
        return np.asarray(np.matvec(self._inverse, mixed))

    def lift(self, whitened: Array, y: Array, plain: Array, packed: Array) -> None:
        """Write y = Wᵀ whitened, and Gᵀ y as Gᵀ plain + packed, which is far more accurate."""
        mixed = np.vecmat(whitened, self._inverse)
        if self.combines:
            weights = mixed[:, self._plain :].copy()
            mixed[:, self._plain :] = 0
            np.vecmat(weights, self._formed, out=packed)
            y[self._members, self._order] = mixed + np.vecmat(weights, self._combinations)
        else:
            y[self._members, self._order] = mixed
        plain[self._members, self._order] = mixed
