"""Short exact points near a computed one."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import floor, log10

from flint import fmpq

from bcverify.model.polynomial import Frame, Point
from bcverify.model.sets import Piece

_PLACES = 17
_DENOMINATOR_DIGITS = (1, 2, 3, 4, 6, 9, 12, 18, 25)


def fractions_near(point: Sequence[fmpq]) -> Iterator[Point]:
    """The nearest point with small denominators, then with larger ones."""
    for digits in _DENOMINATOR_DIGITS:
        near = (Fraction(int(x.p), int(x.q)).limit_denominator(10**digits) for x in point)
        yield tuple(fmpq(x.numerator, x.denominator) for x in near)


def decimals_near(points: list[Point], frame: Frame, piece: Piece) -> Iterator[Point]:
    """The points with few decimal places, then with more."""
    sizes = [floor(log10(int(r.p)) - log10(int(r.q))) for r in frame.radius]
    for places in range(_PLACES):
        units = [fmpq(10) ** (size - places) for size in sizes]
        for point in points:
            near = (
                (x / unit + fmpq(1, 2)).floor() * unit for x, unit in zip(point, units, strict=True)
            )
            yield clipped(tuple(near), piece)


def clipped(point: Point, piece: Piece) -> Point:
    """The nearest point of the piece's box."""
    sides = piece.box
    raised = (x if s.low is None else max(x, s.low) for x, s in zip(point, sides, strict=True))
    return tuple(
        x if s.high is None else min(x, s.high) for x, s in zip(raised, sides, strict=True)
    )
