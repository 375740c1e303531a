"""Arithmetic on the terms of an expression, each step tested against the limits before it runs.

Terms map a monomial to its coefficient, which is never 0. A monomial is an integer with one byte
for each variable's power and, above them, its degree. So monomials multiply by addition, and the
largest has the highest degree. flint is not used until the end, since each of its additions copies
the whole sum.
"""

from flint import fmpq

from bcverify.model.limits import MAX_DEGREE, require_at_most
from bcverify.model.polynomial import Polynomial, from_coefficients
from bcverify.spec.limits import Budget, require_short

Terms = dict[int, fmpq]

_ZERO, _ONE = fmpq(0), fmpq(1)


def constant_of(terms: Terms) -> fmpq | None:
    return None if any(terms) else terms.get(0, _ZERO)


class Expansion:
    def __init__(self, variables: int, budget: Budget) -> None:
        self._variables, self._budget = variables, budget
        self._shift = 8 * variables

    def constant(self, value: fmpq) -> Terms:
        return {0: self._budget.admit(value)} if value else {}

    def variable(self, i: int) -> Terms:
        return {(1 << 8 * i) + (1 << self._shift): _ONE}

    def add_to(self, total: Terms, terms: Terms, negated: bool = False) -> None:
        if len(terms) > 1:
            self._budget.spend(len(terms) // 4)
        for monomial, c in terms.items():
            self._accumulate(total, monomial, -c if negated else c)

    def product(self, a: Terms, b: Terms) -> Terms:
        if not a or not b:
            return {}
        self._require_degree((max(a) >> self._shift) + (max(b) >> self._shift))
        if len(a) * len(b) > 1:
            self._budget.spend(len(a) * len(b))
        total: Terms = {}
        for m, c in a.items():
            for n, d in b.items():
                self._accumulate(total, m + n, c * d)
        return total

    def power(self, base: Terms, exponent: int) -> Terms:
        """The exponent may be negative only if the base is a number other than 0."""
        if not base or not exponent:
            return {} if exponent else {0: _ONE}
        self._require_degree((max(base) >> self._shift) * exponent)
        if len(base) > 1:
            result = base
            for _ in range(exponent - 1):
                result = self.product(result, base)
            return result
        ((monomial, c),) = base.items()
        if c.height_bits() == 1:
            return {monomial * exponent: c if exponent % 2 else _ONE}
        require_short((c.height_bits() - 1) * abs(exponent))
        return {monomial * exponent: self._budget.admit(c**exponent)}

    def polynomial(self, terms: Terms) -> Polynomial:
        n, denominator = self._variables, self._budget.common_denominator(terms.values())
        self._budget.spend(len(terms) * n // 8)
        self._budget.spend(len(terms) // 2, denominator.bit_length() // 4)
        whole = {tuple(m.to_bytes(n + 1, "little")[:n]): c * denominator for m, c in terms.items()}
        return from_coefficients(n, whole) / denominator

    def _accumulate(self, total: Terms, monomial: int, c: fmpq) -> None:
        if monomial in total:
            c = self._budget.admit(c) + total.pop(monomial)
        if c:
            total[monomial] = self._budget.admit(c)

    @staticmethod
    def _require_degree(degree: int) -> None:
        require_at_most(degree, min(MAX_DEGREE, 255), "the degree of a polynomial")
