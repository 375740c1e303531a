"""Formulas, and what the section "Functions" of the format page says of working out calls."""

import re
from collections import deque, namedtuple
from fractions import Fraction
from functools import cache
from itertools import pairwise

from tests.independent.algebra import lift, number, require, total, variable

Call = namedtuple("Call", "function arguments")
CALLS = {}
TOKEN = re.compile(r"[0-9]+(?:[./][0-9]+)?|\w+| >= 0, |, | [-+] |.")


def larger(ask, a, b):
    return a if ask(a - b, loose=True) else b


def smaller(ask, a, b):
    return a if ask(b - a, loose=True) else b


PIECEWISE = {
    "if": lambda ask, g, a, b: a if ask(g, loose=False) else b,
    "sign": lambda ask, a: lift(int(ask(a, loose=False)) - int(ask(-a, loose=False))),
    "max": larger,
    "min": smaller,
    "abs": lambda ask, a: larger(ask, a, -a),
    "clip": lambda ask, a, low, high: smaller(ask, larger(ask, a, low), high),
}
RATIONAL = {"sin": (0, 0), "cos": (0, 1), "tan": (0, 0), "atan": (0, 0), "tanh": (0, 0)}
RATIONAL |= {"exp": (0, 1), "log": (1, 0)}
"""The one rational point of each function's graph."""


class Open(Exception):
    """A question has no answer yet."""


class Table(namedtuple("Table", "xs ys")):
    def at(self, z):
        for (a, p), (b, q) in pairwise(zip(self.xs, self.ys, strict=True)):
            if z <= b:
                return p + (q - p) * (max(z, a) - a) / (b - a)
        return self.ys[-1]


def is_opaque(function):
    return function == "atan2" or isinstance(function, Table)


def has_opaque(formula):
    calls = calls_in(formula).values()
    return any(is_opaque(f) or any(map(has_opaque, arguments)) for f, arguments in calls)


def whole_root(n, k):
    """The greatest r with r^k <= n."""
    root = 0
    for bit in reversed(range(n.bit_length() // k + 1)):
        if (root + 2**bit) ** k <= n:
            root += 2**bit
    return root


def rational_value(function, z, exponent=None):
    if function != "pow":
        return Fraction(RATIONAL[function][1]) if z == RATIONAL[function][0] else None
    if z == 0:
        return z if exponent > 0 else None
    if exponent == -1:
        return 1 / z
    k = exponent.denominator
    if z < 0 or k > 4096:
        return None
    root = Fraction(whole_root(z.numerator, k), whole_root(z.denominator, k))
    return root**exponent.numerator if root**k == z else None


@cache
def name_of(whole):
    name = -len(CALLS) - 1
    CALLS[name] = whole
    return name


def call(function, *arguments):
    def ask(g, loose):
        if g.names():
            raise Open
        return g.constant() >= 0

    if function in PIECEWISE:
        try:
            return PIECEWISE[function](ask, *arguments)
        except Open:
            return variable(name_of(Call(function, arguments)))
    if is_opaque(function):
        known = not any(a.names() for a in arguments)
        z, *others = (a.constant() for a in arguments)
        if known and function != "atan2":
            return lift(function.at(z))
        is_zero = known and z == 0 <= others[0]
        return lift(0) if is_zero else variable(name_of(Call(function, arguments)))
    require(function == "pow" or function in RATIONAL, f"no function {function}")
    value = None
    if not any(a.names() for a in arguments):
        value = rational_value(function, *(a.constant() for a in arguments))
    return variable(name_of(Call(function, arguments))) if value is None else lift(value)


def calls_in(formula):
    return {name: CALLS[name] for name in formula.names() if name < 0}


def variables_in(*formulas):
    """Inside calls too."""
    own = {name for f in formulas for name in f.names() if name >= 0}
    return own.union(*(variables_in(*c.arguments) for f in formulas for c in calls_in(f).values()))


def replace(formula, values):
    inner = {
        name: call(function, *(replace(a, values) for a in arguments))
        for name, (function, arguments) in calls_in(formula).items()
    }
    return formula.substitute(values | inner)


def read_formula(text, numbers, columns=()):
    """`numbers` gives each name's number, and `columns` the lists of `parameters`."""
    tokens = deque([*TOKEN.findall(text), ""])

    def take(*choices):
        return tokens.popleft() if tokens[0] in choices else None

    def formula():
        terms, sign = [], take("-") or "+"
        while sign:
            term = factor() * (-1 if "-" in sign else 1)
            while take("*"):
                term *= factor()
            terms.append(term)
            sign = take(" + ", " - ")
        return total(terms)

    def factor():
        word = tokens.popleft()
        if take("("):
            arguments = [formula()]
            if word == "interp":
                word = Table(*(columns[take(", ") and tokens.popleft()] for _ in range(2)))
                rises = all(a < b for a, b in pairwise(word.xs))
                require(rises and 2 <= len(word.xs) == len(word.ys), "not a table")
            while take(", ", " >= 0, "):
                arguments.append(formula())
            require(take(")"), f"not a formula: {text}")
            half = lift(Fraction(1, 2))
            value = call("pow", *arguments, half) if word == "sqrt" else call(word, *arguments)
        elif word in numbers:
            value = variable(numbers[word])
        else:
            value = call("atan", lift(1)) * 4 if word == "pi" else lift(number(word))
        return value ** int(tokens.popleft()) if take("^") else value

    result = formula()
    require(len(tokens) == 1, f"not a formula: {text}")
    return result


def read_polynomial(text, names):
    p = read_formula(text, {name: i for i, name in enumerate(names)})
    require(not calls_in(p), f"not a polynomial: {text}")
    return p
