"""Between flint and sympy, and seeded random polynomials and boxes."""

import sympy
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import coefficients, from_coefficients


def to_sympy(p, symbols):
    terms = {powers: sympy.Rational(str(c)) for powers, c in coefficients(p).items()}
    return sympy.Poly.from_dict(terms, *symbols).as_expr()


def from_sympy(expression, symbols):
    terms = sympy.Poly(expression, *symbols).as_dict()
    return from_coefficients(len(symbols), {powers: fmpq(str(c)) for powers, c in terms.items()})


def random_polynomial(rng, variables, degree=3):
    def powers():
        return tuple(rng.randint(0, degree) * rng.randint(0, 1) for _ in range(variables))

    terms = {powers(): fmpq(rng.randint(-9, 9), rng.randint(1, 4)) for _ in range(4)}
    return from_coefficients(variables, terms)


def random_box(rng, variables):
    """Intervals with whole ends, some of them points, half-lines or the line."""
    ends = [sorted(rng.choices(range(-3, 4), k=2)) for _ in range(variables)]
    return tuple(Interval(*(None if rng.random() < 0.2 else fmpq(e) for e in two)) for two in ends)


def random_point(rng, box):
    """Often on a face, and sometimes far along an unbounded side."""
    point = []
    for interval in box:
        reach = rng.choice([4, 1000])
        low = fmpq(-reach) if interval.low is None else interval.low
        high = fmpq(reach) if interval.high is None else interval.high
        point.append(low + (high - low) * fmpq(rng.randint(0, 12), 12))
    return tuple(point)
