"""The scaled map G of a cone as a matrix, for a few constraints.

Row i of G is the packed form of ± u_i u_iᵀ, where u_i is a scaled sample. So G Gᵀ is the entrywise
square of a kernel matrix, and G itself is needed only where that is not accurate enough.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bcverify.solvers.program import Array, Indices

_PART = 300_000
"""G is formed in parts of about this many entries, which stay in the cache."""


class Packing(NamedTuple):
    """Symmetric blocks as one vector of the same norm: their diagonals, up to the middle one.

    Diagonals wrap around, so each pairs every row of the blocks with one of its `partners`.
    """

    partners: Indices
    twice: NDArray[np.bool_]  # whether a diagonal stands for its mirror image too
    places: Indices  # of each entry of the blocks
    halves: Array  # the weights that give H, where the block is H + Hᵀ


@cache
def packing(blocks: int, size: int) -> Packing:
    own, offsets = np.arange(size), np.arange(size // 2 + 1)
    starts = size * np.arange(blocks)[:, None]
    partners = starts + (own + offsets[:, None, None]) % size
    twice = 2 * offsets % size > 0
    diagonal = (own - own[:, None]) % size
    packed = np.minimum(diagonal, size // 2)
    places = packed * blocks * size + (starts + own)[..., None]
    halves = np.where(twice, 0.5**0.5, 0.5)[packed] * (diagonal == packed)
    return Packing(partners.reshape(len(offsets), -1), twice, places, halves)


class ScaledMap:
    """G as a matrix. `scaled` is by constraint, block, entry and sample; no `signs` is all +."""

    def __init__(self, scaled: Array, signs: Array | None) -> None:
        self._scaled, self._signs = scaled, signs
        self._packing = packing(*scaled.shape[1:3])

    def schur(self, rows: slice, columns: slice) -> Array:
        """This part of G Gᵀ."""
        scaled, signs = self._scaled, self._signs
        if scaled.shape[2] == 1:
            values = (scaled**2)[:, :, 0] * (1 if signs is None else signs)
            return np.asarray(np.einsum("gbi,gbj->gij", values[..., rows], values[..., columns]))
        # The copy makes it a general product, which is faster than a symmetric one.
        signed = kernel = scaled[..., rows].copy().mT @ scaled[..., columns]
        if signs is not None:
            signed = kernel * signs[..., rows, None]
            signed *= signs[..., None, columns]
        return np.asarray(np.einsum("gbij,gbij->gij", kernel, signed))

    def parts(self) -> Iterator[tuple[slice, int]]:
        """Ranges of packed diagonals, each with its number of entries."""
        partners, step = self._packing.partners, max(1, _PART // self._scaled.size)
        for start in range(0, len(partners), step):
            yield slice(start, start + step), partners[start : start + step].size

    @cached_property
    def _signed(self) -> Array:
        signs = 1 if self._signs is None else self._signs[:, :, None]
        return self._scaled * (2**0.5 * signs)

    def root(self, diagonals: slice) -> Array:
        """The columns of G for these packed diagonals."""
        count, rows = len(self._scaled), self._scaled.shape[3]
        part = self._signed.reshape(count, -1, rows).take(self._packing.partners[diagonals], 1)
        part *= self._scaled.reshape(count, 1, -1, rows)
        for once in np.flatnonzero(~self._packing.twice[diagonals]):
            part[:, once] *= 0.5**0.5
        return part.reshape(count, -1, rows).mT
