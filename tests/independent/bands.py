"""Whether |g - p| <= epsilon on an interval.

On [a, b], the error g - p is within (b - a)^2 / 8 times its greatest second derivative of the chord
between its ends. bcverify uses Taylor series instead, so the two have no step in common.
"""

from functools import cache
from math import comb

from tests.independent.intervals import add, bounded, hull, negate, point, within

MOST_PARTS = 50_000


def polynomial_span(p, a, b):
    middle, radius = (a + b) / 2, (b - a) / 2
    moved = [
        sum(comb(j, k) * c * middle ** (j - k) for j, c in enumerate(p) if j >= k)
        for k in range(len(p))
    ] or [0]
    reach = sum(abs(c) * radius**k for k, c in enumerate(moved) if k)
    return moved[0] - reach, moved[0] + reach


def band_holds(g, argument, p, epsilon):
    allowed = (-epsilon, epsilon)
    if not bounded(argument):
        return not any(p[1:]) and within(add(g.span(argument), point(-sum(p))), allowed)
    curvature = [j * (j - 1) * c for j, c in enumerate(p)][2:]

    @cache
    def error(x):
        return add(g.span(point(x)), point(-sum(c * x**j for j, c in enumerate(p))))

    def settled(a, b):
        bend = add(g.second((a, b)), negate(polynomial_span(curvature, a, b)))
        sag = max(map(abs, bend)) * (b - a) ** 2 / 8
        return within(add(hull(error(a), error(b)), (-sag, sag)), allowed) or within(
            add(g.span((a, b)), negate(polynomial_span(p, a, b))), allowed
        )

    waiting = [argument]
    for _ in range(MOST_PARTS):
        a, b = waiting.pop()
        if not within(hull(error(a), error(b)), allowed):
            return False
        if a < b and not settled(a, b):
            waiting += [(a, (a + b) / 2), ((a + b) / 2, b)]
        if not waiting:
            return True
    return False
