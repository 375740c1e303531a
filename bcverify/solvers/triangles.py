"""Stacks of lower triangular matrices, worked on by plain matrix products.

These are faster than LAPACK's triangular routines, take a whole stack in one call, and unlike
SciPy's wrappers they let other threads run.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.linalg.lapack import dtrtri

from bcverify.solvers.program import Array

_PANEL = 112
_DIRECT = 64
"""Up to this size, LAPACK inverts a triangle."""

_ones = cache(np.tri)


def panels(size: int) -> Iterator[slice]:
    """Ranges of rows, of even length. Going panel by panel skips most of a triangle's zeros."""
    count = -(-size // _PANEL)
    return (slice(size * i // count, size * (i + 1) // count) for i in range(count))


def times(lower: Array, right: Array, out: Array) -> None:
    """out = lower · right. If `lower` is wide, its diagonal ends in the last corner."""
    rows, columns = lower.shape[1:]
    for panel in panels(rows):
        end = columns - rows + panel.stop
        np.matmul(lower[:, panel, :end], right[:, :end], out=out[:, panel])


def invert(lower: Array) -> None:
    """In place. What stands above the diagonal is ignored, and becomes 0."""
    size = lower.shape[1]
    if size <= _DIRECT:
        lower[...] = [dtrtri(own, 1)[0] for own in lower * _ones(size)]
        return
    half = size // 2
    invert(lower[:, :half, :half])
    invert(lower[:, half:, half:])
    join(lower, half)


def join(lower: Array, split: int) -> None:
    """Finish the inverse, of which the two blocks on the diagonal are done."""
    side = lower[:, split:, split:] @ lower[:, split:, :split]
    np.matmul(np.negative(side, out=side), lower[:, :split, :split], out=lower[:, split:, :split])
    lower[:, :split, split:] = 0
