"""From floating-point Gram factors to an exact witness."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Exponent, Polynomial, coefficients
from bcverify.numeric.floats import to_exact
from bcverify.proof.certificate import Basis, Term
from bcverify.proof.witness import remainder
from bcverify.solvers.program import Array
from bcverify.sos.gram import add
from bcverify.sos.region import Region, Square
from bcverify.sos.template import in_basis

_MOST_BITS = 52
"""Integers of a factor stay exact in a JSON reader that uses doubles."""
_SPARE_BITS = 8


def round_square(square: Square, factor: Array, margin: float, scale: fmpq) -> Term:
    """Round a triangular factor of the Gram matrix, to no more bits than the margin needs.

    The Gram matrix of a rounded factor is still positive semidefinite.
    """
    lower = np.asarray(np.linalg.qr(factor.T, mode="r")).T
    size = float(np.abs(lower).sum(axis=0).sum()) * len(lower) or 1.0
    enough = math.frexp(size / margin)[1] + _SPARE_BITS
    shift = min(enough, _MOST_BITS - math.frexp(float(np.abs(lower).max()))[1])
    rows = np.rint(np.ldexp(lower, shift)).astype(np.int64).tolist()
    integers = tuple(tuple(row[: i + 1]) for i, row in enumerate(rows))
    return Term(square.multiplier, scale * square.scale, square.gram_basis, shift, integers)


def absorb(p: Polynomial, region: Region, terms: Sequence[Term], margin: float) -> tuple[Term, ...]:
    """Write the remainder exactly as zᵀ D z in the first term, with D near margin · I."""
    first, basis = terms[0], region.basis
    rest = remainder(p, region.piece, region.frame, basis, terms) / first.scale
    left, z = coefficients(in_basis(rest, basis)), first.gram_basis
    entries: dict[tuple[int, int], fmpq] = {}

    def take(i: int, j: int, value: fmpq) -> None:
        entries[i, j] = entries.get((i, j), fmpq(0)) + value
        products = _product(z[i], z[j], basis)
        share = value * (1 if i == j else 2) / len(products)
        for c in products:
            left[c] = left.get(c, fmpq(0)) - share

    for i in range(len(z)):
        take(i, i, to_exact(margin, bits=12))
    # Of the pairs that reach an exponent, the last in this order has the fewest lower terms.
    pairs = sorted(
        ((i, j) for i in range(len(z)) for j in range(i + 1)),
        key=lambda pair: -sum(map(all, zip(z[pair[0]], z[pair[1]], strict=True))),
    )
    reaching = {add(z[i], z[j]): (i, j) for i, j in pairs}
    for c in sorted(reaching, key=sum, reverse=True):
        if left.get(c):
            i, j = reaching[c]
            take(i, j, left[c] * len(_product(z[i], z[j], basis)) / (1 if i == j else 2))
    dominant = tuple((i, j, value) for (i, j), value in sorted(entries.items()))
    return (replace(first, dominant=dominant), *terms[1:])


def _product(a: Exponent, b: Exponent, basis: Basis) -> list[Exponent]:
    """z_a z_b is the mean of the basis polynomials with these exponents."""
    if basis is Basis.MONOMIAL:
        return [add(a, b)]
    return list(product(*({i + j, abs(i - j)} for i, j in zip(a, b, strict=True))))
