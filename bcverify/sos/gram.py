"""Gram bases: which products of basis polynomials a sum of squares may use.

A polynomial's squares lie in half of its Newton polytope. We describe the polytope by its degrees
under a fixed set of weightings of the variables, and keep bases closed downwards, so that they
span the same space in the monomial and in the Chebyshev basis.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import compress, product
from math import comb

import numpy as np
from numpy.typing import NDArray

from bcverify.model.polynomial import Exponent

Integers = NDArray[np.int64]

FULL_BASIS_SIZE = 28
"""Up to this size a basis is not trimmed: it is cheap, and trimming can cost bound."""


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
