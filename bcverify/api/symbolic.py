"""Sympy expressions to a spec's text, and polynomials back. No text is ever evaluated."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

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


def to_expression(p: Polynomial, names: Sequence[str], symbols: Sequence[Any]) -> Any:
    """p in the given symbols, matched by name, and in plain symbols where none is given."""
    given = {str(symbol): symbol for symbol in symbols}
    for name in sorted(set(given) - set(names)):
        raise InputError("functions", "", f"{name} is not a state variable ({', '.join(names)})")
    generators = [given.get(name, sympy.Symbol(name)) for name in names]
    terms = {powers: sympy.Rational(int(c.p), int(c.q)) for powers, c in coefficients(p).items()}
    return sympy.Poly.from_dict(terms, *generators, domain=sympy.QQ).as_expr()
