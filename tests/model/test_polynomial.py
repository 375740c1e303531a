"""Chebyshev conversions and changes of frame against sympy."""

import pickle
import random

import pytest
import sympy
from flint import fmpq

from bcverify.model.limits import LimitError
from bcverify.model.polynomial import (
    Frame,
    coefficients,
    compose,
    from_chebyshev,
    ring,
    to_chebyshev,
)
from tests.model.oracle import random_polynomial, to_sympy

SYMBOLS = x, y, z = sympy.symbols("x y z")
SAMPLES = [random_polynomial(random.Random(seed), 3, 7) for seed in range(12)]


@pytest.mark.parametrize("p", [*SAMPLES, ring(3).constant(0)], ids=range(13))
def test_chebyshev_coefficients_rebuild_the_polynomial(p):
    series = sum(
        sympy.Rational(str(c)) * sympy.prod(map(sympy.chebyshevt, powers, SYMBOLS))
        for powers, c in coefficients(to_chebyshev(p)).items()
    )
    assert sympy.expand(series - to_sympy(p, SYMBOLS)) == 0
    assert from_chebyshev(to_chebyshev(p)) == p


def test_a_frame_substitutes_and_can_be_undone():
    frame = Frame((fmpq(300), fmpq(-1), fmpq(0)), (fmpq(2), fmpq(1, 3), fmpq(5)))
    for p in SAMPLES:
        expected = to_sympy(p, SYMBOLS).subs({x: 300 + 2 * x, y: y / 3 - 1, z: 5 * z})
        assert sympy.expand(to_sympy(frame.to_local(p), SYMBOLS) - expected) == 0
        assert frame.to_global(frame.to_local(p)) == p


def test_polynomials_survive_pickling():
    assert pickle.loads(pickle.dumps(SAMPLES)) == SAMPLES


def test_a_composition_that_would_explode_is_refused():
    total = sum(ring(3).gens()) + 1
    with pytest.raises(LimitError):
        compose(total**30, [total**30] * 3)
