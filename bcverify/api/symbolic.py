"""Sympy expressions to a spec's text, and polynomials back. No text is ever evaluated."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.printing.str import StrPrinter

from bcverify.api.arguments import refusal
from bcverify.model.polynomial import Polynomial, coefficients
from bcverify.spec.errors import InputError, fault
from bcverify.spec.quoting import printable, quote

_DOUBLE_BITS = 53
_CONSTANTS = (sympy.pi, sympy.E, sympy.true, sympy.false)


class _SpecPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Float(self, number: Any) -> str:
        """A Python float stands for the shortest decimal that gives it, as it does in a spec."""
        exact = number._prec == _DOUBLE_BITS and sympy.Float(float(number)) == number
        return repr(float(number)) if exact else str(super()._print_Float(number))

    def _print_Infinity(self, _: Any) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Any) -> str:
        return "-inf"

    def _print_Pi(self, _: Any) -> str:
        """Neither constant is written by its name, which a variable may have."""
        return "(4*atan(1))"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Piecewise(self, cases: Any) -> str:
        *first, (last, condition) = cases.args
        if condition is not sympy.true:
            raise fault("a Piecewise must end in a case for all other points, as (0, True) is")
        opened = "".join(f"if({self._print(c)}, {self._print(value)}, " for value, c in first)
        return f"{opened}{self._print(last)}{')' * len(first)}"

    def _print_Heaviside(self, step: Any) -> str:
        z, at_zero = self._print(step.args[0]), self._print(step.args[1])
        return f"if({z} > 0, 1, if({z} < 0, 0, {at_zero}))"

    def _print_Relational(self, relation: Any) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, both: Any) -> str:
        return " and ".join(f"({self._print(part)})" for part in both.args)

    def _print_Or(self, either: Any) -> str:
        return " or ".join(f"({self._print(part)})" for part in either.args)

    def _print_Not(self, negation: Any) -> str:
        return str(self._print(negation.to_nnf(simplify=False)))

    _print_ITE = _print_Xor = _print_Implies = _print_Not

    def _print_MatrixElement(self, element: Any) -> str:
        """sympy counts from 0, and a spec from 1."""
        if not element.parent.is_symbol:
            raise fault("only a MatrixSymbol can have an entry picked; call doit() first")
        indices = ", ".join(self._print(index + 1) for index in (element.i, element.j))
        return f"{self._print(element.parent)}[{indices}]"


def expression_text(expression: Any, source: str) -> str:
    """Refuses what would read as something else, such as the imaginary I where a variable is I."""
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    try:
        for part in sympy.preorder_traversal(expression):
            _require_plain(part)
        return str(_SpecPrinter().doprint(expression))
    except InputError as error:
        raise InputError(source, printable(str(expression)), error.cause) from None


def _require_plain(part: Any) -> None:
    if isinstance(part, AppliedUndef | sympy.Derivative):
        raise fault(
            f"{quote(str(part))} has no definition; a state is a plain Symbol, and its next "
            "value or its derivative is its entry in 'dynamics'"
        )
    if isinstance(part, sympy.Indexed):
        raise fault(f"{quote(str(part))} may count from 0 or 1; use symbols such as x1 and x2")
    if type(part) in (sympy.Symbol, Str):
        known = part.name.isidentifier()
    else:
        known = part.args or part in _CONSTANTS or isinstance(part, sympy.Number)
    if not known or part is sympy.nan:
        raise fault(f"{quote(str(part))} is not a real number, pi, E or a Symbol with a plain name")


def generators(names: Sequence[str], symbols: Sequence[Any]) -> list[Any]:
    """A symbol for each name: the given one of that name, or else a plain one."""
    given = {}
    for symbol in sympy.flatten(symbols):
        if not isinstance(symbol, sympy.Symbol | str):
            raise refusal("functions", "given sympy symbols", symbol)
        given[str(symbol)] = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
    for name in sorted(set(given) - set(names)):
        raise InputError("functions", "", f"{name} is not a state variable ({', '.join(names)})")
    return [given.get(name, sympy.Symbol(name)) for name in names]


def to_expression(p: Polynomial, symbols: Sequence[Any]) -> Any:
    terms = {powers: sympy.Rational(int(c.p), int(c.q)) for powers, c in coefficients(p).items()}
    return sympy.Poly.from_dict(terms, *symbols, domain=sympy.QQ).as_expr()
