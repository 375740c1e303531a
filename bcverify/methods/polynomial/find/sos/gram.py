"""Gram bases, and the linear map from Gram matrices to the coefficients of Σ g · zᵀ Q z.

A polynomial's squares lie in half of its Newton polytope. We describe the polytope by its degrees
under a fixed set of weightings of the variables, and keep bases closed downwards, so that they
span the same space in the monomial and in the Chebyshev basis.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import compress, product
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgetrf
from scipy.sparse import csr_array

from bcverify.model.polynomial import Exponent
from bcverify.solvers.program import Array, Block, Indices, Pattern
from ...check.certificate import Basis

Integers = NDArray[np.int64]

FULL_BASIS_SIZE = 28
"""Up to this size a basis is not trimmed: it is cheap, and trimming can cost bound."""
Sparse = tuple[tuple[Exponent, float], ...]

_CANDIDATES_PER_SAMPLE = 3
_SAFETY_ON_BOX = 1.5
_SAFETY_ELSEWHERE = 8.0


def as_array(exponents: Collection[Exponent], variables: int) -> Integers:
    return np.array(list(exponents), np.int64).reshape(len(exponents), variables)


def graded(exponents: Iterable[Exponent]) -> tuple[Exponent, ...]:
    return tuple(sorted(exponents, key=lambda a: (sum(a), a)))


@cache
def weightings(variables: int) -> Integers:
    """Rows of weights for the variables. The last is the total degree."""
    ones = (1,) * variables
    if variables <= 9:
        rows = [w for w in product(range(3 if variables <= 5 else 2), repeat=variables) if 1 in w]
    else:
        units = np.eye(variables, dtype=np.int64)
        rows = [tuple(w) for w in (*units, *(1 - units))]
    return as_array([*(w for w in rows if w != ones), ones], variables)


def lattice(weights: Integers, caps: Integers, limit: int | None = None) -> list[Exponent]:
    """The exponents a with weights · a ≤ caps, by degree; it may stop once past `limit`."""
    variables = weights.shape[1]
    found: list[Exponent] = []
    level: list[Exponent] = [(0,) * variables]
    while level and (limit is None or len(found) <= limit):
        found += level
        above = sorted({(*a[:i], a[i] + 1, *a[i + 1 :]) for a in level for i in range(variables)})
        level = list(compress(above, np.all(as_array(above, variables) @ weights.T <= caps, 1)))
    return found


def up_to_degree(degree: int, used: Sequence[bool]) -> list[Exponent]:
    """All exponents of at most this total degree in the variables that are used."""
    weights = np.array([[1 if use else degree + 1 for use in used]])
    return lattice(weights, np.array([degree]))


def halves(c: Exponent) -> tuple[Exponent, Exponent]:
    """Two exponents, as even in size as can be, that add up to c."""
    first, extra = [], 1
    for power in c:
        first.append((power + extra) // 2)
        extra ^= power % 2
    return tuple(first), tuple(power - a for power, a in zip(c, first, strict=True))


def add(a: Exponent, b: Exponent) -> Exponent:
    return tuple(map(int.__add__, a, b))


def sums(basis: Sequence[Exponent]) -> set[Exponent]:
    return {add(a, b) for i, a in enumerate(basis) for b in basis[: i + 1]}


def gram_basis(support: Collection[Exponent], bounded: Sequence[bool]) -> tuple[Exponent, ...]:
    """The basis of σ_0 for polynomials with this support.

    Along bounded variables the polytope is rounded outwards, since a multiplier can cancel the top
    terms. Along the others it is rounded inwards, and a term that is then left out has to vanish.
    """
    n = len(bounded)
    points = as_array(support, n)
    weights = np.vstack([np.logical_not(bounded), weightings(n)])
    tops = (points @ weights.T).max(axis=0)
    caps = (tops + weights[:, list(bounded)].any(axis=1)) // 2
    used = [bool(column.any()) for column in points.T]
    if all(fenced or not use for fenced, use in zip(bounded, used, strict=True)):
        half = int(caps[-1])
        if comb(sum(used) + half, half) <= FULL_BASIS_SIZE:
            return graded(up_to_degree(half, used))
        basis = set(lattice(weights, caps))
        for c in set(support) - sums(list(basis)):
            for corner in halves(c):
                basis.update(product(*(range(power + 1) for power in corner)))
        return graded(basis)
    return graded(lattice(weights, caps))


def multiplier_basis(
    basis: Sequence[Exponent], support: Iterable[Exponent]
) -> tuple[Exponent, ...]:
    """The basis of σ for which σ g, with g of this support, has only terms that σ_0 has too."""
    shifts = {half for c in support for half in halves(c)}
    members = set(basis)
    return tuple(a for a in basis if all(add(a, shift) in members for shift in shifts))


def vanishing_part(
    basis: Sequence[Exponent], support: Collection[Exponent]
) -> tuple[Exponent, ...]:
    """The monomials that squares can use if their sum has this support and vanishes at 0."""
    n = len(basis[0])
    terms = as_array([c for c in support if any(c)], n)
    floors = ((terms @ weightings(n).T).min(axis=0, initial=2**30) + 1) // 2
    return tuple(compress(basis, np.all(as_array(basis, n) @ weightings(n).T >= floors, 1)))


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
