"""A certificate of polynomials as a Python module."""

import keyword
import re
from collections.abc import Sequence

from bcverify.model.polynomial import coefficients
from bcverify.model.problem import Problem
from bcverify.show.python import literal
from ..check.certificate import Certificate

_HEAD = '''"""A barrier certificate, written by `bcverify show`.

Each function takes the state in the order of VARIABLES. It is evaluated exactly, and rounded once.
"""

from fractions import Fraction
from math import prod


def _evaluate(terms, state):
    state = [Fraction(x.item() if hasattr(x, "item") else x) for x in state]
    return float(sum(c * prod(map(pow, state, powers)) for powers, c in terms.items()))

'''


def module_text(problem: Problem, certificate: Certificate, statement: list[str]) -> str:
    arguments = ", ".join(_identifiers(problem.system.variables))
    code = [_HEAD, *statement, "CONSTANTS = {"]
    code += [f"    {key!a}: {literal(value)}," for key, value in certificate.constants.items()]
    code += [
        f"    {key!a}: [{', '.join(map(literal, values))}],"
        for key, values in (("alpha", certificate.shape.alpha), ("beta", certificate.shape.beta))
        if values
    ]
    code += ["}", "REGIONS = {"]
    for function, box in certificate.cover.regions.items():
        sides = (f"({literal(side.low)}, {literal(side.high)})" for side in box)
        code += [f"    {function!a}: [{', '.join(sides)}],"]
    code += ["}"]
    for function in certificate.functions:
        code += ["", "", f"def {function}({arguments}):"]
        code += [f"    return _evaluate(_{function}, [{arguments}])"]
    code += ["", "", f"FUNCTIONS = [{', '.join(certificate.functions)}]"]
    for function, p in certificate.functions.items():
        terms = [f"    {powers}: {literal(c)}," for powers, c in coefficients(p).items()]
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
