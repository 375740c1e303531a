"""Python modules that `show` writes. Each is ASCII, exact, and needs the standard library alone."""

from collections.abc import Sequence

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.proof.refutation import Counterexample

_RUN_HEAD = '''"""A run that fails, written by `bcverify show`."""

from fractions import Fraction
'''
_LONGEST_DECIMAL_BITS = 10_000
"""Python refuses decimal literals of thousands of digits, but not hexadecimal ones."""


def statement(name: str, claim: Sequence[str], problem: Problem) -> list[str]:
    spaced = [*(f"{sentence} " for sentence in claim[:-1]), *claim[-1:]]
    theorem = ["THEOREM = (", *(f"    {sentence!a}" for sentence in spaced), ")"]
    return [f"NAME = {name!a}", *theorem, f"VARIABLES = {problem.system.variables!a}"]


def render_run(name: str, claim: Sequence[str], problem: Problem, run: Counterexample) -> str:
    held = zip(problem.system.disturbances, run.disturbances, strict=False)
    code = [_RUN_HEAD, *statement(name, claim, problem)]
    code += [f"START = [{', '.join(map(literal, run.start))}]"]
    code += [f"DISTURBANCES = {{{', '.join(f'{d!a}: {literal(x)}' for (d, _), x in held)}}}"]
    return "\n".join([*code, f"FAILING_STEP = {run.step}"])


def literal(x: fmpq | None) -> str:
    if x is None:
        return "None"
    write = str if x.height_bits() < _LONGEST_DECIMAL_BITS else hex
    return f"Fraction({write(int(x.p))}, {write(int(x.q))})"
