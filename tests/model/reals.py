"""Formulas in mpmath, with each function written out again."""

from math import prod

import mpmath
from flint import fmpq

from bcverify.model.formula import Call, Formula

X, Y = Formula.atom(0), Formula.atom(1)
CALLS = [
    *(Call(name, (X,)) for name in ("sin", "cos", "tan", "atan", "tanh", "exp", "log")),
    *(Call("pow", (X, Formula.of(fmpq(power)))) for power in ("-1", "1/2", "1/3", "5/2", "-3/2")),
]
_MEANINGS = {
    "if": lambda guard, a, b: a if guard >= 0 else b,
    "clip": lambda a, low, high: min(max(a, low), high),
    "pow": mpmath.power,
    "abs": abs,
    "min": min,
    "max": max,
}


def real(x):
    return mpmath.mpf(int(x.p)) / int(x.q)


def value_of(formula, at):
    def atom(a):
        if not isinstance(a, Call):
            return at[a]
        meaning = _MEANINGS.get(a.function) or getattr(mpmath, a.function)
        return meaning(*(value_of(z, at) for z in a.arguments))

    terms = (real(c) * prod(atom(a) ** k for a, k in m) for m, c in formula.terms.items())
    return sum(terms, mpmath.mpf(0))


def holds(interval, value):
    """Up to mpmath's own rounding."""
    room = (1 + abs(value)) * mpmath.eps * 10**12
    above = interval.low is None or real(interval.low) <= value + room
    return above and (interval.high is None or value - room <= real(interval.high))
