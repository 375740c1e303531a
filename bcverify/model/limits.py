"""Limits on how large exact objects may grow, tested before they are built."""

from collections.abc import Sequence
from math import comb, prod

from flint import fmpq_mpoly

MAX_DEGREE = 200
MAX_TERMS = 1_000_000
MAX_TOTAL_BITS = 1_000_000_000
MAX_COEFFICIENT_BITS = 1_000_000
MAX_ELL = 2_000
MAX_K = 64
MAX_PIECES = 1_000
MAX_COVER_WORK = 200_000
MAX_PRODUCTS = 200_000
MAX_CALL_DEPTH = 60
MAX_CALL_LENGTH = 200_000
MAX_BALL_BITS = 4_096
MAX_LEAF_VARIABLES = 64
MAX_MODES = 1_000
MAX_BRANCHES = 256
MAX_BAND_DEGREE = 30
MAX_BAND_STEPS = 5_000
MAX_RUN_WORK = 1_000_000
MAX_PROOF_DEPTH = 100
MAX_TAIL_STEPS = 25_000
MAX_TAIL_TERMS = 5_000_000
MAX_TAIL_WORK = 500_000_000_000
MAX_CHECK_WORK = 50_000_000_000
"""Of a whole report. A unit of work takes about a microsecond."""


class LimitError(Exception):
    """Something would grow past a stated limit. The message says what, and which limit."""


def require_at_most(size: int, limit: int, what: str) -> None:
    if size > limit:
        shown = f"{size:,}" if size < 10**15 else "more than 10^15"
        raise LimitError(f"{what} would be {shown}; the limit is {limit:,}")


def coefficient_bits(p: fmpq_mpoly) -> int:
    """About the bits of one coefficient of p, once all share a denominator."""
    denominator = 1
    for c in p.coeffs():
        denominator = int(c.q.lcm(denominator))
        require_at_most(denominator.bit_length(), MAX_COEFFICIENT_BITS, "the bits of a coefficient")
    return denominator.bit_length() + max((c.p.bit_length() for c in p.coeffs()), default=0)


def require_expandable(degree: int, terms: int, bits: int) -> None:
    """Refuse a polynomial of this degree, with this many terms of this many bits each."""
    require_at_most(degree, MAX_DEGREE, "the degree of a polynomial")
    require_at_most(terms, MAX_TERMS, "the number of terms of a polynomial")
    require_at_most(bits, MAX_COEFFICIENT_BITS, "the bits of a coefficient")
    require_at_most(terms * bits, MAX_TOTAL_BITS, "the bits of a polynomial")


def require_composable(p: fmpq_mpoly, images: Sequence[fmpq_mpoly]) -> None:
    """Refuse p(images) unless an upper estimate of its size is within the limits."""
    used = [q for q, power in zip(images, p.degrees(), strict=True) if power > 0]
    if not used:
        return
    outer = int(p.total_degree())
    degree = outer * max(0, *(int(q.total_degree()) for q in used))
    variables = sum(max(powers) > 0 for powers in zip(*(q.degrees() for q in used), strict=True))
    bits = coefficient_bits(p) + outer * max(coefficient_bits(q) for q in used)
    require_expandable(degree, 1, bits)
    terms = comb(variables + degree, degree)
    if terms > MAX_TERMS or terms * bits > MAX_TOTAL_BITS:  # sparse images expand to less
        sizes = [max(len(q), 1) for q in images]
        products = (zip(sizes, map(int, powers), strict=True) for powers in p.monoms())
        terms = min(terms, sum(prod(comb(n + e - 1, e) for n, e in pairs) for pairs in products))
    require_expandable(degree, terms, bits)
