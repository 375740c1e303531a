"""Intervals as pairs of ends. The only floats are the infinite ends."""

from fractions import Fraction
from math import inf

from tests.independent.algebra import number

LINE = (-inf, inf)
ENDS = {"-inf": -inf, "inf": inf}


def read(ends):
    low, high = (ENDS.get(end) or number(end) for end in ends)
    return low, high


def point(x):
    return x, x


def empty(a):
    return a[0] > a[1]


def bounded(a):
    return a[0] > -inf and a[1] < inf


def within(a, b):
    return b[0] <= a[0] and a[1] <= b[1]


def meet(*several):
    return max(a[0] for a in several), min(a[1] for a in several)


def hull(*several):
    return min(a[0] for a in several), max(a[1] for a in several)


def add(*several):
    return tuple(sum((a[end] for a in several), Fraction(0)) for end in (0, 1))


def negate(a):
    return -a[1], -a[0]


def multiply(a, b):
    products = [x * y if x and y else Fraction(0) for x in a for y in b]
    return min(products), max(products)


def power(a, k):
    low, high = a
    if k % 2 == 0 and low < 0:
        low, high = negate(a) if high <= 0 else (Fraction(0), max(-low, high))
    return low**k, high**k


def round_down(x, bits):
    """Short numbers stay exact."""
    if abs(x) == inf or max(x.numerator.bit_length(), x.denominator.bit_length()) <= bits:
        return x
    size = max(x.numerator.bit_length() - x.denominator.bit_length(), -8 * bits)
    unit = Fraction(2) ** (size - bits)
    return x // unit * unit


def widen(a, bits):
    return round_down(a[0], bits), -round_down(-a[1], bits)
