"""Closed sets: pieces made of a box and polynomial inequalities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_COVER_WORK, MAX_PIECES, require_at_most
from bcverify.model.polynomial import Point, Polynomial, ring

Box = tuple[Interval, ...]


def hull(a: Box, b: Box) -> Box:
    return tuple(i | j for i, j in zip(a, b, strict=True))


@dataclass(frozen=True)
class Piece:
    """The points of `box` at which every polynomial of `where` is ≥ 0."""

    box: Box
    where: tuple[Polynomial, ...] = ()

    @cached_property
    def formulas(self) -> tuple[Formula, ...]:
        """`where`, in the form whose cost does not grow with the number of variables."""
        return tuple(map(Formula.of, self.where))

    @property
    def box_is_empty(self) -> bool:
        return any(interval.is_empty for interval in self.box)

    def __and__(self, other: "Piece") -> "Piece":
        box = tuple(i & j for i, j in zip(self.box, other.box, strict=True))
        return Piece(box, self.where + tuple(g for g in other.where if g not in self.where))

    def __le__(self, other: "Piece") -> bool:
        """Whether `other` plainly holds this piece: a wider box and no other inequality."""
        inside = all(i <= j for i, j in zip(self.box, other.box, strict=True))
        return inside and all(g in self.where for g in other.where)

    def __contains__(self, point: Point) -> bool:
        inside = all(x in interval for x, interval in zip(point, self.box, strict=True))
        return inside and all(g(*point) >= 0 for g in self.where)

    def restricted(self, i: int, interval: Interval) -> "Piece":
        return Piece((*self.box[:i], self.box[i] & interval, *self.box[i + 1 :]), self.where)

    def constraints(self) -> list[Polynomial]:
        """Polynomials that are ≥ 0 here: two faces a variable (0 if infinite), then `where`."""
        faces = []
        for x, interval in zip(ring(len(self.box)).gens(), self.box, strict=True):
            faces.append(0 * x if interval.low is None else x - interval.low)
            faces.append(0 * x if interval.high is None else interval.high - x)
        return [*faces, *self.where]


def _outside(piece: Piece, hole: Piece) -> Iterator[Piece]:
    """A point is outside the hole when it breaks one of its constraints: one piece for each."""
    if (piece & hole).box_is_empty:
        yield piece
        return
    for i, (own, gap) in enumerate(zip(piece.box, hole.box, strict=True)):
        if not own <= Interval(gap.low, None):
            yield piece.restricted(i, Interval(None, gap.low))
        if not own <= Interval(None, gap.high):
            yield piece.restricted(i, Interval(gap.high, None))
    for g in hole.where:
        if g not in piece.where:
            yield piece & Piece(piece.box, (-g,))


def _maximal(pieces: Sequence[Piece]) -> list[Piece]:
    """The pieces, in order, without those that another plainly holds."""
    kept: list[Piece] = []
    for piece in pieces:
        if not any(piece <= other for other in kept):
            kept = [*(other for other in kept if not other <= piece), piece]
    return kept


def cover_difference(piece: Piece, holes: Sequence[Piece]) -> list[Piece]:
    """Closed, overlapping pieces that hold every point of `piece` that is in no hole."""
    pieces, work = [piece], 0
    for hole in holes:
        parts = [part for whole in pieces for part in _outside(whole, hole)]
        work += len(parts) ** 2
        require_at_most(work, MAX_COVER_WORK, "the number of pairs of pieces in a cover")
        pieces = _maximal(parts)
    return pieces


def cut(pieces: list[Piece], i: int, at: fmpq) -> list[Piece]:
    """The same points, with each piece that straddles x_i = at split in two."""
    sides = (Interval(None, at), Interval(at, None))
    result = []
    for piece in pieces:
        straddles = not any(piece.box[i] <= side for side in sides)
        result += [piece.restricted(i, side) for side in sides] if straddles else [piece]
    require_at_most(len(result), MAX_PIECES, "the number of pieces of a cover")
    return result
