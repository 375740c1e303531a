"""Rigorous enclosures of the smooth functions and their second derivatives, by `mpmath.iv`."""

from fractions import Fraction
from math import ceil, floor, inf

from mpmath import MPIntervalContext

from tests.independent.algebra import require
from tests.independent.formulas import rational_value
from tests.independent.intervals import LINE, bounded, hull, meet, multiply, point

iv = MPIntervalContext()
iv.prec = 320
UNIT = (Fraction(-1), Fraction(1))
LARGEST_EXPONENT = 8192


def ball(interval):
    ends = [iv.mpf(x) if abs(x) == inf else iv.mpf(x.numerator) / x.denominator for x in interval]
    return iv.mpf([ends[0].a, ends[1].b])


def below(x):
    """A rational that is at most the interval x, and is not absurdly long."""
    sign, mantissa, exponent, bits = x._mpi_[0]
    if not mantissa:
        return -inf if exponent else Fraction(0)
    if exponent + bits > LARGEST_EXPONENT:
        return -inf if sign else Fraction(2) ** LARGEST_EXPONENT
    if exponent + bits < -LARGEST_EXPONENT:
        return -sign * Fraction(2) ** -LARGEST_EXPONENT
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def ends_of(x):
    return below(x), -below(-x)


def tanh(z):
    return 1 - 2 / (iv.exp(2 * z) + 1)


VALUES = {"sin": iv.sin, "cos": iv.cos, "tan": iv.tan, "exp": iv.exp, "log": iv.log}
VALUES |= {"atan": lambda z: iv.atan2(z, iv.mpf(1)), "tanh": tanh}
SECOND = {
    "sin": lambda z: -iv.sin(z),
    "cos": lambda z: -iv.cos(z),
    "tan": lambda z: 2 * iv.tan(z) * (1 + iv.tan(z) ** 2),
    "atan": lambda z: -2 * z / (1 + z**2) ** 2,
    "tanh": lambda z: 2 * tanh(z) * (tanh(z) ** 2 - 1),
    "exp": iv.exp,
    "log": lambda z: -1 / z**2,
}
LIMITS = {"tanh": UNIT, "exp": (Fraction(0), inf), "atan": ends_of(iv.pi * iv.mpf([-0.5, 0.5]))}


def may_hold_a_pole(z):
    if not bounded(z):
        return True
    low, high = ends_of(ball(z) / iv.pi - 0.5)
    return ceil(low) <= floor(high)


class Smooth:
    def __init__(self, function, exponent=None):
        require(function in (*VALUES, "pow"), "not a smooth function")
        require((function == "pow") == (exponent is not None), "only pow has an exponent")
        self.function, self.exponent = function, exponent

    def defined(self, z):
        if self.function == "tan":
            return not may_hold_a_pole(z)
        if self.function not in ("pow", "log") or z[0] > 0:
            return True
        return z[1] < 0 if self.exponent == -1 else z[0] == 0 and (self.exponent or 0) > 0

    def at(self, x):
        """At a point of its domain, or its limit at an infinite end."""
        if abs(x) == inf:
            if self.function == "pow":
                return point(inf if self.exponent > 0 else Fraction(0))
            return LIMITS.get(self.function, LINE)
        if (exact := rational_value(self.function, x, self.exponent)) is not None:
            return point(exact)
        if self.function == "pow":
            return ends_of(iv.exp(iv.log(ball(point(x))) * ball(point(self.exponent))))
        found = ends_of(VALUES[self.function](ball(point(x))))
        return meet(found, LIMITS.get(self.function, LINE))

    def span(self, z):
        """All but the two waves are monotonic."""
        require(self.defined(z), f"{self.function} may be undefined")
        if self.function in ("sin", "cos"):
            if z[0] == z[1]:
                return meet(self.at(z[0]), UNIT)
            return meet(ends_of(VALUES[self.function](ball(z))), UNIT) if bounded(z) else UNIT
        if self.function == "pow":
            return hull(*map(self.at, z))
        return self.at(z[0])[0], self.at(z[1])[1]

    def second(self, z):
        """The second derivative on a bounded interval of its domain."""
        if self.function != "pow":
            return ends_of(SECOND[self.function](ball(z)))
        e = self.exponent
        if e == -1:
            return ends_of(2 / ball(z) ** 3)
        if z[0] == 0:
            return LINE
        return multiply(point(e * (e - 1)), Smooth("pow", e - 2).span(z))
