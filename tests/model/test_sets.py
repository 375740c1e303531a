"""Enclosures and covers against sampled points, many of them on faces."""

import random

import pytest
from flint import fmpq

from bcverify.model.enclosure import enclose
from bcverify.model.interval import Interval
from bcverify.model.polynomial import ring
from bcverify.model.sets import Piece, cover_difference, cut
from tests.model.oracle import random_box, random_point, random_polynomial


def random_piece(rng):
    return Piece(random_box(rng, 2), (random_polynomial(rng, 2, 2),) * (rng.random() < 0.4))


def test_an_enclosure_holds_every_value():
    rng = random.Random(1)
    for _ in range(300):
        p, box = random_polynomial(rng, 2, 4), random_box(rng, 2)
        interval = enclose(p, box)
        assert all(p(*random_point(rng, box)) in interval for _ in range(25))


@pytest.mark.parametrize(
    ("build", "box", "expected"),
    [
        (lambda x, y: 2 * x - y, [(300, 301), (-1, 1)], (599, 603)),
        (lambda x, y: x**2 + y, [(-2, 2), (1, None)], (1, None)),
        (lambda x, y: x * y, [(0, 2), (0, 3)], (0, 6)),
        (lambda x, y: 1 - y**2, [(0, 1), (None, None)], (None, 1)),
    ],
)
def test_simple_enclosures_are_tight(build, box, expected):
    def interval(ends):
        return Interval(*(None if end is None else fmpq(end) for end in ends))

    assert enclose(build(*ring(2).gens()), tuple(map(interval, box))) == interval(expected)


def test_a_cover_holds_all_that_is_outside_the_holes_and_nothing_new():
    rng, kept = random.Random(2), 0
    for _ in range(300):
        whole, holes = random_piece(rng), [random_piece(rng) for _ in range(rng.randint(0, 3))]
        pieces = cut(cover_difference(whole, holes), rng.randrange(2), fmpq(rng.randint(-3, 3)))
        for box in [whole.box, *(hole.box for hole in holes)] * 8:
            point = random_point(rng, box)
            covered = any(point in piece for piece in pieces)
            remains = point in whole and not any(point in hole for hole in holes)
            assert remains <= covered <= (point in whole)
            kept += remains
    assert kept > 500


def test_a_cover_leaves_out_the_inside_of_a_hole():
    x, y = ring(2).gens()
    square = Piece((Interval(fmpq(-2), fmpq(2)),) * 2)
    for hole in (Piece((Interval(fmpq(-1), fmpq(1)),) * 2), Piece(square.box, (1 - x**2 - y**2,))):
        assert not any((fmpq(1, 2),) * 2 in piece for piece in cover_difference(square, [hole]))


def test_constraints_describe_the_piece():
    rng = random.Random(3)
    for _ in range(200):
        piece, point = random_piece(rng), random_point(rng, random_box(rng, 2))
        assert all(g(*point) >= 0 for g in piece.constraints()) == (point in piece)
