"""The linear map from Gram matrices to the coefficients of Σ g · zᵀ Q z, in floating point."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgetrf
from scipy.sparse import csr_array

from bcverify.model.polynomial import Exponent
from bcverify.proof.certificate import Basis
from bcverify.solvers.program import Array, Block, Indices, Pattern
from bcverify.sos.gram import Integers, as_array

Sparse = tuple[tuple[Exponent, float], ...]

_CANDIDATES_PER_SAMPLE = 3
_SAFETY_ON_BOX = 1.5
_SAFETY_ELSEWHERE = 8.0


@dataclass(frozen=True)
class Layout:
    """All that a pattern depends on. `squares` are pairs (g, z), with g = 1 first.

    The margin is the constant 1 if `on_box`, and otherwise zᵀz for the first z.
    """

    basis: Basis
    rows: tuple[Exponent, ...]
    squares: tuple[tuple[Sparse, tuple[Exponent, ...]], ...]
    on_box: bool


@lru_cache(maxsize=64)
def pattern_of(layout: Layout) -> Pattern:
    variables = len(layout.rows[0])
    rows = as_array(layout.rows, variables)
    points = _sample_points(rows, layout.basis)
    blocks = []
    for multiplier, gram_basis in layout.squares:
        z = as_array(gram_basis, variables)
        support = as_array([a for a, _ in multiplier], variables)
        values = np.array([c for _, c in multiplier])
        weights = _evaluate(support, layout.basis, points) @ values
        coefficients = _coefficients(z, support, values, rows, layout.basis)
        blocks.append(Block(coefficients, _evaluate(z, layout.basis, points), weights))
    if layout.on_box:
        margin, safety = np.eye(1, len(rows))[0], _SAFETY_ON_BOX
    else:
        margin, safety = blocks[0].coefficients @ np.eye(blocks[0].size).ravel(), _SAFETY_ELSEWHERE
    return Pattern(tuple(blocks), margin, _evaluate(rows, layout.basis, points), safety)


def _multiply(a: Integers, b: Integers, basis: Basis) -> tuple[Indices, Integers, Array]:
    """The terms (pair, exponent, coefficient) of each product z_a z_b, pair by pair."""
    pair, total, value = np.arange(len(a)), a + b, np.ones(len(a))
    for i in range(a.shape[1] if basis is Basis.CHEBYSHEV else 0):
        smaller = np.minimum(a[pair, i], b[pair, i])  # 2 T_a T_b = T_(a+b) + T_|a-b|
        splits = np.flatnonzero(smaller)
        value[splits] /= 2
        lower = total[splits]
        lower[:, i] -= 2 * smaller[splits]
        pair, value = np.concatenate([pair, pair[splits]]), np.concatenate([value, value[splits]])
        total = np.concatenate([total, lower])
    return pair, total, value


def _all_products(left: Integers, right: Integers, basis: Basis) -> tuple[Indices, Integers, Array]:
    """As `_multiply`, where pair i · len(right) + j is left[i] times right[j]."""
    return _multiply(np.repeat(left, len(right), axis=0), np.tile(right, (len(left), 1)), basis)


def _keys(exponents: Integers) -> Integers:
    """One integer per exponent. A collision, at odds of 2^-62, would only fail the exact check."""
    return exponents @ np.random.default_rng(0).integers(2**62, size=exponents.shape[1])


def _coefficients(
    z: Integers, support: Integers, values: Array, rows: Integers, basis: Basis
) -> "csr_array[np.float64]":
    """The map vec(Q) ↦ zᵀ Q z, followed by multiplication with g = Σ values · support."""
    pair, exponents, weight = _all_products(z, z, basis)
    _, first, term = np.unique(_keys(exponents), return_index=True, return_inverse=True)
    square = csr_array((weight, (term, pair)), shape=(len(first), len(z) ** 2))
    pair, exponents, weight = _all_products(exponents[first], support, basis)
    keys = _keys(rows)
    order = np.argsort(keys)
    row = order[np.searchsorted(keys[order], _keys(exponents))]
    term, factor = np.divmod(pair, len(support))
    times = csr_array((weight * values[factor], (row, term)), shape=(len(rows), len(first)))
    return csr_array(times @ square)


def _evaluate(exponents: Integers, basis: Basis, points: Array) -> Array:
    """The basis polynomials (columns) at the points (rows)."""
    values = np.ones((len(points), len(exponents)))
    for powers, u in zip(exponents.T, points.T, strict=True):
        orders = np.arange(powers.max() + 1)
        chebyshev = basis is Basis.CHEBYSHEV
        table = np.cos(np.arccos(u)[:, None] * orders) if chebyshev else u[:, None] ** orders
        values *= table[:, powers]
    return values


def _sample_points(rows: Integers, basis: Basis) -> Array:
    """As many points as rows, at which interpolation is well conditioned.

    These are discrete Leja points: the pivots of an LU factorisation on Chebyshev-distributed
    candidates.
    """
    count = _CANDIDATES_PER_SAMPLE * len(rows) + 200
    candidates = np.cos(np.pi * np.random.default_rng(0).random((count, rows.shape[1])))
    order = np.arange(count)
    for i, j in enumerate(dgetrf(_evaluate(rows, basis, candidates))[1]):
        order[i], order[j] = order[j], order[i]
    return np.asarray(candidates[order[: len(rows)]])
