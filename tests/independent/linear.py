"""The table of S, D, v and c in the section "The family `gaussian`" of the format page.

Numbers are exact while they are short, so that a start on the edge of a hazard is seen to be there.
Longer ones, irrational constants and square roots are rounded to 256 bits.
"""

from collections import namedtuple
from fractions import Fraction
from math import inf, isqrt, prod

from tests.independent.algebra import total, variable
from tests.independent.formulas import calls_in
from tests.independent.intervals import add, multiply, point, round_down
from tests.independent.ranges import by_terms, extent, values_on
from tests.independent.runs import evaluate

# Intervals, but for `covariance`, which is the least that it may be.
Moment = namedtuple("Moment", "start push variance covariance")
BITS = 256


def dot(a, b):
    return round_down(sum((x * y for x, y in zip(a, b, strict=True) if x), Fraction(0)), BITS)


def times(a, b):
    columns = list(zip(*b, strict=True))
    return [[dot(row, column) for column in columns] for row in a]


def root(x):
    p, q = x.as_integer_ratio()
    return round_down(Fraction(isqrt(p * q * 4**BITS), q * 2**BITS), BITS)


def length(box):
    squares = sum(max(map(abs, side)) ** 2 for side in box)
    return inf if squares == inf else root(squares)


def norm(matrix):
    gram = times(list(zip(*matrix, strict=True)), matrix)
    return root(max((sum(map(abs, row)) for row in gram), default=0))


def either_way(a, b):
    return multiply((-a, a), point(b))


class Linear:
    def __init__(self, system, steps, last):
        self.steps, self.last = steps, last
        constants = {c: evaluate(variable(c), {})[0] for f in system.step for c in calls_in(f)}
        step, states = [f.substitute(constants) for f in system.step], range(len(system.step))
        laws = {z: law.parameters for z, law in system.laws.items() if law.kind == "normal"}
        means = dict.fromkeys(states, 0) | {z: law["mean"] for z, law in laws.items()}
        self.a = [[f.coefficient(x) for x in states] for f in step]
        self.drive, self.ranges = [f.substitute(means) for f in step], system.ranges
        self.p = [by_terms(f, self.ranges) for f in self.drive]
        self.h = [[f.coefficient(z) * root(w["variance"]) for z, w in laws.items()] for f in step]
        norms, power = [], self.a
        for _ in range((last - steps).bit_length()):
            norms.append(norm(power))
            power = times(power, power)
        self.m = prod(max(1, size) for size in norms)
        self.m1, self.m2 = (
            min(prod(1 + size**k for size in norms), (last - steps) * self.m**k) for k in (1, 2)
        )

    def moments(self, direction, start):
        """For the times up to `steps`, and then one for all later times, if there are any."""
        u = [direction.coefficient(x) for x in start.box]
        push, variance, covariance, shock, found = point(0), 0, 0, None, []
        for t in range(self.steps + 1):
            if t:
                driven = total(f * c for f, c in zip(self.drive, u, strict=True))
                push = add(push, by_terms(driven, self.ranges))
                variance += dot(shock, shock)
                (u,) = times([u], self.a)
            form = total(variable(x) * c for x, c in enumerate(u))
            found.append(Moment(values_on(start, form), push, point(variance), covariance))
            earlier, (shock,) = shock, times([u], self.h)
            covariance += dot(earlier, shock) if t else 0
        if self.last == self.steps:
            return found
        size = length(map(point, u))
        spread = size**2 * self.m2 * norm(self.h) ** 2
        late = Moment(
            either_way(size * self.m, length(extent(start, x) for x in start.box)),
            add(push, either_way(size * self.m1, length(self.p))),
            (variance, variance + spread),
            covariance - spread,
        )
        return [*found, late]
