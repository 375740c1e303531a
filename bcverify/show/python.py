"""A certificate as a Python module. It is ASCII, exact, and imports the standard library alone."""

import keyword
import re
from collections.abc import Sequence

from flint import fmpq

from bcverify.model.polynomial import coefficients
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate
from bcverify.proof.refutation import Counterexample

_HEAD = '''"""A barrier certificate, written by `bcverify show`.

Each function takes the state in the order of VARIABLES. It is evaluated exactly, and rounded once.
"""

from fractions import Fraction
from math import prod


def _evaluate(terms, state):
    state = [Fraction(x.item() if hasattr(x, "item") else x) for x in state]
    return float(sum(c * prod(map(pow, state, powers)) for powers, c in terms.items()))

'''
_RUN_HEAD = '''"""A run that fails, written by `bcverify show`."""

from fractions import Fraction
'''
_LONGEST_DECIMAL_BITS = 10_000
"""Python refuses decimal literals of thousands of digits, but not hexadecimal ones."""


def _statement(name: str, claim: Sequence[str], problem: Problem) -> list[str]:
    spaced = (sentence + " " * (i < len(claim)) for i, sentence in enumerate(claim, 1))
    theorem = ["THEOREM = (", *(f"    {sentence!a}" for sentence in spaced), ")"]
    return [f"NAME = {name!a}", *theorem, f"VARIABLES = {problem.system.variables!a}"]


def render_run(name: str, claim: Sequence[str], problem: Problem, run: Counterexample) -> str:
    held = zip(problem.system.disturbances, run.disturbances, strict=False)
    code = [_RUN_HEAD, *_statement(name, claim, problem)]
    code += [f"START = [{', '.join(map(_literal, run.start))}]"]
    code += [f"DISTURBANCES = {{{', '.join(f'{d!a}: {_literal(x)}' for (d, _), x in held)}}}"]
    return "\n".join([*code, f"FAILING_STEP = {run.step}"])


def render(name: str, claim: Sequence[str], problem: Problem, certificate: Certificate) -> str:
    arguments = ", ".join(_identifiers(problem.system.variables))
    code = [_HEAD, *_statement(name, claim, problem), "CONSTANTS = {"]
    code += [f"    {key!a}: {_literal(value)}," for key, value in certificate.constants.items()]
    code += [
        f"    {key!a}: [{', '.join(map(_literal, values))}],"
        for key, values in (("alpha", certificate.shape.alpha), ("beta", certificate.shape.beta))
        if values
    ]
    code += ["}", "REGIONS = {"]
    for function, box in certificate.cover.regions.items():
        sides = (f"({_literal(side.low)}, {_literal(side.high)})" for side in box)
        code += [f"    {function!a}: [{', '.join(sides)}],"]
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


def _literal(x: fmpq | None) -> str:
    if x is None:
        return "None"
    write = str if x.height_bits() < _LONGEST_DECIMAL_BITS else hex
    return f"Fraction({write(int(x.p))}, {write(int(x.q))})"
