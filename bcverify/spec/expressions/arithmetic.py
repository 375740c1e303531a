"""Arithmetic on the terms of formulas, each step tested against the limits before it runs."""

from collections.abc import Mapping

from flint import fmpq

from bcverify.model.formula import Call, Formula, Monomial, degree_of, times
from bcverify.model.functions import call
from bcverify.model.limits import MAX_CALL_LENGTH, MAX_DEGREE, require_at_most
from bcverify.model.opaque import Opaque
from bcverify.model.polynomial import Polynomial
from bcverify.spec.errors import fault
from bcverify.spec.limits import MAX_NESTING, Budget, require_short

Terms = Mapping[Monomial, fmpq]
"""Those of a `Formula`. They are shared, so only a sum that is being built may be changed."""

PARTIAL = ("log", "pow", "tan")
"""The functions that some arguments are outside the domain of."""

_ZERO, _ONE = fmpq(0), fmpq(1)
_CALL_WORK, _CHARACTERS_PER_UNIT = 16, 200


def number(value: fmpq | int) -> Terms:
    return {(): fmpq(value)} if value else {}


def variable(i: int) -> Terms:
    return {((i, 1),): _ONE}


def number_of(terms: Terms) -> fmpq | None:
    return None if any(terms) else terms.get((), _ZERO)


class Arithmetic:
    """Sums, products and calls of terms. `made` lists each call of a function with a domain."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.made: list[Call] = []

    def add_to(self, total: dict[Monomial, fmpq], terms: Terms, negated: bool = False) -> None:
        if len(terms) > 3:
            self.budget.spend(len(terms) // 4)
        for monomial, c in terms.items():
            self._accumulate(total, monomial, -c if negated else c)

    def sum(self, a: Terms, b: Terms, negated: bool = False) -> Terms:
        total: dict[Monomial, fmpq] = {}
        self.add_to(total, a)
        self.add_to(total, b, negated)
        return total

    def product(self, a: Terms, b: Terms) -> Terms:
        if not a or not b:
            return {}
        if len(a) * len(b) > 1:
            self.budget.spend(len(a) * len(b))
        if any(a) and any(b):
            _require_degree(degree_of(a) + degree_of(b))
        total: dict[Monomial, fmpq] = {}
        for m, c in a.items():
            for n, d in b.items():
                self._accumulate(total, times(m, n), c * d)
        return total

    def quotient(self, a: Terms, b: Terms) -> Terms:
        return self.product(a, self.whole_power(b, -1))

    def power(self, base: Terms, exponent: Terms) -> Terms:
        value = number_of(exponent)
        if value is None:
            return self.call("exp", self.product(exponent, self.call("log", base)))
        if value.q == 1:
            return self.whole_power(base, int(value))
        return self.call("pow", base, exponent)

    def whole_power(self, base: Terms, exponent: int) -> Terms:
        if exponent < 0 and not base:
            raise fault("this divides by zero")
        if not base or not exponent:
            return {} if exponent else {(): _ONE}
        if exponent < 0 and any(base):
            base, exponent = self.call("pow", base, number(-1)), -exponent
        _require_degree(degree_of(base) * exponent)
        if len(base) > 1:
            result = base
            for _ in range(exponent - 1):
                result = self.product(result, base)
            return result
        ((monomial, c),) = base.items()
        raised = tuple([(atom, power * exponent) for atom, power in monomial])
        if c.height_bits() == 1:
            return {raised: c if exponent % 2 else _ONE}
        require_short((c.height_bits() - 1) * abs(exponent))
        return {raised: self.budget.admit(c**exponent)}

    def call(self, function: str | Opaque, *arguments: Terms) -> Terms:
        """The limits leave room to write the call, and to number its variables anew."""
        self.budget.spend(_CALL_WORK + sum(map(len, arguments)) // 2)
        formulas = [Formula(terms) for terms in arguments]
        inner = (a for terms in arguments for m in terms for a, _ in m if not isinstance(a, int))
        digits = sum(c.height_bits() for terms in arguments for c in terms.values()) // 3
        length = digits + sum(len(a.key) for a in inner)
        require_at_most(length, MAX_CALL_LENGTH // 2, "the length of a call, written out,")
        self.budget.spend(length // _CHARACTERS_PER_UNIT)
        result = call(function, *formulas)
        if function in PARTIAL:
            self.made += result.calls
        for made in result.calls:
            require_at_most(made.depth, MAX_NESTING, "the nesting of functions")
            require_at_most(len(made.key), MAX_CALL_LENGTH // 2, "the length of a call")
        return {monomial: self.budget.admit(c) for monomial, c in result.terms.items()}

    def polynomial(self, terms: Terms, variables: int) -> Polynomial:
        """Of terms without calls. flint builds one fastest from whole numbers."""
        denominator = self.budget.common_denominator(terms.values())
        self.budget.spend(len(terms) * variables // 8)
        self.budget.spend(len(terms) // 2, denominator.bit_length() // 4)
        whole = Formula({monomial: c * denominator for monomial, c in terms.items()})
        return whole.polynomial(range(variables)) / denominator

    def _accumulate(self, total: dict[Monomial, fmpq], monomial: Monomial, c: fmpq) -> None:
        if monomial in total:
            c = self.budget.admit(c) + total.pop(monomial)
        if c:
            total[monomial] = self.budget.admit(c)


def _require_degree(degree: int) -> None:
    require_at_most(degree, MAX_DEGREE, "the degree of a polynomial")
