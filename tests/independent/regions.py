"""The section "Regions" of the format page. The only floats are the infinite ends."""

from collections import namedtuple
from fractions import Fraction
from math import inf

from tests.independent.algebra import lift, number, polynomial, require, variable

Piece = namedtuple("Piece", "box where")
ENDS = {"-inf": -inf, "inf": inf}


def read_pieces(value, names):
    pieces = []
    for entry in value if isinstance(value, list) else [value]:
        require(entry.keys() - {"where"} == set(names), "the keys of a piece")
        box = {x: tuple(ENDS.get(end) or number(end) for end in entry[x]) for x in names}
        where = [polynomial(g.removesuffix(" >= 0"), names) for g in entry.get("where", [])]
        pieces.append(Piece(box, where))
    require(not any(map(empty, pieces)), "an empty box")
    return pieces


def empty(piece):
    return any(low > high for low, high in piece.box.values())


def meet(a, b):
    box = {x: (max(low, b.box[x][0]), min(high, b.box[x][1])) for x, (low, high) in a.box.items()}
    return Piece(box, a.where + [g for g in b.where if g not in a.where])


def box_within(a, b):
    return all(b.box[x][0] <= low and high <= b.box[x][1] for x, (low, high) in a.box.items())


def within(a, b):
    return box_within(a, b) and all(g in a.where for g in b.where)


def holds(piece, point):
    return all(low <= point[x] <= high for x, (low, high) in piece.box.items()) and all(
        g.substitute(point).constant() >= 0 for g in piece.where
    )


def narrowed(piece, x, low, high):
    return Piece({**piece.box, x: (low, high)}, piece.where)


def outside(piece, hole):
    if empty(meet(piece, hole)):
        return [piece]
    parts = []
    for x, (a, b) in piece.box.items():
        c, d = hole.box[x]
        if a < c:
            parts.append(narrowed(piece, x, a, c))
        if b > d:
            parts.append(narrowed(piece, x, d, b))
    negated = [g * -1 for g in hole.where if g not in piece.where]
    return parts + [meet(piece, Piece(piece.box, [g])) for g in negated]


def cover(piece, holes):
    pieces = [piece]
    for hole in holes:
        parts = [part for a in pieces for part in outside(a, hole)]
        pieces = []
        for part in parts:
            if not any(within(part, kept) for kept in pieces):
                pieces = [*(kept for kept in pieces if not within(kept, part)), part]
    return pieces


def cut(pieces, x, value):
    for piece in pieces:
        a, b = piece.box[x]
        if a < value < b:
            yield from (narrowed(piece, x, a, value), narrowed(piece, x, value, b))
        else:
            yield piece


def term_sum(p, box, centred):
    values, signed, bounded = {}, set(), set()
    for name, (a, b) in box.items():
        t = variable(name)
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
        odd = any(power % 2 and name in signed for name, power in monomial)
        if odd or c < 0:
            low -= size
        if odd or c > 0:
            high += size
    return low, high


def landing(state, system, steps):
    box = state.box
    supports = {name: draw.support for name, draw in system.draws.items()}
    for _ in range(steps):
        grown = {}
        for x, (a, b) in box.items():
            sums = [term_sum(system.step[x], box | supports, centred) for centred in (True, False)]
            lows, highs = zip(*sums, strict=True)
            grown[x] = (min(a, max(lows)), max(b, min(highs)))
        box = grown
    return Piece(box, [])
