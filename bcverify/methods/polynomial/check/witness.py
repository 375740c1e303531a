"""The exact test that a witness makes a polynomial p nonnegative on a region.

In the witness's coordinates u, each term is ≥ 0 on the region, so p is if the remainder
r = p - Σ terms is. Write r = Σ r_a T_a(u). Where every u_i that r depends on lies in [-1, 1], each
|T_a| ≤ 1, and r_0 ≥ Σ_(a≠0) |r_a| is enough. On an unbounded region r must not depend on the
unbounded variables, and the terms' diagonally dominant matrices take up what rounding left over.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import comb, prod

from flint import fmpq, fmpq_mat, fmpz_mat

from bcverify.model.errors import Rejected
from bcverify.model.interval import Interval
from bcverify.model.limits import (
    MAX_DEGREE,
    MAX_TOTAL_BITS,
    coefficient_bits,
    require_at_most,
    require_expandable,
)
from bcverify.model.polynomial import Exponent, Frame, Polynomial, chebyshev, ring, to_chebyshev
from bcverify.model.sets import Piece
from .certificate import Basis, Term, Witness

MAX_GRAM_SIZE = 1_500
_WORD_BITS = 256
"""What a coefficient costs to work with, however short it is."""


def check_witness(p: Polynomial, region: Piece, witness: Witness) -> None:
    frame = witness.frame
    rows = (frame.centre, frame.radius, *(a for term in witness.terms for a in term.gram_basis))
    if any(len(row) != len(region.box) for row in rows):
        raise Rejected("its witness does not have one entry per variable")
    spans = [Interval(c - r, c + r) for c, r in zip(frame.centre, frame.radius, strict=True)]
    held = [interval <= span for interval, span in zip(region.box, spans, strict=True)]
    if any(r < 0 or (r == 0 and not inside) for r, inside in zip(frame.radius, held, strict=True)):
        raise Rejected("its frame does not reach the whole region")
    rest = remainder(p, region, frame, witness.basis, witness.terms)
    if any(power > 0 and not inside for power, inside in zip(rest.degrees(), held, strict=True)):
        raise Rejected("its witness leaves a remainder that is not bounded on the region")
    degree = max(int(rest.total_degree()), 0)
    terms = min(comb(len(spans) + degree, degree), _lower_terms(rest.monoms()))
    require_expandable(degree, terms, coefficient_bits(rest) + degree)
    rest = to_chebyshev(rest)
    constant = rest[(0,) * len(spans)]
    if constant < sum((abs(c) for c in (rest - constant).coeffs()), fmpq(0)):
        raise Rejected("its witness leaves a remainder that may be negative")


def remainder(
    p: Polynomial, region: Piece, frame: Frame, basis: Basis, terms: Sequence[Term]
) -> Polynomial:
    """p - Σ terms, in the frame's coordinates."""
    constraints = region.constraints()
    used = {i for term in terms for i in term.multiplier}
    if any(term.scale <= 0 for term in terms) or not used <= set(range(len(constraints))):
        raise Rejected("its witness has a multiplier that is not one of the region's")
    local = {i: frame.to_local(constraints[i]) for i in used}
    n, total, rest = len(region.box), 0, frame.to_local(p)
    for term in terms:
        total += _size(term, [local[i] for i in term.multiplier], n)
        require_at_most(total, MAX_TOTAL_BITS, "the bits of a witness")
    for term in terms:
        square = _quadratic_form(term, basis, n)
        rest -= term.scale * prod((local[i] for i in term.multiplier), start=square)
    return rest


def _size(term: Term, factors: Sequence[Polynomial], variables: int) -> int:
    """An upper estimate of the bits that a term expands to, if that is within the limits."""
    size = len(term.gram_basis)
    require_at_most(size, MAX_GRAM_SIZE, "the size of a Gram basis")
    degree = 2 * max((sum(a) for a in term.gram_basis), default=0)
    degree += sum(max(int(g.total_degree()), 1) for g in factors)
    require_at_most(degree, MAX_DEGREE, "the degree of a witness")
    monomials = _lower_terms(term.gram_basis)
    terms = min(comb(variables + degree, degree), monomials**2 * prod(map(len, factors)))
    terms = max(terms, size**2 // 4)
    dominant = ring(1).from_dict({(i,): value for i, (_, _, value) in enumerate(term.dominant)})
    bits = 2 * max((abs(entry).bit_length() for row in term.factor for entry in row), default=0)
    bits += 2 * abs(term.shift) + coefficient_bits(dominant) + term.scale.height_bits()
    bits += sum(map(coefficient_bits, factors))
    require_expandable(degree, terms, bits)
    return terms * max(bits, _WORD_BITS)


def _lower_terms(exponents: Iterable[Exponent]) -> int:
    """How many terms these become, at most, in a change between monomials and Chebyshev."""
    return sum(prod(int(power) // 2 + 1 for power in a) for a in exponents)


def _gram(term: Term) -> fmpq_mat:
    """L Lᵀ / 4^shift + D, which is positive semidefinite."""
    size = len(term.gram_basis)
    if [len(row) for row in term.factor] != list(range(1, size + 1)):
        raise Rejected("its witness has a factor that does not fit its Gram basis")
    factor = fmpz_mat([[*row, *[0] * (size - len(row))] for row in term.factor])
    gram = fmpq_mat(factor * factor.transpose()) * fmpq(4) ** -term.shift
    excess = [fmpq(0)] * size  # of each row's diagonal entry over the sizes of its others
    for i, j, value in term.dominant:
        if not 0 <= j <= i < size:
            raise Rejected("its witness has a dominant matrix that does not fit its Gram basis")
        for row, column in {(i, j), (j, i)}:
            gram[row, column] += value
            excess[row] += value if i == j else -abs(value)
    if any(value < 0 for value in excess):
        raise Rejected("its witness has a matrix that is not diagonally dominant")
    return gram


@lru_cache(maxsize=32)
def _in_monomials(
    gram_basis: tuple[Exponent, ...], basis: Basis
) -> tuple[list[Exponent], fmpq_mat]:
    """Monomials m and the matrix C with z = C m."""
    n = len(gram_basis[0])
    z = [
        prod((chebyshev(n, i, power) for i, power in enumerate(a)), start=ring(n).constant(1))
        if basis is Basis.CHEBYSHEV
        else ring(n).term(1, a)
        for a in gram_basis
    ]
    monomials: set[Exponent] = set()
    for element in z:
        monomials.update(element.monoms())
        require_at_most(len(monomials), MAX_GRAM_SIZE, "the monomials of a Gram basis")
    order = sorted(monomials)
    return order, fmpq_mat([[element[m] for m in order] for element in z])


def _quadratic_form(term: Term, basis: Basis, variables: int) -> Polynomial:
    """zᵀ Q z = mᵀ (Cᵀ Q C) m."""
    if not term.gram_basis:
        raise Rejected("its witness has an empty Gram basis")
    monomials, change = _in_monomials(term.gram_basis, basis)
    rows = (change.transpose() * _gram(term) * change).tolist()
    context = ring(variables)
    total = context.constant(0)
    for m, row in zip(monomials, rows, strict=True):
        total += context.term(1, m) * context.from_dict(dict(zip(monomials, row, strict=True)))
    return total
