"""One obligation as an identity: to the rows of a program, and back to an exact witness."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Exponent, Polynomial, coefficients
from bcverify.numeric.floats import to_exact, to_float
from bcverify.solvers.program import Array, Constraint
from ...check.certificate import Basis, Term, Witness
from ...check.families.scheme import ONE, Weights
from ...check.obligations import Obligation
from ...check.witness import remainder
from .ansatz import Columns, in_basis
from .gram import Layout, add, pattern_of
from .region import Domain, Square

_SCALING = 0.75
"""Large rows are divided by this power of their size. P B can be huge where f throws the state far
away, but the solver then keeps it well below what the template allows."""
_MOST_BITS = 52
"""Integers of a factor stay exact in a JSON reader that uses doubles."""
_SPARE_BITS = 8


@dataclass(frozen=True)
class Identity:
    """known + Σ images = Σ squares, in the frame and basis of the obligation's region."""

    obligation: Obligation
    region: Domain
    known: Columns
    images: dict[int, Columns]
    layout: Layout
    squares: list[Square]

    @property
    def terms(self) -> set[Exponent]:
        return {a for image in (self.known, *self.images.values()) for a in image.support}

    def stray_rows(self) -> list[Exponent]:
        """Terms that must vanish exactly, since no square can match them."""
        return sorted(self.terms.difference(self.layout.rows))

    def witness(self, terms: tuple[Term, ...]) -> Witness:
        return self.region.witness(self.obligation, terms)

    def constraint(self, risk: Weights) -> tuple[Constraint, fmpq]:
        """The identity divided by a power of two, and that power. `risk` is the scheme's.

        A step's dual variable is the law of the state, summed over the times at which it is used.
        """
        rows = {a: i for i, a in enumerate(self.layout.rows)}
        rhs = self.known.matrix(rows)[:, 0]
        parts = [image.matrix(rows) for image in self.images.values()]
        free = -np.hstack([np.empty((len(rows), 0)), *parts])
        size = max(np.abs(free).max(initial=0), np.abs(rhs).max()) or 1.0
        scale = to_exact(size**_SCALING if size > 1 else size, bits=1)
        pattern, groups = pattern_of(self.layout), tuple(self.images)
        uses = max((risk.get(name, ONE) for _, name, _ in self.obligation.summands), default=ONE)
        mass = to_float(uses * scale) if self.obligation.role else 0.0
        return Constraint(pattern, groups, free / float(scale), rhs / float(scale), mass), scale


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


def absorb(p: Polynomial, region: Domain, terms: Sequence[Term], margin: float) -> tuple[Term, ...]:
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
