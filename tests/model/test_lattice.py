"""Spacings and margins, on random formulas at every point of a small lattice."""

import random
from itertools import product

import pytest
from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.functions import call, substitute
from bcverify.model.lattice import Lattice
from bcverify.spec.printing import format_formula
from tests.independent import lattice as second
from tests.independent.algebra import number
from tests.independent.formulas import read_formula

SPACINGS = {0: fmpq(1), 1: fmpq(1), 2: fmpq(2, 3)}
"""Variable 3 is real."""
POINTS = [
    dict(enumerate(map(Formula.of, (fmpq(a), fmpq(b), c * SPACINGS[2], x))))
    for a, b, c, x in product((-1, 0, 1, 2), (0, 1), (-1, 0, 1), (fmpq(-1, 7), fmpq(3, 11)))
]
ARITIES = {"if": 3, "sign": 1, "abs": 1, "max": 2, "clip": 3}


def formula(rng, depth):
    total = Formula.of(fmpq(rng.randint(-2, 2), rng.choice((1, 1, 2))))
    for _ in range(rng.randint(1, 2)):
        factor = Formula.atom(rng.choice((0, 0, 1, 1, 2, 3)))
        if depth and rng.random() < 0.7:
            name = rng.choice(["if", *ARITIES])
            factor = call(name, *(formula(rng, depth - 1) for _ in range(ARITIES[name])))
        total += factor ** rng.choice((1, 1, 2)) * fmpq(
            rng.choice((-2, -1, 1)), rng.choice((1, 1, 3))
        )
    return total


@pytest.mark.parametrize("seed", range(40))
def test_margins_change_no_value_and_are_never_met(seed):
    f, lattice = formula(random.Random(seed), 2), Lattice(SPACINGS.get)
    found, spacing = lattice.with_margins(f), lattice.spacing(f)
    guards = [c.arguments[0] for c in found.nested_calls if c.function == "if"]
    for point in POINTS:
        value = substitute(f, point).number
        assert substitute(found, point).number == value
        assert spacing is None or (value / spacing).q == 1
        for g in guards:
            assert 3 in g.variables or substitute(g, point).number.q == 2
    assert Lattice(SPACINGS.get).with_margins(found) == found
    swap = {0: 1, 1: 0, 2: 2, 3: 3}
    assert lattice.with_margins(f.renumbered(swap)) == found.renumbered(swap)
    before, after = (
        read_formula(format_formula(g, "abcx"), dict(zip("abcx", range(4), strict=True)))
        for g in (f, found)
    )
    assert second.with_margins(before, {i: number(str(s)) for i, s in SPACINGS.items()}) == after


def test_nested_powers_do_not_make_a_spacing_grow_without_end():
    f = Formula.atom(2)
    for _ in range(20):
        f = call("abs", f**100)
    assert Lattice(SPACINGS.get).spacing(f) is None
