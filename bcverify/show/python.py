"""A certificate as a Python module. It is ASCII, exact, and imports the standard library alone."""

import keyword
import re
from collections.abc import Sequence

from flint import fmpq

from bcverify.model.polynomial import coefficients
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate

_HEAD = '''"""A barrier certificate, written by `bcverify show`.

Each function takes the state in the order of VARIABLES. It is evaluated exactly, and rounded once.
"""

from fractions import Fraction
from math import prod


def _evaluate(terms, state):
    state = [Fraction(x.item() if hasattr(x, "item") else x) for x in state]
    return float(sum(c * prod(map(pow, state, powers)) for powers, c in terms.items()))

'''
_LONGEST_DECIMAL_BITS = 10_000
"""Python refuses decimal literals of thousands of digits, but not hexadecimal ones."""


def render(name: str, claim: Sequence[str], problem: Problem, certificate: Certificate) -> str:
    variables = problem.system.variables
    arguments = ", ".join(_identifiers(variables))
    code = [_HEAD, f"NAME = {name!a}", "THEOREM = ("]
    code += [f"    {sentence + ' ' * (i < len(claim))!a}" for i, sentence in enumerate(claim, 1)]
    code += [")", f"VARIABLES = {variables!a}", "CONSTANTS = {"]
    code += [f"    {key!a}: {_literal(value)}," for key, value in certificate.constants.items()]
    code += [
        f"    {key!a}: [{', '.join(map(_literal, values))}],"
        for key, values in (("alpha", certificate.shape.alpha), ("beta", certificate.shape.beta))
        if values
    ]
    code += ["}"]
    for function in certificate.functions:
        code += ["", "", f"def {function}({arguments}):"]
        code += [f"    return _evaluate(_{function}, [{arguments}])"]
    code += ["", "", f"FUNCTIONS = [{', '.join(certificate.functions)}]"]
    for function, p in certificate.functions.items():
        terms = [f"    {powers}: {_literal(c)}," for powers, c in coefficients(p).items()]
        code += ["", f"_{function} = {{", *terms, "}"]
    return "\n".join(code)


def _identifiers(variables: Sequence[str]) -> list[str]:
    """The user's names where Python allows them. Those with a leading _ are kept for our own."""
    names: list[str] = []
    for i, variable in enumerate(variables):
        name = variable if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", variable) else f"x{i}"
        while keyword.iskeyword(name) or name in names or (name != variable and name in variables):
            name += "_"
        names.append(name)
    return names


def _literal(x: fmpq) -> str:
    write = str if x.height_bits() < _LONGEST_DECIMAL_BITS else hex
    return f"Fraction({write(int(x.p))}, {write(int(x.q))})"
