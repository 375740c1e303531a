"""P and P^k against sympy's integrals and Gauss quadrature, and the image against samples."""

import random
from itertools import product

import numpy as np
import pytest
import sympy
from flint import fmpq
from sympy import Rational, stats

from bcverify.model import distributions as d
from bcverify.model.formula import Formula
from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.model.sets import Piece
from bcverify.model.system import System
from tests.model.oracle import from_sympy, random_box, random_point, random_polynomial, to_sympy

x, y, v, w = sympy.symbols("x y v w")
HALF = fmpq(1, 2)


def system_of(dynamics, *noise):
    states = (x, y)[: len(dynamics)]
    symbols = [*states, *(sympy.Symbol(name) for entry in noise for name in entry.names)]
    return System(
        tuple(map(str, states)), noise, tuple(Formula.of(from_sympy(f, symbols)) for f in dynamics)
    )


@pytest.mark.parametrize(
    ("distribution", "variable"),
    [
        (d.Normal(fmpq(2), fmpq(1, 4)), stats.Normal("n", 2, Rational(1, 2))),
        (d.Uniform(fmpq(1), fmpq(4)), stats.Uniform("u", 1, 4)),
        (d.Exponential(fmpq(3)), stats.Exponential("e", 3)),
        (d.Bernoulli(fmpq(1, 3)), stats.Bernoulli("b", Rational(1, 3))),
    ],
    ids=["normal", "uniform", "exponential", "bernoulli"],
)
def test_noise_in_two_equations_is_one_draw(distribution, variable):
    dynamics = [x * w + y / 2, y**2 - w + 1]
    function = x**2 * y - 3 * x * y + 2
    ours = system_of(dynamics, Noise(("w",), distribution)).operator(from_sympy(function, (x, y)))
    after = sympy.Poly(
        function.subs(dict(zip((x, y), dynamics, strict=True)), simultaneous=True), w
    )
    expected = sum(c * stats.E(variable**k) for (k,), c in after.terms())
    assert sympy.expand(to_sympy(ours, (x, y)) - expected) == 0


@pytest.mark.parametrize("steps", [1, 2, 3])
def test_p_applied_k_times_is_the_mean_over_k_fresh_draws(steps):
    system = system_of([x**2 / 2 - x * w + w], Noise(("w",), d.Uniform(fmpq(-1), fmpq(2))))
    function = from_sympy(x**2 - x, [x])
    for _ in range(steps):
        function = system.operator(function)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    for start in (-1, 0, 2):
        mean = 0.0
        for path in product(range(6), repeat=steps):
            state = start
            for draw in 0.5 + 1.5 * nodes[list(path)]:
                state = state**2 / 2 - state * draw + draw
            mean += (state**2 - state) * np.prod(weights[list(path)] / 2)
        assert float(function(fmpq(start))) == pytest.approx(mean)


@pytest.mark.parametrize("covariance", [[[2, -1], [-1, 3]], [[1, 2], [2, 4]], [[0, 0], [0, 5]]])
def test_correlated_moments_are_derivatives_of_the_generating_function(covariance):
    law = CorrelatedNormal((fmpq(1), -HALF), tuple(tuple(map(fmpq, r)) for r in covariance))
    system = system_of([v, w], Noise(("u",), d.Exponential(HALF)), Noise(("v", "w"), law))
    t = sympy.Matrix([x, y])
    generating = sympy.exp(x - y / 2 + (t.T * sympy.Matrix(covariance) * t)[0] / 2)
    for a, b in product(range(4), repeat=2):
        expected = generating.diff(x, a, y, b).subs({x: 0, y: 0})
        assert to_sympy(system.operator(from_sympy(x**a * y**b, (x, y))), (x, y)) == expected


def test_separate_noise_variables_are_independent():
    noise = Noise(("v",), d.Gamma(fmpq(3), fmpq(2))), Noise(("w",), d.Laplace(fmpq(1), fmpq(2)))
    mean = system_of([x * v * w], *noise).operator(from_sympy(x**2, [x]))
    assert to_sympy(mean, [x]) == 3 * 9 * x**2  # E[v²] = 3·4/2², E[w²] = 1 + 2·2²


def test_a_short_moments_list_names_its_variable():
    system = system_of([x + w], Noise(("w",), d.Moments((fmpq(0), fmpq(1)))))
    assert to_sympy(system.operator(from_sympy(x**2, [x])), [x]) == x**2 + 1
    with pytest.raises(d.MissingMomentError, match="noise w"):
        system.operator(from_sympy(x**4, [x]))


@pytest.mark.parametrize(
    ("dynamics", "variance", "expected"), [(x + w, 1, False), (x + w, 0, True), (x / 2, 1, True)]
)
def test_noise_that_has_no_effect_leaves_a_system_deterministic(dynamics, variance, expected):
    system = system_of([dynamics], Noise(("w",), d.Normal(HALF, fmpq(variance))))
    assert system.is_deterministic == expected


def test_the_image_holds_every_next_state():
    rng = random.Random(5)
    laws = [d.Uniform(-HALF, fmpq(2)), d.Exponential(HALF), d.Normal(HALF, HALF)]
    for law in laws * 30:
        dynamics = tuple(random_polynomial(rng, 3, 2) for _ in range(2))
        box = random_box(rng, 2)
        system = System(("x", "y"), (Noise(("w",), law),), tuple(map(Formula.of, dynamics)))
        (image,) = map(Piece, system.operator.landings(box))
        for _ in range(20):
            point = random_point(rng, (*box, law.support()))
            assert tuple(f(*point) for f in dynamics) in image
