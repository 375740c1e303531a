"""Moments and supports against quadrature over SciPy's densities, and `moments` lists."""

import random
from itertools import product

import pytest
import sympy
from flint import fmpq
from scipy import integrate, stats

from bcverify.model.distributions import (
    DISTRIBUTIONS,
    Discrete,
    MissingMomentError,
    Moments,
    ParameterError,
)
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal


def exact(text):
    return tuple(fmpq(word) for word in text.split())


CONTINUOUS = [
    ("normal", "0 1", stats.norm()),
    ("normal", "-3/2 1/4", stats.norm(-1.5, 0.5)),
    ("uniform", "9/10 11/10", stats.uniform(0.9, 0.2)),
    ("uniform", "-3 1", stats.uniform(-3, 4)),
    ("exponential", "5/2", stats.expon(scale=0.4)),
    ("laplace", "2 1/4", stats.laplace(2, 0.25)),
    ("gamma", "7/2 4", stats.gamma(3.5, scale=0.25)),
    ("beta", "3/2 5", stats.beta(1.5, 5)),
    ("triangular", "-1 1/2 3", stats.triang(3 / 8, -1, 4)),
    ("triangular", "1 1 2", stats.triang(0, 1, 1)),
    ("triangular", "1 2 2", stats.triang(1, 1, 1)),
]


def test_every_distribution_is_tested():
    others = {
        "bernoulli",
        "discrete",
        "moments",
        "binomial",
        "poisson",
        "lognormal",
        "truncated_normal",
    }
    assert {name for name, _, _ in CONTINUOUS} | others == set(DISTRIBUTIONS)


@pytest.mark.parametrize(("name", "parameters", "oracle"), CONTINUOUS)
def test_moments_and_support_of_a_density(name, parameters, oracle):
    distribution = DISTRIBUTIONS[name](*exact(parameters))
    low, high = oracle.support()
    for k in range(9):
        halves = [(low, oracle.median()), (oracle.median(), high)]
        value = sum(integrate.quad(lambda w, k=k: w**k * oracle.pdf(w), *h)[0] for h in halves)
        assert float(distribution.moment(k)) == pytest.approx(value, rel=1e-6, abs=1e-8)
    support = distribution.support()
    assert (-float("inf") if support.low is None else float(support.low)) == pytest.approx(low)
    assert (float("inf") if support.high is None else float(support.high)) == pytest.approx(high)


@pytest.mark.parametrize(
    ("distribution", "moments", "support"),
    [
        (DISTRIBUTIONS["bernoulli"](fmpq(1, 3)), "1 1/3 1/3 1/3", "0 1"),
        (DISTRIBUTIONS["bernoulli"](fmpq(0)), "1 0 0", "0 0"),
        (DISTRIBUTIONS["bernoulli"](fmpq(1)), "1 1 1", "1 1"),
        (Discrete(exact("-1 0 2 9"), exact("1/2 1/4 1/4 0")), "1 0 3/2 3/2 9/2", "-1 2"),
        (DISTRIBUTIONS["normal"](*exact("3 0")), "1 3 9 27", "3 3"),
        (DISTRIBUTIONS["uniform"](*exact("2 2")), "1 2 4 8", "2 2"),
        (Moments(exact("2 4 8")), "1 2 4 8", "2 2"),
    ],
)
def test_moments_and_support_of_atoms(distribution, moments, support):
    assert tuple(map(distribution.moment, range(len(exact(moments))))) == exact(moments)
    assert distribution.support() == Interval(*exact(support))


@pytest.mark.parametrize(
    ("name", "parameters", "key"),
    [
        ("normal", "0 -1", "variance"),
        ("uniform", "1 0", "high"),
        ("exponential", "0", "rate"),
        ("laplace", "0 0", "scale"),
        ("gamma", "0 1", "shape"),
        ("gamma", "1 -1", "rate"),
        ("beta", "1 0", "b"),
        ("bernoulli", "3/2", "p"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, key):
    with pytest.raises(ParameterError) as caught:
        DISTRIBUTIONS[name](*exact(parameters))
    assert caught.value.key == key


@pytest.mark.parametrize("probabilities", ["1", "1/2 1/3", "3/2 -1/2"])
def test_impossible_probabilities_are_refused(probabilities):
    with pytest.raises(ParameterError):
        Discrete(exact("0 1"), exact(probabilities))


def accepts(build, *arguments):
    try:
        build(*arguments)
    except ParameterError:
        return False
    return True


def test_a_covariance_is_accepted_exactly_when_it_is_semidefinite():
    for a, b, c, d, e in product((0, 1, 2), (0, 1), (-1, 0, 1), (0, 1), (-1, 1)):
        rows = [[a, c, d], [c, b, e], [d, e, 2]]
        covariance = tuple(tuple(map(fmpq, row)) for row in rows)
        expected = sympy.Matrix(rows).is_positive_semidefinite
        assert accepts(CorrelatedNormal, exact("0 0 0"), covariance) == expected


def test_the_moments_of_any_atoms_are_accepted():
    rng = random.Random(1)
    for _ in range(200):
        atoms = [fmpq(rng.randint(-6, 6), 2) for _ in range(rng.randint(1, 5))]
        powers = range(1, rng.randint(3, 10))
        assert accepts(Moments, tuple(sum(a**k for a in atoms) / len(atoms) for k in powers))


def is_realisable(moments):
    """Curto and Fialkow: exactly when the Hankel matrix has a semidefinite extension.

    That is a semidefinite matrix H whose next column, as far as it is known, is in the range of H
    once H is cut to as many rows, and whose rank is that of its first regular block.
    """
    m, size = [1, *moments], len(moments) // 2 + 1
    hankel = sympy.Matrix(size, size, lambda i, j: m[i + j])
    if not hankel.is_positive_semidefinite:
        return False
    if len(m) % 2 == 0:
        return hankel.row_join(sympy.Matrix(m[size:])).rank() == hankel.rank()
    return hankel[: hankel.rank(), : hankel.rank()].det() != 0


def test_a_list_is_accepted_exactly_when_some_distribution_has_it():
    rng, verdicts = random.Random(2), []
    for _ in range(250):
        a, b = rng.choices(range(-2, 3), k=2)
        moments = [sympy.Rational(a**k + b**k, 2) for k in range(1, rng.randint(3, 7))]
        moments[rng.randrange(len(moments))] += rng.choice([-1, 0, 1])
        verdicts.append(is_realisable(moments))
        assert accepts(Moments, tuple(fmpq(str(m)) for m in moments)) == verdicts[-1], moments
    assert 50 < sum(verdicts) < 200


def test_a_moment_past_the_list_is_an_error():
    with pytest.raises(MissingMomentError):
        Moments(exact("0 1")).moment(3)
