"""Polynomials over `Fraction`, for a checker that shares no code with bcverify."""

import re
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

NUMBER = re.compile(r"-?[0-9]+([./][0-9]+)?")


class Reject(Exception):
    """The file fails a test of docs/certificate-format.md."""


def require(holds, reason):
    if not holds:
        raise Reject(reason)


def number(text):
    require(isinstance(text, str) and NUMBER.fullmatch(text), f"not a number: {text!r}")
    return Fraction(text)


class Poly:
    """A map from monomials to coefficients. A monomial is a sorted tuple of (name, power).

    A name is the number of a variable or, if it is negative, of a call.
    """

    def __init__(self, terms=()):
        sums = defaultdict(Fraction)
        for monomial, coefficient in terms:
            sums[monomial] += coefficient
        self.terms = {monomial: c for monomial, c in sums.items() if c}

    def __iter__(self):
        return iter(self.terms.items())

    def __eq__(self, other):
        return self.terms == lift(other).terms

    def __hash__(self):
        return hash(frozenset(self.terms.items()))

    def __neg__(self):
        return Poly((monomial, -c) for monomial, c in self)

    def __add__(self, other):
        return Poly([*self, *lift(other)])

    def __sub__(self, other):
        return self + -lift(other)

    def __mul__(self, other):
        return Poly((times(a, b), c * d) for (a, c), (b, d) in product(self, lift(other)))

    def __pow__(self, power):
        return prod([self] * power, start=lift(1))

    def names(self):
        return {name for monomial in self.terms for name, _ in monomial}

    def degree(self):
        return max((sum(power for _, power in monomial) for monomial in self.terms), default=0)

    def constant(self):
        return self.terms.get((), Fraction(0))

    def coefficient(self, name, power=1):
        return self.terms.get(((name, power),), Fraction(0))

    def derivative(self, name):
        lowered = ((dict(m).get(name, 0), times(m, ((name, -1),)), c) for m, c in self)
        return Poly((tuple(f for f in m if f[1]), k * c) for k, m, c in lowered)

    def replace_powers(self, image):
        """Replace each name^power by image(name, power)."""
        image = cache(image)
        return total(prod((image(*power) for power in m), start=lift(c)) for m, c in self)

    def substitute(self, values):
        return self.replace_powers(lambda name, k: lift(values.get(name, variable(name))) ** k)


def times(a, b):
    powers = dict(a)
    for name, power in b:
        powers[name] = powers.get(name, 0) + power
    return tuple(sorted(powers.items()))


def lift(value):
    if isinstance(value, Poly):
        return value
    assert isinstance(value, int | Fraction)
    return Poly([((), value)])


def variable(name):
    return Poly([(((name, 1),), 1)])


def total(polynomials):
    return Poly(term for p in polynomials for term in p)


def read_terms(terms):
    require(all(i >= 0 for term in terms for i in term[1:]), "not a variable")
    return total(prod(map(variable, factors), start=lift(number(c))) for c, *factors in terms)


@cache
def chebyshev(name, j):
    if j < 2:
        return variable(name) ** j
    return variable(name) * chebyshev(name, j - 1) * 2 - chebyshev(name, j - 2)


def in_chebyshev(p):
    """The coefficients of p in products of T_j, with name^j standing for T_j(name)."""

    @cache
    def power(name, j):
        lower = chebyshev(name, j) - variable(name) ** j * 2 ** (j - 1)
        return (variable(name) ** j - lower.replace_powers(power)) * Fraction(1, 2 ** (j - 1))

    return p.replace_powers(power)
