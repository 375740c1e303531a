"""The enclosure and the section "Ranges" of the format page."""

from fractions import Fraction
from functools import reduce
from math import inf, isqrt

from tests.independent.algebra import lift, variable
from tests.independent.intervals import LINE, add, meet, multiply, point, power


def term_sum(p, box, centred):
    values, signed, bounded = {}, set(), set()
    for name in p.names():
        t, (a, b) = variable(name), box[name]
        if a > -inf and b < inf:
            bounded.add(name)
            values[name] = ((t + 1) * Fraction(1, 2) if centred else t) * (b - a) + a
            if centred:
                signed.add(name)
        elif a > -inf:
            values[name] = t + a
        elif b < inf:
            values[name] = lift(b) - t
        else:
            signed.add(name)
    p = p.substitute(values)
    low = high = p.constant()
    for monomial, c in p - p.constant():
        size = abs(c) if all(name in bounded for name, _ in monomial) else inf
        odd = any(k % 2 and name in signed for name, k in monomial)
        if odd or c < 0:
            low -= size
        if odd or c > 0:
            high += size
    return low, high


def enclosure(p, box):
    return meet(term_sum(p, box, True), term_sum(p, box, False))


def by_terms(z, box):
    return add(*(reduce(multiply, (power(box[x], k) for x, k in m), point(c)) for m, c in z))


def complete_squares(q):
    """Triples (x, d, f), and the rest."""
    squares = []
    for x in sorted(q.names()) if len(q.terms) <= 1000 else []:
        if d := q.coefficient(x, 2):
            f = q.derivative(x) * (1 / (2 * Fraction(d)))
            squares.append((x, d, f))
            q -= f * f * d
    return squares, q


def along(z, g):
    for monomial, weight in g - g.constant():
        c = z.terms.get(monomial, 0) / weight
        k = z - g * c
        if c and not k.names():
            return (k.constant(), inf) if c > 0 else (-inf, k.constant())
        break
    return LINE


def on_ellipsoid(z, g):
    if (z.degree(), g.degree()) != (1, 2):
        return LINE
    squares, rest = complete_squares(g)
    size = Fraction(0)
    for x, d, f in squares:
        b = z.coefficient(x)
        z, size = z - f * b, size + b * b / abs(d)
    if rest.names() or z.names() or any(d > 0 for _, d, _ in squares):
        return LINE
    p, q = (max(rest.constant(), 0) * size).as_integer_ratio()
    radius = Fraction(isqrt(p * q * 2**64 - 1) + 1 if p else 0, q * 2**32)
    return z.constant() - radius, z.constant() + radius


def range_of(z, box, where=()):
    first = by_terms(z, box)
    if first[0] == first[1]:
        return first
    found = [first, *(test(z, g) for g in where for test in (along, on_ellipsoid))]
    if z.degree() == 2:
        squares, rest = complete_squares(z)
        parts = (multiply(point(d), power(by_terms(f, box), 2)) for _, d, f in squares)
        found.append(add(by_terms(rest, box), *parts))
    if z.degree() >= 2 and len(z.names()) <= 12:
        found.append(enclosure(z, box))
    return meet(*found)


def values_on(piece, z):
    return range_of(z, {x: range_of(variable(x), *piece) for x in z.names()}, piece.where)


def extent(piece, x):
    return values_on(piece, variable(x)) if piece.where else piece.box[x]
