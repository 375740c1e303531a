"""Expressions in the syntax of a spec: how to evaluate them on arrays, and how to write them."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

Formula = Callable[[Mapping[str, Any]], Any]


def _power(base: Any, exponent: float) -> Any:
    """NumPy's general power is far slower than a few products."""
    if exponent in (2, 3, 4):
        return reduce(operator.mul, [base] * int(exponent))
    return base**exponent


_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.GtE: operator.ge,
    ast.LtE: operator.le,
}
_FUNCTIONS = {
    "abs": np.abs,
    "atan": np.arctan,
    "clip": lambda value, low, high: np.minimum(np.maximum(value, low), high),
    "cos": np.cos,
    "exp": np.exp,
    "max": np.maximum,
    "min": np.minimum,
    "sign": np.sign,
    "sin": np.sin,
    "sqrt": np.sqrt,
    "tan": np.tan,
    "where": np.where,
}


def formula(text: str, parameters: Mapping[str, float]) -> Formula:
    """The function that takes the values of the variables to the value of `text`."""
    python = re.sub(r"\bif\(", "where(", text.replace("^", "**"))
    return _as_formula(_compile(ast.parse(python, mode="eval").body, parameters))


def _as_formula(part: Formula | float) -> Formula:
    return part if callable(part) else lambda _: part


def _compile(node: ast.expr, parameters: Mapping[str, float]) -> Formula | float:
    """A number if the node names no variable, and otherwise a formula."""
    match node:
        case ast.Constant(value):
            return float(value)
        case ast.Name(name):
            return float(parameters[name]) if name in parameters else operator.itemgetter(name)
        case ast.UnaryOp(sign, operand):
            function, operands = _OPERATORS[type(sign)], [operand]
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            function, operands = _OPERATORS[type(sign)], [left, right]
        case ast.Call(ast.Name(name), operands):
            function = _FUNCTIONS[name]
        case _:
            raise ValueError(f"cannot evaluate {ast.unparse(node)}")
    parts = [_compile(operand, parameters) for operand in operands]
    if not any(map(callable, parts)):
        return float(function(*parts))
    formulas = [_as_formula(part) for part in parts]
    if len(formulas) == 2:
        first, second = formulas
        return lambda values: function(first(values), second(values))
    return lambda values: function(*[part(values) for part in formulas])


def rounded(value: float, digits: int = 3) -> float:
    """`value` to that many significant digits."""
    return float(f"{value:.{digits}g}")


def rounded_like(value: float, size: float, digits: int = 2) -> float:
    """`value` to the decimal place of the last of that many significant digits of `size`."""
    return round(float(value), digits - 1 - math.floor(math.log10(size))) + 0.0


def number(value: float) -> str:
    return f"{value:.12g}"


def linear(terms: Mapping[str, float], constant: float = 0) -> str:
    """The text of `constant` plus each term times its coefficient."""
    parts = [number(constant)] if constant else []
    for term, coefficient in terms.items():
        if coefficient:
            parts.append(term if coefficient == 1 else f"{number(coefficient)}*{term}")
    return " + ".join(parts).replace("+ -", "- ") or "0"


def deviation(name: str, centre: float) -> str:
    """The text of `name` minus `centre`, fit to be a factor."""
    if not centre:
        return name
    return f"({name} - {number(centre)})".replace("- -", "+ ")
