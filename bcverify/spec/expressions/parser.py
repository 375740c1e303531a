"""Polynomials and inequalities from text, with exact numbers. Nothing is ever evaluated as code.

    inequality = sum, relation, sum, {relation, sum}
    sum        = product, {("+" | "-"), product}
    product    = factor, {("*" | "/"), factor}
    factor     = {"+" | "-"}, atom, [("^" | "**"), {"+" | "-"}, atom]
    atom       = number | name | "(", sum, ")"

Faults are `InputError`s without a place, which the caller knows.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from flint import fmpq, fmpz

from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Polynomial
from bcverify.spec.errors import InputError
from bcverify.spec.expressions import hints
from bcverify.spec.expressions.expansion import Expansion, Terms, constant_of
from bcverify.spec.expressions.tokens import is_name, is_number, number_value, tokenize
from bcverify.spec.limits import MAX_INEQUALITIES, MAX_NESTING, Budget

Parameters = Mapping[str, fmpq]

_RELATIONS = {"<=": (-1,), ">=": (1,), "=": (1, -1), "==": (1, -1)}
"""The signs s for which the relation says s · (left - right) ≥ 0."""

_POWERS = ("^", "**")
_SHORT_FRACTION = re.compile("(-?[0-9]{1,500})(?:/([1-9][0-9]{0,500}))?")


def parse_polynomial(
    text: str,
    names: Sequence[str],
    parameters: Parameters | None = None,
    budget: Budget | None = None,
) -> Polynomial:
    """A polynomial in the variables `names`, in that order."""
    with _within_limits():
        parser = _Parser(text, names, parameters or {}, budget or Budget())
        return parser.expansion.polynomial(parser.whole())


def parse_number(
    text: str, parameters: Parameters | None = None, budget: Budget | None = None
) -> fmpq:
    if match := _SHORT_FRACTION.fullmatch(text):
        return fmpq(fmpz(match[1]), fmpz(match[2] or 1))
    with _within_limits():
        return _Parser(text, (), parameters or {}, budget or Budget()).whole().get(0, fmpq(0))


def parse_inequalities(
    text: str, names: Sequence[str], parameters: Parameters, budget: Budget
) -> list[Polynomial]:
    """Polynomials that are all ≥ 0 just where the inequality, chain or equation holds."""
    with _within_limits():
        parser = _Parser(text, names, parameters, budget)
        return [parser.expansion.polynomial(terms) for terms in parser.inequalities()]


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except LimitError as error:
        raise _fault(str(error)) from None


def _fault(cause: str) -> InputError:
    return InputError("", "", cause)


class _Parser:
    """Only parentheses recurse, and their depth has a limit."""

    def __init__(
        self, text: str, names: Sequence[str], parameters: Parameters, budget: Budget
    ) -> None:
        budget.earn(len(text))
        self.expansion = Expansion(len(names), budget)
        self._variables = {name: i for i, name in enumerate(names)}
        self._parameters = parameters
        self._tokens = [*tokenize(text), ""]
        self._at = self._depth = 0

    def whole(self) -> Terms:
        terms = self._sum()
        self._close("")
        return terms

    def inequalities(self) -> list[Terms]:
        found: list[Terms] = []
        left = self._sum()
        while (relation := self._tokens[self._at]) in _RELATIONS:
            self._at += 1
            right = self._sum()
            for sign in _RELATIONS[relation]:
                found.append({})
                self.expansion.add_to(found[-1], left, negated=sign < 0)
                self.expansion.add_to(found[-1], right, negated=sign > 0)
            if len(found) > MAX_INEQUALITIES:
                raise LimitError(f"this is past the limit of {MAX_INEQUALITIES} inequalities")
            left = right
        self._close("")
        if not found:
            raise _fault(hints.no_relation(self._tokens))
        return found

    def _close(self, token: str) -> None:
        if self._tokens[self._at] != token:
            raise _fault(hints.after_operand(self._tokens, self._at))
        self._at += 1

    def _sum(self) -> Terms:
        total = self._product()
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            self.expansion.add_to(total, self._product(), negated=sign == "-")
        return total

    def _product(self) -> Terms:
        result = self._factor()
        while (operator := self._tokens[self._at]) in ("*", "/"):
            self._at += 1
            factor = self._factor()
            if operator == "/":
                factor = self._power(factor, -1)
            result = self.expansion.product(result, factor)
        return result

    def _factor(self) -> Terms:
        negated, result = self._signs(), self._atom()
        if self._tokens[self._at] in _POWERS:
            self._at += 1
            reciprocal, exponent = self._signs(), constant_of(self._atom())
            if exponent is None or exponent.q != 1:
                raise _fault(hints.BAD_EXPONENT)
            result = self._power(result, -int(exponent) if reciprocal else int(exponent))
        return self.expansion.product(result, {0: fmpq(-1)}) if negated else result

    def _power(self, base: Terms, exponent: int) -> Terms:
        if exponent < 0 and not constant_of(base):
            raise _fault(hints.BAD_DIVISOR if base else "this divides by zero")
        return self.expansion.power(base, exponent)

    def _signs(self) -> bool:
        negated = False
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            negated ^= sign == "-"
        return negated

    def _atom(self) -> Terms:
        token = self._tokens[self._at]
        self._at += 1
        if token in self._variables:
            return self.expansion.variable(self._variables[token])
        if is_number(token):
            return self.expansion.constant(number_value(token))
        if token in self._parameters:
            return self.expansion.constant(self._parameters[token])
        if is_name(token):
            known = [*self._variables, *self._parameters]
            raise _fault(hints.unknown_name(token, self._tokens[self._at], known))
        if token != "(":
            raise _fault(hints.no_operand(self._tokens, self._at - 1))
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"parentheses are nested past the limit of {MAX_NESTING} levels")
        inner = self._sum()
        self._close(")")
        self._depth -= 1
        return inner
