"""Whether a report's conditions hold at sample points, by sympy and none of the product's code.

It knows one state variable, bounded intervals, normal noise of any mean and spread, and
the families `bc`, `ibc` and `chain` (k = 1) under `on_exit: stop`.
"""

from functools import cache
from math import prod

import sympy
from sympy import Poly, Rational

x, w = sympy.symbols("x w")


@cache
def polynomial(text):
    """A sum of products of numbers and powers, as reports write it."""

    def factor(word):
        base, _, power = word.partition("^")
        return {"x": x, "w": w}[base] ** int(power or 1) if base in ("x", "w") else Rational(word)

    terms = text.replace(" - ", " + -").split(" + ")
    signed = ((-1 if term[0] == "-" else 1, term.lstrip("-").split("*")) for term in terms)
    return sum(sign * prod(map(factor, words)) for sign, words in signed)


def expectation(function, problem):
    law = problem["noise"]["w"]
    noise = Rational(law["mean"]) + Rational(law["std"]) * w
    after = function.subs(x, polynomial(problem["dynamics"]["x"]).subs(w, noise))
    terms = Poly(after, w).terms()
    return sum(c * sympy.factorial2(k - 1) for (k,), c in terms if k % 2 == 0)


def points(low, high):
    low, high = Rational(low), Rational(high)
    return [low + (high - low) * Rational(i, 60) for i in range(61)]


def holds(expression, where):
    evaluate = Poly(expression, x).eval
    return all(evaluate(point) >= 0 for point in where)


def supported_bound(report):
    """The bound that the functions and constants support, or None if a condition fails."""
    problem, certificate = report["problem"], report["certificate"]
    state, initial, unsafe = (
        points(*problem["sets"][name]["x"]) for name in ("state", "initial", "unsafe")
    )
    alive = [point for point in state if not unsafe[0] <= point <= unsafe[-1]]
    functions = {int(name[2:]): polynomial(text) for name, text in certificate["functions"].items()}
    after = {i: expectation(function, problem) for i, function in functions.items()}
    gamma, slack = (Rational(certificate["constants"].get(name, 0)) for name in ("gamma", "s"))
    ell, is_chain = certificate["ell"], certificate["family"] == "chain"
    alpha = [1] * ell if is_chain else [Rational(a) for a in certificate["alpha"]]

    conditions = [
        (gamma - (after[1] if is_chain else functions[0]), initial),
        *((alpha[i] * functions[i] - after[i + 1], alive) for i in range(is_chain, ell)),
        (functions[ell] + slack - after[ell], alive),
    ]
    for i, function in functions.items():
        lands = i > 0 or ell == 0
        conditions.append((function, state + (points(-30, 30) if lands else [])))
        conditions.append((function - 1, unsafe))
    meets = is_chain and initial[0] <= unsafe[-1] and unsafe[0] <= initial[-1]
    if meets or min(gamma, slack, *alpha) < 0 or not all(holds(*pair) for pair in conditions):
        return None
    risk = gamma * max(prod(alpha[:t]) for t in range(ell + 1))
    return 1 - risk - slack * (problem["horizon"] - ell)
