"""Sympy expressions to a spec's text, and polynomials back. No text is ever evaluated."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from bcverify.api.arguments import refusal
from bcverify.model.polynomial import Polynomial, coefficients
from bcverify.spec.errors import InputError

_DOUBLE_BITS = 53


class _SpecPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Float(self, number: Any) -> str:
        """A Python float stands for the shortest decimal that gives it, as it does in a spec."""
        exact = number._prec == _DOUBLE_BITS and sympy.Float(float(number)) == number
        return repr(float(number)) if exact else str(super()._print_Float(number))

    def _print_Infinity(self, _: Any) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Any) -> str:
        return "-inf"


def expression_text(expression: Any, source: str) -> str:
    """Refuses what would read as something else, such as Euler's E where a variable is named E."""
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    for atom in expression.atoms():
        named = type(atom) is sympy.Symbol and atom.name.isidentifier()
        if not (named or (isinstance(atom, sympy.Number) and atom is not sympy.nan)):
            cause = f"{atom} is neither a rational number nor a Symbol with a plain name"
            raise InputError(source, str(expression), cause)
    return str(_SpecPrinter().doprint(expression))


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
