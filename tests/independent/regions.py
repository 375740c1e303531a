"""The section "Pieces" of the format page, up to the alive pieces."""

from collections import namedtuple
from math import inf

from tests.independent import intervals
from tests.independent.algebra import lift, require, variable
from tests.independent.intervals import LINE

Piece = namedtuple("Piece", "box where")


def space(n):
    return Piece(dict.fromkeys(range(n), LINE), [])


def read_box(sides, n):
    require(len(sides) == n, "the size of a box")
    return Piece(dict(enumerate(map(intervals.read, sides))), [])


def empty(piece):
    return any(map(intervals.empty, piece.box.values()))


def constraints(piece):
    found = []
    for x, (low, high) in piece.box.items():
        found.append(variable(x) - low if low > -inf else lift(0))
        found.append(lift(high) - variable(x) if high < inf else lift(0))
    return found + piece.where


def faces_of(piece):
    ends = [end for side in piece.box.values() for end in side]
    return [i for i in range(len(ends) + len(piece.where)) if i >= len(ends) or abs(ends[i]) < inf]


def only_faces(piece, faces):
    box = {
        x: (low if 2 * x in faces else -inf, high if 2 * x + 1 in faces else inf)
        for x, (low, high) in piece.box.items()
    }
    return Piece(box, [g for i, g in enumerate(piece.where, 2 * len(box)) if i in faces])


def meet(a, b):
    box = {x: intervals.meet(side, b.box[x]) for x, side in a.box.items()}
    return Piece(box, a.where + [g for g in b.where if g not in a.where])


def box_within(a, b):
    return all(intervals.within(side, b.box[x]) for x, side in a.box.items())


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
    negated = [-g for g in hole.where if g not in piece.where]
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
